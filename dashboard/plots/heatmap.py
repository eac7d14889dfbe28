"""The field as an image, with the domain's outline and, if asked for, g around it."""

from typing import Any

import numpy as np
from bokeh import models

import fracsolver as fs

from ..model.scene import Scene, axis_name, digits_for
from ..runtime.field import Picture, Surroundings
from ..ui import INK, SEQUENTIAL, Chart, Layer, compact
from ..ui.chart import HAS_A_VALUE
from .drawing import arrows, as_paths
from .scale import SteadyScale, colour_range
from .stretch import Shading

QUANTITIES = {
    "mean": "u",
    "stderr": "Standard error",
    "error": "True error",
    "steps": "Mean steps",
    "gradient": "|∇u|",
}
LAY_OUT_AGAIN = "setTimeout(() => Bokeh.index.find_one(plot)?.request_layout(true), 100)"
PLACE = ("x", "y", "dw", "dh")


def place_of(grid: fs.Grid) -> dict[str, list[float]]:
    x0, y0, x1, y1 = grid.extent
    return {"x": [x0], "y": [y0], "dw": [x1 - x0], "dh": [y1 - y0]}


class Heatmap:
    def __init__(self, name: str = "solution") -> None:
        self.chart = chart = Chart(name, "x₁", "x₂", equal=True)
        self.scale = SteadyScale()
        self._colours = models.LinearColorMapper(
            palette=SEQUENTIAL, low=0, high=1, nan_color=(0, 0, 0, 0)
        )
        self._shading = Shading(self._colours)
        self._around = self._image("around", ("image",))
        self.field = self._image("field", ("image", "stderr"))
        self._outline = chart.paths("outline", INK)
        self._cut = chart.line("cut", "#ff8a5c", line_width=1.2, line_dash="dashed")
        self._start = chart.points("start", "#fff", size=8, line_color="#1b2230")
        self._cut.cursor = self._start.cursor = True
        self.bar = models.ColorBar(
            color_mapper=self._colours, width=12, padding=4, title_standoff=6
        )
        self._hover = models.HoverTool(renderers=[self.field.renderer], visible=False)
        around = models.HoverTool(renderers=[self._around.renderer], visible=False)
        around.tooltips = [("g", "@image{%.4g}")]
        for tool in (self._hover, around):
            tool.formatters = dict.fromkeys(("$x", "$y", "@u", "@stderr", "@image"), "printf")
            tool.filters = {"@image": models.CustomJS(code=HAS_A_VALUE)}
        chart.figure.add_layout(self.bar, "right")
        # Bokeh makes no room for tick labels that have grown longer unless it is told to.
        make_room = models.CustomJS(args={"plot": chart.figure}, code=LAY_OUT_AGAIN)
        self._colours.js_on_change("high", make_room)
        chart.figure.add_tools(self._hover, around)
        chart.figure.grid.visible = False
        chart.show_box(-1, -1, 1, 1)
        self._arrows: Layer | None = None
        self._drawn: dict[str, Any] = {}

    def draw(
        self,
        picture: Picture,
        quantity: str,
        around: Surroundings | None,
        *,
        faint: bool,
        limits: tuple[float, float],
    ) -> None:
        grid = picture.grid
        around = around if quantity == "mean" else None
        if self._is_new("outline", picture.outline):
            self._outline.set(**as_paths(picture.outline))
            self.chart.label_axes(*map(axis_name, grid.axes))
        if self._is_new("around", around):
            self._around.clear()
            if around:
                self._around.set(image=[compact(around.values)], **place_of(around.grid))
        if self._is_new("quantity", QUANTITIES[quantity]) | self._is_new("domain", grid.domain):
            self._describe(quantity, digits_for(grid.domain))

        shown = picture.values(quantity)
        palette, low, high = colour_range(*limits)
        self._shading.set(palette, low, high, faint=faint)
        clipped = bool(
            around is not None
            and (np.abs(around.values - (low + high) / 2) > 0.55 * (high - low)).any()
        )
        # A lone u, turned on its side, would read as n.
        title = "Solution u" if quantity == "mean" else QUANTITIES[quantity]
        title += " (g is off the scale)" * clipped + " (cut off above)" * (quantity == "gradient")
        self.bar.title = title
        self._draw_arrows(picture.gradient if quantity == "gradient" else None, high)
        image = compact(shown if around else np.where(grid.inside, shown, np.nan))
        u = {} if quantity == "mean" else {"u": [compact(picture.values("mean"))]}
        stderr = compact(picture.values("stderr"))
        self.field.set(image=[image], stderr=[stderr], **u, **place_of(grid))

    def mark(self, scene: Scene, grid: fs.Grid, *, vertical: bool) -> None:
        """The start point, and the line of the grid nearest to it, along which the profile runs."""
        marks = {"scene": scene, "marked": grid, "vertical": vertical}
        if not sum(self._is_new(name, value) for name, value in marks.items()):
            return
        x, y = scene.start[scene.axes]
        x0, y0, x1, y1 = grid.extent
        self._start.set(x=[x], y=[y])
        x, y = np.clip(x, grid.x[0], grid.x[-1]), np.clip(y, grid.y[0], grid.y[-1])
        self._cut.set(x=[x, x] if vertical else [x0, x1], y=[y0, y1] if vertical else [y, y])

    def clear(self) -> None:
        self.chart.clear()
        self._drawn.clear()

    def _image(self, name: str, columns: tuple[str, ...]) -> Layer:
        glyph = models.Image(image="image", color_mapper=self._colours, **{k: k for k in PLACE})
        return self.chart.add(name, glyph, *columns, *PLACE)

    def _draw_arrows(self, gradient: Any, longest: float) -> None:
        if not self._is_new("gradient", gradient) or (gradient is None and self._arrows is None):
            return
        self._arrows = self._arrows or self.chart.line("arrows", "#fff", line_width=1.4)
        if gradient is None:
            self._arrows.clear()
        else:
            x, y = arrows(gradient.where, gradient.mean[..., list(gradient.where.axes)] / longest).T
            self._arrows.set(x=x, y=y)

    def _is_new(self, name: str, value: Any) -> bool:
        new = name not in self._drawn or self._drawn[name] is not value
        self._drawn[name] = value
        return new

    def _describe(self, quantity: str, digits: int) -> None:
        u = "@image" if quantity == "mean" else "@u"
        rows = [
            ("at", f"($x{{%.{digits}g}}, $y{{%.{digits}g}})"),
            ("u", u + "{%.5g} ± @stderr{%.2g}"),
        ]
        if quantity in ("error", "steps", "gradient"):
            rows.append((QUANTITIES[quantity].lower(), "@image{%.3g}"))
        self._hover.tooltips = rows

    def limits(
        self, picture: Picture, quantity: str, around: Surroundings | None
    ) -> tuple[float, float]:
        """Of the colours, steady from one picture of a run to the next."""
        around = around if quantity == "mean" else None
        scaled = {"grid": picture.grid, "scaled": QUANTITIES[quantity], "beside": around}
        if sum(self._is_new(name, value) for name, value in scaled.items()):
            self.scale.forget()
        final, inside = picture.estimate.finished, picture.values(quantity)[picture.grid.inside]
        if quantity == "gradient":
            # It grows without bound at the boundary for α < 2, so the largest tenth is cut off.
            known = inside[np.isfinite(inside)]
            cap = np.quantile(known, 0.9) if known.size else 1.0
            return self.scale.limits(np.append(np.minimum(known, cap), 0))
        if quantity == "error":
            high = self.scale.limits(np.append(np.abs(inside), 0), final=final)[1]
            return -high, high
        if quantity == "mean" and picture.exact is not None:
            # The known range is steadier than any estimate, unless the "exact" solution is wrong.
            exact = picture.exact[picture.grid.inside]
            if exact.size and abs(np.median(inside - exact)) < 0.2 * np.ptp(exact):
                inside, final = exact, True
        low, high = self.scale.limits(inside, final=final)
        if around is not None and np.isfinite(around.values).any():
            # g joins the scale only so far that u keeps at least half of the colours.
            slack = (high - low) / 2
            g_low, g_high = np.nanmin(around.values), np.nanmax(around.values)
            low = float(min(low, g_low)) if g_low >= low - slack else low
            high = float(max(high, g_high)) if g_high <= high + slack else high
        return low, high
