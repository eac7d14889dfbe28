"""Builds the spatial index that `indexed_polygon_depth` reads."""

from collections.abc import Callable

import numpy as np

from ..._base.arrays import Array, Floats
from ..jit import compiled, inlined
from . import polygon
from .polygon import LAST_LEVEL, TOP_LEVEL, edge_at, offset_from_edge

_FEW_EDGES = 3
# Beyond these limits cells stop splitting and keep long lists of edges, which bounds the memory.
_MAX_CELLS = 400_000
_MAX_LISTED = 12_000_000
# The columns of `spans`: where a cell's edges start and end in `listed`.
_START, _END = range(2)
_CORNERS = np.array([[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]])


@compiled
def _survey(
    edges: Floats, centres: Floats, half: float, spans: Array, listed: Array
) -> tuple[Floats, Floats, Array, Array]:
    """For each cell: its centre's distance, bounds at its corners, the edges that can be nearest.

    The distance to an edge is convex, so it lies above its tangent plane at the centre. The least
    of those planes is concave, so it lies above the bilinear function through its corner values.
    """
    distances, corners = np.empty(len(centres)), np.full((len(centres), 4), np.inf)
    kept_spans, total = np.empty((len(centres), 2), np.int64), 0
    for cell in range(len(centres)):
        total += spans[cell, _END] - spans[cell, _START]
    kept, count = np.empty(total, np.int32), 0
    planes, ceiling = np.empty((len(edges), 4)), np.empty(4)
    for cell in range(len(centres)):
        x, y = centres[cell, 0], centres[cell, 1]
        own = listed[spans[cell, _START] : spans[cell, _END]]
        nearest, best = np.inf, 0
        for entry in range(len(own)):
            dx, dy = _offset(x, y, edges, own[entry])
            distance = np.sqrt(dx * dx + dy * dy) + 1e-300
            if distance < nearest:
                nearest, best = distance, own[entry]
            for k in range(4):
                rise = half * (_CORNERS[k, 0] * dx + _CORNERS[k, 1] * dy) / distance
                planes[entry, k] = distance + rise
                corners[cell, k] = min(corners[cell, k], planes[entry, k])
        for k in range(4):
            dx, dy = _offset(x + half * _CORNERS[k, 0], y + half * _CORNERS[k, 1], edges, best)
            ceiling[k] = np.sqrt(dx * dx + dy * dy) + 1e-14
        distances[cell], kept_spans[cell, _START] = nearest, count
        # An edge is nowhere the nearest if its plane is above `ceiling` at all four corners.
        for entry in range(len(own)):
            may_be_nearest = False
            for k in range(4):
                may_be_nearest |= planes[entry, k] <= ceiling[k]
            if may_be_nearest:
                kept[count] = own[entry]
                count += 1
        kept_spans[cell, _END] = count
    return distances, corners, kept_spans, kept[:count]


@inlined
def _offset(x: float, y: float, edges: Floats, k: int) -> tuple[float, float]:
    ax, ay, bx, by, inverse = edge_at(edges[k], np.uint64(0))
    return offset_from_edge(x, y, ax, ay, bx, by, inverse)


def build_index(edges: Floats, contains: Callable[[Floats], Array]) -> tuple[Floats, Array]:
    """The reals and integers of the tree over `edges`; `contains` tells the inside."""
    lower, upper = edges[:, :2].min(axis=0), edges[:, :2].max(axis=0)
    # Irrational margins keep cell centres off edges, where the side would be in doubt.
    side = (upper - lower).max() * np.sqrt(1.7)
    origin = (lower + upper - side) / 2 + side * np.array([np.pi, np.e]) / 1000
    centres = origin[None] + side / 2
    spans, listed = np.array([[0, len(edges)]]), np.arange(len(edges), dtype=np.int32)
    levels: list[tuple[Array, Array]] = []
    leaves, lists = [], []
    leaf_count = list_length = 0
    for level in range(LAST_LEVEL + 1):
        half = side / 2 ** (level + 1)
        distances, corners, spans, listed = _survey(edges, centres, half, spans, listed)
        corners -= 2 * side / 2**LAST_LEVEL  # look-ups round positions to the last level
        counts = spans[:, _END] - spans[:, _START]
        tight = (corners.mean(axis=1) > 0.97 * distances) & (distances > 3 * half)
        on_rim = np.abs(centres - origin - side / 2).max(axis=1) > side / 2 - 2 * half
        far = ((counts > 1) | on_rim) & (tight | (corners.min(axis=1) > 24 * half))
        split = ~far & ((counts > _FEW_EDGES) | on_rim)
        crowded = leaf_count + 4 * split.sum() > _MAX_CELLS
        if crowded or 4 * counts[split].sum() > _MAX_LISTED or level == LAST_LEVEL:
            split &= on_rim
        near = ~far & ~split
        signs = np.zeros(len(centres))
        signs[~split] = np.where(contains(centres[~split]), 1.0, -1.0)
        rows = _bilinear(corners, 2.0 ** (level - LAST_LEVEL)) * signs[:, None]
        starts = list_length + np.cumsum(counts[near]) - counts[near]
        rows[near] = np.column_stack([centres[near], starts, (signs * counts)[near]])
        numbers = (leaf_count + np.cumsum(~split) - 1) << polygon.LEAF_SHIFT
        levels.append((split, ~(numbers + level + polygon.LISTS_EDGES * near)))
        leaves.append(rows[~split])
        lists.append(listed[np.repeat(near, counts)])
        leaf_count, list_length = leaf_count + len(leaves[-1]), list_length + len(lists[-1])
        if not split.any():
            break
        centres = (centres[split, None] + _CORNERS * half / 2).reshape(-1, 2)
        spans = np.repeat(spans[split], 4, axis=0)

    tree = _link(levels)
    table = np.concatenate(leaves)
    codes = ~np.concatenate([code[~split] for split, code in levels])
    table[codes & polygon.LISTS_EDGES > 0, polygon.LIST_START] += len(tree)
    header = [*origin, 2.0**LAST_LEVEL / side, polygon.HEADER_SIZE + table.size]
    reals = np.concatenate([header, table.ravel(), edges.ravel()])
    return reals, np.concatenate([tree, *lists]).astype(np.int32)


def _bilinear(corners: Floats, per_unit: float) -> Floats:
    """Coefficients of 1, s, t and st, with s and t counted in cells of the last level."""
    low_left, low_right, top_left, top_right = corners.T
    twist = top_right - top_left - low_right + low_left
    slopes = [(low_right - low_left) * per_unit, (top_left - low_left) * per_unit]
    return np.column_stack([low_left, *slopes, twist * per_unit**2])


def _link(levels: list[tuple[Array, Array]]) -> Array:
    """One array of references, led by a full grid that skips the first levels."""
    nodes, end = [], 4**TOP_LEVEL
    for split, leaf_codes in levels:
        end += len(split)
        nodes.append(np.where(split, end + 4 * (np.cumsum(split) - 1), leaf_codes))
    tree = np.concatenate([np.zeros(4**TOP_LEVEL, np.int64), *nodes])
    top = nodes[0].reshape(1, 1)
    for _ in range(TOP_LEVEL):
        top = top.repeat(2, axis=0).repeat(2, axis=1)
        row, column = np.indices(top.shape) % 2
        top = np.where(top < 0, top, tree[np.maximum(top, 0) + 2 * row + column])
    tree[: top.size] = top.ravel()
    return tree
