"""Builds the spatial index that `mesh_depth` reads."""

from typing import Any

import numpy as np

from ..._base.arrays import Array, Floats
from ..jit import hot, inlined
from . import mesh
from .box_tree import bound_squares, nested_boxes, spatial_order
from .mesh import LAST_LEVEL, REACH, TOP_LEVEL
from .triangles import MARK_BITS, changes_side, framed, squared_distance

_FEW_TRIANGLES = 20
# Budgets, as a constant and a share for each triangle. Beyond them cells stop splitting and keep
# long lists, which bounds the time and the memory.
_BLOCKS, _LISTED = (20_000, 0.5), (3_000_000, 30)
_CHUNK = 2**14
_CHILDREN = np.indices((2, 2, 2)).reshape(3, -1).T[:, ::-1]
_CORNERS = np.indices((3, 3, 3)).reshape(3, -1).T[:, ::-1]


@inlined
def _child_centre(cells: Array, cell: int, child: int, side: float) -> Any:
    return (
        side * (cells[cell, 0] + 0.25 + 0.5 * (child & 1)),
        side * (cells[cell, 1] + 0.25 + 0.5 * (child >> 1 & 1)),
        side * (cells[cell, 2] + 0.25 + 0.5 * (child >> 2)),
    )


@hot
def _mark(
    triangles: Floats, cells: Array, side: float, spans: Array, listed: Array, counts: Array
) -> None:
    """Mark each entry with the children of its cell that it is near, and count those."""
    for cell in range(len(cells)):
        own = listed[spans[cell, 0] : spans[cell, 1]]
        for entry in range(len(own)):
            number, marks = own[entry] >> MARK_BITS, 0
            for child in range(8):
                square = squared_distance(
                    triangles, number, _child_centre(cells, cell, child, side)
                )
                near = 1 if square <= (REACH * side / 2) ** 2 else 0
                marks |= near << child
                counts[cell, child] += near
            own[entry] = number << MARK_BITS | marks


@hot
def _deal(
    triangles: Floats,
    cells: Array,
    side: float,
    spans: Array,
    listed: Array,
    out: Array,
    flips: Array,
) -> None:
    """The children's lists, with a place to spare, and whether their centres change side."""
    count = 0
    for cell in range(len(cells)):
        x, y, z = cells[cell, 0] + 0.5, cells[cell, 1] + 0.5, cells[cell, 2] + 0.5
        for child in range(8):
            first, centre = count, _child_centre(cells, cell, child, side)
            for entry in listed[spans[cell, 0] : spans[cell, 1]]:
                out[count] = entry
                count += entry >> child & 1
            flips[cell, child] = changes_side(
                triangles,
                out[first:count],
                (side * x, side * y, side * z),
                centre,
                centre,
                side / 2,
            )


def build_octree(vertices: Floats, faces: Array) -> tuple[Floats, Array]:
    """The reals and integers of the tree over a closed surface."""
    lower, upper = vertices.min(axis=0), vertices.max(axis=0)
    # Irrational margins keep the cells' centres off the faces, where the side would be in doubt.
    side = (upper - lower).max() * np.sqrt(1.2)
    origin = (lower + upper - side) / 2 + side * np.array([np.pi, np.e, np.sqrt(2)]) / 1000
    corners = ((vertices - origin) / side)[faces]
    order = spatial_order(corners[:, 0] + corners[:, 1] + corners[:, 2])
    boxes = nested_boxes(corners, order)
    # Neighbours in space become neighbours in memory.
    firsts = np.sort(np.unique(order, return_index=True)[1])
    corners, order = corners[order[firsts]], np.argsort(order[firsts]).astype(np.int32)[order]
    chunks = range(0, len(corners), _CHUNK)
    triangles = np.concatenate([framed(corners[at : at + _CHUNK]) for at in chunks]).ravel()
    del corners
    blocks, ints = _split(triangles, len(faces))

    first_corner = mesh.HEADER_SIZE + len(triangles)
    reals = np.empty(first_corner + mesh.CORNERS_PER_BLOCK * len(blocks))
    reals[: mesh.HEADER_SIZE] = *origin, side, first_corner
    reals[mesh.HEADER_SIZE : first_corner] = triangles
    squares = reals[first_corner:].reshape(len(blocks), -1)
    for at in range(0, len(blocks), _CHUNK):
        some = blocks[at : at + _CHUNK, None]
        points = ((some[..., :3] + _CORNERS / 2) * some[..., 3:]).reshape(-1, 3)
        points = np.ascontiguousarray(points)
        bound_squares(triangles, order, boxes, points, squares[at : at + _CHUNK].reshape(-1))
    return reals, ints


