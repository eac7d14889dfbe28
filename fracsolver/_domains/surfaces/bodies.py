"""The shells of a closed surface as bodies and cavities. manifold3d unites those that overlap."""

from typing import Any

import numpy as np

from ..._base.arrays import Array, Floats
from .edges import Edges
from .surface import CRACK, Surface, joined

# Growing bodies across a crack changes their area by less than this share, unless it joins them.
_CONTACT = 1e-4


def to_manifold(surface: Surface) -> Any:
    """None unless the surface is closed and its faces all run one way."""
    from manifold3d import Manifold, ManifoldError, Mesh64

    arrays = np.array(surface.vertices, order="C"), np.array(surface.faces, np.uint64, order="C")
    try:
        return Manifold(Mesh64(*arrays))
    except ManifoldError:
        return None


def from_manifold(solid: Any) -> Surface:
    mesh = solid.to_mesh64()
    return Surface(np.array(mesh.vert_properties[:, :3]), np.array(mesh.tri_verts, np.int32))


def united(solids: list[Any]) -> Any:
    from manifold3d import Manifold, OpType

    return Manifold.batch_boolean(solids, OpType.Add)


def as_bodies(surface: Surface, edges: Edges) -> tuple[Surface, bool]:
    """The surface with its faces turned outward, and whether bodies had to be united.

    A shell that lies wholly within another is its cavity, whichever way their faces run.
    """
    shells, turn = edges.shells()
    centred = surface.vertices[surface.faces[:, 0]] - surface.vertices.mean(axis=0)
    cones = np.vecdot(surface.normals(), centred) * np.where(turn, -1, 1) / 3
    volumes = np.bincount(shells, cones)
    surface = _turned(surface, turn ^ (volumes < 0)[shells])
    if len(volumes) == 1:
        return surface, False

    members = np.split(np.argsort(shells, kind="stable"), np.cumsum(np.bincount(shells))[:-1])
    lower, upper = _bounds(surface, shells)
    margin = CRACK * surface.size / 2
    pairs = _overlapping(lower - margin, upper + margin)
    parts = {shell: _part(surface, members[shell]) for shell in np.unique(pairs)}
    solids = {shell: to_manifold(part) for shell, part in parts.items()}
    solids = {shell: solid for shell, solid in solids.items() if solid is not None}
    parents, volumes = {}, np.abs(volumes)
    inner, outer = pairs
    fits = (lower[inner] >= lower[outer]).all(axis=1) & (upper[inner] <= upper[outer]).all(axis=1)
    # The two sides of a wall between bodies can make a shell of their own, which is no cavity.
    fits &= (volumes > margin * np.bincount(shells, surface.areas()))[inner]
    pairs = pairs[:, fits & (volumes[inner] < (1 - 1e-6) * volumes[outer])]
    for shell, around in pairs.T[np.argsort(volumes[pairs[1]], kind="stable")]:
        is_open_question = shell not in parents and shell in solids and around in solids
        if is_open_question and (solids[shell] - solids[around]).volume() <= 1e-9 * volumes[shell]:
            parents[shell] = around

    whole = _nested(solids, parents, volumes)
    if len(outermost := solids.keys() - parents.keys()) > 1:
        # Rounding leaves a film between bodies that touch along slanted faces.
        grown = {shell: to_manifold(_grown(parts[shell], margin)) for shell in outermost}
        glued = _nested(solids | grown, parents, volumes)
        if glued.surface_area() < (1 - _CONTACT) * whole.surface_area():
            whole = glued
    if whole.surface_area() < (1 - 1e-9) * sum(each.surface_area() for each in solids.values()):
        apart = surface.with_faces(surface.faces[~np.isin(shells, list(solids))]).trimmed()
        return joined([apart, from_manifold(whole)]), True
    is_cavity = np.zeros(len(volumes), bool)
    for shell in sorted(parents, key=lambda shell: -volumes[shell]):
        is_cavity[shell] = not is_cavity[parents[shell]]
    return _turned(surface, is_cavity[shells]), False


def _turned(surface: Surface, which: Array) -> Surface:
    return surface.with_faces(np.where(which[:, None], surface.faces[:, [0, 2, 1]], surface.faces))


def _part(surface: Surface, faces: Array) -> Surface:
    """Unlike `trimmed`, it takes no longer in a large surface."""
    used, renumbered = np.unique(surface.faces[faces], return_inverse=True)
    return Surface(surface.vertices[used], renumbered.reshape(-1, 3))


def _grown(surface: Surface, margin: float) -> Surface:
    """Each vertex moves so that the planes of its faces move outward by about `margin`."""
    normals = surface.normals() / (surface.areas()[:, None] + 1e-300)
    count = len(surface.vertices)
    products, sums = np.tile(1e-3 * np.eye(3), (count, 1, 1)), np.zeros((count, 3, 1))
    for corner in surface.faces.T:
        np.add.at(products, corner, normals[:, :, None] * normals[:, None, :])
        np.add.at(sums, corner, normals[:, :, None])
    moves = np.linalg.solve(products, sums)[:, :, 0]
    return Surface(surface.vertices + margin * moves, surface.faces)


def _bounds(surface: Surface, shells: Array) -> tuple[Floats, Floats]:
    lower, upper = np.full((3, shells.max() + 1), np.inf), np.full((3, shells.max() + 1), -np.inf)
    for axis in range(3):
        coordinates = surface.vertices[:, axis][surface.faces]
        np.minimum.at(lower[axis], shells, coordinates.min(axis=1))
        np.maximum.at(upper[axis], shells, coordinates.max(axis=1))
    return lower.T, upper.T


def _overlapping(lower: Floats, upper: Floats) -> Array:
    """Two rows of numbers: the pairs of boxes that meet, in both orders."""
    import shapely

    shadows = shapely.box(*lower.T[:2], *upper.T[:2])
    pairs = one, other = shapely.STRtree(shadows).query(shadows)
    meet = (lower[one, 2] <= upper[other, 2]) & (lower[other, 2] <= upper[one, 2])
    return np.asarray(pairs[:, meet & (one != other)])


def _nested(solids: dict[int, Any], parents: dict[int, int], volumes: Floats) -> Any:
    """The union of the outermost solids, each without what lies in it."""
    within: dict[int | None, list[Any]] = {None: [], **{shell: [] for shell in solids}}
    for shell in sorted(solids, key=lambda shell: volumes[shell]):
        hollowed = solids[shell] - united(within[shell]) if within[shell] else solids[shell]
        within[parents.get(shell)].append(hollowed)
    return united(within[None])
