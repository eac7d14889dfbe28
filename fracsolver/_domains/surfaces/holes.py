"""Closes the holes of a surface where there is little doubt how, and refuses the others."""

import collections
from collections.abc import Iterator

import numpy as np

from ..._base import checks as check
from ..._base.arrays import Array, Floats
from .edges import Edges
from .planar import spanning
from .surface import Surface, fans

_MAX_RIM_EDGES = 20_000
# A hole is closed if its rim does not cross itself when seen face on, or is this small a share.
_SMALL = 0.1
# A lid must be smaller than what it closes. That of a hemisphere has half its area.
_LARGEST_LID = 0.9


def without_holes(surface: Surface, edges: Edges) -> tuple[Surface, str]:
    """The closed surface, and a sentence that says what was done."""
    vertices, rim, size = surface.vertices, edges.rim(), surface.size
    for ends in edges.ends((edges.counts % 2 == 1) & (edges.counts > 1))[:1]:
        raise ValueError(
            f"The surface has no clear inside: an odd number of faces meet in the edge at "
            f"{check.point_text(vertices[ends].mean(axis=0))}. Remove the inner wall or fin there."
        )
    if len(rim) > _MAX_RIM_EDGES:
        raise _open_at(vertices[rim[0]], f"has {len(rim):,} open edges")
    loops = list(_loops(vertices, rim))
    lids = [_lid(vertices, loop, size) for loop in loops]
    closed = surface.with_faces(np.vstack([surface.faces, *lids]))

    pieces, areas, old = Edges(closed.faces).pieces(), closed.areas(), len(surface.faces)
    given, added = (
        np.bincount(pieces[part], areas[part], pieces.max() + 1)
        for part in (slice(old), slice(old, None))
    )
    firsts = old + np.cumsum([0, *map(len, lids[:-1])])
    for hole in np.flatnonzero((added > _LARGEST_LID * given)[pieces[firsts]])[:1]:
        raise _open_at(vertices[loops[hole]], "is a sheet there, which encloses nothing")
    widest = max((vertices[loop] for loop in loops), key=_width)
    which = "a hole" if len(loops) == 1 else f"{len(loops):,} holes, the widest"
    return closed, (
        f"The surface was open. Closed {which} {_width(widest):.3g} across at "
        f"{check.point_text(widest[0])}."
    )


def _loops(vertices: Floats, rim: Array) -> Iterator[Array]:
    """The rim as simple loops. Where loops touch, the sharpest turn keeps to one crack."""
    onward = collections.defaultdict[int, list[int]](list)
    for tail, head in rim.tolist():
        onward[tail].append(head)
        onward[head].append(tail)
    for start in list(onward):
        path = {start: None}  # a list in which a vertex is quickly found
        before = here = start
        while choices := onward[here]:
            ahead = choices[0]
            if len(choices) > 1:
                ways = vertices[choices] - vertices[here]
                turns = ways @ (vertices[before] - vertices[here]) / np.linalg.norm(ways, axis=1)
                ahead = choices[int(turns.argmax())]
            choices.remove(ahead)
            onward[ahead].remove(here)
            if ahead in path:
                loop = [ahead]
                while next(reversed(path)) != ahead:
                    loop.append(path.popitem()[0])
                yield np.array(loop, np.int32)
            path[ahead] = None
            before, here = here, ahead


def _lid(vertices: Floats, loop: Array, size: float) -> Array:
    if len(loop) == 3:
        return loop[None]
    corners = vertices[loop]
    centred, width = corners - corners.mean(axis=0), _width(corners)
    normal = np.linalg.eigh(centred.T @ centred)[1][:, 0]
    lid = spanning(vertices, np.column_stack([loop, np.roll(loop, 1)]), normal)
    if lid is None and width > _SMALL * size:
        raise _open_at(corners, f"has a hole {width:.3g} across whose rim is tangled")
    return fans(loop[None]) if lid is None else lid


def _width(corners: Floats) -> float:
    return float(np.ptp(corners, axis=0).max())


def _open_at(corners: Floats, fault: str) -> ValueError:
    return ValueError(
        f"The surface is open at {check.point_text(corners[0])}: it {fault}. "
        "Close it in the program that made it."
    )
