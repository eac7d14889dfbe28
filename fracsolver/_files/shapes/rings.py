"""Closed rings of vertices, and the limits that keep their geometry quick."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base.arrays import Floats
from ..._base.checks import MAX_LENGTH
from ..._domains import MAX_POLYGONS, MAX_VERTICES
from .notes import Notes

MAX_RINGS = MAX_POLYGONS
MAX_ROWS = MAX_VERTICES + 2 * MAX_RINGS  # a ring may repeat its first vertex, and end with a NaN
# The most pairs of edges that cross, that meet, and whose boxes overlap.
_TANGLES = [
    (10_000, "crosses itself too often"),
    (1_200_000, "touches or retraces itself too often"),
    (20_000_000, "has too many long edges side by side"),
]
_SAMPLED_EDGES = 200
# Rings are copies if they are nowhere farther apart than a share of their size: the first if they
# meet, and otherwise the second, since a thin wall may be meant.
_COPY_THAT_MEETS, _COPY = 1e-3, 2e-5
_TWICE = (
    "Left out a ring that is drawn twice, at {}.",
    "Left out {} rings that are drawn twice, the first at {}.",
)

Part = list[Floats]  # The outer ring, then the holes.


def check_size(vertices: int, rings: int = 0) -> None:
    """Closed rings repeat their first vertex, hence the allowance."""
    if vertices > MAX_VERTICES + rings or rings > MAX_RINGS:
        raise ValueError(
            f"The outline is over the limit of {MAX_VERTICES:,} vertices and {MAX_RINGS:,} rings. "
            "Simplify it."
        )


def check_rings(rings: Sequence[Floats]) -> None:
    """Refuse rings that are too slow for shapely, whose time grows with the edges that meet.

    The pairs are estimated from a sample, because counting them all would be just as slow.
    """
    check_size(sum(map(len, rings)), len(rings))
    if not any(map(len, rings)):
        return
    if not np.abs(np.concatenate(rings)).max() <= MAX_LENGTH:
        raise ValueError(f"A coordinate is not finite, or beyond {MAX_LENGTH:g}. Correct it.")
    start, end = edges_of(rings)
    if len(start) < _SAMPLED_EDGES:
        return
    (left, bottom), (right, top) = np.minimum(start, end).T.copy(), np.maximum(start, end).T.copy()
    weight = len(start) / _SAMPLED_EDGES / 2
    total = worst = np.zeros(len(_TANGLES))
    for i in np.random.default_rng(0).choice(len(start), _SAMPLED_EDGES, replace=False):
        near = np.flatnonzero(
            (left <= right[i]) & (right >= left[i]) & (bottom <= top[i]) & (top >= bottom[i])
        )
        a, b, c, d = start[i], end[i], start[near], end[near]
        apart = np.maximum(_side(a, b, c) * _side(a, b, d), _side(c, d, a) * _side(c, d, b))
        # An edge always meets itself and its two neighbours.
        pairs = np.array([np.sum(apart < 0), np.sum(apart <= 0) - 3, len(near)])
        # One long edge across many short ones is no tangle: leave the worst edge out.
        total, worst = total + pairs, np.maximum(worst, pairs)
        for estimate, (limit, fault) in zip(weight * (total - worst), _TANGLES, strict=True):
            if estimate > limit:
                raise ValueError(
                    f"The outline {fault}, as on the edge from ({a[0]:g}, {a[1]:g}). "
                    "Check the order of its vertices, or simplify it."
                )


def _side(a: Floats, b: Floats, point: Floats) -> Floats:
    along, towards = b - a, point - a
    return np.sign(along[..., 0] * towards[..., 1] - along[..., 1] * towards[..., 0])


def distinct(rings: Sequence[Floats], notes: Notes) -> list[Floats]:
    """Without later copies, which would turn parts into holes and holes into parts."""
    import shapely
    from scipy.spatial import KDTree

    if len(rings) < 2 or min(map(len, rings)) < 3:
        return list(rings)
    boxes = np.array([[*ring.min(axis=0), *ring.max(axis=0)] for ring in rings])
    sizes, is_copy = (boxes[:, 2:] - boxes[:, :2]).max(axis=1), np.zeros(len(rings), bool)
    gaps, nearest = KDTree(boxes).query(boxes, k=min(len(rings), 8), p=np.inf)
    is_alike = (gaps <= _COPY_THAT_MEETS * sizes[:, None]) & (
        nearest < np.arange(len(rings))[:, None]
    )
    for later, earlier in zip(
        np.nonzero(is_alike)[0].tolist(), nearest[is_alike].tolist(), strict=True
    ):
        if not is_copy[later]:
            one, other = (shapely.LinearRing(rings[each]) for each in (earlier, later))
            gap = sizes[later] * (_COPY_THAT_MEETS if one.intersects(other) else _COPY)
            is_copy[later] = _follows(one, other, gap) and _follows(other, one, gap)
    notes.count(*_TWICE, [rings[each][0] for each in np.flatnonzero(is_copy).tolist()])
    return [rings[each] for each in np.flatnonzero(~is_copy).tolist()]


def _follows(ring: Any, other: Any, gap: float) -> bool:
    import shapely

    shapely.prepare(other)
    vertices = shapely.get_coordinates(ring)
    spots = np.vstack([vertices, (vertices[1:] + vertices[:-1]) / 2])
    return bool(shapely.dwithin(other, shapely.points(spots), gap).all())


def nest(rings: Sequence[Floats]) -> list[Part]:
    """A ring inside another is a hole, a ring inside a hole is a part again."""
    import shapely

    shapes = np.array([shapely.Polygon(ring) for ring in rings])
    areas = shapely.area(shapes)
    x, y = shapely.get_coordinates(shapely.point_on_surface(shapes)).T
    parts: dict[int, Part] = {}
    around: list[list[int]] = [[] for _ in rings]
    for index in np.argsort(-areas, kind="stable"):
        shape = shapes[index]
        parent = next((i for i in around[index][::-1][:8] if shapes[i].covers(shape)), None)
        if parent in parts:
            parts[parent].append(rings[index])
        else:
            parts[index] = [rings[index]]
        shapely.prepare(shape)
        x0, y0, x1, y1 = shape.bounds
        inside = np.flatnonzero((areas < areas[index]) & (x0 < x) & (x < x1) & (y0 < y) & (y < y1))
        if len(around[index]) > 100:
            raise ValueError("The outline's rings are nested more than 100 deep. Simplify it.")
        for inner in inside[shapely.contains_xy(shape, x[inside], y[inside])]:
            around[inner].append(index)
    return [parts[index] for index in sorted(parts)]


def is_simple(ring: Floats) -> bool:
    """Whether the ring encloses an area without crossing itself."""
    import shapely

    return len(ring) >= 3 and shapely.Polygon(ring).is_valid


def parts_of(geometry: Any) -> list[Part]:
    """The polygons of a shapely geometry."""
    import shapely

    return [
        [shapely.get_coordinates(ring) for ring in shapely.get_rings(piece)]
        for piece in shapely.get_parts(shapely.get_parts(geometry))
        if piece.geom_type == "Polygon" and not piece.is_empty
    ]


def edges_of(rings: Sequence[Floats]) -> tuple[Floats, Floats]:
    """The starts and ends of all edges that have a length."""
    start = np.concatenate(rings)
    end = np.concatenate([part for ring in rings for part in (ring[1:], ring[:1])])
    moves = (start != end).any(axis=1)
    return start[moves], end[moves]


def signed_area(ring: Floats) -> float:
    x, y = (ring - ring[:1]).T
    return float(x[:-1] @ y[1:] - y[:-1] @ x[1:]) / 2
