"""From triangles as they come to the closed surface of a solid, with a note for each repair."""

import numpy as np

from ..._base.arrays import Array
from .bodies import as_bodies
from .edges import Edges, components
from .holes import without_holes
from .planar import unfolded
from .surface import CRACK, Surface, row_labels


def mended(surface: Surface) -> tuple[Surface, list[str]]:
    notes: list[str] = []
    surface, edges = _without_repeats(surface)
    if len(rim := edges.rim()) and (labels := _across_cracks(surface, rim)) is not None:
        notes.append(
            f"Closed cracks in the surface by joining vertices less than "
            f"{CRACK * surface.size:.2g} apart."
        )
        surface, edges = _without_repeats(surface.merged(labels))
    if (flat := unfolded(surface, edges)) is not surface:
        surface, edges = flat, Edges(flat.faces)
    if len(edges.rim()):
        surface, note = without_holes(surface, edges)
        notes.append(note)
        surface, edges = _without_repeats(surface)
    surface, were_united = as_bodies(surface, edges)
    if were_united:
        notes.append("United bodies that overlap or touch, so that no faces lie inside the solid.")
        surface, _ = _without_repeats(surface)
    return surface.trimmed(), notes


def _without_repeats(surface: Surface) -> tuple[Surface, Edges]:
    """Each vertex and each face once. A repeated face between two bodies is dropped."""
    surface = surface.merged(row_labels(surface.vertices))
    if not len(surface.faces):
        raise ValueError("The surface encloses nothing: none of its faces has an area.")
    labels = row_labels(np.sort(surface.faces, axis=1))
    if labels.max() + 1 == len(labels):
        return surface, Edges(surface.faces)
    firsts = np.sort(np.unique(labels, return_index=True)[1])
    surface, copies = surface.with_faces(surface.faces[firsts]), np.bincount(labels)[labels[firsts]]
    # A body with two-sided faces has each of them twice, and a wall more often than that.
    edges = Edges(surface.faces)
    bodies = edges.pieces()
    usual = np.full(bodies.max() + 1, copies.max())
    np.minimum.at(usual, bodies, copies)
    repeated = np.flatnonzero(copies > 1)
    is_wall = np.zeros(len(copies), bool)
    is_wall[repeated] = _walls(surface, edges, repeated, (copies > usual[bodies])[repeated])
    surface = surface.with_faces(surface.faces[~is_wall])
    return surface, Edges(surface.faces)


def _walls(surface: Surface, edges: Edges, repeated: Array, is_extra: Array) -> Array:
    """Which repeated faces lie between bodies. One copy of such leaves edges with three faces."""
    edge_of = np.empty(surface.faces.size, np.int64)
    edge_of[edges.sides] = np.repeat(np.arange(len(edges.counts)), edges.counts)
    edge_of, counts = edge_of.reshape(-1, 3)[repeated], edges.counts.copy()
    # Patches end where more than two faces meet. Walls are sought among the smallest first.
    first, second = (edges.sides[edges.starts[counts == 2] + k] // 3 for k in (0, 1))
    patches = components(len(surface.faces), first, second)
    is_whole = np.bincount(patches)[patches[repeated]]
    patches, areas = patches[repeated], surface.areas()[repeated]
    is_whole = is_whole == np.bincount(patches)[patches]
    order = np.lexsort([patches, np.bincount(patches, areas)[patches], ~is_extra])
    order = order[(is_whole & np.isin(patches, patches[(counts[edge_of] > 2).any(axis=1)]))[order]]
    waiting = np.split(order, np.flatnonzero(np.diff(patches[order])) + 1)
    is_wall = np.zeros(len(repeated), bool)
    while waiting:
        left = []
        for faces in waiting:
            around = counts[edge_of[faces]]
            if ((around % 2 == 1) & ((around > 1) | is_extra[faces, None])).any():
                is_wall[faces] = True
                np.subtract.at(counts, edge_of[faces], 1)
            else:
                left.append(faces)
        waiting = left if len(left) < len(waiting) else []
    return is_wall


def _across_cracks(surface: Surface, rim: Array) -> Array | None:
    """Labels that near vertices of the rim share, or None if there are no such."""
    from scipy.spatial import KDTree

    numbers = np.unique(rim)
    # Only the nearest few, because a crowd of vertices has very many pairs.
    distances, near = KDTree(surface.vertices[numbers]).query(
        surface.vertices[numbers], [2, 3, 4, 5], distance_upper_bound=CRACK * surface.size
    )
    own, rank = np.nonzero(np.isfinite(distances))
    if not len(own):
        return None
    return components(len(surface.vertices), numbers[own], numbers[near[own, rank]])
