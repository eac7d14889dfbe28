"""Traces a set in space by dual contouring, which keeps edges and corners sharp.

Each cell that the boundary passes gets a vertex where the boundary's tangent planes meet. Each edge
of the grid that it crosses gets a quad, of the four cells around that edge.
"""

import numpy as np

from ..._base.arrays import Array, Floats
from ..surfaces.surface import Surface
from .samples import Samples

_MAX_TRIANGLES = 400_000
# A tangent plane comes from the crossings of two more lines, this far beside an edge.
_BESIDE = 1e-3
_STEEPEST = 64
# How strongly a vertex is held where the tangent planes say little.
_DAMPING = 0.05


def traced_surface(samples: Samples) -> Surface:
    """A closed surface whose faces run outward."""
    inside, axes = samples.inside, np.eye(3, dtype=np.int64)
    found = [np.argwhere(np.diff(inside, axis=axis)) for axis in range(3)]
    nodes, axis = np.vstack(found), np.repeat(np.arange(3), list(map(len, found)))
    if 2 * len(nodes) > _MAX_TRIANGLES:
        raise ValueError(
            f"The boundary is too intricate: it needs over {_MAX_TRIANGLES:,} triangles. "
            "Use a smaller box or a smoother formula."
        )
    along, first, second = (axes[(axis + turn) % 3] for turn in range(3))
    points = (
        nodes + samples.crossings(nodes.astype(float), along.astype(float), 24)[:, None] * along
    )
    normals = _normals(samples, points, along, first, second)

    around = np.stack([nodes - first - second, nodes - second, nodes, nodes - first], axis=1)
    cells, quads = np.unique(np.ravel_multi_index(around.T, inside.shape).T, return_inverse=True)
    quads = quads.reshape(-1, 4)
    corners = np.column_stack(np.unravel_index(cells, inside.shape))
    vertices = np.clip(_meeting_points(quads, points, normals), corners - 0.5, corners + 1.5)

    quads = np.where(inside[tuple(nodes.T)][:, None], quads, quads[:, ::-1])
    # Split each quad along the diagonal that is nearer to its tangent plane.
    heights = np.vecdot(vertices[quads] - points[:, None], normals[:, None])
    other = np.abs(heights[:, 1::2].sum(axis=1)) < np.abs(heights[:, ::2].sum(axis=1))
    quads = np.where(other[:, None], np.roll(quads, 1, axis=1), quads)
    faces = quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3).astype(np.int32)
    return Surface(samples.points(vertices), faces)


def _normals(samples: Samples, points: Floats, along: Array, *across: Array) -> Floats:
    """Unit vectors; zero where the boundary is rough on a small scale, or runs along the edge."""
    normals, known = along.astype(float), np.ones(len(points), bool)
    way = 2 * _STEEPEST * _BESIDE * along
    for direction in across:
        starts = points + _BESIDE * direction - way / 2
        known &= samples.holds(starts) != samples.holds(starts + way)
        slopes = (2 * samples.crossings(starts, way, 18) - 1) * _STEEPEST
        normals -= slopes[:, None] * direction
    return normals * (known / np.linalg.norm(normals, axis=1))[:, None]


def _meeting_points(quads: Array, points: Floats, normals: Floats) -> Floats:
    """For each cell, the least-squares point of its tangent planes, near its crossings' mean."""

    def summed(values: Floats) -> Floats:
        sums = [np.bincount(quads.ravel(), np.repeat(column, 4)) for column in values.T]
        return np.column_stack(sums)

    vertices = summed(points) / np.bincount(quads.ravel())[:, None]
    squares = summed((normals[:, :, None] * normals[:, None]).reshape(-1, 9)).reshape(-1, 3, 3)
    targets = summed(normals * np.vecdot(normals, points)[:, None])
    inverses = np.linalg.inv(squares + _DAMPING * np.eye(3))
    for _ in range(3):
        vertices = np.einsum("cij,cj->ci", inverses, targets + _DAMPING * vertices)
    return vertices
