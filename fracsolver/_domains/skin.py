"""The surface of a domain in space, for drawing."""

import functools

import numpy as np

from .._base import checks as check
from .._base.arrays import Array, Floats
from .ball import Sphere
from .base import Domain
from .exterior import bounded_part
from .flat import Brick
from .implicit import Supplied
from .quadric import Quadric
from .surfaces.bodies import from_manifold
from .surfaces.booleans import combined, flat_surface
from .surfaces.solid import Solid
from .surfaces.surface import Surface, row_labels
from .tracing.samples import Samples
from .tracing.surface import traced_surface
from .tree import Leaf, leaves

_CELLS = 48
# Booleans of more triangles take seconds, so the domain is traced instead.
_MAX_COMBINED = 300_000
_MOST_ON_A_BALL = 4608


def surface_of(domain: Domain, most_triangles: int) -> tuple[Floats, Array]:
    """Vertices, and at most that many triangles, which run anticlockwise seen from outside."""
    most = check.whole("most_triangles", most_triangles, 12, 10**9)
    if domain.dim != 3:
        raise ValueError(f"Only a domain of dimension 3 has a surface to draw, not {domain.dim}.")
    domain = bounded_part(domain)
    scaling = domain._scaling
    tree = domain._tree(scaling)
    parts = list(leaves(tree))
    of_leaf = functools.partial(_leaf_surface, triangles=min(most // len(parts), _MOST_ON_A_BALL))
    surface = None
    if isinstance(tree, Leaf):
        surface = of_leaf(tree)
    elif sum(len(leaf.surface.faces) for leaf in parts if isinstance(leaf, Solid)) < _MAX_COMBINED:
        surface = combined(tree, of_leaf)
    if surface is None:
        box = scaling.inward(domain.lower), scaling.inward(domain.upper)
        samples = Samples(lambda x: domain.contains(scaling.outward(x)), *box, _CELLS)
        surface = traced_surface(samples)
    surface = _reduced(surface, most)
    vertices = np.clip(scaling.outward(surface.vertices), domain.lower, domain.upper)
    return vertices, surface.faces.astype(np.int32)


def _leaf_surface(leaf: Leaf, triangles: int) -> Surface:
    if isinstance(leaf, Brick | Solid):
        return flat_surface(leaf)
    if isinstance(leaf, Sphere):
        return _ellipsoid(leaf.centre, leaf.radius * np.eye(3), triangles)
    if isinstance(leaf, Quadric) and leaf.ellipsoid is not None:
        return _ellipsoid(*leaf.ellipsoid, triangles)
    if isinstance(leaf, Quadric):
        return traced_surface(Samples(leaf.holds, leaf.lower, leaf.upper, _CELLS))
    assert isinstance(leaf, Supplied)
    samples = Samples(lambda x: leaf.function(leaf.scaling.outward(x)) > 0, *leaf.bounds(), _CELLS)
    return traced_surface(samples)


def _ellipsoid(centre: Floats, stretch: Floats, triangles: int) -> Surface:
    from manifold3d import Manifold

    ball = from_manifold(Manifold.sphere(1.0, 4 * max(2, int((triangles / 8) ** 0.5))))
    faces = ball.faces if np.linalg.det(stretch) > 0 else ball.faces[:, ::-1]
    return Surface(centre + ball.vertices @ stretch.T, faces)


def _reduced(surface: Surface, most: int) -> Surface:
    """The vertices in each cell of a grid become their mean, on ever coarser grids."""
    if len(surface.faces) <= most:
        return surface
    from_corner = surface.vertices - surface.vertices.min(axis=0)
    step = max(1, len(surface.faces) // 50_000)
    side = (step * surface.with_faces(surface.faces[::step]).areas().sum() / most) ** 0.5
    while True:
        cells = (from_corner / side + 0.382).astype(np.int64)
        labels = np.unique(cells @ [1, 2**21, 2**42], return_inverse=True)[1]
        sums = np.column_stack([np.bincount(labels, column) for column in surface.vertices.T])
        faces = labels[surface.faces]
        faces = faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
        if len(faces):
            faces = faces[np.unique(row_labels(np.sort(faces)), return_index=True)[1]]
        if len(faces) <= most:
            return Surface(sums / np.bincount(labels)[:, None], faces).trimmed()
        side *= 1.02 * (len(faces) / most) ** 0.5
