"""Rings from lines that join end to end, as CAD programs write them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base.arrays import Array, Floats
from .figure import Figure
from .notes import Notes, place_text
from .rings import MAX_VERTICES, check_rings, check_size, parts_of

# Ends join across these gaps, as shares of the drawing's size: silently, then with a note.
_ROUNDING, _GAP = 1e-6, 1e-4
# A straight line whose end is this near to another loose end may belong to a broken outline.
_BROKEN = 0.02
_FLAT = 1e-6
_SHEETS = (2**0.5, 11 / 8.5, 17 / 11)

_JOINED = "Joined two lines across a gap at {}.", "Joined lines across {} gaps, the first at {}."
_LOOSE = (
    "Left out a straight line that encloses nothing, from {}.",
    "Left out {} straight lines that enclose nothing, the first from {}.",
)


class Unclosed(ValueError):
    """A line may be an outline with a gap in it."""


def figure_of_lines(lines: Sequence[Floats], notes: Notes) -> Figure:
    """A closed line repeats its first vertex at its end."""
    check_size(sum(len(line) - 1 for line in lines))
    lines = [line for line in lines if len(line) > 1 and (line != line[0]).any()]
    closed = [line for line in lines if (line[0] == line[-1]).all()]
    loose = [line for line in lines if (line[0] != line[-1]).any()]
    if loose:
        check_rings([np.concatenate(lines)[:1], np.abs(np.concatenate(lines)).max(0)[None]])
        size = float(np.ptp(np.concatenate(lines), axis=0).max())
        loose = _split_at_overlaps(loose, _ROUNDING * size)
        closed += _rings(_joined(loose, size, notes), size, notes, has_rings=bool(closed))
    # An outline that is drawn twice must not cancel itself.
    distinct = {np.unique(ring + 0.0, axis=0).tobytes(): ring for ring in closed}
    figure = Figure.of_rings(list(distinct.values()), notes)
    _note_frame(figure.shapes(), notes)
    return figure


def _note_frame(shapes: list[Any], notes: Notes) -> None:
    """A rectangle around all else, with a sheet's proportions or with parts in its holes."""
    import shapely

    outer = max(shapes, key=lambda shape: shape.envelope.area, default=None)
    if outer is None or not outer.interiors or not shapely.covers(outer.envelope, shapes).all():
        return
    short, long = np.sort(np.ptp(np.reshape(outer.bounds, (2, 2)), axis=0))
    is_sheet = np.isclose(long / short, _SHEETS, rtol=0.005).any() or len(shapes) > 1
    if is_sheet and shapely.Polygon(outer.exterior).area > 0.9999 * outer.envelope.area:
        notes.add(
            "The outermost rectangle was read as the part, with holes in it. If it is the frame "
            "of a sheet, delete it or leave its layer out."
        )


def in_plane(lines: Sequence[Floats]) -> list[Floats]:
    """Lines in space without the coordinate that they all share: z if possible, then y, then x."""
    if not lines:
        return []
    if sum(map(len, lines)) > 2 * MAX_VERTICES:
        check_size(2 * MAX_VERTICES)
    extent = np.ptp(np.concatenate(lines), axis=0)
    if not np.isfinite(extent).all():
        raise ValueError("A coordinate is not finite. Correct it.")
    for axes, dropped in (([0, 1], 2), ([0, 2], 1), ([1, 2], 0)):
        if extent[dropped] <= _FLAT * extent.max():
            return [line[:, axes] for line in lines]
    raise ValueError("The lines do not lie in one plane along the axes. Flatten the drawing.")


def _split_at_overlaps(lines: list[Floats], gap: float) -> list[Floats]:
    """Cut each line where another ends on it and runs along it, so that overlaps become copies."""
    import shapely

    ends = np.array([[line[:2], line[:-3:-1]] for line in lines]).reshape(-1, 2, 2)
    edges = np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in lines])
    check_rings(lines)
    tree = shapely.STRtree(shapely.linestrings(edges))
    end, edge = tree.query(shapely.points(ends[:, 0]), "dwithin", gap)
    (tip, behind), (start, stop) = ((each @ [1, 1j]).T for each in (ends[end], edges[edge]))
    turn, share = (behind - tip) / (stop - start), ((tip - start) / (stop - start)).real
    is_cut = (np.abs(turn.imag) < 1e-4 * np.abs(turn)) & (
        np.minimum(abs(tip - start), abs(tip - stop)) > gap
    )
    if not is_cut.any():
        return lines
    order = np.flatnonzero(is_cut)[np.argsort(share[is_cut])]
    cuts: dict[int, list[Floats]] = {}
    for own, point in zip(edge[order].tolist(), ends[end[order], 0], strict=True):
        cuts.setdefault(own, []).append(point)
    chains = (np.array([a, *cuts.get(own, ()), b]) for own, (a, b) in enumerate(edges))
    pieces = (chain[k : k + 2] for chain in chains for k in range(len(chain) - 1))
    return [piece for piece in pieces if (piece[0] != piece[1]).any()]


