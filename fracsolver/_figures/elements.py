"""A sketch's marks as HoloViews elements, without their styles."""

from typing import Any

import holoviews as hv
import numpy as np

from .._arrays import Array
from .sketch import Band, Cells, Dots, Line, Mark, Paths, Raster, Rule, Shapes, Sketch, Words


def is_mapped(mark: Mark) -> bool:
    """Whether its colours come from the sketch's scale."""
    fill = getattr(mark, "fill", None)
    has_numbers = isinstance(fill, np.ndarray) and fill.dtype.kind in "fiu"
    return has_numbers or isinstance(mark, Raster | Cells)


def element(mark: Mark, sketch: Sketch) -> Any:
    x, y = (
        hv.Dimension(axis.name or name, label=axis.label or name)
        for axis, name in ((sketch.x, "x"), (sketch.y, "y"))
    )
    scale = sketch.scale
    value = hv.Dimension(scale.name, label=scale.label or scale.name) if scale else "value"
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
            if scale and is_mapped(mark):
                # Without given ranges, HoloViews would measure every polygon several times.
                x, y, value = (
                    hv.Dimension(each, range=ends)
                    for each, ends in zip(
                        (x, y, value), (*sketch.limits(), (scale.low, scale.high)), strict=True
                    )
                )
            painted = [ring | {name: fill} for ring, fill in zip(rings, mark.fill, strict=True)]
            return hv.Polygons(painted, [x, y], [value], label=mark.label)
        case Paths():
            return hv.Path(list(mark.lines), [x, y], label=mark.label)
    raise TypeError(f"{type(mark).__name__} is no kind of mark.")


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), np.maximum(values, 0), np.nan)
