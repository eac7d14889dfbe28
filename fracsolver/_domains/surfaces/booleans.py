"""A tree in space as one surface, by manifold3d's booleans."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.arrays import Floats
from ..flat import Brick
from ..scaling import Scaling
from ..tree import WORLD, AllOf, AnyOf, Leaf, Tree, leaves
from .bodies import from_manifold, to_manifold
from .solid import Solid
from .surface import Surface, fans

UNSCALED = Scaling(np.zeros(3), 1.0)
_WORLD = Brick(np.full(3, -WORLD), np.full(3, WORLD))
_BOX_CORNERS = np.array(list(itertools.product([False, True], repeat=3)))
_BOX_QUADS = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
# Mesh files hold single precision, so a box that is meant to touch one misses it by about this.
_NEARLY_TOUCHING = 3e-7


def flat_surface(leaf: Leaf) -> Surface:
    """That of a box or a solid, in unit coordinates."""
    if isinstance(leaf, Solid):
        return Surface(leaf.scaling.inward(leaf.surface.vertices), leaf.surface.faces)
    lower, upper = np.clip(leaf.bounds(), -WORLD, WORLD)
    return Surface(np.where(_BOX_CORNERS, upper, lower), fans(np.array(_BOX_QUADS)))


def combined(tree: Tree, surface_of_leaf: Callable[[Leaf], Surface]) -> Surface | None:
    """None if a leaf's surface is of no use for booleans, because it touches itself."""
    from manifold3d import Manifold, OpType

    solids = {leaf: to_manifold(surface_of_leaf(leaf)) for leaf in leaves(tree)}
    if None in solids.values():
        return None
    world = to_manifold(flat_surface(_WORLD))

    def solid(part: Tree) -> Any:
        if isinstance(part, Leaf):
            return solids[part] if part.sign > 0 else world - solids[part]
        if isinstance(part, AnyOf):
            return Manifold.batch_boolean(list(map(solid, part.parts)), OpType.Add)
        assert isinstance(part, AllOf)
        holes = [each for each in part.parts if isinstance(each, Leaf) and each.sign < 0]
        kept = [solid(each) for each in part.parts if each not in holes] or [world]
        common = Manifold.batch_boolean(kept, OpType.Intersect)
        return Manifold.batch_boolean([common, *map(solids.get, holes)], OpType.Subtract)

    return from_manifold(solid(tree))


def merge_solids(union: AnyOf, dim: int, gap: float) -> Tree | None:
    """A union of meshes and boxes as one solid, if two of them have faces in one plane."""
    surfaces = {leaf: flat_surface(leaf) for leaf in leaves(union)}
    corners = np.vstack([surfaces[leaf].vertices for leaf in surfaces if isinstance(leaf, Solid)])
    for leaf in surfaces:
        if isinstance(leaf, Brick):
            lower, upper = _snapped(leaf.lower, corners), _snapped(leaf.upper, corners)
            surfaces[leaf] = flat_surface(replace(leaf, lower=lower, upper=upper))
    planes = [np.unique(_plane_numbers(surface)) for surface in surfaces.values()]
    order = np.argsort(numbers := np.concatenate(planes))
    owners = np.repeat(np.arange(len(planes)), list(map(len, planes)))[order]
    if not ((np.diff(numbers[order]) < gap / 1000) & (np.diff(owners) != 0)).any():
        return None
    merged = combined(union, surfaces.__getitem__)
    if merged is None or not len(merged.faces):
        return None
    on_rim = (np.abs(merged.vertices) == WORLD).any(axis=1)[merged.faces].all(axis=1)
    if not on_rim.any():
        return Solid(merged, UNSCALED)
    # The union is all space but some hollows, whose surface alone makes the finer index.
    hollows = merged.with_faces(merged.faces[~on_rim, ::-1]).trimmed()
    return Solid(hollows, UNSCALED, sign=-1) if len(hollows.faces) else AllOf(())


def _snapped(point: Floats, corners: Floats) -> Floats:
    nearest = corners[np.abs(corners - point).argmin(axis=0), range(3)]
    return np.where(np.abs(nearest - point) < _NEARLY_TOUCHING, nearest, point)


def _plane_numbers(surface: Surface) -> Floats:
    """A number for each face, which depends only on its plane."""
    normals = surface.normals() / (surface.areas()[:, None] + 1e-300)
    far_point = np.array([np.pi, np.exp(1), np.sqrt(2)])
    return np.asarray(np.abs(np.vecdot(normals, surface.vertices[surface.faces[:, 0]] - far_point)))
