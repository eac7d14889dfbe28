"""Paints shapes as shapely regions, with a bound on the work that their booleans take in all."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import groupby
from typing import Any

import numpy as np
import shapely

from ...._base.arrays import Floats
from ..mending import Crossing, without_loops
from ..notes import Notes
from ..rings import MAX_VERTICES, is_simple, parts_of
from ..winding import wound_faces
from .shapes import Shape

_MAX_OVERLAY_VERTICES = 4 * MAX_VERTICES
_PIECE_COST = 50  # In vertices.
_STROKE_COST = 10
# A tangled ring under this share of the drawing's size is left over from editing.
_SPECK = 3e-3
_SPECKS = "Left out a tangled speck at {}.", "Left out {} tangled specks, the first at {}."


class Canvas:
    def __init__(self, size: float, notes: Notes) -> None:
        self._size, self._notes, self._work = size, notes, 0
        self._clips: dict[int, Any] = {}
        self._covered: dict[Shape, Any] = {}

    def painted(self, shapes: list[Shape], depth: int = 0) -> Any:
        """The foreground that is left. White in a translucent group erases only in that group."""

        def coat(shape: Shape) -> object:
            return shape.layers[depth] if len(shape.layers) > depth else shape.tone

        region = shapely.Polygon()
        regions: list[Any] = []
        for key, run in groupby((s for s in shapes if s.tone in ("foreground", "white")), coat):
            if key == "foreground":
                regions += map(self.covered, run)
            elif key != "white":
                regions.append(self.painted(list(run), depth + 1))
            elif regions or not region.is_empty:
                under, white = self.union([region, *regions]), self.union(map(self.covered, run))
                region, regions = shapely.difference(*self._charged(under, white)), []
        return self.union([region, *regions])

    def covered(self, shape: Shape) -> Any:
        if shape not in self._covered:
            region = self._filled(shape) if shape.pen is None else self._stroked(shape)
            for clip in shape.clips:
                region = self.within(region, clip)
            self._covered[shape] = region
        return self._covered[shape]

    def window(self, clip: list[Shape]) -> Any:
        if id(clip) not in self._clips:
            self._clips[id(clip)] = self.painted(clip)
            shapely.prepare(self._clips[id(clip)])
        return self._clips[id(clip)]

    def within(self, region: Any, clip: list[Shape]) -> Any:
        """`region` itself if the clip cuts nothing off."""
        window = self.window(clip)
        if region.is_empty or window.covers(region):
            return region
        common = shapely.intersection(*self._charged(region, window))
        return shapely.MultiPolygon([(outer, holes) for outer, *holes in parts_of(common)])

    def union(self, regions: Iterable[Any]) -> Any:
        listed = [region for region in regions if not region.is_empty] or [shapely.Polygon()]
        return listed[0] if len(listed) == 1 else shapely.union_all(self._charged(*listed))

    def _spend(self, vertices: int) -> None:
        self._work += vertices
        if self._work > _MAX_OVERLAY_VERTICES:
            raise ValueError("The SVG has too many overlapping layers. Unite its shapes.")

    def _charged(self, *regions: Any) -> Any:
        pieces = len(regions) + shapely.get_num_geometries(regions).sum()
        self._spend(int(shapely.get_num_coordinates(regions).sum() + _PIECE_COST * pieces))
        return regions

    def _stroked(self, shape: Shape) -> Any:
        assert shape.pen is not None
        self._spend(_STROKE_COST * sum(len(line) + _PIECE_COST for line in shape.lines))
        pairs = zip(shape.lines, shape.subpaths, strict=True)
        region = self.union(shape.pen.trace(line, subpath.is_closed) for line, subpath in pairs)
        placed = shapely.transform(region, shape.placed)
        return placed if placed.is_valid else placed.buffer(0)

    def _filled(self, shape: Shape) -> Any:
        """The faces between the rings that the fill rule keeps."""
        rings = [each for ring in shape.rings if len(ring) >= 3 for each in self._untangled(ring)]
        if len(rings) == 1 and is_simple(rings[0]):
            return shapely.Polygon(rings[0])
        if not rings:
            return shapely.Polygon()
        self._spend(sum(map(len, rings)))
        faces, winding = wound_faces(rings)
        self._spend(_PIECE_COST * len(faces))
        kept = faces[(winding % 2 if shape.is_even_odd else winding) != 0]
        return shapely.coverage_union_all(kept) if len(kept) else shapely.Polygon()

    def _untangled(self, ring: Floats) -> list[Floats]:
        """Without the tiny loops that rounded coordinates leave. Larger ones are painted."""
        if is_simple(ring):
            return [ring]
        self._spend(_STROKE_COST * len(ring))
        with suppress(Crossing):
            region, turns, _ = without_loops(ring, 0, self._notes)
            parts = parts_of(shapely.orient_polygons(region, exterior_cw=turns < 0))
            return [each for part in parts for each in part] * abs(turns)
        if np.ptp(ring, axis=0).max() < _SPECK * self._size:
            self._notes.count(*_SPECKS, ring[0])
            return []
        return [ring]
