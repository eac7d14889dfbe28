"""The first screen of the heat equation: a film, its profile, and u against t at one point."""

import dataclasses
from typing import Any

import numpy as np

from fracsolver._base.numbers import with_error
from fracsolver._equations import drift_of
from fracsolver._figures.colours import SERIES
from fracsolver._figures.drawing import EXACT, START, band, dot_at, dots, errors, plane_plot
from fracsolver._figures.figure_spec import FigureSpec
from fracsolver._figures.panels import is_long
from fracsolver._figures.plot_spec import Axis, Line, Mark, PlotSpec, Raster

from ...model.choices import HEAT, MOMENTS
from ...model.scene import point_text
from ...model.state import State
from ...plots.drawing import POINTER
from ...plots.marks import timed
from ...plots.pictures import line_through_start, raster
from ...runtime.field import Picture, exact_values
from ...runtime.tasks import Results, Task, once_per_result, task
from ...ui import Card, Field, Layout, fields
from ..saving import FILM_MENU, film_file, on_paper
from ..view import Background, Cards
from . import numbers, pinned
from .field_view import FieldView, accuracy, profile_plot
from .solid import shows_solid, solid_card, solid_switch, solid_task
from .walks import WALK_COUNT, walks_task

FILM_HINT = "One colour scale for all times. Point to read u ± error; click to move the start."
DRIFT_HINT = "The arrows show the walkers' drift v, and u travels against them. "
MAP_HINT = "Time runs upwards. Click to move the start."
HISTORY_HINT = "u at the start point, with its 95% interval."
PROFILE_HINT = "u across the start point, at the film's time."


