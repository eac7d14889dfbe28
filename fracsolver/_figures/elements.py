"""A plot's marks as HoloViews elements, without their styles."""

from typing import Any

import holoviews as hv
import numpy as np

from .._base.arrays import Array
from .plot_spec import Band, Cells, Dots, Line, Mark, Paths, PlotSpec, Raster, Rule, Shapes, Words


def element(mark: Mark, plot: PlotSpec) -> Any:
    # As ranges, since an overlay of two plots then holds both.
    x, y = (
        hv.Dimension(axis.name or name, label=axis.label or name, range=ends)
        for axis, name, ends in zip((plot.x, plot.y), "xy", plot.limits(), strict=True)
    )
    scale = plot.scale
    value: Any = "value"
    if scale:
        ends = scale.low, scale.high
        value = hv.Dimension(scale.name, label=scale.label or scale.name, range=ends)
    more = [hv.Dimension(name, label=label) for name, label in mark.extras]
    extras = list(mark.extras.values())
    match mark:
        case Raster():
            rows = np.stack([mark.values, *extras], axis=-1)[::-1]  # An image starts at its top.
            rows = rows if extras else rows[..., 0]
            return hv.Image(rows, [x, y], [value, *more], bounds=mark.extent)
        case Cells():
            return hv.QuadMesh((mark.x, mark.y, mark.values, *extras), [x, y], [value, *more])
        case Line():
            return hv.Curve((mark.x, mark.y, *extras), x, [y, *more], label=mark.label)
        case Dots(fill=np.ndarray()):
            data = (mark.x, mark.y, mark.fill, *extras)
            return hv.Points(data, [x, y], [value, *more], label=mark.label)
        case Dots():
            return hv.Scatter((mark.x, mark.y, *extras), x, [y, *more], label=mark.label)
        case Band():
            below, above = _finite(mark.y - mark.low), _finite(mark.high - mark.y)
            kind = hv.ErrorBars if mark.whiskers else hv.Spread
            return kind((mark.x, mark.y, below, above), x, [y, "below", "above"], label=mark.label)
        case Words():
            return hv.Labels((mark.x, mark.y, list(mark.texts)), [x, y], "text")
        case Rule():
            return (hv.VLine if mark.upright else hv.HLine)(float(mark.place))
        case Shapes():
            rings = [{x.name: ring[:, 0], y.name: ring[:, 1]} for ring in mark.lines]
            for ring, holes in zip(rings, mark.holes, strict=False):
                ring["holes"] = [list(holes)]  # type: ignore[assignment]
            if not isinstance(mark.fill, np.ndarray):
                return hv.Polygons(rings, [x, y], label=mark.label)
            name = getattr(value, "name", value)
            painted = [ring | {name: fill} for ring, fill in zip(rings, mark.fill, strict=True)]
            return hv.Polygons(painted, [x, y], [value], label=mark.label)
        case Paths():
            return hv.Path(list(mark.lines), [x, y], label=mark.label)
    raise TypeError(f"{type(mark).__name__} is no kind of mark.")


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), np.maximum(values, 0), np.nan)
