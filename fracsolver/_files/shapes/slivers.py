"""Thin gaps between neighbouring features. A walk that lands in one ends, so they act as walls."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base.arrays import Array, Floats
from .notes import Notes, place_text
from .rings import edges_of, parts_of
from .winding import inner_points

# An enclosed gap is a sliver if its mean width, as a share of the largest feature beside it, is
# under the first number times its length over its width, and under the second.
_WIDTH_BY_SLENDERNESS, _MAX_WIDTH = 3e-4, 3e-3
# A gap with more than this share of its rim on one feature is that feature's own hole or slit.
_OWN_RIM = 0.9
# Gaps with an open end may be real straits. These widths are shares of the whole outline's size.
_CLOSED_WIDTHS, _HAIRLINE_WIDTHS = (1e-6, 1e-4), (1e-5, 1e-4, 1e-3)
_SPECK, _SLENDERNESS = 1e-3, 50
_PROBES = 50_000
_MAX_PAIRS = 2_000

_CLOSED = (
    "Closed a sliver between neighbouring parts at {}, which would have acted as a wall.",
    "Closed {} slivers between neighbouring parts, which would have acted as walls; the first "
    "is at {}.",
)


def without_slivers(region: Any, features: Sequence[Any], notes: Notes) -> Any:
    """The union of the features with its slivers filled; `region` itself if it has none."""
    import shapely

    if len(features) < 2:
        return region
    tree = shapely.STRtree(features)
    for fillers_of in (_enclosed_slivers, _open_slivers, _specks):
        if len(fillers := fillers_of(region, tree)):
            notes.count(*_CLOSED, inner_points(fillers))
            region = shapely.union_all([region, shapely.union_all(fillers)])
    return region


def note_hairlines(region: Any, notes: Notes) -> None:
    for share in _HAIRLINE_WIDTHS:
        width = share * _size(region)
        starts, _, spacing, runs = _crossings(region, width)
        lengths = np.bincount(runs) * spacing
        if lengths.max(initial=0) >= max(_SLENDERNESS * width, 0.01 * _size(region)):
            middle = starts[runs == lengths.argmax()]
            notes.add(
                f"A hairline gap, under {width:.2g} wide, remains at "
                f"{place_text(middle[len(middle) // 2])}. It acts as a wall, above all for α > 1."
            )
            return


def _size(shapes: Any) -> Any:
    import shapely

    left, bottom, right, top = shapely.bounds(shapes).T
    return np.maximum(right - left, top - bottom)


def _enclosed_slivers(region: Any, tree: Any) -> Array:
    import shapely

    gaps = _gaps(region)
    lengths, sizes = shapely.length(gaps) / 2, _size(tree.geometries)
    widths = shapely.area(gaps) / lengths
    shares = np.minimum(_WIDTH_BY_SLENDERNESS * lengths / widths, _MAX_WIDTH)
    thin = np.flatnonzero(widths < shares * sizes.max())
    if not len(thin):
        return gaps[thin]
    spots = shapely.line_interpolate_point(
        shapely.get_exterior_ring(gaps[thin])[:, None], (np.arange(20) + 0.5) / 20, normalized=True
    )
    spot, feature = _near(tree, spots.ravel(), 1e-9 * sizes.max())
    pairs, counts = np.unique([spot // 20, feature], axis=1, return_counts=True)
    largest, most, touched = np.zeros((3, len(thin)))
    np.maximum.at(largest, pairs[0], sizes[pairs[1]])
    np.maximum.at(most, pairs[0], counts / 20)
    np.add.at(touched, np.unique(spot) // 20, 1 / 20)
    # Where features overlap along a hairline, each is near all of its rim.
    is_own = most > _OWN_RIM
    is_own[is_own] = [
        _is_hole_of(gap, tree.geometries[pairs[1, (pairs[0] == index) & (counts > 20 * _OWN_RIM)]])
        for index, gap in zip(np.flatnonzero(is_own), gaps[thin[is_own]], strict=True)
    ]
    return gaps[thin[~is_own & (touched > _OWN_RIM) & (widths[thin] < shares[thin] * largest)]]


def _specks(region: Any, tree: Any) -> Array:
    """Where several features nearly meet in a point. For α > 1 even a speck stops many walks."""
    import shapely

    gaps = _gaps(region)
    gaps = gaps[_size(gaps) < _SPECK * _size(region)]
    if not len(gaps):
        return gaps
    gap, feature = tree.query(gaps, "dwithin", _SPECK * _size(region))
    shells: list[list[Any]] = [
        [(part[0], []) for part in parts_of(each)] for each in tree.geometries[feature]
    ]
    is_own = shapely.covers([shapely.MultiPolygon(each) for each in shells], gaps[gap])
    is_large = _size(gaps[gap]) < _MAX_WIDTH * _size(tree.geometries[feature])
    owners, large = (np.bincount(gap, each, len(gaps)) for each in (is_own, is_large))
    return gaps[(large > 1) & (owners == 0)]


def _gaps(region: Any) -> Array:
    """Not the region's holes: two parts that touch at two points enclose a gap as well."""
    import shapely

    surroundings = region.envelope.buffer(_size(region), join_style="mitre")
    gaps = shapely.get_parts(surroundings - region)
    return np.delete(gaps, _size(gaps).argmax())


