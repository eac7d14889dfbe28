"""A knotted tube, as an example of a solid."""

import functools

import numpy as np

from .._base.arrays import Array, Floats
from .._domains import Mesh

_RADIUS = 0.17


def knot_surface(rings: int, sides: int) -> tuple[Floats, Array]:
    """The vertices and quads of a tube around a trefoil, within the unit ball."""
    t = np.linspace(0, 2 * np.pi, rings, endpoint=False)
    from_axis = 2 + np.cos(3 * t)
    curve = np.column_stack([from_axis * np.cos(2 * t), from_axis * np.sin(2 * t), np.sin(3 * t)])
    tangents = np.roll(curve, -1, axis=0) - np.roll(curve, 1, axis=0)
    # The trefoil never runs along the z axis, so this frame exists all the way round.
    level = np.cross(tangents, [0, 0, 1])
    frame = np.stack([level, np.cross(tangents, level)], axis=1)
    frame /= np.linalg.norm(frame, axis=2, keepdims=True)
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)
    circle = _RADIUS * np.column_stack([np.cos(angles), np.sin(angles)])
    vertices = curve[:, None] * (1 - _RADIUS) / 3 + circle @ frame
    numbers = np.arange(rings * sides).reshape(rings, sides)
    corners = [np.roll(numbers, shift, axis=(0, 1)) for shift in [(0, 0), (0, 1), (1, 1), (1, 0)]]
    return vertices.reshape(-1, 3), np.stack(corners, axis=2).reshape(-1, 4)


@functools.cache
def knot() -> Mesh:
    vertices, quads = knot_surface(160, 20)
    # Rounded, so that the mesh is the same on every machine, and short in a problem file.
    return Mesh(vertices.round(5), quads)
