"""Mends the rings that a map or drawing program would show without complaint."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base.arrays import Floats
from ..._domains import Polygon
from .notes import Notes, place_text
from .rings import Part, distinct, is_simple, nest, parts_of, signed_area
from .winding import inner_points, wound_faces

# Loops that add up to less than this share of the area come from rounding or a slip of the hand.
_LOOP = 1e-3
# A cut of no width is kept as a slit if it is this long, and gets this width; both beside its ring.
_SLIT_LENGTH, _SLIT_WIDTH = 0.02, 1e-7

_FLAT = "Left out a ring with no area at {}.", "Left out {} rings with no area, the first at {}."
_SPIKES = "Removed a spike at {}.", "Removed {} spikes, the first at {}."
_SLITS = (
    "Kept a cut of no width at {} as a slit, which acts as a wall.",
    "Kept {} cuts of no width as slits, which act as walls; the first is at {}.",
)
_LOOPS = (
    "Removed a tiny loop where a ring crosses itself, at {}.",
    "Removed {} tiny loops where rings cross themselves, the first at {}.",
)
_TOUCHING = (
    "Separated a ring that touches or retraces itself at {}.",
    "Separated {} rings that touch or retrace themselves, the first at {}.",
)
_HOLES = (
    "Rebuilt a polygon whose holes meet, or do not lie inside it, at {}.",
    "Rebuilt {} polygons whose holes meet, or do not lie inside them, the first at {}.",
)


class Crossing(ValueError):
    """Rings cross by more than a tiny loop, so that only a fill rule could tell the inside."""

    def __init__(self, shape: Any) -> None:
        super().__init__(
            f"The outline crosses itself or a hole at {place_text(_fault(shape))}. "
            "Move or reorder the vertices there."
        )


def mend_parts(parts: Sequence[Part], notes: Notes) -> list[Polygon]:
    """A part that is valid stays as it is."""
    whole = sum(abs(signed_area(part[0])) for part in parts)
    polygons, refusal = [], None
    for given in parts:
        part = distinct(given, notes)
        try:
            polygons.append(Polygon(part[0], part[1:]))
        except ValueError as error:
            refusal = refusal or error
            for outer, *holes in parts_of(_region(part, whole, notes)):
                polygons += _unless_flat(outer, holes, notes)
    if refusal and not polygons:
        raise refusal
    return polygons


def mend_rings(rings: Sequence[Floats], notes: Notes) -> list[Part]:
    if len(rings) <= 1:
        return [[ring] for ring in rings]
    whole = max(abs(signed_area(ring)) for ring in rings)
    simple = []
    for ring in rings:
        parts = [[ring]] if is_simple(ring) else parts_of(enclosed(ring, whole, notes))
        simple += [each for part in parts for each in part]
    return nest(distinct(simple, notes)) if simple else [[rings[0]]]


def enclosed(ring: Floats, whole: float, notes: Notes) -> Any:
    """The inside of one ring. Its loops must be tiny beside it, or beside the area `whole`."""
    import shapely

    ring = _without_rounding(ring)
    if is_simple(ring):
        return shapely.Polygon(ring)
    region, _, loops = without_loops(ring, whole, notes)
    if region.is_empty:
        notes.count(*_FLAT, ring[:1])
        return region
    tips = _tips(ring)
    if not loops and not len(tips):
        notes.count(*_TOUCHING, _fault(shapely.Polygon(ring)))
    slits, is_slit = _slits(ring, tips, region)
    notes.count(*_SPIKES, tips[~is_slit])
    notes.count(*_SLITS, tips[is_slit])
    return region - shapely.union_all(slits) if len(slits) else region


def without_loops(ring: Floats, whole: float, notes: Notes) -> tuple[Any, int, int]:
    """The ring's inside, its winding number there, and how many tiny loops were removed."""
    import shapely

    faces, winding = wound_faces([ring]) if len(ring) >= 3 else (np.array([]), np.array([]))
    if not winding.any():
        return shapely.Polygon(), 0, 0
    areas = shapely.area(faces) * (winding != 0)
    usual = max(np.unique(winding), key=lambda turns: areas[winding == turns].sum())
    is_loop = (winding != 0) & (winding != usual)
    if areas[is_loop].sum() > _LOOP * max(whole, areas.sum()):
        raise Crossing(shapely.Polygon(ring))
    notes.count(*_LOOPS, inner_points(faces[is_loop]))
    # A loop that lies on the inside leaves no hole there.
    return shapely.union_all(faces[winding * usual > 0]), int(usual), int(is_loop.sum())


