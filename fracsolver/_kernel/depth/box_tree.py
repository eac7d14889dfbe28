"""Lower bounds of the distance to triangles, from a balanced tree of bounding boxes."""

from typing import Any

import numpy as np

from ..._base.arrays import Array, Floats
from ..jit import compiled, inlined
from .triangles import TRIANGLE_SIZE, squared_distance

_LEAF_SIZE = 4
# A search leaves a box shut if it is nearly as far as the nearest triangle so far: 0.97².
_NEARLY = 0.94
# After this many boxes it grows less exacting with each, or it would open all at a sphere's centre.
_PATIENCE, _EASING, _MAX_OPENED = 40, 0.996, 1000
# Neighbouring cells share corners, so recent answers are remembered.
_MEMORY_BITS = 18


def spatial_order(centres: Floats) -> Array:
    """An order in which each half, quarter and so on of the triangles lies together."""
    count = len(centres)
    order = np.linspace(0, count, _LEAF_SIZE * _leaf_count(count), endpoint=False).astype(np.int32)
    rows, columns = order[None], np.array(centres.T, np.float32)
    while rows.shape[1] > _LEAF_SIZE:
        sample = columns[:, rows[:, :: max(1, rows.shape[1] // 32)].T]
        axes = np.ptp(sample, axis=1).argmax(axis=0)
        halves = np.argpartition(columns[axes[:, None], rows], rows.shape[1] // 2, axis=1)
        rows = np.take_along_axis(rows, halves, axis=1).reshape(2 * len(rows), -1)
    return rows.ravel()


def _leaf_count(triangles: int) -> int:
    return 1 << ((triangles - 1) // _LEAF_SIZE).bit_length()


def nested_boxes(corners: Floats, order: Array) -> Floats:
    """Rows of a lower corner and a negated upper one. Row k holds the rows 2k and 2k + 1."""
    a, b, c = corners.swapaxes(0, 1)
    level = np.hstack([np.minimum(np.minimum(a, b), c), -np.maximum(np.maximum(a, b), c)])[order]
    levels = []
    while len(level) > 1:
        level = np.minimum(level[::2], level[1::2])
        if len(level) <= len(order) // _LEAF_SIZE:
            levels.append(level)
    return np.concatenate([level, *levels[::-1]])


@inlined
def _box_square(boxes: Floats, node: int, point: Any) -> Any:
    total = 0.0
    for axis in range(3):
        below = boxes[np.uint64(node), axis] - point[axis]
        above = boxes[np.uint64(node), axis + 3] + point[axis]
        gap = below if below > above else above
        total += gap * gap if gap > 0.0 else 0.0
    return total


@compiled
def bound_squares(
    triangles: Floats, order: Array, boxes: Floats, points: Floats, out: Floats
) -> None:
    """Lower bounds of the squared distances. It is quickest if neighbours follow each other."""
    nodes, squares = np.empty(64, np.int64), np.empty(64)
    memory = np.full((1 << _MEMORY_BITS, 4), -1.0)
    first_leaf, best = len(boxes) // 2, len(triangles) // TRIANGLE_SIZE - 1
    for row in range(len(points)):
        point = points[row, 0], points[row, 1], points[row, 2]
        mixed = point[0] * 0.8191725133961645 + point[1] * 0.6710436067 + point[2] * 0.5497004779
        known = memory[np.int64(mixed * 2.0**44) & (len(memory) - 1)]
        if (known[0], known[1], known[2]) == point:
            out[row] = known[3]
            continue
        nearest = bound = squared_distance(triangles, best, point)
        nodes[0], squares[0], top, opened, nearly = 1, 0.0, 1, 0, _NEARLY
        while top:
            top -= 1
            node, square = nodes[top], squares[top]
            if square >= nearly * nearest or opened > _MAX_OPENED:
                bound = min(bound, square)
            elif node >= first_leaf:
                for place in range(_LEAF_SIZE):
                    number = order[(node - first_leaf) * _LEAF_SIZE + place]
                    square = squared_distance(triangles, number, point)
                    if square < nearest:
                        nearest, best = square, number
            else:
                left = _box_square(boxes, 2 * node, point)
                right = _box_square(boxes, 2 * node + 1, point)
                nodes[top], squares[top] = 2 * node + (left < right), max(left, right)
                nodes[top + 1], squares[top + 1] = 2 * node + (left >= right), min(left, right)
                top, opened = top + 2, opened + 1
                nearly *= _EASING if opened > _PATIENCE else 1.0
        out[row] = known[3] = min(bound, nearest)
        known[0], known[1], known[2] = point
