"""A number of the solution against one choice as a curve, or against two as a map."""

import dataclasses
import functools
from typing import Any

import numpy as np

from fracsolver._base.numbers import signed, with_error
from fracsolver._figures import plot_spec
from fracsolver._figures.colours import SERIES
from fracsolver._figures.drawing import band, dots, errors, positive
from fracsolver._figures.plot_spec import Cells, Line, Mark, PlotSpec
from fracsolver._figures.sweeps import cell_edges

from ...model.choices import HEAT, STEADY
from ...model.scene import coordinates_text, in_dimension, point_text
from ...model.state import State
from ...plots.pictures import colour_scale
from ...plots.scale import SteadyScale
from ...runtime.tasks import Results, Task, task
from ...ui import Field, Layout, fields
from ..quantities import label_of
from ..saving import FILM_MENU
from ..view import Background, Cards, View
from . import fitting
from .axes import Axis, axes_of, changes_to
from .film import film_run
from .run import Over, Request, Swept, sweep_run

QUANTITIES = {
    "start": "u at the start",
    "max": "Largest u",
    "integral": "∫u",
    "steps": "Mean steps",
}
LOG = fields.switch("log", "Log scale", False, hint="Plot the number on a logarithmic scale.")
CURVE_HINT = "All values use the same random numbers. Click to set a value."
MAP_HINT = "All cells use the same random numbers. Point to read one; click to set it."
MOST_VALUES, MOST_VALUES_OF_MAP = 100, 24
RING: dict[str, Any] = {"name": "current", "size": 14, "fill": None, "width": 2.5, "cursor": True}


