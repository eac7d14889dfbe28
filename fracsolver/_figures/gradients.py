"""A gradient as |∇u| with arrows, or else by its components."""

from dataclasses import replace

import numpy as np

from .._arrays import Floats
from .._display.numbers import axis_name
from .._gradient import Gradient
from .._grid import Grid
from .colours import SEQUENTIAL, SERIES
from .fields import coordinate, plane_text, with_interval
from .sketch import Axis, Paths, Raster, Scale, Sketch
from .story import Story, heading_of, still

_ARROWS_ACROSS = 16
# |∇u| is unbounded at the boundary for α < 2, so the colours end at this quantile of it.
_TOP_QUANTILE = 0.95
# An arrow of length 1 about the origin, as complex numbers.
_ARROW = np.array([-0.5, 0.5, 0.2 + 0.17j, 0.5, 0.2 - 0.17j])


def gradient_story(slope: Gradient) -> Story:
    if np.isnan(slope.mean).all():
        raise ValueError("This result has no values to plot yet.")
    heading, where, dim = heading_of("Gradient ∇u", slope.problem), slope.where, slope.problem.dim
    if isinstance(where, Grid) and dim > 1:
        facts = [*heading.facts, plane_text(where)] if dim > 2 else heading.facts
        return still(replace(heading, facts=facts), _image(slope, where))
    points = (where.points if isinstance(where, Grid) else where).reshape(-1, dim)
    along = points[:, 0] if dim == 1 else np.arange(len(points))
    order = np.argsort(along, kind="stable")
    mean, low, high = (each.reshape(-1, dim)[order].T for each in (slope.mean, *slope.interval()))
    marks = []
    for axis, colour in zip(range(dim), SERIES, strict=False):
        style = {"colour": colour, "label": f"∂u/∂{axis_name(axis)}"}
        ends, is_curve = (low[axis], high[axis]), isinstance(where, Grid)
        marks += with_interval(along[order], mean[axis], ends, is_curve=is_curve, **style)
    x = coordinate(0) if dim == 1 else Axis("point", "point", whole=True)
    return still(heading, Sketch(x, Axis("∇u"), marks))


def _image(slope: Gradient, grid: Grid) -> Sketch:
    sizes = np.linalg.norm(slope.mean, axis=-1)
    top = float(np.nanquantile(sizes, _TOP_QUANTILE)) or 1.0
    scale = Scale(f"|∇u|, up to its {_TOP_QUANTILE:.0%} quantile", SEQUENTIAL, 0.0, top)
    marks = [Raster(sizes, grid.extent), Paths(grid.outline(), colour="black", width=1.2)]
    if arrows := _arrows(slope, grid):
        marks.append(Paths(arrows, colour="white", width=1.2, sets_limits=False))
    x, y = (replace(coordinate(axis), padded=False) for axis in grid.axes)
    return Sketch(x, y, marks, scale, equal=True, grid=False)


def _arrows(slope: Gradient, grid: Grid) -> list[Floats]:
    """Of one length, and only where the direction stands out of the noise."""
    step = max(max(grid.shape) // _ARROWS_ACROSS, 1)
    some = tuple(slice(min(step, count) // 2, None, step) for count in grid.shape)
    places, vectors, errors = (
        each[some][..., grid.axes[0]] + 1j * each[some][..., grid.axes[1]]
        for each in (grid.points, slope.mean, np.minimum(slope.stderr, 1e300))
    )
    clear = np.abs(vectors) > 2 * np.abs(errors)
    turns = 0.7 * step * max(grid.cell) * vectors[clear] / np.abs(vectors[clear])
    lines = places[clear][:, None] + turns[:, None] * _ARROW
    return list(np.stack([lines.real, lines.imag], axis=-1))
