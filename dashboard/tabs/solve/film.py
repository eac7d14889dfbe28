"""The first screen for the heat equation: a film, its profile, and u against t at one point."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np
from bokeh.events import Tap

import fracsolver as fs

from ...model.choices import HEAT, MOMENTS
from ...model.scene import is_long, point_text
from ...plots.drawing import Colouring, joined, placed, span_of
from ...plots.editor import Editing
from ...plots.profile import line_through_start
from ...plots.reel import Reel, moments
from ...plots.scale import SteadyScale, colour_range
from ...plots.stretch import Shading, faint_switch
from ...runtime.film import Film, exact_values, film_run
from ...runtime.scheduler import SHORT_TURN_SECONDS
from ...ui import INK, SERIES, Deck, compact
from ...ui.fields import Field
from ..beside import Beside, Main
from ..films import FILM_MENU, film_file
from ..progress import paths_so_far
from ..view import Status, View
from .solid import Solid
from .walks import WALK_COUNT

FILM_HINT = "One colour scale for all times. Point to read u ± error; click to move the start."
MAP_HINT = "Time runs upwards. Click to move the start."
HISTORY_HINT = "u at the start point, with its 95% interval."
PROFILE_HINT = "u across the start point, at the film's time."
BESIDE = Beside(
    film=Main("Film", "a"), history=Main("Against t", "b"), profile=Main("Profile", "c")
)
MOST_RESOLUTION = 128


class FilmView(View):
    name = "overview"
    title = "Overview"
    equations = (HEAT,)

    def build(self) -> Deck:
        self._reel, self._scale = Reel(), SteadyScale()
        self._plane = plane = self.chart("film", "x₁", "x₂", equal=True)
        plane.figure.grid.visible = False
        colouring = Colouring(plane, "Solution u")
        self._shading = Shading(colouring.mapper)
        self._pictures = self._reel.load(colouring.image("u", "stderr"))
        self._map = colouring.image("map", "stderr")
        self._outline = plane.line("outline", INK, line_width=1.5)
        self._now = self._reel.curves(plane, "now", "#ff8a5c", line_dash="dashed", line_width=1.2)
        self._start = plane.points("start", "#fff", size=8, line_color="#1b2230")
        plane.read_images(self._pictures, self._map)
        plane.figure.on_event(Tap, self._clicked)

        history = self._history = self.chart("history", "t", "u")
        self._band = history.band("band", label="95% interval")
        self._curve = history.line("estimate", label="estimate")
        self._exact = history.line("exact", SERIES[4], label="exact", line_dash="dashed")
        self._dot = self._reel.load(history.points("now", "#ff8a5c", size=10))
        for layer in (self._now, self._start, self._dot):
            layer.name, layer.cursor = None, True

        profile = self._profile = self.chart("profiles", "x₁", "u", boxed=True)
        self._rows = self._reel.curves(profile, "estimate", SERIES[0], label="estimate")
        self._exact_rows = self._reel.curves(
            profile, "exact", SERIES[4], label="exact", line_dash="dashed"
        )
        self._cards = (
            self.card("Solution", FILM_HINT, plane),
            self.card("Against time", HISTORY_HINT, history),
            self.card("Profile", PROFILE_HINT, profile),
        )
        self._editing = Editing(plane, self.state, self._show_card)
        self._film: Film | None = None
        self._deck = Deck(*self._cards, areas="a b / a c")
        self._solid = Solid(self, self._deck, self._pictures, WALK_COUNT, self._reel.filter)
        return self._deck

    def controls(self) -> list[Field]:
        extras = BESIDE.controls(self) if self.narrow else [FILM_MENU]
        return [self._reel.player(self._times), *self._solid.controls(), *extras]

    def press(self, name: str) -> None:
        if name == "done":
            self._editing.end()
        elif self._film is None:
            raise ValueError("There is no film yet. Let it run for a moment.")
        else:
            work = functools.partial(film_file, self._film.estimate, name)
            self.download(self._cards[0].form, f"film.{name}", work)

    def edit_polygon(self, *, afresh: bool, place: str = "") -> None:
        self._editing.begin(afresh=afresh, place=place)

    def update(self) -> None:
        state = self.state
        problem, scene, choices = state.problem, state.scene, state.choices
        self._editing.follow()
        moment = self._reel.stop_at(self.value_of(self._reel.player(self._times)))
        self._arrange(f"t = {self._times[moment]:.3g}")
        for chart in (self._plane, self._profile):
            chart.caption = f"t = {self._times[moment]:.3g}" * (
                chart is self._profile or problem.dim > 1
            )
        self._show_card()

        done, resolution = (
            state.work_done(),
            min(choices.resolution, MOST_RESOLUTION // (1 if problem.dim <= 10 else 3)),
        )
        work: Any = functools.partial(film_run, problem, scene, choices, resolution, done)
        key: Any = (state.field_key, choices.paths, choices.tol)
        if self.run("film", work, self._got, key, shared=done is None, on_error=self._failed):
            self._film = None
            self._scale.forget()
            self.speed.forget()
        if self._film:
            self._draw(self._film)

        how = {"paths": self.effort(20), "seed": choices.seed, "eps": choices.eps}
        work = functools.partial(_history_run, problem, scene.start, self._times[-1], how)
        key = (problem, tuple(scene.start), self._times[-1], *how.values())
        self.run("history", work, self._draw_history, key, on_error=lambda _: self._history.clear())

    def status(self) -> Status:
        if self._film is None:
            return Status(None, "Starting…")
        estimate = self._film.estimate
        if estimate.finished and self.runs.busy:
            return Status(1.0, "Finishing the curve…", estimate.warnings)
        text = self.speed.describe(
            paths_so_far(estimate), estimate.progress, paused=self.state.paused
        )
        return Status(estimate.progress, text, estimate.warnings)

    @property
    def _times(self) -> tuple[float, ...]:
        return self.state.choices.times() or ()

    def _arrange(self, caption: str) -> None:
        solid, is_flat = self._solid, is_long(self.state.scene.plane.extent)
        solid.update(shown=solid.is_wanted, walks=self.value_of(WALK_COUNT), caption=caption)
        if solid.is_wanted and self.in_one_row:
            self._deck.arrange("a v b / a v c")
        elif solid.is_wanted:
            self._deck.arrange("a v / b c", rows="5fr 3fr")
        else:
            self._deck.arrange("a a / b c" if is_flat else "a b / a c", columns="6fr 5fr")
        self._deck.when_upright("a v / b c" if solid.is_wanted else "a a / b c", rows="3fr 2fr")
        BESIDE.arrange(self, self._deck)

    def _show_card(self) -> None:
        hint = self._editing.hint(FILM_HINT if self.state.choices.dim > 1 else MAP_HINT)
        faint = faint_switch(self.state.choices.example)
        self._cards[0].show(hint=hint, controls=[faint, *self._editing.controls()])

    def _got(self, film: Film) -> None:
        is_new = self._film is None or self._film.shown is not film.shown
        self._film = film
        self.state.keep(film.estimate)
        self.speed.record(film.estimate.progress, film.estimate.walks)
        if is_new:
            self._load(film)
            self._draw(film)

    def _failed(self, error: Exception) -> None:
        if self._film is None:
            self._plane.clear()
            self._profile.clear()

    def _load(self, film: Film) -> None:
        """The pictures themselves, which are too large to send with every change of a control."""
        u, stderr, grid = compact(film.values()), compact(film.values("stderr")), film.grid
        # The first moment has no noise, and often the largest values.
        self._limits = self._scale.limits(
            np.append(u[1:], np.repeat(u[0], 8)), final=film.shown.finished
        )
        self._plane.figure.match_aspect = len(grid.axes) == 2
        if len(grid.axes) == 2:
            self._map.clear()
            self._pictures.set(
                image=list(u),
                stderr=list(stderr),
                moment=moments(),
                **placed(*[grid.extent] * MOMENTS),
            )
            box, labels, (x, y) = grid.extent, self.state.scene.labels, joined(film.outline).T
        else:
            self._pictures.clear()
            half, labels, x, y = self._times[1] / 2, ["x₁", "t"], [], []
            box = (grid.extent[0], -half, grid.extent[1], self._times[-1] + half)
            self._map.set(image=[u], stderr=[stderr], **placed(box))
        self._outline.set(x=x, y=y)
        self._plane.label_axes(*labels)
        if not self._editing.active:
            self._plane.show_box(*box)
        if grid.inside.any() and np.isfinite(
            noise := np.sqrt(np.mean(stderr[:, grid.inside] ** 2))
        ):
            self._cards[0].show(readout=f"RMS standard error {noise:.2g}")

    def _draw(self, film: Film) -> None:
        scene, grid = self.state.scene, film.grid
        self._solid.place(grid, "Solution u")
        self._shading.set(
            *colour_range(*self._limits),
            faint=self.value_of(faint_switch(self.state.choices.example)),
        )
        self._start.set(x=scene.start[scene.axes[:1]], y=[*scene.start[scene.axes[1:]], 0][:1])
        if len(grid.axes) == 1:
            self._now.set(
                xs=[list(grid.extent)] * MOMENTS, ys=[[t, t] for t in self._times], moment=moments()
            )
        else:
            self._now.clear()
        cut, _, x, where = line_through_start(grid, scene, vertical=False)
        gaps = np.where(grid.inside[cut], 0, np.nan)
        rows = film.shown.mean[:, cut] + gaps
        self._rows.set(xs=[x] * MOMENTS, ys=list(rows), moment=moments())
        if film.exact is None:
            self._exact_rows.clear()
        else:
            self._exact_rows.set(
                xs=[x] * MOMENTS, ys=list(film.exact[:, cut] + gaps), moment=moments()
            )
        low, high = span_of(rows.ravel(), self._limits)
        self._profile.show_box(x[0], low, x[-1], high)
        self._profile.label_axes(scene.labels[0], "u")
        self._cards[2].show(readout=where)

    def _draw_history(self, result: tuple[Any, Any]) -> None:
        estimate, exact = result
        t, mean = np.array(estimate.settings.times), estimate.mean
        low, high = (np.where(np.isfinite(end), end, mean) for end in estimate.interval())
        self._band.set(x=t, low=low, high=high)
        self._curve.set(x=t, y=mean, stderr=estimate.stderr)
        self._dot.set(x=t[::2], y=mean[::2], moment=moments())
        self._exact.clear() if exact is None else self._exact.set(x=t, y=exact)
        scene = self.state.scene
        self._cards[1].show(readout=f"at {point_text(scene.start[scene.axes], scene.domain)}")

    def _clicked(self, event: Any) -> None:
        if not self._editing.active:
            self.move_start(event)


def _history_run(problem: Any, start: Any, end: float, how: dict[str, Any]) -> Iterator[Any]:
    """At the film's moments, and halfway between them."""
    times = np.linspace(0, end, 2 * MOMENTS - 1)
    exact = None if problem.exact is None else exact_values(problem, start, times)
    for estimate in fs.stream(
        problem, start, times=times, **how, workers=1, every=SHORT_TURN_SECONDS
    ):
        yield (estimate, exact) if np.isfinite(estimate.mean).all() else None