def _is_hole_of(gap: Any, owners: Array) -> bool:
    """A gap that only rounding has opened is near both of its neighbours all along."""
    return len(owners) == 1 or gap.area > 1e-9 * _size(owners).max() * gap.length


def _near(tree: Any, points: Array, distance: float) -> tuple[Array, Array]:
    """Pairs of a point and a feature that is within `distance` of it."""
    import shapely

    x, y = shapely.get_coordinates(points).T
    boxes = shapely.box(x - distance, y - distance, x + distance, y + distance)
    point, feature = tree.query(boxes)
    shapely.prepare(tree.geometries)
    meets = shapely.intersects(tree.geometries[feature], boxes[point])
    return point[meets], feature[meets]


def _open_slivers(region: Any, tree: Any) -> Array:
    import shapely

    size, widths = _size(region), {}
    for share in _CLOSED_WIDTHS:
        starts, ends, spacing, runs = _crossings(region, share * size)
        is_long = (np.bincount(runs)[runs] - 1) * spacing >= _SLENDERNESS * share * size
        owners = np.full((2, is_long.sum()), -1)
        for row, points in zip(owners, (starts[is_long], ends[is_long]), strict=True):
            point, feature = _near(tree, shapely.points(points), 1e-10 * size)
            row[point] = feature
        for first, second in np.unique(np.sort(owners, axis=0), axis=1).T:
            if 0 <= first < second:
                widths[first, second] = share * size
    pairs, features = list(widths.items())[:_MAX_PAIRS], tree.geometries
    fillers = [_bridge(features[one], features[other], width) for (one, other), width in pairs]
    return np.array([filler for filler in fillers if not filler.is_empty], dtype=object)


def _bridge(first: Any, second: Any, width: float) -> Any:
    """What lies between two features where they are under `width` apart, and a margin of each."""
    import shapely

    def grown(shape: Any, distance: float) -> Any:
        return shape.buffer(distance, join_style="mitre")

    window = grown(first.envelope, 9 * width) & grown(second.envelope, 9 * width)
    first, second = first & window, second & window
    closed = grown(grown(shapely.GeometryCollection([first, second]), width), -width)
    return closed & grown(first, 2 * width) & grown(second, 2 * width)


def _crossings(region: Any, width: float) -> tuple[Floats, Floats, float, Array]:
    """Evenly spaced steps of this width out of the boundary that end inside the region again.

    Returns their starts, their ends, their spacing, and the unbroken run that each belongs to.
    """
    import shapely

    start, end = edges_of(
        [ring for part in parts_of(shapely.orient_polygons(region)) for ring in part]
    )
    lengths = np.hypot(*(end - start).T)
    reached, spacing = np.cumsum(lengths), lengths.sum() / _PROBES
    along = (np.arange(_PROBES) + 0.5) * spacing
    edge = np.searchsorted(reached, along)
    ahead = (end[edge] - start[edge]) / lengths[edge, None]
    starts = end[edge] - (reached[edge] - along)[:, None] * ahead
    ends = starts + width * ahead[:, ::-1] * [1, -1]
    shapely.prepare(region)
    inside = np.flatnonzero(shapely.contains_xy(region, ends))
    starts, ends = starts[inside], ends[inside]
    jumps = np.hypot(*np.diff(starts, axis=0, prepend=starts[:1]).T) > 1.5 * spacing
    return starts, ends, spacing, np.cumsum(jumps)
