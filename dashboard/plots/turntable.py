"""A chart of things in space. The browser turns it, so dragging costs the server nothing."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from bokeh import models
from bokeh.transform import transform

from ..model.scene import axis_name
from ..runtime.field import Floats
from ..ui import INK, SERIES, Chart, Layer, fields
from .drawing import joined

TURN = fields.slider("turn", "Turn", 30, -180, 180, whole=True, hint="Degrees around the upright.")
TILT = fields.slider("tilt", "Tilt", 20, -90, 90, whole=True, hint="Degrees from above.")
COLUMNS = ("x1", "x2", "x3")
# The directions in space that point right, up and at the viewer.
BASIS = """
const basisOf = ({data}) => {
  const [turn, tilt] = [data.turn[0], data.tilt[0]].map((angle) => angle * Math.PI / 180)
  const [c, s, lean, rise] = [Math.cos(turn), Math.sin(turn), Math.sin(tilt), Math.cos(tilt)]
  return [[c, -s, 0], [lean * s, lean * c, rise], [-rise * s, -rise * c, lean]]
}
"""
_PROJECT = """
const [row, {x1, x2, x3}] = [basisOf(angles)[direction], source.data]
return Float64Array.from(x1, (_, i) => row[0] * x1[i] + row[1] * x2[i] + row[2] * x3[i])
"""
_LISTEN = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


class Turntable:
    """It turns about the origin. `on_turn` gets `turn` and `tilt` when the visitor lets go."""

    def __init__(self, chart: Chart, on_turn: Callable[..., None]) -> None:
        self.chart, self._on_turn = chart, on_turn
        figure = chart.figure
        figure.axis.visible = figure.grid.visible = False
        figure.toolbar.tools = [t for t in figure.tools if not isinstance(t, models.PanTool)]
        self.angles = models.ColumnDataSource(
            {"turn": [0], "tilt": [0]}, name=f"{chart.name}.angles"
        )
        self.angles.on_change("data", self._turned)
        listen = models.CustomJS(args={"angles": self.angles}, code=_LISTEN)
        figure.js_on_change("inner_width", listen)
        self._redraw = models.CustomJS(code="for (const each of sources) each.change.emit()")
        self.angles.js_on_change("change", self._redraw)
        self._axes = self.layer("axes", models.Line(line_color=INK, line_dash="dotted"))
        words = models.Text(text="text", text_align="center", text_baseline="middle")
        self._names = self.layer("names", words, "text")
        self._names.renderer.level = "annotation"
        self._axes.name = self._names.name = None

    @property
    def basis(self) -> Floats:
        """What `BASIS` computes in the browser."""
        turn, tilt = (np.radians(self.angles.data[name][0]) for name in ("turn", "tilt"))
        c, s, lean, rise = np.cos(turn), np.sin(turn), np.sin(tilt), np.cos(tilt)
        return np.array([[c, -s, 0], [lean * s, lean * c, rise], [-rise * s, -rise * c, lean]])

    def layer(self, name: str, glyph: Any, *columns: str, label: str | None = None) -> Layer:
        """A glyph whose x and y come from points in space. `put` fills it."""
        glyph.update(x="x1", y="x2")
        layer = self.chart.add(name, glyph, *COLUMNS, *columns, label=label)
        layer.projection = self._projected
        for direction, coordinate in enumerate("xy"):
            args = {"angles": self.angles, "source": layer.source, "direction": direction}
            projection = models.CustomJSTransform(args=args, v_func=BASIS + _PROJECT)
            setattr(glyph, coordinate, transform("x1", projection))
        self._redraw.args = {"sources": [*self._redraw.args.get("sources", ()), layer.source]}
        return layer

    def ends_of_walks(self) -> tuple[Layer, Layer]:
        start = models.Scatter(size=9, fill_color="#fff", line_color="#1b2230")
        end = models.Scatter(size=11, marker="diamond", fill_color=SERIES[4], line_color=None)
        return self.layer("start", start, label="start"), self.layer("exit", end, label="exit")

    def turn_to(self, turn: int, tilt: int) -> None:
        if (self.angles.data["turn"][0], self.angles.data["tilt"][0]) != (turn, tilt):
            self.angles.data = {"turn": [turn], "tilt": [tilt]}

    def show_axes(self, axes: list[int], lengths: Floats, reach: float) -> None:
        """And all that is within `reach` of the origin."""
        tips = np.diag(lengths)
        put(self._axes, joined([np.array([0 * tip, 0.94 * tip]) for tip in tips]))
        put(self._names, tips, text=[axis_name(axis) for axis in axes])
        wide = max(reach, 1.08 * lengths.max())
        self.chart.show_box(-wide, -reach, wide, reach)

    def _projected(self, columns: dict[str, Any]) -> dict[str, Floats]:
        x, y, _ = self.basis @ np.array([columns[name] for name in COLUMNS])
        return {"x": x, "y": y}

    def _turned(self, attribute: str, old: Any, new: Any) -> None:
        if "released" in new:
            self._on_turn(turn=TURN.clean(new["turn"][0]), tilt=TILT.clean(new["tilt"][0]))


def put(layer: Layer, points: Floats, **more: Any) -> None:
    layer.set(**dict(zip(COLUMNS, points.reshape(-1, 3).T.copy(), strict=True)), **more)
