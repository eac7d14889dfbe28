"""Flat parts of a surface: filling a flat rim, and undoing the folds of concave faces."""

import numpy as np

from ..._base.arrays import Array, Floats
from .edges import Edges
from .surface import Surface

# As a share of the surface's size. Text files often keep only six digits.
_FLAT = 1e-5


def spanning(vertices: Floats, rim: Array, normal: Floats) -> Array | None:
    """Triangles whose rim is this one, which lies across `normal`. None if it crosses itself."""
    import shapely

    numbers, ends = np.unique(rim, return_inverse=True)
    flat = np.delete(vertices[numbers], np.abs(normal).argmax(), axis=1)
    try:
        area = shapely.build_area(shapely.multilinestrings(flat[ends.reshape(-1, 2)]))
        corners = shapely.get_coordinates(shapely.constrained_delaunay_triangles(area))
    except shapely.errors.GEOSException:
        return None
    number_at = dict(zip(map(tuple, flat.tolist()), numbers.tolist(), strict=True))
    found = [number_at.get(corner, -1) for corner in map(tuple, corners.tolist())]
    faces = np.array(found, np.int32).reshape(-1, 4)[:, :3]
    fits = len(faces) and np.array_equal(Edges(faces).rim(), np.unique(np.sort(rim), axis=0))
    return faces if fits else None


def unfolded(surface: Surface, edges: Edges) -> Surface:
    """The surface with new triangles in each plane where it folds back on itself.

    A concave face that was cut into a fan does so, and the fold would be a wall inside the solid.
    """
    vertices, faces, tolerance = surface.vertices, surface.faces, _FLAT * surface.size
    normals, areas = surface.normals(), surface.areas()
    first, second = edges.meetings()
    # Faces that lie on each other have the same normal if they run the same way along their edge.
    alike = np.where(faces.ravel()[first] == faces.ravel()[second], 1.0, -1.0)
    first, second = first // 3, second // 3
    alike *= sum(column[first] * column[second] for column in normals.T)
    folded = alike > (1 - 1e-8) * areas[first] * areas[second]
    seeds = np.union1d(first[folded], second[folded])
    seeds = seeds[areas[seeds] > tolerance * surface.size / 100]
    done, replaced, patches = np.zeros(len(faces), bool), np.zeros(len(faces), bool), []
    for seed in seeds[np.argsort(-areas[seeds], kind="stable")]:
        if done[seed]:
            continue
        normal = normals[seed] / areas[seed]
        in_plane = np.abs(vertices @ normal - vertices[faces[seed, 0]] @ normal) <= tolerance
        near = np.flatnonzero(in_plane[faces[:, 0]] & ~done)
        chosen = near[in_plane[faces[near]].all(axis=1)]
        done[chosen], rim = True, Edges(faces[chosen]).rim()
        patch = spanning(vertices, rim, normal) if len(rim) else None
        if patch is not None and _area(surface, patch) < (1 - 1e-9) * areas[chosen].sum():
            replaced[chosen] = True
            patches.append(patch)
    return surface.with_faces(np.vstack([faces[~replaced], *patches])) if patches else surface


def _area(surface: Surface, faces: Array) -> float:
    return float(surface.with_faces(faces).areas().sum())
