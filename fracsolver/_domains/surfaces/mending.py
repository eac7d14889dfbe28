"""From triangles as they come to the closed surface of a solid, with a note for each repair."""

import numpy as np

from ..._arrays import Array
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
    faces, repeated = surface.faces[firsts], np.flatnonzero(np.bincount(labels)[labels[firsts]] > 1)
    # One copy of a wall between bodies leaves edges with three faces. Any other face is needed.
    edges, in_odd_edge = Edges(faces), np.empty(faces.size, bool)
    in_odd_edge[edges.sides] = np.repeat((edges.counts % 2 == 1) & (edges.counts > 1), edges.counts)
    pieces = Edges(faces[repeated]).pieces()
    walls = np.isin(pieces, pieces[in_odd_edge.reshape(-1, 3)[repeated].any(axis=1)])
    surface = surface.with_faces(np.delete(faces, repeated[walls], axis=0))
    return surface, Edges(surface.faces)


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
