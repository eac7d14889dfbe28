"""What the steady and the heat equation's first screens share: the field, its zoom and its pin."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from fracsolver._equations import has_potential
from fracsolver._figures.arrows import drift_arrows
from fracsolver._figures.colours import GREY, SERIES, TEXT
from fracsolver._figures.drawing import (
    EXACT,
    START,
    band,
    dot_at,
    errors,
    outline,
    outline_of,
    plane_plot,
)
from fracsolver._figures.panels import is_long
from fracsolver._figures.plot_spec import Axis, Dots, Line, Mark, Paths, PlotSpec, Scale
from fracsolver._walks.stability import check_potential

from ...model.checks import measured_in
from ...model.state import State
from ...plots.drawing import POINTER
from ...plots.pictures import colour_scale, limits_of, line_through_start
from ...runtime.field import Picture, Sampling, field_grid, field_run
from ...runtime.tasks import Results, Task, once_per_result, task
from ...ui import Card, Field, Layout, fields
from ..view import Background, Cards, View
from . import pinned
from .editing import editing_in


class FieldView(View):
    name = "overview"
    title = "Overview"
    is_solution = True

    def field_tasks(self) -> dict[str, Task]:
        grid, sampling = (
            field_grid(self.choices, self.scene),
            Sampling.of(self.choices, self.uncompiled),
        )
        tasks = {"field": task(field_run, self.problem, grid, sampling)}
        if has_potential(self.problem):  # which can keep the first picture from ever coming
            tasks["advice"] = task(_advice, self.problem, sampling.times).secondary(
                1, may_fail=True
            )
        return tasks | pinned.tasks(self)

    def warnings(self, results: Results) -> list[str]:
        estimate = getattr(results.get("field"), "estimate", None)
        return list(estimate.warnings if estimate else results.get("advice", ()))

    def press(self, state: State, name: str, value: Any, results: Results) -> Background | None:
        scene = self.scene
        if name in ("done", "vertices") and (editing := editing_in(self)):
            editing.press(state, name, value)
        elif name == "pin":
            pinned.toggle(self, state, results.get("field"))
        elif name == "zoom":
            window = value and scene.window_within(np.reshape(value, (2, 2))[:, : len(scene.axes)])
            state.remember(zoomed=value and (scene.plane, window))
            state.change(window=window)
        elif name == "closer":
            # To half the size, around the start point if that is in view.
            lower, upper = np.reshape(self.choices.window or scene.plane.extent, (2, -1))
            centre, reach = (
                np.clip(scene.start[scene.axes], lower, upper),
                (upper - lower).max() / 4,
            )
            state.change(
                window=scene.window_within([centre - reach, centre + reach]) or self.choices.window
            )
        elif name == "whole":
            state.change(window=None)
        return None

    def field_buttons(self) -> list[Field]:
        if self.narrow:
            return []
        zoom = "Solve the part around the start point, at full resolution."
        pin = "Keep this result, to see the next ones beside it with their difference."
        whole = fields.button("whole", "Whole domain", hint="End the zoom.")
        return [
            fields.button("closer", "Zoom in", hint=zoom),
            *[whole] * bool(self.choices.window),
            fields.button("pin", "Unpin" if pinned.pin_of(self) else "Pin", hint=pin),
        ]

    @property
    def faint(self) -> Field:
        return fields.faint_switch(self.choices.example)

    @property
    def extent(self) -> Sequence[float]:
        """It stays put while a polygon is edited, and so does the layout."""
        return editing.box if (editing := editing_in(self)) else self.scene.plane.extent

    @property
    def follows_own_zoom(self) -> bool:
        return bool(self.transient.get("zoomed") == (self.scene.plane, self.choices.window))

    def field_card(self, name: str, title: str, hint: str, plot: Any, **more: Any) -> Card:
        """One that says where its slice lies."""
        more = {"facts": self.scene.slice_facts, "times": self.choices.times()} | more
        return self.card(name, title, self.scene.hint_with_slice(hint), plot, **more)

    def scale_of_u(self, picture: Picture, limits: Sequence[float] | None = None) -> Scale:
        """A pinned picture shares it. A lone u, turned on its side, would read as n."""
        pin = pinned.pin_of(self)
        ends = [*(limits or limits_of(picture)), *(limits_of(pin.picture) if pin else ())]
        return colour_scale("Solution u", (min(ends), max(ends)), faint=self.value_of(self.faint))

    def heatmap_card(
        self,
        name: str,
        hint: str,
        picture: Picture | None,
        images: list[Mark],
        scale: Any,
        **more: Any,
    ) -> Card:
        """`more` may have the `box` to show, and whether the profile is `vertical`."""
        scene, editing, plot = self.scene, editing_in(self), None
        box, vertical = more.pop("box", None), more.pop("vertical", False)
        if picture:
            (x, y), (x0, y0, x1, y1) = scene.start[scene.axes], picture.grid.extent
            ends = np.array([[x, x], [y0, y1]] if vertical else [[x0, x1], [y, y]])
            marks = [
                *images,
                *_overlays(picture),
                Line(*ends, name="cut", cursor=True, colour=POINTER, width=1.2, dash="dashed"),
                *measured_dots(self),
                dot_at((x, y), cursor=True, **START),
                *(editing.marks if editing else ()),
            ]
            box = editing.box if editing else self.choices.window or box or scene.plane.extent
            plot = plane_plot(scene.labels, box, marks, scale)
        controls = [*more.pop("controls", ()), self.faint, *(editing.controls() if editing else ())]
        more = {
            "reads": "u",
            **more,
            "clicks": True,
            "zooms": self.follows_own_zoom,
            "controls": controls,
        }
        return self.field_card(name, "Solution", editing.hint if editing else hint, plot, **more)

    def pinned_layout(self, areas: str) -> Layout:
        """Large type leaves the height for only one row of pictures."""
        is_row = self.choices.presenting and not is_long(self.extent)
        return Layout("e a f", upright="e / a / f") if is_row else Layout(areas)

    def pinned_cards(self, results: Results, picture: Picture | None) -> Cards:
        scale = self.scale_of_u(picture) if picture else None
        return pinned.cards(self, results, picture, scale) if pinned.pin_of(self) else {}


def _advice(problem: Any, times: Any) -> Iterator[Any]:
    yield check_potential(problem, times)


def measured_dots(view: View) -> list[Mark]:
    """On the scale of u. Only those of a steady problem in the plane can be shown so."""
    found = measured_in(view.choices.measured) if view.choices.measured else None
    if found is None or found.points.shape[1] != 2 or view.choices.dim != 2 or view.choices.times():
        return []
    x, y = found.points[:, view.scene.axes].T
    return [Dots(x, y, fill=found.values, colour=TEXT, width=1, size=11, name="measured")]


def _overlays(picture: Picture) -> list[Mark]:
    """The outline and the drift's arrows, which are the same for all pictures of a run."""
    if "overlays" not in picture.scales:
        lines = drift_arrows(picture.problem, picture.grid)
        arrows = Paths(lines, name="drift", colour="#fff", alpha=0.5, width=1)
        picture.scales["overlays"] = [outline(outline_of(picture.grid)), *[arrows] * bool(lines)]
    return list(picture.scales["overlays"])


