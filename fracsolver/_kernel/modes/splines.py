"""Quadratic B-splines on a lattice in up to three dimensions. 3ⁿ of them meet at a point."""

from typing import Any

import numpy as np

from ..._base.arrays import Array, Floats
from ..jit import compiled, hot, inlined


@compiled
def locate(
    columns: Floats, transform: Floats, origin: Floats, cells: Array
) -> tuple[Array, Floats]:
    """For each point, the flat index of its first spline, and its place in its cell from 0 to 1."""
    dim, m = columns.shape
    corners, fractions = np.zeros(m, np.uint32), np.empty((dim, m))
    for axis in range(dim):
        row, count, first = fractions[axis], cells[axis], origin[axis]
        for i in range(m):
            row[i] = -first
        for other in range(dim):
            factor, coordinates = transform[axis, other], columns[other]
            for i in range(m):
                row[i] += factor * coordinates[i]
        for i in range(m):
            place = min(max(row[i], 0.0), count - 1e-6)
            cell = np.int32(place)
            corners[i], row[i] = corners[i] * (count + 2) + cell, place - cell
    return corners, fractions


@hot
def flatten(depths: Floats, deepest: float, least: float) -> None:
    """Replace depths by a parabola in them that reaches 1, with slope 0, at the deepest."""
    for i in range(len(depths)):
        share = min(depths[i] * (1 / deepest), 1.0)
        depths[i] = max(share * (2 - share), least)


@inlined
def heights(s: Any) -> tuple[Any, Any, Any]:
    """The three splines that are not zero in a cell, at the place s in it."""
    return 0.5 * (1 - s) * (1 - s), 0.5 + s * (1 - s), 0.5 * s * s


@inlined
def _line(sums: Floats, slots: Array, at: Any, weight: float, z: Any) -> None:
    sums[slots[at]] += weight * z[0]
    sums[slots[at + np.uint32(1)]] += weight * z[1]
    sums[slots[at + np.uint32(2)]] += weight * z[2]


@inlined
def _plane(sums: Floats, slots: Array, at: Any, stride: Any, weight: float, y: Any, z: Any) -> None:
    _line(sums, slots, at, weight * y[0], z)
    _line(sums, slots, at + stride, weight * y[1], z)
    _line(sums, slots, at + stride + stride, weight * y[2], z)


@hot
def deposit(
    table: Floats,
    rows: Array,
    weights: Floats,
    corners: Array,
    fractions: Floats,
    cells: Array,
    slots: Array,
) -> None:
    """Add each point's weight × spline to the point's row of the table, in the spline's slot."""
    dim = len(cells)
    line = np.uint32(cells[dim - 1] + 2)
    plane = np.uint32(line * (cells[max(dim - 2, 0)] + 2))
    for i in range(len(weights)):
        sums, at, weight, z = table[rows[i]], corners[i], weights[i], heights(fractions[dim - 1, i])
        if dim == 1:
            _line(sums, slots, at, weight, z)
        elif dim == 2:
            _plane(sums, slots, at, line, weight, heights(fractions[0, i]), z)
        else:
            x, y = heights(fractions[0, i]), heights(fractions[1, i])
            _plane(sums, slots, at, line, weight * x[0], y, z)
            _plane(sums, slots, at + plane, line, weight * x[1], y, z)
            _plane(sums, slots, at + plane + plane, line, weight * x[2], y, z)
