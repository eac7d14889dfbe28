"""Small things that the views draw alike."""

from typing import Any

import numpy as np
from bokeh import models
from numpy.typing import ArrayLike

import fracsolver as fs
from fracsolver._display.numbers import signed as signed
from fracsolver._display.numbers import with_error as with_error

from ..runtime.field import Floats
from ..ui import SEQUENTIAL, Chart, Layer

# A jump is drawn at most this many domain sizes long; a canvas cannot draw a line of 1e100.
FARTHEST = 30.0
# Numbers that differ by less than this share of their size are drawn as equal.
ROUNDING = 1e-13
MOST_PATHS = 20


def positive(values: ArrayLike) -> Floats:
    """For a logarithmic axis: gaps where it has no place."""
    array = np.asarray(values, dtype=float)
    return np.where((array > 0) & np.isfinite(array), array, np.nan)


def span_of(*arrays: ArrayLike) -> tuple[float, float]:
    """Limits for an axis, which do not magnify a difference that is only rounding."""
    values = np.concatenate([np.ravel(array) for array in arrays])
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    if high - low > ROUNDING * abs(high):
        return low, high
    slack = abs(high) / 2 or 0.5
    return low - slack, high + slack


def curve(chart: Chart, name: str, colour: str, label: str | None = None, **style: Any) -> Layer:
    """A line with a dot at each point."""
    layer = chart.line(name, colour, label=label, **style)
    dots = models.Scatter(x="x", y="y", size=6, fill_color=colour, line_color=None)
    renderer = chart.draw_too(layer.source, dots)
    if layer.legend_item is not None:
        layer.legend_item.renderers = [layer.renderer, renderer]
    return layer


def draw_fit(layer: Layer, fit: fs.studies.PowerLaw | None) -> None:
    if fit is None:
        layer.clear()
    else:
        ends = np.array([fit.low, fit.high])
        layer.set(x=ends, y=fit(ends))


def joined(lines: list[Floats]) -> Floats:
    """Polylines as one, with gaps between them."""
    gaps = [np.vstack([line, np.full(line.shape[1], np.nan)]) for line in lines]
    return np.concatenate(gaps) if gaps else np.zeros((0, 2))


def as_paths(lines: list[Floats]) -> dict[str, list[Floats]]:
    """The columns xs and ys. Many lines become one, since each costs a tenth of a ms to send."""
    lines = [joined(lines)] if len(lines) > MOST_PATHS else lines
    return {"xs": [line[:, 0] for line in lines], "ys": [line[:, 1] for line in lines]}


def arrows(grid: fs.Grid, vectors: Floats) -> Floats:
    """As one line with gaps, at about 16 pixels along the grid. Lengths are cut off at 1."""
    stride = max(max(grid.shape) // 16, 1)
    some = (slice(stride // 2, None, stride),) * 2
    centres, steps = (each[some] @ [1, 1j] for each in (grid.points[..., list(grid.axes)], vectors))
    shown = np.isfinite(steps)
    steps = 0.85 * stride * max(grid.cell) * steps[shown] / np.maximum(np.abs(steps[shown]), 1)
    # Tail, tip, one barb, tip, the other barb, and a gap.
    shape = np.array([-0.5, 0.5, 0.2 + 0.18j, 0.5, 0.2 - 0.18j, np.nan])
    points = (centres[shown][:, None] + steps[:, None] * shape).ravel()
    return np.column_stack([points.real, points.imag])


def route(walk: fs.Walk, domain: fs.Domain) -> Floats:
    """The centres and the exit, with the last jump shortened to a length that can be drawn."""
    points = np.vstack([walk.centres, walk.exit])
    if walk.steps:
        jump, reach = points[-1] - points[-2], FARTHEST * (domain.upper - domain.lower).max()
        points[-1] = points[-2] + jump * (reach / max(np.abs(jump).max(), reach))
    return points


class Colouring:
    """Images that share one colour scale. NaN is left blank."""

    def __init__(self, chart: Chart, title: str | None = None, *, log: bool = False) -> None:
        kind = models.LogColorMapper if log else models.LinearColorMapper
        self._chart = chart
        self.mapper = kind(palette=SEQUENTIAL, low=1, high=2, nan_color=(0, 0, 0, 0))
        self.bar = models.ColorBar(
            color_mapper=self.mapper, width=10, padding=4, title=title, title_standoff=6
        )
        chart.figure.add_layout(self.bar, "right")

    def image(self, name: str, *more_columns: str) -> Layer:
        """Columns image, x, y, dw, dh; `placed` gives the last four."""
        place = {key: key for key in ("x", "y", "dw", "dh")}
        glyph = models.Image(image="image", color_mapper=self.mapper, **place)
        return self._chart.add(name, glyph, "image", *place, *more_columns)


def placed(*boxes: ArrayLike) -> dict[str, Floats]:
    x0, y0, x1, y1 = np.reshape(np.asarray(boxes, dtype=float), (-1, 4)).T
    return {"x": x0.copy(), "y": y0.copy(), "dw": x1 - x0, "dh": y1 - y0}
