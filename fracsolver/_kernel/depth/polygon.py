"""Signed distance to an outline: edge by edge for a small one, through a quadtree otherwise.

An edge from a to b is five reals: ax, ay, bx, by and the inverse of its squared length.
"""

from typing import Any

import numpy as np

from ..._base.arrays import Array, Floats
from ..jit import inlined, inner

EDGE_SIZE = 5
# The quadtree's reals are a header, then the leaves, then the edges. Its integers are the top grid,
# then the children, then the leaves' lists of edges. Unsigned indices spare numba its check for
# negative ones.
HEADER_SIZE = LEAF_SIZE = 4
# The header. A position is counted in cells of the last level, from the origin.
ORIGIN_X, ORIGIN_Y, CELLS_PER_UNIT, FIRST_EDGE = range(HEADER_SIZE)
# A leaf far from the outline holds the coefficients of 1, s, t and st, for a position (s, t) in it.
CONSTANT, S_SLOPE, T_SLOPE, TWIST = map(np.uint64, range(LEAF_SIZE))
# A leaf near the outline lists edges. Their count is negative if its centre is outside.
CENTRE_X, CENTRE_Y, LIST_START, SIGNED_COUNT = map(np.uint64, range(LEAF_SIZE))
TOP_LEVEL = 7
LAST_LEVEL = 30
# A node r ≥ 0 points at four children. For r < 0, ~r is a leaf's code: its number shifted left by
# LEAF_SHIFT, a bit that says whether it lists edges, and its level.
LEAF_SHIFT = 6
LISTS_EDGES = 32
LEVEL_BITS = 31


@inlined
def edge_at(reals: Floats, at: Any) -> Any:
    """The edge that starts at an unsigned index."""
    one, two, three, four = np.uint64(1), np.uint64(2), np.uint64(3), np.uint64(4)
    return reals[at], reals[at + one], reals[at + two], reals[at + three], reals[at + four]


@inlined
def offset_from_edge(x: Any, y: Any, ax: Any, ay: Any, bx: Any, by: Any, inverse: Any) -> Any:
    """The vector from the edge's nearest point to (x, y)."""
    ex, ey, px, py = bx - ax, by - ay, x - ax, y - ay
    t = (px * ex + py * ey) * inverse
    t = t if t > 0.0 else 0.0
    t = t if t < 1.0 else 1.0
    return px - t * ex, py - t * ey


@inner
def small_polygon_depth(
    edges: Floats, sign: float, m: int, xs: Floats, ys: Floats, crossings: Floats, out: Floats
) -> None:
    for i in range(m):
        out[i], crossings[i] = np.inf, 0.0
    for at in range(0, len(edges), EDGE_SIZE):
        ax, ay, bx, by, inverse = edge_at(edges, np.uint64(at))
        slope = (bx - ax) / (by - ay) if by != ay else 0.0
        for i in range(m):
            x, y = xs[i], ys[i]
            dx, dy = offset_from_edge(x, y, ax, ay, bx, by, inverse)
            out[i] = min(out[i], dx * dx + dy * dy)
            crossings[i] += ((ay > y) != (by > y)) & (x < ax + (y - ay) * slope)
    for i in range(m):
        out[i] = np.sqrt(out[i]) * (sign if np.int32(crossings[i]) & 1 else -sign)


