"""Functions that are given cell by cell. Points are columns, in unit coordinates."""

import numpy as np

from ..._base.arrays import Array, Floats
from ..jit import compiled, hot


@hot
def locate(
    m: int, points: Floats, origin: Floats, sides: Floats, counts: Array, cells: Array
) -> None:
    """The number of each point's cell, or of the nearest."""
    for i in range(m):
        cells[i] = 0
    for axis in range(len(points)):
        row, first, per_unit = points[axis], origin[axis], 1 / sides[axis]
        count, last = np.int32(counts[axis]), counts[axis] - 0.5
        for i in range(m):
            place = (row[i] - first) * per_unit
            place = place if place > 0.0 else 0.0
            place = place if place < last else last
            cells[i] = np.int32(np.int32(cells[i]) * count) + np.int32(place)


@hot
def evaluate(
    m: int,
    points: Floats,
    depths: Floats,
    powers: Floats,
    cells: Array,
    slots: Array,
    rows: Floats,
    out: Floats,
) -> None:
    """The surrogate. A cell's slot is its row of coefficients.

    With p = (1, x, …) and d the depth, they are those of p[a]·p[b] for a ≤ b, and then those of
    power × (p, d, d²).
    """
    dim = len(points)
    xs, ys, zs = points[0], points[min(1, dim - 1)], points[dim - 1]
    if dim == 1:
        for i in range(m):
            c, x, d = rows[slots[cells[i]]], xs[i], depths[i]
            steep = c[3] + x * c[4] + d * (c[5] + d * c[6])
            out[i] = c[0] + x * (c[1] + x * c[2]) + powers[i] * steep
    elif dim == 2:
        for i in range(m):
            c, x, y, d = rows[slots[cells[i]]], xs[i], ys[i], depths[i]
            smooth = c[0] + x * (c[1] + x * c[3] + y * c[4]) + y * (c[2] + y * c[5])
            out[i] = smooth + powers[i] * (c[6] + x * c[7] + y * c[8] + d * (c[9] + d * c[10]))
    else:
        for i in range(m):
            c, x, y, z, d = rows[slots[cells[i]]], xs[i], ys[i], zs[i], depths[i]
            smooth = c[0] + x * (c[1] + x * c[4] + y * c[5] + z * c[6])
            smooth += y * (c[2] + y * c[7] + z * c[8]) + z * (c[3] + z * c[9])
            steep = c[10] + x * c[11] + y * c[12] + z * c[13] + d * (c[14] + d * c[15])
            out[i] = smooth + powers[i] * steep


@hot
def add_cells(m: int, cells: Array, table: Floats, out: Floats) -> None:
    for i in range(m):
        out[i] += table[cells[i]]


@compiled
def add_products(
    owners: Array,
    points: Floats,
    depths: Floats,
    powers: Floats,
    values: Floats,
    signs: Array,
    centres: Floats,
    halves: Floats,
    deepest: Floats,
    largest: Floats,
    products: Floats,
) -> None:
    """Sum the normal equations of each cell, and find its greatest depth and power.

    The terms are those of `evaluate`, scaled to size 1 in the cell. Its matrix gets their products
    in the lower triangle, then a row of terms × value, then such rows with a sign from each bit.
    """
    for i in range(len(owners)):
        deepest[owners[i]] = max(deepest[owners[i]], depths[i])
        largest[owners[i]] = max(largest[owners[i]], powers[i])
    dim, size = len(points), products.shape[2]
    p, terms = np.ones(dim + 1), np.empty(size)
    for i in range(len(owners)):
        cell, at = owners[i], 0
        power, depth = powers[i] / largest[cell], depths[i] / deepest[cell]
        for axis in range(dim):
            p[axis + 1] = (points[axis, i] - centres[cell, axis]) / halves[axis]
        for a in range(dim + 1):
            terms[size - 3 - dim + a] = power * p[a]
            for b in range(a, dim + 1):
                terms[at] = p[a] * p[b]
                at += 1
        terms[size - 2], terms[size - 1] = power * depth, power * depth * depth
        flips = np.int64(signs[i]) << 1
        for a in range(products.shape[1]):
            factor = terms[a] if a < size else values[i] * (1 - 2 * (flips >> (a - size) & 1))
            for b in range(min(a + 1, size)):
                products[cell, a, b] += factor * terms[b]
