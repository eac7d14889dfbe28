"""The faces into which rings cut the plane, and how often the rings wind around each."""

from collections.abc import Sequence

import numpy as np

from ..._base.arrays import Array, Floats
from .rings import edges_of

_RAYS_AT_ONCE = 200
_MAX_CROSSINGS = 20_000_000


def wound_faces(rings: Sequence[Floats]) -> tuple[Array, Array]:
    """Shapely polygons, and their winding numbers: 1 inside an anticlockwise ring."""
    import shapely

    lines = shapely.union_all([shapely.LineString([*ring, ring[0]]) for ring in rings])
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(lines)))
    return faces, _winding_numbers(rings, inner_points(faces))


def inner_points(shapes: Array) -> Floats:
    import shapely

    return shapely.get_coordinates(shapely.point_on_surface(shapes))


def _winding_numbers(rings: Sequence[Floats], points: Floats) -> Array:
    """Counts the edges that cross a ray from each point to the right, with their direction."""
    import shapely

    start, end = edges_of(rings)
    tree = shapely.STRtree(shapely.linestrings(np.stack([start, end], axis=1)))
    rays = shapely.box(*points.T, start[:, 0].max(initial=-np.inf), points[:, 1])
    winding, crossings = np.zeros(len(points), dtype=int), 0
    for first in range(0, len(points), _RAYS_AT_ONCE):
        ray, edge = tree.query(rays[first : first + _RAYS_AT_ONCE])
        crossings += len(ray)
        if crossings > _MAX_CROSSINGS:
            raise ValueError("The outline has too many rings side by side. Simplify it.")
        a, b = start[edge] - points[first + ray], end[edge] - points[first + ray]
        rising = (b[:, 1] > 0).astype(int) - (a[:, 1] > 0)
        is_right = rising * (a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) > 0
        np.add.at(winding, first + ray, rising * is_right)
    return winding
