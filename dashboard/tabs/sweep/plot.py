"""A number of the solution against one choice as a curve, or against two as a map."""

import dataclasses
import functools
from typing import Any

import numpy as np
from bokeh import models
from bokeh.events import Tap
from bokeh.transform import transform

from ...model.choices import HEAT, STEADY
from ...plots.drawing import Colouring, with_error
from ...plots.scale import SteadyScale, colour_range
from ...ui import SERIES, Deck, fields
from ...ui.fields import Field
from ..films import FILM_MENU
from ..quantities import QUANTITIES, label_of
from ..view import View
from .axes import Axis, axes_of, changes_to
from .run import Over, Request, Swept, film_run, sweep_run

QUANTITY = fields.choice("quantity", "Quantity", "start", QUANTITIES, hint="The number to plot.")
CURVE_HINT = "All values use the same random numbers. Click to set a value."
MAP_HINT = "All cells use the same random numbers. Point to read one; click to set it."
MOST_VALUES, MOST_VALUES_OF_MAP = 100, 24


class SweepView(View):
    name = "sweep"
    title = "Sweep"
    equations = (STEADY, HEAT)

    def build(self) -> Deck:
        self._line = line = self.chart("curve", "", "")
        self._band = line.band("band", label="95% interval")
        self._curve, self._dots = line.line("estimate", label="estimate"), line.points("values")
        self._dots.name = None
        ring: dict[str, Any] = {"size": 14, "fill_alpha": 0, "line_width": 2.5}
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
        self._result: Swept | None = None
        self._deck = Deck(*self._cards, areas="a")
        return self._deck

    def controls(self) -> list[Field]:
        listed = [QUANTITY]
        for place, chooser in enumerate(self._choosers()):
            listed.append(chooser)
            listed += (
                self._range_fields(self.value_of(chooser), place) if self.value_of(chooser) else []
            )
        time = axes_of(self.state.choices).get("t")
        if time and "t" not in self._over():
            listed.append(self._time_field())
        return [*listed, FILM_MENU]

    def press(self, name: str) -> None:
        key, values = next(iter(self._over().items()))
        over = {key: values[:: -(-len(values) // MOST_VALUES_OF_MAP)]}
        work = functools.partial(film_run, self._request(over, 4), name)
        self.download(self._cards[0].form, f"sweep.{name}", work)

    def update(self) -> None:
        over, quantity = self._over(), self.value_of(QUANTITY)
        axes = list(self._axes().values())
        self._deck.arrange("a" if len(over) == 1 else "b")
        label = label_of(quantity, self.state.scene)
        self._line.label_axes(axes[0].label, label)
        self._map.label_axes(axes[0].label, axes[-1].label)
        self._colouring.bar.title = label
        title = f"{QUANTITIES[quantity]} against {' and '.join(axis.label for axis in axes)}"
        self._cards[len(over) - 1].show(title=title)

        for chart in (self._line, self._map):
            chart.unstated = {key.rpartition(":")[2] for key in over}
        request = self._request(over, 8 if len(over) == 1 else 1)
        work, key = functools.partial(sweep_run, request), request.key
        if self.study("sweep", work, self._draw, key, self._cards):
            self._result = None
            self._scale.forget()
        self._mark_current()

    def _choosers(self) -> list[Field]:
        labels = {key: axis.label for key, axis in axes_of(self.state.choices).items()}
        first = fields.select(
            "across", "against", next(iter(labels)), labels, hint="The horizontal axis."
        )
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
        # Three digits, and more for a range that lies far from 0.
        digits = 3 + int(np.log10(1 + abs(axis.usual[0]) / (np.ptp(axis.usual) or 1)))
        first, last = (float(f"{end:.{digits}g}") for end in axis.usual)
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
        over = {}
        for key in keys:
            first, last = map(self.value_of, self._range_fields(key, -1))
            over[key] = axes[key].values(first, last, count)
        return over

    def _axes(self) -> dict[str, Axis]:
        """Those that are swept."""
        axes = axes_of(self.state.choices)
        if "t" in axes:
            axes["t"] = dataclasses.replace(axes["t"], current=self.value_of(self._time_field()))
        return {key: axes[key] for key in self._over()}

    def _time_field(self) -> Field:
        time = axes_of(self.state.choices)["t"]
        hint = "The time at which the number is taken."
        return fields.number("t", "at t", time.current, low=0, high=time.allowed[1], hint=hint)

    def _request(self, over: Over, effort: int) -> Request:
        choices, quantity = self.state.choices, self.value_of(QUANTITY)
        start = tuple(np.trim_zeros(self.state.scene.start, "b")) if quantity == "start" else ()
        fixed = choices.equation == HEAT and "t" not in over
        time = self.value_of(self._time_field()) if fixed else None
        paths = max(effort * choices.paths // 2, 100) if "dim" in over else self.effort(effort)
        return Request(choices, quantity, start, over, time, paths)

    def _draw(self, result: Swept) -> None:
        self._result = result
        notes = self.state.problem.domain.notes  # which the banner shows anyway
        self.warn("sweep", *[words for words in result.warnings if not words.endswith(notes)][:2])
        values = result.values
        mean, stderr = result.mean, result.stderr
        if len(values) == 1:
            known = np.isfinite(mean)
            low, high = (
                np.where(np.isfinite(end), end, mean)[known] for end in (result.low, result.high)
            )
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
            palette, *ends = colour_range(*self._scale.limits(mean, final=result.finished))
            self._colouring.mapper.update(palette=palette, low=ends[0], high=ends[1])
            self._map.show_box(edges[0][0], edges[1][0], edges[0][-1], edges[1][-1])
        self._mark_current()

    def _mark_current(self) -> None:
        """And read the value nearest to it."""
        if self._result is None:
            return
        values, axes = self._result.values, list(self._axes().values())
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
        time = values.pop("t", None)
        changes = changes_to(self.state.choices, values)
        if time is not None:
            changes["options"] = {**self.state.choices.options, f"{self._prefix}.t": time}
        if changes.keys() & {"sizes", "dim"} and self.value_of(QUANTITY) == "start":
            # Or the new domain would bring a start point of its own, and with it another curve.
            dim = int(changes.get("dim", scene.domain.dim))
            changes["start"] = (*scene.start[scene.axes], 0.0)[: min(dim, 2)]
        try:
            self.state.change(**changes)
        except ValueError as error:
            self.state.notice = f"That value cannot be set. {error}"


def _nearest(values: list[Any], point: list[float]) -> tuple[int, ...]:
    return tuple(int(np.argmin(np.abs(each - at))) for each, at in zip(values, point, strict=False))


def _edges(centres: Any) -> Any:
    """Halfway between the centres, and as far again beyond the ends."""
    steps = np.diff(centres) if len(centres) > 1 else np.ones(1)
    return np.concatenate(
        [centres[:1] - steps[0] / 2, centres + np.append(steps, steps[-1])[: len(centres)] / 2]
    )