def _joined(lines: list[Floats], size: float, notes: Notes) -> Array:
    """Shapely lines, each as long as it can be without passing a junction."""
    import shapely

    given = np.array([line[[0, -1]] for line in lines]).reshape(-1, 2)
    ends, which, counts = np.unique(given, axis=0, return_inverse=True, return_counts=True)
    target = _clusters(ends, _ROUNDING * size)
    is_loose = np.bincount(target, counts, len(ends)) == 1
    pairs = _nearest_pairs(ends, np.flatnonzero(is_loose), _GAP * size)
    target[pairs[1]] = pairs[0]
    notes.count(*_JOINED, ends[pairs[0]])
    points, lengths = np.concatenate(lines), np.array([len(line) for line in lines])
    stops = np.cumsum(lengths)
    points[np.column_stack([stops - lengths, stops - 1]).ravel()] = ends[target[which.ravel()]]
    shapes = shapely.linestrings(points, indices=np.repeat(np.arange(len(lines)), lengths))
    distinct = dict(zip(shapely.to_wkb(shapely.normalize(shapes)), shapes, strict=True))
    return shapely.get_parts(shapely.line_merge(shapely.multilinestrings(list(distinct.values()))))


def _clusters(points: Floats, gap: float) -> Array:
    """For each point, the first of its few nearest that are within the gap."""
    from scipy.spatial import KDTree

    _, nearest = KDTree(points).query(points, k=8, distance_upper_bound=gap)
    first = nearest.min(axis=1)
    return first[first]


def _nearest_pairs(points: Floats, among: Array, gap: float) -> Array:
    """Indices, in two rows, of the points that are each other's nearest and within the gap."""
    from scipy.spatial import KDTree

    if len(among) < 2:
        return np.zeros((2, 0), dtype=int)
    distances, nearest = (each[:, 1] for each in KDTree(points[among]).query(points[among], k=2))
    own = np.arange(len(among))
    is_pair = (distances <= gap) & (nearest[nearest] == own) & (own < nearest)
    return np.array([among[is_pair], among[nearest[is_pair]]])


def _rings(lines: Array, size: float, notes: Notes, *, has_rings: bool) -> list[Floats]:
    import shapely

    is_closed = shapely.is_closed(lines)
    rings, rest = [shapely.get_coordinates(line) for line in lines[is_closed]], lines[~is_closed]
    if not len(rest):
        return rings
    check_rings([shapely.get_coordinates(line) for line in rest])
    faces, inner, dangling, invalid = shapely.polygonize_full(rest)
    if not faces.is_empty:
        whole = shapely.union_all(shapely.get_parts(faces))
        rings += [ring for part in parts_of(whole) for ring in part]
        if len(faces.geoms) > 1:
            notes.add("Lines that branch were read as the outline of all that they enclose.")
    left = shapely.line_merge(shapely.GeometryCollection([inner, dangling, invalid]))
    _leave_out(shapely.get_parts(left), size, notes, is_all=not (rings or has_rings))
    return rings


def _leave_out(lines: Any, size: float, notes: Notes, *, is_all: bool) -> None:
    """Centre lines and the like. What may be an outline with a gap in it is refused."""
    import shapely

    if not len(lines):
        return
    starts, stops = (shapely.get_coordinates(shapely.get_point(lines, end)) for end in (0, -1))
    is_doubtful = shapely.length(lines) > (1 + _FLAT) * np.hypot(*(stops - starts).T)
    ends = np.vstack([starts, stops])
    first, second = _nearest_pairs(ends, np.arange(len(ends)), _BROKEN * size) % len(lines)
    is_doubtful[first[first != second]] = True
    if is_all or is_doubtful.any():
        worst = np.argmax(shapely.length(lines) * is_doubtful)
        raise Unclosed(
            f"The line from {place_text(starts[worst])} to {place_text(stops[worst])} is not "
            "closed. Close it, or delete it."
        )
    notes.count(*_LOOSE, starts)
