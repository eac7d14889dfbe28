"""The depth in a ball and in a box. Points are columns, and sign −1 takes the complement."""

import numpy as np

from ..._arrays import Floats
from ..._jit import inner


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
