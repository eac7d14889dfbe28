"""A solid's surface as few enough triangles for a canvas. This runs on the workers."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

import fracsolver as fs
from fracsolver._base.arrays import Floats
from fracsolver._domains import surface_of
from fracsolver._figures.drawing import outline_of

MOST_TRIANGLES, MOST_ONCE_SPLIT = 7000, 10_000
# Triangles are painted in the order of their centres, which fails for those longer than this.
LONGEST_EDGE = 0.12
CREASE_COSINE = 0.7


@dataclass(frozen=True, eq=False)
class Facets:
    """In the coordinates of `inward`. No triangle crosses the plane."""

    triangles: Floats
    above: Any
    creases: Floats
    rim: list[Floats]


def inward(domain: fs.Domain, points: Floats) -> Floats:
    """From the centre of the domain's box, whose longest side becomes 2."""
    return (points - (domain.lower + domain.upper) / 2) / half_side(domain)


def half_side(domain: fs.Domain) -> float:
    return float((domain.upper - domain.lower).max()) / 2


def facets_run(plane: fs.Grid) -> Iterator[Facets | None]:
    domain, axis = plane.domain, 3 - sum(plane.axes)
    triangles, creases = _surface(domain)
    yield None
    level = inward(domain, plane.offset)[axis]
    triangles = _cut(triangles, axis, level)
    rim = [inward(domain, plane.embed(line)) for line in outline_of(plane)]
    yield Facets(triangles, triangles[..., axis].mean(axis=1) > level, creases, rim)


@functools.lru_cache(maxsize=8)
def _surface(domain: fs.Domain) -> tuple[Floats, Floats]:
    vertices, faces = surface_of(domain, MOST_TRIANGLES)
    vertices = inward(domain, vertices)
    # A surface that had to be simplified has creases of its own making.
    is_true = len(faces) < 0.8 * MOST_TRIANGLES
    return _split(vertices[faces]), _creases(vertices, faces) if is_true else np.zeros((0, 3))


def _creases(vertices: Floats, faces: Any) -> Floats:
    """The sharp edges, as one line with gaps."""
    normals = np.cross(*(vertices[faces[:, k]] - vertices[faces[:, 0]] for k in (1, 2)))
    areas = np.linalg.norm(normals, axis=1)
    edges = np.sort(np.stack([faces, np.roll(faces, 1, axis=1)], axis=2).reshape(-1, 2))
    order = np.lexsort(edges.T)
    edges, one, other = edges[order], order[:-1] // 3, order[1:] // 3
    bent = np.sum(normals[one] * normals[other], axis=1) < CREASE_COSINE * areas[one] * areas[other]
    ends = vertices[edges[1:][(edges[1:] == edges[:-1]).all(axis=1) & bent]]
    return np.concatenate([ends, np.full((len(ends), 1, 3), np.nan)], axis=1).reshape(-1, 3)


def _split(triangles: Floats) -> Floats:
    """The longest edges are halved, for as long as there is room."""
    while True:
        lengths = np.linalg.norm(triangles - np.roll(triangles, -1, axis=1), axis=2)
        is_long = lengths.max(axis=1) > max(0.7 * lengths.max(), LONGEST_EDGE)
        if not 0 < is_long.sum() <= MOST_ONCE_SPLIT - len(triangles):
            return triangles
        a, b, c = _starting_at(triangles[is_long], lengths[is_long].argmax(axis=1))
        middle = (a + b) / 2
        triangles = _with(triangles[~is_long], (a, middle, c), (middle, b, c))


def _cut(triangles: Floats, axis: int, level: float) -> Floats:
    """Each triangle that crosses the plane becomes three."""
    above = triangles[..., axis] > level
    crosses = above.any(axis=1) & ~above.all(axis=1)
    is_lone = above[crosses] == (above[crosses].sum(axis=1, keepdims=True) == 1)
    a, b, c = _starting_at(triangles[crosses], is_lone.argmax(axis=1))
    ab, ac = (a + (end - a) * (level - a[:, [axis]]) / (end - a)[:, [axis]] for end in (b, c))
    return _with(triangles[~crosses], (a, ab, ac), (ab, b, c), (ab, c, ac))


def _starting_at(triangles: Floats, first: Any) -> list[Floats]:
    return [triangles[np.arange(len(first)), (first + step) % 3] for step in range(3)]


def _with(triangles: Floats, *more: tuple[Floats, Floats, Floats]) -> Floats:
    return np.concatenate([triangles, *(np.stack(corners, axis=1) for corners in more)])
