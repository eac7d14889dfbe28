"""A number of the solution against one choice as a curve, or against two as a map."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np
from bokeh import models
from bokeh.events import Tap
from bokeh.transform import transform

import fracsolver as fs

from ...model.choices import Choices
from ...plots.drawing import Colouring, with_error
from ...plots.scale import SteadyScale, colour_range
from ...runtime.scheduler import TURN_SECONDS
from ...ui import SERIES, Deck, fields
from ...ui.fields import Field
from ..quantities import QUANTITIES, label_of, where_to_sweep
from ..view import View
from .axes import Axis, axes_of, changes_to

QUANTITY = fields.choice("quantity", "Quantity", "start", QUANTITIES, hint="The number to plot.")
FILMS = {"gif": "GIF", "html": "HTML with a slider"}
CURVE_HINT = "All values use the same random numbers. Click to set a value."
MAP_HINT = "All cells use the same random numbers. Point to read one; click to set it."
MOST_VALUES, MOST_VALUES_OF_MAP = 100, 24
FILM_RESOLUTION, MOST_FILM_PATHS = 96, 512

Over = dict[str, tuple[float, ...]]


class SweepView(View):
    name = "sweep"
    title = "Sweep"

    def build(self) -> Deck:
        self._line = line = self.chart("curve", "", "")
        self._band = line.band("band", label="95% interval")
        self._curve, self._dots = line.line("estimate", label="estimate"), line.points("values")
        self._dots.name = None
        ring = {"size": 14, "fill_alpha": 0, "line_width": 2.5}
        self._on_line = line.points("current", SERIES[4], label="current", **ring)
        self._map = plane = self.chart("map", "", "", boxed=True)
        plane.figure.grid.visible = False
        self._colouring, self._scale = Colouring(plane), SteadyScale()
        sides = {side: side for side in ("left", "right", "bottom", "top")}
        colour = transform("value", self._colouring.mapper)
        cell = models.Quad(**sides, fill_color=colour, line_color=colour)
        self._cells = plane.add("cells", cell, *sides, "value", "stderr", "x", "y")
        self._on_map = plane.points("current", SERIES[4], **ring)
        hover = models.HoverTool(renderers=[self._cells.renderer], visible=False)
        hover.tooltips = [("at", "@x{%.4g}, @y{%.4g}"), ("value", "@value{%.5g} ± @stderr{%.2g}")]
        hover.formatters = dict.fromkeys(("@x", "@y", "@value", "@stderr"), "printf")
        plane.figure.add_tools(hover)
        for chart, mark in ((line, self._on_line), (plane, self._on_map)):
            chart.figure.on_event(Tap, self._clicked)
            mark.name, mark.cursor = None, True
        self._cards = (self.card("", CURVE_HINT, line), self.card("", MAP_HINT, plane))
        self._result: Any = None
        self._deck = Deck(*self._cards, areas="a")
        return self._deck

    def controls(self) -> list[Field]:
        listed = [QUANTITY]
        for place, chooser in enumerate(self._choosers()):
            listed.append(chooser)
            listed += (
                self._range_fields(self.value_of(chooser), place) if self.value_of(chooser) else []
            )
        hint = (
            "The solution for each value on the horizontal axis, as a file for a slide or a page."
        )
        return [*listed, fields.menu("film", "Save film", FILMS, hint=hint, style="")]

    def press(self, name: str) -> None:
        key, values = next(iter(self._over().items()))
        choices, over = self.state.choices, {key: values[:: -(-len(values) // MOST_VALUES_OF_MAP)]}
        parts = [(_film_grid, min(choices.paths, MOST_FILM_PATHS)), (self._where(), self.effort(4))]

        def work() -> Iterator[bytes | None]:

            from fracsolver._figures.film import filming

            results = {}
            for part, (where, paths) in enumerate(parts):
                for results[part] in _sweep_run(choices, where, over, paths):
                    yield None
            yield from filming(results[0], name, curve=results[1])

        self.download(self._cards[0].form, f"sweep.{name}", work)

    def update(self) -> None:
        choices, over, quantity = self.state.choices, self._over(), self.value_of(QUANTITY)
        axes = [axes_of(choices)[key] for key in over]
        self._deck.arrange("a" if len(over) == 1 else "b")
        label = label_of(quantity, self.state.scene)
        self._line.label_axes(axes[0].label, label)
        self._map.label_axes(axes[0].label, axes[-1].label)
        self._colouring.bar.title = label
        title = f"{QUANTITIES[quantity]} against {' and '.join(axis.label for axis in axes)}"
        self._cards[len(over) - 1].show(title=title)

        # The swept choices' own values play no part, so a click does not start the sweep again.
        fixed = {
            name: choices.as_changes()[name] for name in ("equation", "example", "shape", "outline")
        }
        others = {key: axis.current for key, axis in axes_of(choices).items() if key not in over}
        start = np.trim_zeros(self.state.scene.start, "b") if quantity == "start" else ()
        paths = self.effort(8 if len(over) == 1 else 1)
        parts: list[Any] = [fixed, choices.terms, others, over]
        key = (
            quantity,
            tuple(start),
            paths,
            choices.seed,
            choices.eps,
            *(tuple(part.items()) for part in parts),
        )
        work = functools.partial(_sweep_run, choices, self._where(), over, paths)
        if self.study("sweep", work, self._draw, key, self._cards):
            self._result = None
            self._scale.forget()
        self._mark_current(axes)

    def _choosers(self) -> list[Field]:
        labels = {key: axis.label for key, axis in axes_of(self.state.choices).items()}
        first = fields.select("across", "against", "alpha", labels, hint="The horizontal axis.")
        del labels[self.value_of(first)]
        hint = "A second axis, which turns the curve into a map."
        return [first, fields.select("up", "and", "", {"": "nothing else", **labels}, hint=hint)]

    def _range_fields(self, key: str, place: int) -> list[Field]:
        axis, is_map = axes_of(self.state.choices)[key], self.value_of(self._choosers()[1])
        limit: dict[str, Any] = {
            "low": axis.allowed[0],
            "high": axis.allowed[1],
            "whole": key == "dim",
        }
        first, last = (float(f"{end:.3g}") for end in axis.usual)
        listed = [
            fields.number(f"from:{key}", "from", first, hint=f"The first {axis.label}.", **limit),
            fields.number(f"to:{key}", "to", last, hint=f"The last {axis.label}.", **limit),
        ]
        if place == bool(is_map):
            listed.append(self._count_field(bool(is_map)))
        return listed

    def _count_field(self, is_map: bool) -> Field:
        name, usual, most = (
            ("cells", 12, MOST_VALUES_OF_MAP) if is_map else ("count", 20, MOST_VALUES)
        )
        hint = "How many values along each axis."
        return fields.number(name, "values", usual, low=2, high=most, whole=True, hint=hint)

    def _over(self) -> Over:
        keys = [key for chooser in self._choosers() if (key := self.value_of(chooser))]
        axes, count = axes_of(self.state.choices), self.value_of(self._count_field(len(keys) == 2))
        return {
            key: axes[key].values(*map(self.value_of, self._range_fields(key, -1)), count)
            for key in keys
        }

    def _where(self) -> Any:
        return where_to_sweep(self.value_of(QUANTITY), tuple(self.state.scene.start))

    def _draw(self, result: Any) -> None:
        self._result = result
        self.warn("sweep", *result.warnings[:2])
        values = [np.asarray(each, float) for each in result.over.values()]
        mean, stderr = result.mean, result.stderr
        if len(values) == 1:
            known = np.isfinite(mean)
            low, high = (np.where(np.isfinite(end), end, mean)[known] for end in result.interval())
            self._band.set(x=values[0][known], low=low, high=high)
            self._curve.set(x=values[0][known], y=mean[known], stderr=stderr[known])
            self._dots.set(x=values[0][known], y=mean[known])
        else:
            edges = [_edges(each) for each in values]
            x, y = np.meshgrid(*values, indexing="ij")
            left, bottom = np.meshgrid(*(each[:-1] for each in edges), indexing="ij")
            right, top = np.meshgrid(*(each[1:] for each in edges), indexing="ij")
            columns = {"left": left, "right": right, "bottom": bottom, "top": top, "x": x, "y": y}
            columns |= {"value": mean, "stderr": stderr}
            self._cells.set(**{name: each[np.isfinite(mean)] for name, each in columns.items()})
            palette, low, high = colour_range(*self._scale.limits(mean, final=result.finished))
            self._colouring.mapper.update(palette=palette, low=low, high=high)
            self._map.show_box(edges[0][0], edges[1][0], edges[0][-1], edges[1][-1])
        axes = axes_of(self.state.choices)
        self._mark_current([axes[key] for key in self._over()])

    def _mark_current(self, axes: list[Axis]) -> None:
        """And read the value nearest to it."""
        if self._result is None:
            return
        values = [np.asarray(each, float) for each in self._result.over.values()]
        index = _nearest(values, [axis.current for axis in axes])
        mean, stderr = self._result.mean[index], self._result.stderr[index]
        place = ", ".join(
            f"{a.label} = {v[i]:g}" for a, v, i in zip(axes, values, index, strict=True)
        )
        self._cards[len(axes) - 1].show(
            readout=f"{with_error(mean, stderr)} at {place}" if np.isfinite(mean) else ""
        )
        if len(axes) == 2:
            self._on_map.set(x=[axes[0].current], y=[axes[1].current])
        elif (known := np.isfinite(self._result.mean)).any():
            curve = values[0][known], self._result.mean[known]
            height = np.interp(axes[0].current, *curve, left=np.nan, right=np.nan)
            self._on_line.set(x=[axes[0].current + 0 * height], y=[height])

    def _clicked(self, event: Any) -> None:
        if event.x is None or event.y is None:
            return
        over, scene = self._over(), self.state.scene
        index = _nearest([np.array(each) for each in over.values()], [event.x, event.y])
        values = {key: over[key][i] for key, i in zip(over, index, strict=True)}
        changes = changes_to(self.state.choices, values)
        if changes.keys() & {"sizes", "dim"} and self.value_of(QUANTITY) == "start":
            # Or the new domain would bring a start point of its own, and with it another curve.
            dim = int(changes.get("dim", scene.domain.dim))
            changes["start"] = (*scene.start[scene.axes], 0.0)[: min(dim, 2)]
        try:
            self.state.change(**changes)
        except ValueError as error:
            self.state.notice = f"That value cannot be set. {error}"


def _sweep_run(choices: Choices, where: Any, over: Over, paths: int) -> Iterator[Any]:
    labels = {axes_of(choices)[key].label: key for key in over}

    def problem_at(**values: float) -> fs.Problem:
        changes = changes_to(choices, {labels[label]: value for label, value in values.items()})
        return choices.changed(**changes, exact="").problem()

    how: dict[str, Any] = {
        "seed": choices.seed,
        "eps": choices.eps,
        "workers": 1,
        "every": TURN_SECONDS,
    }
    named = {label: over[key] for label, key in labels.items()}
    return fs.sweep.stream(problem_at, where, over=named, paths=paths, **how)


def _film_grid(problem: fs.Problem) -> fs.Grid:
    return fs.Grid(problem.domain, FILM_RESOLUTION if problem.dim <= 3 else FILM_RESOLUTION // 3)


def _nearest(values: list[Any], point: list[float]) -> tuple[int, ...]:
    return tuple(int(np.argmin(np.abs(each - at))) for each, at in zip(values, point, strict=False))


def _edges(centres: Any) -> Any:
    """Halfway between the centres, and as far again beyond the ends."""
    steps = np.diff(centres) if len(centres) > 1 else np.ones(1)
    return np.concatenate(
        [centres[:1] - steps[0] / 2, centres + np.append(steps, steps[-1])[: len(centres)] / 2]
    )
