"""Signed distance to a closed triangle surface, through the octree that `octree.py` builds.

The tree covers the cube [0, 1]³. A block is a cell that is split into eight. A leaf lists the
triangles within REACH sides of its centre, and knows whether that centre is inside.
"""

from typing import Any

import numpy as np

from ..._base.arrays import Array, Floats
from ..jit import inlined, inner
from .triangles import MARK_BITS, changes_side, squared_distance

# The reals are a header, then the triangles, then each block's 3 × 3 × 3 squared distances.
# The header places the cube in unit coordinates.
HEADER_SIZE = 5
ORIGIN_X, ORIGIN_Y, ORIGIN_Z, SIDE, FIRST_CORNER = range(HEADER_SIZE)
CORNERS_PER_BLOCK = 27
# The integers are two for each child of each block, then the leaves' lists. The first is ~block if
# the child is split, else where its list starts. The second is twice the list's length, plus 1 if
# the centre is inside. The first blocks are all cells of TOP_LEVEL, with x counting fastest.
TOP_LEVEL = 4
LAST_LEVEL = 22
REACH = 1.05


@inlined
def _corner_bound(corners: Floats, first: int, s: float, t: float, u: float, side: float) -> Any:
    """A lower bound of the squared distance at (s, t, u) in a cell, from those of its corners.

    The squared distance minus ‖x‖² is concave, so it lies above its trilinear interpolant.
    """
    total = -side * side * (s * (1.0 - s) + t * (1.0 - t) + u * (1.0 - u))
    for row in range(4):
        at = np.uint64(first + 3 * (row & 1) + 9 * (row >> 1))
        weight = (t if row & 1 else 1.0 - t) * (u if row >> 1 else 1.0 - u)
        total += weight * (corners[at] + s * (corners[at + np.uint64(1)] - corners[at]))
    return total


@inlined
def _in_cube(reals: Floats, points: Floats, walker: Any) -> Any:
    """The cube's point that is nearest to a walker, and their squared distance."""
    per_unit = 1.0 / reals[SIDE]
    x = (points[0, walker] - reals[ORIGIN_X]) * per_unit
    y = (points[1, walker] - reals[ORIGIN_Y]) * per_unit
    z = (points[2, walker] - reals[ORIGIN_Z]) * per_unit
    near = _clamped(x), _clamped(y), _clamped(z)
    return near, (x - near[0]) ** 2 + (y - near[1]) ** 2 + (z - near[2]) ** 2


@inlined
def _clamped(x: float) -> float:
    x = 0.5 * (x + abs(x))
    return x if x < 1.0 - 1e-15 else 1.0 - 1e-15


@inlined
def _cell(point: Any, level: Any) -> Any:
    count = float(1 << level)
    return np.int64(point[0] * count), np.int64(point[1] * count), np.int64(point[2] * count)


@inlined
def _descend(
    reals: Floats, ints: Array, m: int, points: Floats, nodes: Array, levels: Array, todo: Array
) -> None:
    """Find each walker's leaf. Level by level for all of them, so that cache misses overlap."""
    count, level = m, TOP_LEVEL
    for walker in range(m):
        todo[walker] = walker
    while count:
        waiting, count, level = count, 0, level + 1
        for entry in range(waiting):
            walker = todo[entry]
            i, j, k = _cell(_in_cube(reals, points, walker)[0], level)
            if level == TOP_LEVEL + 1:
                block = (i >> 1) + (j >> 1 << TOP_LEVEL) + (k >> 1 << 2 * TOP_LEVEL)
            else:
                block = ~np.int64(ints[2 * nodes[walker]])
            nodes[walker], levels[walker] = 8 * block + (i & 1) + 2 * (j & 1) + 4 * (k & 1), level
        for entry in range(waiting):
            walker = todo[np.uint64(count)] = todo[entry]
            count += 1 if ints[2 * nodes[walker]] < 0 else 0


@inner
def mesh_depth(
    reals: Floats, ints: Array, sign: float, m: int, points: Floats, scratch: Array, out: Floats
) -> None:
    """Exact near the surface, and a lower bound farther off."""
    triangles, corners = reals[HEADER_SIZE:], reals[np.int64(reals[FIRST_CORNER]) :]
    nodes, levels, todo, count = scratch[0], scratch[1], scratch[2], 0
    spare = scratch[3].view(np.int32)
    _descend(reals, ints, m, points, nodes, levels, todo)
    scale = sign * reals[SIDE]
    for walker in range(m):
        point, beyond = _in_cube(reals, points, walker)
        node, level = np.int64(nodes[walker]), np.int64(levels[walker])
        (i, j, k), cells = _cell(point, level), float(1 << level)
        s, t, u, side = point[0] * cells - i, point[1] * cells - j, point[2] * cells - k, 1 / cells
        off_centre = side * np.sqrt((s - 0.5) ** 2 + (t - 0.5) ** 2 + (u - 0.5) ** 2)
        first = CORNERS_PER_BLOCK * (node >> 3) + (i & 1) + 3 * (j & 1) + 9 * (k & 1)
        far = _corner_bound(corners, first, s, t, u, side)
        # This bounds the distance to the triangles that the leaf does not list.
        square = max(far, (REACH * side - off_centre) ** 2)
        code = ints[np.uint64(2 * node + 1)]
        out[walker] = np.sqrt(square + beyond) * scale * (2 * (code & 1) - 1)
        todo[np.uint64(count)] = walker
        count += 1 if (code > 1) & (far < max(off_centre**2, square)) else 0
    for entry in range(count):
        walker = todo[entry]
        point, beyond = _in_cube(reals, points, walker)
        start, code = ints[2 * nodes[walker]], ints[2 * nodes[walker] + 1]
        listed = ints[start : start + (code >> 1)]
        square, flips = _near(triangles, listed, point, np.int64(levels[walker]), spare)
        depth = min(np.sqrt(square + beyond) * reals[SIDE], abs(out[walker]))
        out[walker] = depth * sign * (2 * ((code & 1) ^ flips) - 1)


@inlined
def _near(triangles: Floats, listed: Array, point: Any, level: Any, spare: Array) -> Any:
    """The squared distance to a leaf's triangles, and whether they part a point from its centre.

    Those that are marked for the point's eighth of the leaf are mostly enough.
    """
    (i, j, k), half = _cell(point, level + 1), 0.5 / (1 << level)
    middle = (i + 0.5) * half, (j + 0.5) * half, (k + 0.5) * half
    eighth, count = (i & 1) + 2 * (j & 1) + 4 * (k & 1), 0
    marked = listed
    if len(listed) <= len(spare):
        for entry in listed:
            spare[np.uint64(count)] = entry
            count += entry >> eighth & 1
        marked = spare[:count]
    square = _least_square(triangles, marked, point)
    off = (point[0] - middle[0]) ** 2 + (point[1] - middle[1]) ** 2 + (point[2] - middle[2]) ** 2
    if square > (REACH * half - np.sqrt(off)) ** 2:
        square = _least_square(triangles, listed, point)
    centre = (i | 1) * half, (j | 1) * half, (k | 1) * half
    return square, changes_side(triangles, marked, centre, point, middle, half)


@inlined
def _least_square(triangles: Floats, listed: Array, point: Any) -> Any:
    least = np.inf
    for entry in listed:
        square = squared_distance(triangles, entry >> MARK_BITS, point)
        least = square if square < least else least
    return least
