"""A chart's legend."""

import math
from collections import defaultdict
from typing import Any

from bokeh import models

# Only the browser knows the plot's width, so it breaks a row that is too long.
_WRAP = """
const pen = (window.titlePen ??= document.createElement("canvas").getContext("2d"))
pen.font = `${legend.label_text_font_size} ${legend.label_text_font}`
const extra = legend.glyph_width + legend.label_standoff + legend.spacing
const widths = legend.items.filter((item) => item.visible).map(
  (item) => pen.measureText(item.label.value).width + extra)
// Not the frame's own width: it changes with the ticks, and those with the legend's height.
const room = Bokeh.index.find_one(plot)?.bbox.width - 5 * parseFloat(legend.label_text_font_size)
if (!room || !widths.length) return
const needed = (count) => widths.slice(0, count).reduce((sum, _, column) =>
  sum + Math.max(...widths.filter((_, index) => index % count === column)), 0)
let rows = 1
while (rows < widths.length && needed(Math.ceil(widths.length / rows)) > room) rows++
legend.setv({ncols: rows > 1 ? Math.ceil(widths.length / rows) : "auto"}, {sync: false})
"""


class Legend:
    """Its items can point at stand-ins that hold no data.

    Bokeh rebuilds a legend whenever the data of one of its renderers changes, which in a live
    plot would be a third of the browser's work.
    """

    def __init__(self, figure: Any, place: str) -> None:
        self._figure = figure
        self._source = models.ColumnDataSource()
        # Dots and lines mask rows differently. With one view they would repaint the plot for ever.
        self._views: dict[type, Any] = defaultdict(models.CDSView)
        self._box = models.Legend(
            orientation="horizontal",
            location="top_left",
            padding=0,
            margin=2,
            spacing=8,
            label_standoff=3,
            glyph_width=16,
            glyph_height=14,
            label_height=14,
        )
        if place != "above":
            self._box.update(orientation="vertical", spacing=3, padding=4)
        if place not in ("above", "right"):
            self._box.location, place = place, "center"
        figure.add_layout(self._box, place)
        self._wrap = None
        if place == "above":
            args = {"plot": figure, "legend": self._box}
            self._wrap = models.CustomJS(args=args, code=f"setTimeout(() => {{{_WRAP}}})")
            figure.js_on_change("inner_width", self._wrap)

    def add(self, label: str, renderer: Any, *, stand_in: bool) -> Any:
        """A `stand_in` suits a glyph that only reads numbers from its columns."""
        if stand_in:
            for column in renderer.data_source.data:
                self._source.data[column] = [[math.nan] if column in ("xs", "ys") else math.nan]
            renderer = models.GlyphRenderer(
                data_source=self._source,
                view=self._views[type(renderer.glyph)],
                glyph=renderer.glyph,
            )
            self._figure.renderers.append(renderer)
        item = models.LegendItem(label={"value": label}, renderers=[renderer], visible=False)
        if self._wrap:
            item.js_on_change("label", self._wrap)
            item.js_on_change("visible", self._wrap)
        self._box.items.append(item)
        return item
