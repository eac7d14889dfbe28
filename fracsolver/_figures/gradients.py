"""A gradient as |∇u| with arrows, or else by its components."""

from dataclasses import replace

import numpy as np

from .._base.numbers import axis_name
from .._domains.grid import Grid
from .._estimators.gradient import Gradient
from .arrows import arrows
from .colours import SEQUENTIAL, SERIES
from .fields import coordinate, plane_text, with_interval
from .figure_spec import FigureSpec, heading_of, still
from .plot_spec import Axis, Paths, PlotSpec, Raster, Scale

# |∇u| is unbounded at the boundary for α < 2, so the colours end at this quantile of it.
_TOP_QUANTILE = 0.95


def gradient_figure(slope: Gradient) -> FigureSpec:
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
    return still(heading, PlotSpec(x, Axis("∇u"), marks))


def _image(slope: Gradient, grid: Grid) -> PlotSpec:
    sizes = np.linalg.norm(slope.mean, axis=-1)
    top = float(np.nanquantile(sizes, _TOP_QUANTILE)) or 1.0
    scale = Scale(f"|∇u|, up to its {_TOP_QUANTILE:.0%} quantile", SEQUENTIAL, 0.0, top)
    marks = [Raster(sizes, grid.extent), Paths(grid.outline(), colour="black", width=1.2)]
    # Only where the direction stands out of the noise.
    noise = np.linalg.norm(np.minimum(slope.stderr, 1e100)[..., grid.axes], axis=-1)
    if lines := arrows(grid, slope.mean, 2 * noise):
        marks.append(Paths(lines, colour="white", width=1.2, sets_limits=False))
    x, y = (replace(coordinate(axis), padded=False) for axis in grid.axes)
    return PlotSpec(x, y, marks, scale, equal=True, grid=False)
