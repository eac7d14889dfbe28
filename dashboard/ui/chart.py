"""A Bokeh figure whose layers are made once and then only refilled.

Frames go straight into the data sources. Composing with HoloViews costs six times as much server
time a plot, which a class that arrives all at once cannot afford.
"""

import contextlib
import csv
import io
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh import models
from bokeh.plotting import figure
from numpy.typing import ArrayLike, NDArray

from .legend import Legend
from .theme import SERIES

CLEAR_TOOLBAR = ":host { background-color: transparent !important; }"

HAS_A_VALUE = "export default (args, tool, {value}) => !Number.isNaN(value)"
_REPORT_ZOOM = """
const {x_range: x, y_range: y} = plot
if (x.have_updated_interactively || y.have_updated_interactively) {
  plot.tags = [x.start, y.start, x.end, y.end, Date.now()]
}
"""
# Bokeh stops matching the axes' scales once they have been zoomed.
_KEEP_ASPECT = """setTimeout(() => {
  const {x_range: x, y_range: y, inner_width: width, inner_height: height} = cb_obj
  if (!cb_obj.match_aspect || !x.have_updated_interactively || !(width * height > 0)) return
  const scale = Math.sqrt((x.end - x.start) * (y.end - y.start) / (width * height))
  for (const [range, pixels] of [[x, width], [y, height]]) {
    const middle = (range.start + range.end) / 2
    range.setv({start: middle - scale * pixels / 2, end: middle + scale * pixels / 2})
  }
})"""


def compact(values: ArrayLike) -> NDArray[np.floating]:
    """An image as float32, unless that would erase its variation, as under a huge constant."""
    array = np.asarray(values, dtype=float)
    finite = array[np.isfinite(array)]
    size = np.abs(finite).max(initial=0.0)
    if size and (not 1e-30 < size < 1e30 or 0 < np.ptp(finite) < 1e-3 * size):
        return array
    return array.astype(np.float32)


@dataclass(eq=False)
class Layer:
    """One glyph with its data. `name` heads its rows in the CSV; a layer without one has none.

    An exported figure leaves out a `cursor`: a mark that shows only where the visitor points. If
    the browser works out the glyph's properties, `projection` does the same, given the columns.
    """

    renderer: Any
    name: str | None = None
    legend_item: Any = None
    cursor: bool = False
    projection: Callable[[dict[str, Any]], dict[str, Any]] | None = None

    @property
    def source(self) -> Any:
        return self.renderer.data_source

    def set(self, **columns: Any) -> None:
        """Replace the data. Give every column: arrays, or lists of arrays for paths and images."""
        self.source.data = columns
        if self.legend_item is not None:
            self.legend_item.visible = len(next(iter(columns.values()))) > 0

    def clear(self) -> None:
        if any(len(column) for column in self.source.data.values()):
            self.set(**{column: [] for column in self.source.data})

    def relabel(self, label: str) -> None:
        self.name = label
        self.legend_item.label = {"value": label}