@inlined
def _near_depth(reals: Floats, ints: Array, leaf: Any, x: float, y: float) -> Any:
    """The exact depth in a leaf that lists edges.

    The point is on the same side as the leaf's centre unless an odd number of edges lie between.
    """
    cx, cy = reals[leaf + CENTRE_X], reals[leaf + CENTRE_Y]
    start, count = np.int64(reals[leaf + LIST_START]), np.int64(reals[leaf + SIGNED_COUNT])
    inside, nearest, first_edge = count > 0, np.inf, np.uint64(reals[FIRST_EDGE])
    for entry in range(start, start + abs(count)):
        at = first_edge + np.uint64(ints[np.uint64(entry)]) * np.uint64(EDGE_SIZE)
        ax, ay, bx, by, inverse = edge_at(reals, at)
        dx, dy = offset_from_edge(x, y, ax, ay, bx, by, inverse)
        square = dx * dx + dy * dy
        nearest = square if square < nearest else nearest
        a_left = (x - cx) * (ay - cy) > (y - cy) * (ax - cx)
        b_left = (x - cx) * (by - cy) > (y - cy) * (bx - cx)
        centre_left = (bx - ax) * (cy - ay) > (by - ay) * (cx - ax)
        point_left = (bx - ax) * (y - ay) > (by - ay) * (x - ax)
        inside ^= (a_left != b_left) & (centre_left != point_left)
    return np.sqrt(nearest) * (1.0 if inside else -1.0)


@inner
def _descend(ints: Array, m: int, columns: Array, rows: Array, nodes: Array, todo: Array) -> None:
    """Find each walker's leaf. Level by level for all of them, so that cache misses overlap."""
    shift, count = LAST_LEVEL - TOP_LEVEL, np.uint64(0)
    for i in range(m):
        nodes[i] = ints[np.uint64((rows[i] >> shift << TOP_LEVEL) + (columns[i] >> shift))]
    for i in range(m):
        todo[count] = i
        count += np.uint64(np.int32(nodes[i]) >= 0)
    while count:
        shift, waiting, count = shift - 1, np.int64(count), np.uint64(0)
        for entry in range(waiting):
            i = todo[entry]
            child = 2 * (rows[i] >> shift & 1) + (columns[i] >> shift & 1)
            nodes[i] = ints[np.uint64(nodes[i] + child)]
        for entry in range(waiting):
            i = todo[count] = todo[entry]
            count += np.uint64(np.int32(nodes[i]) >= 0)


@inner
def indexed_polygon_depth(
    reals: Floats,
    ints: Array,
    sign: float,
    m: int,
    xs: Floats,
    ys: Floats,
    scratch: Array,
    out: Floats,
) -> None:
    """Exact near the outline; farther off, a lower bound read bilinearly from four corners.

    A point beyond the tree is moved onto its rim, which is nearer to the outline. The rim's leaves
    never list edges.
    """
    columns, rows, nodes, todo = scratch[0], scratch[1], scratch[2], scratch[3]
    x0, y0, per_unit = reals[ORIGIN_X], reals[ORIGIN_Y], reals[CELLS_PER_UNIT]
    last = (1 << LAST_LEVEL) - 1
    for i in range(m):
        columns[i] = np.int32(min(max((xs[i] - x0) * per_unit, 0.0), float(last)))
        rows[i] = np.int32(min(max((ys[i] - y0) * per_unit, 0.0), float(last)))
    _descend(ints, m, columns, rows, nodes, todo)
    count = np.uint64(0)
    for i in range(m):
        code = np.uint64(np.uint32(~nodes[i]))
        leaf, within = _leaf_start(code), np.uint64(last) >> (code & np.uint64(LEVEL_BITS))
        s, t = np.int32(columns[i] & within), np.int32(rows[i] & within)
        along = reals[leaf + T_SLOPE] + s * reals[leaf + TWIST]
        out[i] = sign * (reals[leaf + CONSTANT] + s * reals[leaf + S_SLOPE] + t * along)
        todo[count] = i
        count += np.uint64(code & np.uint64(LISTS_EDGES) != 0)
    for entry in range(np.int64(count)):
        i = todo[entry]
        leaf = _leaf_start(np.uint64(np.uint32(~nodes[i])))
        out[i] = sign * _near_depth(reals, ints, leaf, xs[i], ys[i])


@inlined
def _leaf_start(code: Any) -> Any:
    return np.uint64(HEADER_SIZE) + (code >> np.uint64(LEAF_SHIFT)) * np.uint64(LEAF_SIZE)