class FilmView(FieldView):
    equations = (HEAT,)
    mains = {"film": ("Film", "a"), "history": ("Against t", "b"), "profile": ("Profile", "c")}

    def tasks(self) -> dict[str, Task]:
        # At the film's moments, and halfway between them.
        finer = tuple(np.linspace(0, self._times[-1], 2 * MOMENTS - 1).tolist())
        tasks = self.field_tasks() | {"start": numbers.number_task(self, "start", finer)}
        if pin := pinned.pin_of(self):
            before = dataclasses.replace(self, problem=pin.picture.problem)
            tasks["pinned start"] = numbers.number_task(before, "start", finer)
        elif shows_solid(self):
            tasks |= {"solid": solid_task(self), "walks": walks_task(self)}
        if not (self.choices.outside or self.narrow):
            tasks["integral"] = numbers.number_task(self, "integral", self._times)
            if (moment := self.value_of(fields.player(self._times))) is not None:
                tasks["max"] = numbers.number_task(self, "max", (self._times[moment],))
        return tasks

    def controls(self, results: Results) -> list[Field]:
        switches = [] if pinned.pin_of(self) else solid_switch(self)
        return [
            fields.player(self._times),
            *switches,
            *self.field_buttons(),
            *[FILM_MENU] * (not self.narrow),
        ]

    def readouts(self, results: Results) -> list[Field]:
        listed = [
            numbers.readout(self, results, "start", numbers.texts_of(self, results, "start")[::2])
        ]
        if self.choices.outside or self.narrow:
            return listed
        # The search of the whole domain is for one time. Until then the brightest pixel stands in.
        solved, moment = results.get("field"), self.value_of(fields.player(self._times))
        largest = list(_largest_pixels(solved.picture)) if solved else ["…"] * MOMENTS
        if "max" in results and moment is not None:
            [largest[moment]] = numbers.texts_of(self, results, "max")
        return [
            *listed,
            numbers.readout(self, results, "max", largest),
            numbers.readout(self, results, "integral"),
        ]

    def layout(self) -> Layout:
        if pinned.pin_of(self):
            return Layout("c b / f b") if self.choices.dim == 1 else self.pinned_layout("e a / b f")
        if shows_solid(self):
            return Layout(
                "a v b / a v c" if self.in_one_row else "a v / b c || 5fr 3fr",
                "a v / b c || 3fr 2fr",
            )
        areas = "a a / b c" if is_long(self.extent) else "a b / a c"
        return Layout(f"{areas} | 6fr 5fr", upright="a a / b c || 3fr 2fr")

    def cards(self, results: Results) -> Cards:
        picture = results["field"].picture if "field" in results else None
        before = (
            pinned.picture_in(self, results, "compared") if picture and picture.estimate else None
        )
        profile = picture and profile_plot(picture, self.scene, False, "mean", "u", before, None)
        where = line_through_start(picture.grid, self.scene).where if picture else ""
        more = {"readout": where, "facts": [*self.scene.slice_facts, where], "times": self._times}
        cards = {
            "a": self._film_card(picture),
            "b": self._history_card(results),
            "c": self.card("profiles", "Profile", PROFILE_HINT, profile, **more),
        }
        if shows_solid(self):
            image, scale = (raster(picture), self.scale_of_u(picture)) if picture else (None, None)
            more = {"controls": [WALK_COUNT], "times": self._times}
            cards["v"] = solid_card(self, results, image, picture and picture.grid, scale, **more)
        return cards | self.pinned_cards(results, picture)

    def press(self, state: State, name: str, value: Any, results: Results) -> Background | None:
        if name != "film":
            return super().press(state, name, value, results)
        card = self.cards(results)["a" if self.choices.dim > 1 else "c"]
        if not (card.plot and results["field"].estimate):
            raise ValueError("There is no film yet. Let it run for a moment.")
        spec = FigureSpec(
            card.heading(), lambda at: [on_paper(card, at[0])], {"t": np.array(self._times)}
        )
        return Background(f"film.{value}", task(film_file, spec, value))

    @property
    def _times(self) -> tuple[float, ...]:
        return self.choices.times() or ()

    def _film_card(self, picture: Picture | None) -> Card:
        scale, readout = (self.scale_of_u(picture), accuracy(picture)) if picture else (None, "")
        if self.choices.dim > 1:
            images = [raster(picture)] if picture else []
            hint = DRIFT_HINT * bool(drift_of(self.problem)) + FILM_HINT
            return self.heatmap_card("film", hint, picture, images, scale, readout=readout)
        plot, times = None, self._times
        if picture:
            left, right = picture.grid.extent
            box = (left, -times[1] / 2, right, times[-1] + times[1] / 2)
            style: dict[str, Any] = {
                "colour": POINTER,
                "dash": "dashed",
                "width": 1.2,
                "cursor": True,
            }
            marks = [
                Raster(picture.values(), box, name="map", extras=errors(picture.columns["stderr"])),
                timed(
                    times,
                    lambda at: Line(
                        np.array([left, right]), np.full(2, times[at]), name="now", **style
                    ),
                ),
                dot_at((self.scene.start[0], 0), cursor=True, **START),
            ]
            plot = plane_plot(["x₁", "t"], box, marks, scale, equal=False)
        more = {"readout": readout, "controls": [self.faint], "clicks": True, "reads": "u"}
        return self.card("film", "Solution", MAP_HINT, plot, **more)

    def _history_card(self, results: Results) -> Card:
        history, before, plot = results.get("start"), results.get("pinned start"), None
        if history and np.isfinite(history.mean).all():
            marks = _history_marks(history, self.problem, tuple(self.scene.start))
            if before:
                style: dict[str, Any] = {"name": "pinned", "label": "pinned", "colour": SERIES[1]}
                marks = [
                    *marks,
                    Line(before.times, before.mean, extras=errors(before.stderr), **style),
                ]
            plot = PlotSpec(Axis("t"), Axis("u"), marks)
        place = f"at {point_text(self.scene.start, self.scene.domain)}"
        return self.card(
            "history", "Against time", HISTORY_HINT, plot, readout=place, facts=[place]
        )


@once_per_result
def _history_marks(history: Any, problem: Any, start: tuple[float, ...]) -> list[Mark]:
    t, mean = history.times, history.mean
    marks = [
        band(t, mean, *history.interval(), label="95% interval"),
        Line(t, mean, name="estimate", label="estimate", extras=errors(history.stderr)),
        timed(t[::2], lambda at: dots(t[2 * at], mean[2 * at], POINTER, size=10, cursor=True)),
    ]
    if problem.exact is not None:
        marks.append(
            Line(t, exact_values(problem, np.array(start), t), name="exact", label="exact", **EXACT)
        )
    return marks


@once_per_result
def _largest_pixels(picture: Picture) -> list[str]:
    inside = picture.grid.inside
    if not inside.any():
        return ["unknown"] * MOMENTS
    mean, stderr = (picture.columns[name][:, inside] for name in ("mean", "stderr"))
    pairs = enumerate(mean.argmax(axis=1))
    return [f"{with_error(mean[at], stderr[at])} in view" for at in pairs]