class Chart:
    """`equal` keeps both axes to one scale. `name` is how tests find the figure and its layers.

    `legend` is "above" for a row, or "right" or a corner such as "top_left" for a column.
    """

    def __init__(
        self,
        name: str,
        x_label: str,
        y_label: str,
        *,
        x_log: bool = False,
        y_log: bool = False,
        equal: bool = False,
        legend: str = "above",
    ) -> None:
        self.name = name
        self.layers: list[Layer] = []
        # For an exported figure: the labelled ticks of axis 0 and 1 where they are fixed, and what
        # its title leaves out of the problem because the plot varies or ignores it.
        self.ticks: dict[int, dict[float, str]] = {}
        self.unstated: set[str] = set()
        # Each model adds to the cost of a visit, and these can serve all layers.
        self._all_rows = models.AllIndices()
        self._unselected = {
            "selected": models.Selection(),
            "selection_policy": models.UnionRenderers(),
        }
        zoom = models.WheelZoomTool(zoom_on_axis=not equal)
        self.figure: Any = figure(
            name=name,
            title=None,
            x_axis_type="log" if x_log else "linear",
            y_axis_type="log" if y_log else "linear",
            # The server has no use for the ranges, and the browser would report them each frame.
            x_range=models.DataRange1d(syncable=False, range_padding=0.04),
            y_range=models.DataRange1d(syncable=False, range_padding=0.04 if equal else 0.1),
            match_aspect=equal,
            sizing_mode="stretch_both",
            tools=[models.PanTool(), zoom, models.ResetTool()],
            active_scroll=zoom if equal else None,
            toolbar_location="right",
            toolbar_inner=True,
            min_border_right=12,
        )
        self.figure.toolbar.update(logo=None, autohide=True, stylesheets=[CLEAR_TOOLBAR])
        for axis, gap in ((self.figure.below[0], 6), (self.figure.left[0], 3)):
            axis.major_label_policy = models.NoOverlap(min_distance=gap)
        self.label_axes(x_label, y_label)
        self._legend: Legend | None = None
        self._legend_place = legend
        self._zooms_ended = 0
        # Added to an exported figure's title.
        self.caption = ""
        if equal:
            keep_aspect = models.CustomJS(code=_KEEP_ASPECT)
            for side in ("inner_width", "inner_height"):
                self.figure.js_on_change(side, keep_aspect)
        self._corners: Layer | None = None

    @property
    def box(self) -> tuple[float, ...] | None:
        """What `show_box` was last given."""
        if self._corners is None:
            return None
        (x0, x1), (y0, y1) = (self._corners.source.data[axis] for axis in "xy")
        return x0, y0, x1, y1

    def label_axes(self, x_label: str, y_label: str) -> None:
        self.figure.below[0].axis_label = x_label
        self.figure.left[0].axis_label = y_label

    def leave_room_for_labels(self, *, large: bool) -> None:
        """Keeping the aspect can widen the tick labels after Bokeh has made room for them."""
        self.figure.min_border_left = 78 if large else 62

    def count_upwards(self, counting: bool = True) -> None:
        """Keep the vertical axis's ticks to whole numbers, or free them again."""
        self.figure.left[0].ticker.min_interval = int(counting)

    def add(
        self,
        name: str,
        glyph: Any,
        *columns: str,
        label: str | None = None,
        plain: bool = False,
        **own: Any,
    ) -> Layer:
        """Any Bokeh glyph over these columns. A `label` puts it in the legend.

        A `plain` glyph has no transforms, nesting or colour columns, and a cheaper legend entry.
        `own` goes to the layer's source.
        """
        source = models.ColumnDataSource(
            {column: [] for column in columns},
            name=f"{self.name}.{name}",
            **(self._unselected | own),
        )
        layer = Layer(self.draw_too(source, glyph), label or name)
        if label is not None:
            self._legend = self._legend or Legend(self.figure, self._legend_place)
            layer.legend_item = self._legend.add(label, layer.renderer, stand_in=plain)
        self.layers.append(layer)
        return layer

    def draw_too(self, source: Any, glyph: Any) -> Any:
        """Another glyph over a layer's source. Returns its renderer."""
        return self.figure.add_glyph(source, glyph, view=models.CDSView(filter=self._all_rows))

    def line(
        self, name: str, color: str = SERIES[0], *, label: str | None = None, **style: Any
    ) -> Layer:
        """Columns x, y. NaN breaks the line."""
        glyph = models.Line(x="x", y="y", line_color=color, **{"line_width": 2, **style})
        return self.add(name, glyph, "x", "y", label=label, plain=True)

    def points(
        self, name: str, color: str = SERIES[0], *, label: str | None = None, **style: Any
    ) -> Layer:
        """Columns x, y."""
        style = {"size": 6, "fill_color": color, "line_color": color, **style}
        return self.add(
            name, models.Scatter(x="x", y="y", **style), "x", "y", label=label, plain=True
        )

    def band(self, name: str, color: str = SERIES[0], *, label: str | None = None) -> Layer:
        """Columns x, low, high."""
        glyph = models.VArea(x="x", y1="low", y2="high", fill_color=color, fill_alpha=0.25)
        return self.add(name, glyph, "x", "low", "high", label=label, plain=True)

    def bars(self, name: str, color: str = SERIES[0], *, label: str | None = None) -> Layer:
        """Columns left, right, top: a histogram."""
        glyph = models.Quad(
            left="left", right="right", top="top", bottom=0, fill_color=color, fill_alpha=0.55
        )
        glyph.line_color = None
        return self.add(name, glyph, "left", "right", "top", label=label, plain=True)

    def paths(
        self, name: str, color: str = SERIES[0], *, label: str | None = None, **style: Any
    ) -> Layer:
        """Columns xs, ys: a list of arrays each."""
        glyph = models.MultiLine(xs="xs", ys="ys", line_color=color, **{"line_width": 1.5, **style})
        return self.add(name, glyph, "xs", "ys", label=label, plain=True)

    def show_box(self, x0: float, y0: float, x1: float, y1: float) -> None:
        """Show this box whatever the layers hold. A zoom lasts until the box changes."""
        if self._corners is None:
            # Unfrozen, a live document would walk all its models for each one that is added.
            doc = self.figure.document
            with doc.models.freeze() if doc else contextlib.nullcontext():
                self._corners = self._add_corners()
        corners = {"x": [float(x0), float(x1)], "y": [float(y0), float(y1)]}
        if any(list(self._corners.source.data[axis]) != corners[axis] for axis in corners):
            self._corners.set(**corners)

    def read_images(self, *layers: Layer, value: str = "@image", name: str = "u") -> None:
        """A tooltip with u ± error, for image layers that have a column `stderr`."""
        hover = models.HoverTool(renderers=[layer.renderer for layer in layers], visible=False)
        hover.tooltips = [(name, value + "{%.5g} ± @stderr{%.2g}")]
        hover.formatters = {value: "printf", "@stderr": "printf"}
        hover.filters = {"@image": models.CustomJS(code=HAS_A_VALUE)}
        self.figure.add_tools(hover)

    def end_zoom(self) -> None:
        self._zooms_ended += 1
        self.figure.toolbar.tags = [self._zooms_ended]

    def on_zoom(self, react: Callable[[list[float]], None]) -> None:
        """`react` gets [x0, y0, x1, y1] after the visitor has zoomed or panned."""
        plot = self.figure
        plot.toolbar.tools = [t for t in plot.toolbar.tools if not isinstance(t, models.ResetTool)]
        plot.js_on_event("rangesupdate", models.CustomJS(args={"plot": plot}, code=_REPORT_ZOOM))
        plot.on_change("tags", lambda attribute, old, new: react([float(x) for x in new[:4]]))
        reset = models.CustomJS(args={"plot": plot}, code="plot.reset.emit()")
        plot.toolbar.js_on_change("tags", reset)

    def clear(self) -> None:
        for layer in self.layers:
            if layer is not self._corners:
                layer.clear()

    def csv(self) -> str:
        """Every named layer's numbers, a row a point, with the layer's name in the first column."""
        rows = [row for layer in self.layers if layer.name for row in _rows(layer)]
        table = io.StringIO()
        headings = list({"curve": None} | {key: None for row in rows for key in row})
        writer = csv.DictWriter(table, headings, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
        return table.getvalue()

    def _add_corners(self) -> Layer:
        corners = self.points("corners", size=0, line_alpha=0)
        corners.name = None
        for axis_range in (self.figure.x_range, self.figure.y_range):
            axis_range.renderers = [corners.renderer]
        reset = models.CustomJS(args={"plot": self.figure}, code="plot.reset.emit()")
        corners.source.js_on_change("data", reset)
        return corners


def _rows(layer: Layer) -> list[dict[str, Any]]:
    data = dict(layer.source.data)
    if "xs" in data:
        data = {
            "path": [number for number, xs in enumerate(data["xs"]) for _ in xs],
            "x": [x for xs in data["xs"] for x in xs],
            "y": [y for ys in data["ys"] for y in ys],
        }
    if "image" in data:
        return []
    arrays = {key: np.asarray(column) for key, column in data.items()}
    numeric = {key: array.tolist() for key, array in arrays.items() if array.dtype.kind in "fiu"}
    # A spreadsheet would take a name with one of these in front for a formula.
    name = (layer.name or "").lstrip("=+-@\t\r ")
    return [
        {"curve": name, **dict(zip(numeric, values, strict=True))}
        for values in zip(*numeric.values(), strict=True)
    ]
