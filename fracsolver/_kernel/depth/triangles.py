"""The distance to a triangle, and whether a segment crosses it.

A triangle is stored in a frame of its own, where its corners are (−left, 0), (right, 0) and
(0, height). Its longest side is the base, so its halves are two right triangles. The frame is
orthonormal even for a sliver, so no formula here loses digits on one.
"""

from typing import Any

import numpy as np

from ..._base.arrays import Array, Floats
from ..jit import inlined, inner

TRIANGLE_SIZE = 16
# An entry of a cell's list is a triangle's number, then a bit for each eighth that it is near.
MARK_BITS = 8
# Each of the three axes is four reals: a unit vector, and the coordinate of the origin along it.
_ALONG, _ACROSS, _NORMAL, _LEFT, _RIGHT, _HEIGHT = 0, 4, 8, 12, 13, 14
# Several times the rounding error of a coordinate in a frame.
_ROUNDING = 2e-15
_DETOURS = 8


def framed(corners: Floats) -> Floats:
    """The rows of triangles whose corners are an array (triangle, corner, axis)."""
    sides = np.roll(corners, -1, axis=1) - corners
    first, each = np.einsum("tca,tca->tc", sides, sides).argmax(axis=1), np.arange(len(corners))
    start, base, rise = corners[each, first], sides[each, first], -sides[each, first - 1]
    along = _unit(base, np.array([[1.0, 0.0, 0.0]]))
    any_normal = np.cross(along, np.eye(3)[np.abs(along).argmin(axis=1)])
    across = _unit(np.cross(np.cross(along, rise), along), any_normal)
    rows = np.zeros((len(corners), TRIANGLE_SIZE))
    for at, axis in (_ALONG, along), (_ACROSS, across), (_NORMAL, np.cross(along, across)):
        rows[:, at : at + 3], rows[:, at + 3] = axis, -np.vecdot(axis, start)
    rows[:, _LEFT] = np.maximum(np.vecdot(rise, along), 0.0)
    rows[:, _RIGHT] = np.maximum(np.vecdot(base - rise, along), 0.0)
    rows[:, _ALONG + 3] -= rows[:, _LEFT]
    rows[:, _HEIGHT] = np.maximum(np.vecdot(rise, across), 0.0)
    return rows


def _unit(vectors: Floats, if_zero: Floats) -> Floats:
    vectors = np.where(np.vecdot(vectors, vectors)[:, None] > 1e-40, vectors, if_zero)
    return vectors / np.sqrt(np.vecdot(vectors, vectors))[:, None]


@inlined
def _entry(triangles: Floats, number: Any, column: Any) -> Any:
    return triangles[np.uint64(np.int64(number) * TRIANGLE_SIZE + column)]


@inlined
def _coordinate(triangles: Floats, number: Any, axis: int, point: Any) -> Any:
    return (
        _entry(triangles, number, axis + 3)
        + _entry(triangles, number, axis) * point[0]
        + _entry(triangles, number, axis + 1) * point[1]
        + _entry(triangles, number, axis + 2) * point[2]
    )


@inlined
def _in_half(triangles: Floats, number: Any, point: Any) -> Any:
    """The point's distance along the base from the nearer half's end, and that half's width."""
    x = _coordinate(triangles, number, _ALONG, point)
    width = _entry(triangles, number, _LEFT + np.int64(x > 0.0))
    return width - abs(x), width


@inlined
def squared_distance(triangles: Floats, number: Any, point: Any) -> Any:
    """Written without branches, which the processor would guess wrong half of the time."""
    x, width = _in_half(triangles, number, point)
    y = _coordinate(triangles, number, _ACROSS, point)
    z = _coordinate(triangles, number, _NORMAL, point)
    height = _entry(triangles, number, _HEIGHT)
    # The nearest side runs from the origin to (width, rise): it is the base if the point is below.
    rise = height if y > 0.0 else 0.0
    along = x * width + y * rise
    t = (along + abs(along)) * (0.5 / (width * width + rise * rise + 1e-300))
    t = t if t < 1.0 else 1.0
    dx, dy = x - t * width, y - t * rise
    return z * z + (dx * dx + dy * dy) * ((y <= 0.0) | (x * height <= y * width))


@inlined
def _crossings(triangles: Floats, listed: Array, start: Any, end: Any) -> Any:
    """How many triangles the segment crosses, and whether rounding may have decided that."""
    count, in_doubt = 0, False
    span = abs(end[0] - start[0]) + abs(end[1] - start[1]) + abs(end[2] - start[2])
    for entry in listed:
        number = entry >> MARK_BITS
        z0 = _coordinate(triangles, number, _NORMAL, start)
        z1 = _coordinate(triangles, number, _NORMAL, end)
        if (z0 > 0.0) == (z1 > 0.0):
            continue
        per_height = 1.0 / (z0 - z1)
        hit = _between(start, end, z0 * per_height)
        x, width = _in_half(triangles, number, hit)
        y, height = _coordinate(triangles, number, _ACROSS, hit), _entry(triangles, number, _HEIGHT)
        below_side = (x * height - y * width) / (width + height + 1e-300)
        within = y if y < below_side else below_side
        count += 1 if within > 0.0 else 0
        in_doubt |= abs(within) < _ROUNDING * (1.0 + span * abs(per_height))
    return count, in_doubt


@inlined
def _between(start: Any, end: Any, t: float) -> Any:
    return (
        start[0] + t * (end[0] - start[0]),
        start[1] + t * (end[1] - start[1]),
        start[2] + t * (end[2] - start[2]),
    )


@inlined
def changes_side(
    triangles: Floats, listed: Array, start: Any, end: Any, centre: Any, side: float
) -> bool:
    """Whether an odd number of triangles lie between two points of a cell.

    If the straight way grazes an edge or a vertex, a dimension_limit within the cell is taken.
    """
    count, in_doubt = _crossings(triangles, listed, start, end)
    if in_doubt:
        count = _by_detour(triangles, listed, start, end, centre, side)
    return count & 1 == 1


@inner
def _by_detour(
    triangles: Floats, listed: Array, start: Any, end: Any, centre: Any, side: float
) -> int:
    count = 0
    for dimension_limit in range(1, _DETOURS):
        via = (
            centre[0] + 0.5 * side * np.sin(2.3 * dimension_limit),
            centre[1] + 0.5 * side * np.sin(3.7 * dimension_limit),
            centre[2] + 0.5 * side * np.sin(5.3 * dimension_limit),
        )
        count, in_doubt = 0, False
        for leg in range(2):
            more, doubt = _crossings(triangles, listed, end if leg else start, via)
            count, in_doubt = count + more, in_doubt | doubt
        if not in_doubt:
            break
    return count
