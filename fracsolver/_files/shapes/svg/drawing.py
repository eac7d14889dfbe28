"""The region that an SVG drawing covers."""

from collections.abc import Iterable
from itertools import groupby
from typing import Any

import numpy as np
import shapely

from ...._arrays import Floats
from ...._domains import Polygon
from ...source import text_of
from ..figure import Figure
from ..notes import Notes
from ..rings import check_rings, check_size, parts_of
from .document import parse_document
from .path import flatness_for
from .shapes import Shape, ShapeWalk

# Rounded coordinates leave small loops and slivers. Up to these area fractions they are dropped.
_LOOP = 1e-3
_SLIVER = 1e-10
_GAP = 1e-6
_MAX_OVERLAY_VERTICES = 600_000
_PIECE_COST = 25  # In vertices.


def svg_figure(data: bytes) -> Figure:
    """What is filled, less what is painted white over it; with no fill, what lines enclose."""
    walk = ShapeWalk(parse_document(text_of(data).lstrip()))
    _flatten(walk.everything)
    try:
        return _domain(walk.shapes)
    except shapely.errors.GEOSException:
        raise ValueError(
            "The SVG's shapes cannot be merged. Unite them and export again."
        ) from None


def _flatten(shapes: list[Shape]) -> None:
    flatness = flatness_for([subpath for shape in shapes for subpath in shape.subpaths])
    vertices = rings = 0
    for shape in shapes:
        for subpath in shape.subpaths:
            ring = subpath.flattened(flatness) @ shape.matrix[:2, :2].T + shape.matrix[:2, 2]
            shape.rings.append(ring)
            vertices, rings = vertices + len(ring), rings + 1
            check_size(vertices, rings)
    check_rings([ring for shape in shapes for ring in shape.rings])


def _domain(shapes: list[Shape]) -> Figure:
    canvas = _Canvas()
    inked = [shape for shape in shapes if shape.paint == "ink"]
    stroked = [shape for shape in shapes if shape.is_stroked]
    region = canvas.painted(shapes) if inked else shapely.Polygon()
    if region.is_empty and stroked:
        return Figure.of_rings(_closed_lines(stroked), Notes())
    if not inked:  # A white icon, made for a dark page.
        region = canvas.union(canvas.covered(shape) for shape in shapes)
    if region.is_empty:
        raise ValueError(
            "The SVG has no filled shape or closed line. Convert text and pictures to paths."
        )
    speck = region.area * _SLIVER
    parts = [[r for r in part if shapely.Polygon(r).area > speck] for part in parts_of(region)]
    return Figure.of_parts([part for part in parts if part], Notes())


def _closed_lines(shapes: list[Shape]) -> list[Floats]:
    """Closed subpaths, and open ones that join end to end, as CAD programs write them."""
    pairs = [pair for shape in shapes for pair in zip(shape.subpaths, shape.rings, strict=True)]
    closed = [ring for subpath, ring in pairs if subpath.is_closed]
    loose = [ring for subpath, ring in pairs if not subpath.is_closed]
    if loose:
        ends = np.array([line[[0, -1]] for line in loose]).reshape(-1, 2)
        gap = _GAP * np.ptp(np.concatenate(loose), axis=0).max()
        first: dict[tuple[float, ...], Floats] = {}
        cells = np.round(ends / gap) if gap else ends
        snapped = list(map(first.setdefault, map(tuple, cells), ends))
        lines = [
            shapely.LineString([snapped[2 * i], *line[1:-1], snapped[2 * i + 1]])
            for i, line in enumerate(loose)
        ]
        for line in shapely.get_parts(shapely.line_merge(shapely.MultiLineString(lines))):
            if not line.is_closed:
                x, y = line.coords[0]
                raise ValueError(
                    f"The SVG has no filled shape, and its line from ({x:g}, {y:g}) is not closed. "
                    "Close or delete the line, or fill the shape."
                )
            closed.append(shapely.get_coordinates(line))
    return [ring for each in closed for part in parts_of(_enclosed(each)) for ring in part]


def _enclosed(ring: Floats) -> Any:
    """The inside of one ring, which may cross itself only in tiny loops."""
    if len(ring) < 3:
        return shapely.Polygon()
    polygon = shapely.Polygon(ring)
    if polygon.is_valid:
        return polygon
    mended = shapely.make_valid(polygon, method="structure", keep_collapsed=False)
    # Loops count twice or cancel in the signed area; a ring that only touches itself has none.
    if abs(mended.area - polygon.area) > _LOOP * mended.area:
        Polygon(ring)  # Refuses it, naming the place.
    pieces = [piece for piece in shapely.get_parts(mended) if piece.area > _LOOP * mended.area]
    return shapely.MultiPolygon(pieces)


class _Canvas:
    """Booleans of shapes, with a bound on the work that they take in all."""

    def __init__(self) -> None:
        self._work = 0
        self._clips: dict[int, Any] = {}

    def _spend(self, vertices: int) -> None:
        self._work += vertices
        if self._work > _MAX_OVERLAY_VERTICES:
            raise ValueError("The SVG has too many overlapping layers. Unite its shapes.")

    def _charged(self, *regions: Any) -> Any:
        pieces = len(regions) + shapely.get_num_geometries(regions).sum()
        self._spend(int(shapely.get_num_coordinates(regions).sum() + _PIECE_COST * pieces))
        return regions

    def union(self, regions: Iterable[Any]) -> Any:
        listed = list(regions)
        return listed[0] if len(listed) == 1 else shapely.union_all(self._charged(*listed))

    def painted(self, shapes: list[Shape]) -> Any:
        region = shapely.Polygon()
        for paint, layer in groupby((s for s in shapes if s.paint != "none"), lambda s: s.paint):
            covered = self.union(self.covered(shape) for shape in layer)
            if paint == "white":
                region = shapely.difference(*self._charged(region, covered))
            else:
                region = covered if region.is_empty else self.union([region, covered])
        return region

    def covered(self, shape: Shape) -> Any:
        region = self._filled(shape)
        for clip in shape.clips:
            if id(clip) not in self._clips:
                self._clips[id(clip)] = self.union(self.covered(each) for each in clip)
            region = shapely.intersection(*self._charged(region, self._clips[id(clip)]))
            region = shapely.MultiPolygon([(outer, holes) for outer, *holes in parts_of(region)])
        return region

    def _filled(self, shape: Shape) -> Any:
        """The faces between the rings that the fill rule keeps."""
        pairs = [(ring, _enclosed(ring)) for ring in shape.rings]
        pairs = [(ring, inside) for ring, inside in pairs if not inside.is_empty]
        if len(pairs) <= 1:
            return pairs[0][1] if pairs else shapely.Polygon()
        insides = [inside for _, inside in pairs]
        edges = self.union(shapely.boundary(insides))
        faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(edges)))
        self._spend(_PIECE_COST * len(faces))
        x, y = shapely.get_coordinates(shapely.point_on_surface(faces)).T
        winding = np.zeros(len(faces), dtype=int)
        for ring, inside in pairs:
            x0, y0, x1, y1 = inside.bounds
            near = np.flatnonzero((x0 < x) & (x < x1) & (y0 < y) & (y < y1))
            self._spend(len(near))
            turn = 1 if _signed_area(ring) > 0 else -1
            winding[near] += turn * shapely.contains_xy(inside, x[near], y[near])
        kept = faces[(winding % 2 if shape.is_even_odd else winding) != 0]
        return shapely.coverage_union_all(kept)


def _signed_area(ring: Floats) -> float:
    x, y = (ring - ring[0]).T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1))
