"""The depth in a ball, a box and a quadric. Points are columns; sign −1 takes the complement."""

import numpy as np

from ..._base.arrays import Floats
from ..jit import inner


@inner
def ball_depth(shape: Floats, sign: float, m: int, points: Floats, out: Floats) -> None:
    """`shape` is the centre, then the radius."""
    dim = len(points)
    for axis in range(dim - 1):
        row, centre = points[axis], shape[axis]
        if axis == 0:
            for i in range(m):
                out[i] = (row[i] - centre) * (row[i] - centre)
        else:
            for i in range(m):
                out[i] += (row[i] - centre) * (row[i] - centre)
    row, centre, radius = points[dim - 1], shape[dim - 1], shape[dim]
    for i in range(m):
        out[i] = sign * (radius - np.sqrt(out[i] + (row[i] - centre) * (row[i] - centre)))


@inner
def box_depth(
    shape: Floats, sign: float, m: int, points: Floats, squares: Floats, out: Floats
) -> None:
    """`shape` is the lower corner, then the upper."""
    dim = len(points)
    for i in range(m):
        out[i], squares[i] = np.inf, 0.0
    for axis in range(dim):
        row, lower, upper = points[axis], shape[axis], shape[dim + axis]
        for i in range(m):
            below, above = row[i] - lower, upper - row[i]
            within = below if below < above else above
            out[i] = min(out[i], within)
            beyond = within if within < 0.0 else 0.0
            squares[i] += beyond * beyond
    if sign < 0:
        for i in range(m):
            out[i] = np.sqrt(squares[i]) - (out[i] if out[i] > 0.0 else 0.0)


@inner
def quadric_depth(shape: Floats, sign: float, m: int, points: Floats, out: Floats) -> None:
    """Where q = Σ (aₖ yₖ² + bₖ yₖ) + c is positive, with y the point in the quadric's own axes.

    `shape` is c, the least and the greatest aₖ, an origin, and for each axis aₖ, bₖ and its unit
    vector. Over a distance d, |q| falls by at most |∇q| d + bend d², which bounds the distance.
    """
    dim = len(points)
    for i in range(m):
        value, slope = shape[0], 0.0
        for at in range(3 + dim, len(shape), 2 + dim):
            y = 0.0
            for axis in range(dim):
                y += shape[at + 2 + axis] * (points[axis, i] - shape[3 + axis])
            value += (shape[at] * y + shape[at + 1]) * y
            slope += (2.0 * shape[at] * y + shape[at + 1]) ** 2
        bend = max(-shape[1] if value > 0.0 else shape[2], 0.0)
        root = np.sqrt(slope) + np.sqrt(slope + 4.0 * bend * abs(value))
        out[i] = sign * 2.0 * value / (root + 1e-100)