def _split(triangles: Floats, count: int) -> tuple[Floats, Array]:
    """Each block's cell and side, and the tree's integers."""
    cells, counts = np.zeros((1, 3), np.int64), np.array([count])
    listed = np.arange(count, dtype=np.int32) << MARK_BITS
    inside = np.array([_centre_is_inside(triangles, listed)])
    blocks, nodes, lists = [], [], []
    block_count, list_length = 8**TOP_LEVEL, 0
    for level in range(LAST_LEVEL + 1):
        side, ends = 0.5**level, np.cumsum(counts)
        spans, shares = np.column_stack([ends - counts, ends]), np.zeros((len(cells), 8), np.int64)
        _mark(triangles, cells, side, spans, listed, shares)
        chosen = np.lexsort(cells.T) if level <= TOP_LEVEL else np.zeros(0, np.int64)
        if level > TOP_LEVEL:
            spare_blocks = (_BLOCKS[0] + _BLOCKS[1] * count - block_count) * (level < LAST_LEVEL)
            spare_entries = _LISTED[0] + _LISTED[1] * count - list_length - len(listed)
            split = _worth_splitting(counts, shares.sum(axis=1), spare_blocks, spare_entries)
            kept, chosen = counts * ~split, np.flatnonzero(split)
            links = list_length + np.cumsum(kept) - kept
            links[chosen] = ~(block_count + np.arange(len(chosen)))
            nodes.append(np.column_stack([links, 2 * kept + inside]).astype(np.int32))
            lists.append(listed[np.repeat(~split, counts)])
            block_count, list_length = block_count + len(chosen), list_length + len(lists[-1])
        if not len(chosen):
            break
        cells, counts = cells[chosen], shares[chosen].ravel()
        if level >= TOP_LEVEL:
            blocks.append(np.column_stack([cells, np.full(len(cells), side)]))
        dealt, flips = np.empty(counts.sum() + 1, np.int32), np.empty((len(cells), 8), bool)
        _deal(triangles, cells, side, spans[chosen], listed, dealt, flips)
        listed, inside = dealt[:-1], (inside[chosen, None] ^ flips).ravel()
        cells = np.ascontiguousarray((2 * cells[:, None] + _CHILDREN).reshape(-1, 3))
    table = np.concatenate(nodes)
    table[table[:, 0] >= 0, 0] += table.size
    return np.concatenate(blocks), np.concatenate([table.ravel(), *lists])


@hot
def _centre_is_inside(triangles: Floats, listed: Array) -> bool:
    """The cube's corner is outside."""
    centre = (0.5, 0.5, 0.5)
    return changes_side(triangles, listed, (0.0, 0.0, 0.0), centre, centre, 1.0)


def _worth_splitting(
    counts: Array, dealt: Array, spare_blocks: float, spare_entries: float
) -> Array:
    """The cells with long lists; the longest first, as far as the budgets go."""
    crowded = np.flatnonzero(counts > _FEW_TRIANGLES)
    crowded = crowded[np.argsort(-counts[crowded], kind="stable")][: max(0, int(spare_blocks))]
    split = np.zeros(len(counts), bool)
    split[crowded[np.cumsum((dealt - counts)[crowded]) <= spare_entries]] = True
    return split