def _without_rounding(ring: Floats) -> Floats:
    """Without repeated vertices. A ring closed by cos(2π) misses its start, and may cross it."""
    if len(ring) < 2:
        return ring
    steps = np.abs(ring - np.roll(ring, -1, axis=0)).max(axis=1)
    kept = ring[steps > 1e-14 * np.ptp(ring, axis=0).max()]
    return kept if len(kept) else ring[:1]


def _tips(ring: Floats) -> Floats:
    """The vertices where the ring turns straight back."""
    points = ring @ [1, 1j]
    turn = (np.roll(points, 1) - points) * (np.roll(points, -1) - points).conj()
    return ring[np.abs(np.angle(turn)) < 1e-9]


def _slits(ring: Floats, tips: Floats, region: Any) -> tuple[Any, Any]:
    """Long spikes that point inwards, as thin polygons; and which tips are theirs."""
    import shapely

    is_inside = shapely.contains_xy(region, tips)
    if not is_inside.any():
        return [], is_inside
    size, ends = np.ptp(ring, axis=0).max(), shapely.points(tips)
    lines = shapely.LineString([*ring, ring[0]]) - region.boundary
    cuts = shapely.get_parts(shapely.line_merge(lines))
    cuts = cuts[shapely.length(cuts) > _SLIT_LENGTH * size]
    tip, cut = shapely.STRtree(cuts).query(ends, predicate="intersects")
    tip, cut = tip[is_inside[tip]], cut[is_inside[tip]]
    slits = shapely.buffer(cuts[cut], _SLIT_WIDTH * size / 2, cap_style="square", quad_segs=1)
    return slits, np.isin(np.arange(len(tips)), tip)


def _region(part: Part, whole: float, notes: Notes) -> Any:
    """Holes are cut out, except those that lie around the outer ring, beside it or in a hole."""
    import shapely

    outer, *holes = (enclosed(ring, whole, notes) for ring in part)
    holes = [hole for hole in holes if not hole.is_empty]
    if outer.is_empty or not holes:
        return outer
    pieces = [each for hole in holes for each in shapely.get_parts(hole.normalize())]
    rings = [ring for piece in pieces for ring in parts_of(piece)[0]]
    as_given = shapely.Polygon(parts_of(outer)[0][0], rings)
    if outer.geom_type == "Polygon" and not as_given.is_valid:
        notes.count(*_HOLES, _fault(as_given))
    cut = shapely.union_all([shapely.Polygon(first, rest) for first, *rest in nest(rings)])
    shapely.prepare(outer)
    cuts = shapely.get_parts(cut)
    across = shapely.overlaps(outer, cuts)
    outside = shapely.area(shapely.difference(cuts[across], outer))
    inside = shapely.area(cuts[across]) - outside
    if np.minimum(inside, outside).sum() > _LOOP * max(whole, outer.area):
        raise Crossing(as_given)
    is_hole = shapely.covers(outer, cuts)
    is_hole[across] = inside > outside
    return (outer ^ shapely.union_all([*cuts[~is_hole], shapely.Polygon()])) - shapely.union_all(
        [*cuts[is_hole], shapely.Polygon()]
    )


def _unless_flat(outer: Floats, holes: list[Floats], notes: Notes) -> list[Polygon]:
    """Shapely takes rings for valid that are too thin for double precision."""
    thick = []
    for ring in (outer, *holes):
        try:
            thick.append(Polygon(ring))
        except ValueError:
            notes.count(*_FLAT, ring[0])
            if ring is outer:
                return []
    try:
        return [Polygon(outer, [hole.vertices for hole in thick[1:]])]
    except ValueError:
        # Dropping vertices that repeat up to rounding can push a hole across its neighbour.
        import shapely

        shape = shapely.Polygon(thick[0].vertices, [hole.vertices for hole in thick[1:]])
        return [Polygon(first, rest) for first, *rest in parts_of(shape.buffer(0))]


def _fault(shape: Any) -> list[float]:
    """Where shapely finds a polygon invalid, or else its first vertex."""
    import shapely

    place = shapely.is_valid_reason(shape).partition("[")[2].rstrip("]").split()
    return [float(each) for each in place] or shapely.get_coordinates(shape)[0].tolist()
