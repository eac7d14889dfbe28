"""Several pictures of one box, side by side in one chart: one zoom, one scale, one PNG."""

import math
from typing import Any

import numpy as np
from bokeh import models
from numpy.typing import ArrayLike

from ..model.scene import is_long
from ..runtime.field import Floats
from ..ui import INK, Chart
from .drawing import joined, signed

_NEAREST_LABEL = """
const gaps = places.map((place) => Math.abs(place - tick))
return labels[gaps.indexOf(Math.min(...gaps))] ?? ""
"""

# Only the browser knows how many pixels a column gets, so it shrinks titles that would collide
# or be cut.
_FIT_TITLES = """
const frame = Bokeh.index.find_one(plot)?.frame
const {x, text} = titles.data
if (!frame || !text.length) return
const size = parseFloat(plot.below[0].major_label_text_font_size)
const pen = (window.titlePen ??= document.createElement("canvas").getContext("2d"))
pen.font = `${size}px ${plot.below[0].major_label_text_font}`
const widest = Math.max(...Array.from(text, (words) => pen.measureText(words).width))
const [first, second] = [x[0], x[1]].map((place) => frame.x_scale.compute(place))
const room = Math.min(2 * (first - frame.bbox.left), x[1] > x[0] ? second - first - 8 : Infinity)
const fitting = Math.floor(size * Math.min(1, room / widest))
if (fitting > 0) glyph.text_font_size = {value: `${Math.max(fitting, 8)}px`}
"""


class Panels:
    """After `arrange`, panel i shows the point p at p + `shifts[i]`."""

    def __init__(self, chart: Chart) -> None:
        self._chart = chart
        self.shifts: Floats = np.zeros((0, 2))
        self._box = np.array([[0.0, 0.0], [1.0, 1.0]])
        self._outlines = chart.line("outlines", INK, line_width=1.5)
        self._outlines.renderer.level = "annotation"
        words = models.Text(x="x", y="y", text="text", text_align="center", y_offset=-3)
        self._titles = chart.add("titles", words, "x", "y", "text")
        self._fit_titles(words)
        self._outlines.name = self._titles.name = None
        chart.figure.grid.visible = False
        for axis in chart.figure.axis:
            axis.ticker = models.FixedTicker()
            axis.formatter = models.CustomJSTickFormatter(
                args={"places": [], "labels": []}, code=_NEAREST_LABEL
            )

    def arrange(
        self,
        box: ArrayLike,
        ticks: tuple[list[float], list[float]],
        count: int,
        columns: int,
        *,
        least_pitch: float = 1.0,
    ) -> None:
        """Fills the rows from the top. `ticks` are the values that each panel's axes show.

        Columns are at least `least_pitch` heights apart, which makes room for their titles.
        """
        self._box = lower, upper = np.reshape(np.asarray(box, dtype=float), (2, 2))
        width, height = upper - lower
        rows = -(-count // columns)
        # Room for a title is a share of the whole picture, whose height or width fills the card.
        headroom = max(0.08 * height * max(rows, 2), 0.05 * width * columns)
        pitch = np.array([max(1.22 * width, least_pitch * height), -(height + 1.25 * headroom)])
        self.shifts = np.column_stack(np.divmod(np.arange(count), columns)[::-1]) * pitch
        near, far = self.shifts.min(axis=0) + lower, self.shifts.max(axis=0) + upper
        overhang = max(least_pitch * height - 1.22 * width, 0) / 2
        self._chart.show_box(near[0] - overhang, near[1], far[0] + overhang, far[1] + headroom)
        figure = self._chart.figure
        for index, axis in enumerate((figure.below[0], figure.left[0])):
            offsets = np.unique(self.shifts[:, index])
            places = np.add.outer(offsets, ticks[index]).ravel().tolist()
            axis.ticker.ticks = places
            labels = [signed(value, ".10g") for value in ticks[index]] * len(offsets)
            axis.formatter.args = {"places": places, "labels": labels}
            self._chart.ticks[index] = dict(zip(places, labels, strict=True))

    def outline(self, lines: list[Floats]) -> None:
        x, y = joined([line + shift for shift in self.shifts for line in lines]).T
        self._outlines.set(x=x, y=y)

    def title(self, titles: list[str]) -> None:
        x, y = (self.shifts + np.array([self._box[:, 0].mean(), self._box[1, 1]])).T
        shown = self._titles.source.data
        if list(shown["text"]) != titles or not np.array_equal([shown["x"], shown["y"]], [x, y]):
            self._titles.set(x=x, y=y, text=titles)

    def _fit_titles(self, glyph: Any) -> None:
        figure, source = self._chart.figure, self._titles.source
        glyph.syncable = False
        args = {"plot": figure, "titles": source, "glyph": glyph}
        fit = models.CustomJS(args=args, code=f"setTimeout(() => {{{_FIT_TITLES}}})")
        source.js_on_change("data", fit)
        figure.x_range.js_on_change("end", fit)
        figure.js_on_change("inner_width", fit)


def end_ticks(box: ArrayLike) -> tuple[list[float], list[float]]:
    x0, y0, x1, y1 = np.asarray(box, dtype=float).tolist()
    return _round_ticks(x0, x1), _round_ticks(y0, y1)[1:2] if is_long(box) else _round_ticks(y0, y1)


def _round_ticks(low: float, high: float) -> list[float]:
    """Near both ends and in the middle. Round ones have short labels, which keep apart."""
    step = 10.0 ** math.floor(math.log10((high - low) / 4)) * 5
    step = step if step <= (high - low) / 4 else step / 5
    first, last = math.ceil(low / step - 0.01), math.floor(high / step + 0.01)
    return [first * step, (first + last) // 2 * step, last * step]