class SweepView(View):
    name = "sweep"
    title = "Sweep"
    equations = (STEADY, HEAT)

    @property
    def mains(self) -> Any:  # type: ignore[override]
        return {"sweep": ("Sweep", "a"), "data": ("Data", "b")} if fitting.shows_dots(self) else {}

    def tasks(self) -> dict[str, Task]:
        request = self._request(self._over, 8 if len(self._over) == 1 else 1)
        return {"sweep": task(sweep_run, request)} | fitting.tasks(self)

    def layout(self) -> Layout:
        return Layout("a b | 3fr 2fr", upright="a / b") if fitting.shows_dots(self) else Layout("a")

    def controls(self, results: Results) -> list[Field]:
        listed = [self._quantity_choice, LOG]
        for chooser in self._choosers:
            listed += [
                chooser,
                *(self._range_fields(key) if (key := self.value_of(chooser)) else ()),
            ]
        listed.append(self._count_field)
        if self._has_fixed_time:
            listed.append(self._time_field)
        if self.narrow:
            return [*listed[:2], *fitting.controls(self)[1:2]]
        return [*listed, FILM_MENU, *fitting.controls(self)]

    def warnings(self, results: Results) -> list[str]:
        notes = self.problem.domain.notes  # which the banner shows anyway
        found = results["sweep"].warnings if "sweep" in results else ()
        return [words for words in found if not words.endswith(notes)][:2]

    def cards(self, results: Results) -> Cards:
        axes, swept = [self._axes[key] for key in self._over], results.get("sweep")
        quantity = dict(self._quantity_choice.options)[self._quantity]
        title = f"{quantity} against {' and '.join(axis.label for axis in axes)}"
        more: dict[str, Any] = {"clicks": True, "reads": self._label, "facts": self._facts}
        more["unstated"] = [key.rpartition(":")[2] for key in self._over] + ["domain"] * any(
            key[:3] in ("siz", "dim") for key in self._over
        )
        plot = self._plot(swept) if swept and np.isfinite(swept.mean).any() else None
        if swept and plot:
            at = _nearest(swept.values, [axis.current for axis in axes])
            place = ", ".join(
                f"{a.label} = {v[i]:g}" for a, v, i in zip(axes, swept.values, at, strict=True)
            )
            mean, stderr = swept.mean[at], swept.stderr[at]
            value = with_error(mean, stderr) if np.isfinite(stderr) else signed(mean, ".4g")
            more["readout"] = f"{value} at {place}" if np.isfinite(mean) else ""
        name, hint = ("curve", CURVE_HINT) if len(axes) == 1 else ("map", MAP_HINT)
        return {"a": self.card(name, title, hint, plot, **more)} | fitting.cards(self, results)

    def press(self, state: State, name: str, value: Any, results: Results) -> Background | None:
        if name != "film":
            return fitting.press(self, state, name, value, self._request(self._over, 4))
        key, values = next(iter(self._over.items()))
        alone = dataclasses.replace(
            self,
            choices=self.choices.changed(options={**self.choices.options, f"{self.slug}.up": ""}),
        )
        request = self._request({key: values[:: -(-len(values) // MOST_VALUES_OF_MAP)]}, 4)
        heading = alone.cards(Results())["a"].heading()
        heading = dataclasses.replace(
            heading, facts=[*heading.facts, *self.scene.slice_facts * (key != "dim")]
        )
        is_faint = self.choices.options.get(
            "solve.faint", fields.faint_switch(self.choices.example).value
        )
        work = task(
            film_run,
            request,
            functools.partial(alone._plot, marked=False),
            heading,
            is_faint in (True, "1", "true"),
            value,
        )
        return Background(f"sweep.{value}", work)

    def click(self, state: State, letter: str, x: float, y: float) -> None:
        if letter != "a":
            return super().click(state, letter, x, y)
        at = _nearest([np.array(each) for each in self._over.values()], [x, y])
        self.set_values(
            state, {key: each[i] for (key, each), i in zip(self._over.items(), at, strict=True)}
        )
        return None

    def set_values(self, state: State, values: dict[str, float]) -> None:
        """The curve stays as it is: its range, its time and its point are kept."""
        kept = [each for key in self._over for each in self._range_fields(key)[:2]]
        kept += [self._time_field] if self._has_fixed_time else []
        options = {each.name: self.value_of(each) for each in kept}
        options |= {"t": values.pop("t")} if "t" in values else {}
        changes = changes_to(self.choices, values)
        changes["options"] = {
            **state.choices.options,
            **{f"{self.slug}.{k}": v for k, v in options.items()},
        }
        if changes.keys() & {"sizes", "dim"}:
            dim = int(changes.get("dim", self.choices.dim))
            changes["start"] = in_dimension(self.scene.start, dim).tolist()
            changes["start"] = changes["start"][
                :: -1 if dim == 2 == self.choices.dim and self.choices.axes[0] else 1
            ]
        try:
            state.change(**changes)
        except ValueError as error:
            state.notice = f"That value cannot be set. {error}"

    def _plot(self, swept: Swept, *, marked: bool = True) -> PlotSpec:
        is_log = bool(self.value_of(LOG) and (swept.mean > 0).any())
        axes = [self._axes[key] for key in self._over]
        x, *others = (
            plot_spec.Axis(a.label, log=self._is_log(key), whole=a.is_whole)
            for key, a in zip(self._over, axes, strict=True)
        )
        mean = positive(swept.mean) if is_log else swept.mean
        if others:
            x, y = (dataclasses.replace(each, padded=False) for each in (x, *others))
            edges = [
                cell_edges(each, axis) for each, axis in zip(swept.values, (x, y), strict=True)
            ]
            limits = (
                (np.nanmin(mean), 1.001 * np.nanmax(mean))
                if is_log
                else SteadyScale().limits(mean, final=True)
            )
            scale = dataclasses.replace(colour_scale(self._label, limits), log=is_log)
            ring = dots(axes[0].current, axes[1].current, SERIES[4], sets_limits=False, **RING)
            cells = Cells(edges[0], edges[1], mean.T, name="cells", extras=errors(swept.stderr.T))
            return PlotSpec(x, y, [cells, ring], scale, grid=False)
        known = np.isfinite(mean)
        places, mean, low, high = (
            each[known] for each in (swept.values[0], mean, swept.low, swept.high)
        )
        marks: list[Mark] = [
            Line(
                places, mean, name="estimate", label="estimate", extras=errors(swept.stderr[known])
            ),
            dots(places, mean),
        ]
        if self._quantity != "steps":
            marks.insert(
                0,
                band(
                    places,
                    mean,
                    np.maximum(low, mean / 100) if is_log else low,
                    high,
                    label="95% interval",
                ),
            )
        if marked:
            # On the line as it is drawn, which is straight between its dots on any axes.
            both = np.append(axes[0].current, places)
            at, *xs = np.log(positive(both)) if x.log else both
            height = np.interp(at, xs, np.log(mean) if is_log else mean, left=np.nan, right=np.nan)
            height = np.exp(height) if is_log else height
            marks.append(
                dots(axes[0].current + 0 * height, height, SERIES[4], label="current", **RING)
            )
        return PlotSpec(x, plot_spec.Axis(self._label, log=is_log), marks)

    @property
    def _quantity_choice(self) -> Field:
        options = {
            key: label
            for key, label in QUANTITIES.items()
            if key in ("start", "steps") or not self.choices.outside
        }
        options = {"misfit": "Misfit", **options} if self.choices.measured else options
        return fields.choice(
            "quantity", "Quantity", next(iter(options)), options, hint="The number to plot."
        )

    @property
    def _quantity(self) -> str:
        return str(self.value_of(self._quantity_choice))

    @property
    def _label(self) -> str:
        if self._quantity == "start" and "dim" in self._over:
            return f"u({coordinates_text(self._start or (0,), self.scene.domain)}, 0, …)".replace(
                "-", "−"
            )
        return {"steps": "mean steps", "misfit": "RMS misfit"}.get(self._quantity) or label_of(
            self._quantity, self.scene
        )

    @property
    def _facts(self) -> list[str]:
        time = [f"t = {self.value_of(self._time_field):g}"] if self._has_fixed_time else []
        return time + [f"from {point_text(self.scene.start, self.scene.domain)}"] * (
            self._quantity == "steps"
        )

    @property
    def _start(self) -> tuple[float, ...]:
        """Without its last zeros, so that it is the same point in every higher dimension."""
        return tuple(np.trim_zeros(self.scene.start, "b").tolist())

    @functools.cached_property
    def _axes(self) -> dict[str, Axis]:
        axes = axes_of(
            self.choices, max(len(self._start), 1) if self._quantity in ("start", "steps") else 1
        )
        if "t" in axes:
            axes["t"] = dataclasses.replace(axes["t"], current=self.value_of(self._time_field))
        return axes

    @functools.cached_property
    def _choosers(self) -> list[Field]:
        unused = ("t", "dim") if self._quantity == "misfit" else ()
        labels = {key: axis.label for key, axis in self._axes.items() if key not in unused}
        first = fields.select(
            "across", "against", next(iter(labels)), labels, hint="The horizontal axis."
        )
        del labels[self.value_of(first)]
        hint = "A second axis, which turns the curve into a map."
        return [first, fields.select("up", "and", "", {"": "nothing else", **labels}, hint=hint)]

    def _range_fields(self, key: str) -> list[Field]:
        axis = self._axes[key]
        limit: dict[str, Any] = {
            "low": axis.allowed[0],
            "high": axis.allowed[1],
            "whole": axis.is_whole,
        }
        # Three digits, and more for a range that lies far from 0.
        digits = 3 + int(np.log10(1 + abs(axis.usual[0]) / (np.ptp(axis.usual) or 1)))
        first, last = (float(f"{end:.{digits}g}") for end in axis.usual)
        return [
            fields.number(f"from:{key}", "from", first, hint=f"The first {axis.label}.", **limit),
            fields.number(f"to:{key}", "to", last, hint=f"The last {axis.label}.", **limit),
            fields.switch(
                f"log:{key}",
                "log steps",
                False,
                hint="Space the values by equal factors. Both ends must be above 0.",
            ),
        ]

    def _is_log(self, key: str) -> bool:
        first, last, log = map(self.value_of, self._range_fields(key))
        return bool(log and min(first, last) > 0)

    @property
    def _count_field(self) -> Field:
        is_map = self.value_of(self._choosers[1])
        name, usual, most = (
            ("cells", 12, MOST_VALUES_OF_MAP) if is_map else ("count", 20, MOST_VALUES)
        )
        hint = "How many values along each axis."
        return fields.number(name, "values", usual, low=2, high=most, whole=True, hint=hint)

    @functools.cached_property
    def _over(self) -> Over:
        count, over = self.value_of(self._count_field), {}
        for key in filter(None, map(self.value_of, self._choosers)):
            first, last, _ = map(self.value_of, self._range_fields(key))
            over[key] = self._axes[key].values(first, last, count, log=self._is_log(key))
        return over

    @property
    def _has_fixed_time(self) -> bool:
        return (
            self.choices.equation == HEAT and "t" not in self._over and self._quantity != "misfit"
        )

    @property
    def _time_field(self) -> Field:
        time, hint = axes_of(self.choices)["t"], "The time at which the number is taken."
        return fields.number("t", "at t", time.current, low=0, high=time.allowed[1], hint=hint)

    def _request(self, over: Over, effort: int) -> Request:
        choices, quantity = self.choices, self._quantity
        start = (self._start or (0.0,)) if quantity in ("start", "steps") else ()
        is_fixed = choices.equation == HEAT and "t" not in over
        time = (
            self.value_of(self._time_field)
            if is_fixed and (self._has_fixed_time or over != self._over)
            else None
        )
        paths = max(effort * choices.paths // 2, 100) if "dim" in over else self.effort(effort)
        return Request(choices, quantity, start, over, time, paths)


def _nearest(values: list[Any], point: list[float]) -> tuple[int, ...]:
    return tuple(int(np.argmin(np.abs(each - at))) for each, at in zip(values, point, strict=False))