@once_per_result
def profile_plot(
    picture: Picture,
    scene: Any,
    vertical: bool,
    quantity: str,
    label: str,
    before: Any,
    around: Any,
) -> PlotSpec:
    """`before` is a pinned picture on the same pixels, and `around` has g on the line."""
    cut, times = line_through_start(picture.grid, scene, vertical=vertical), picture.times
    values, marks = picture.values(quantity), list[Mark]()
    style: dict[str, Any] = {"name": "estimate", "label": "estimate"}
    if quantity == "mean" and picture.estimate and not times:
        low, high = (end[cut.index] for end in picture.estimate.interval())
        marks.append(
            band(cut.x, picture.columns["mean"][cut.index], low, high, label="95% interval")
        )
        style["extras"] = errors(picture.columns["stderr"][cut.index])
    marks.append(cut.line(values, times, **style))
    if quantity == "mean" and "exact" in picture.columns:
        marks.append(cut.line(picture.values("exact"), times, name="exact", label="exact", **EXACT))
    if before:
        style = {"name": "pinned", "label": "pinned", "colour": SERIES[1]}
        marks.append(cut.line(pinned.own_values(before), times, **style))
    limits: Any = picture.grid.extent[vertical :: len(picture.grid.axes)]
    if around:
        limits = limits if picture.grid.window else around.box
        marks.append(Line(around.grid.x, around.values, name="around", label="g", colour=GREY))
    return PlotSpec(Axis(cut.label, limits=limits), Axis(label), marks)


@once_per_result
def accuracy(picture: Picture) -> str:
    inside, parts = picture.grid.inside, []
    if not inside.any():
        return "No pixel lies inside the domain"
    for quantity, needed, label in (("stderr", "stderr", "standard"), ("error", "exact", "true")):
        if needed in picture.columns:
            with np.errstate(over="ignore"):
                rms = np.sqrt(np.mean(picture.values(quantity)[..., inside] ** 2))
            parts += [f"{label} error {rms:.2g}"] if np.isfinite(rms) else []
    return "RMS " + ", ".join(parts) if parts else ""
