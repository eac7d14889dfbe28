"""What every reader of outlines returns, and its way to a domain."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ..._arrays import Floats
from ..._domains import Domain, Polygon, Union, with_notes
from .mending import mend_parts, mend_rings
from .notes import Notes
from .rings import Part, check_rings, parts_of
from .slivers import note_hairlines, without_slivers


@dataclass
class Figure:
    """Valid polygons. `features` are the shapely regions that they were united from, if any."""

    polygons: list[Polygon]
    notes: Notes
    features: Sequence[Any] = field(default_factory=list)

    @classmethod
    def of_parts(cls, parts: Sequence[Part], notes: Notes) -> "Figure":
        check_rings([ring for part in parts for ring in part])
        return cls(mend_parts(parts, notes), notes)

    @classmethod
    def of_rings(cls, rings: Sequence[Floats], notes: Notes) -> "Figure":
        """A ring inside another is a hole, a ring inside a hole is a part again."""
        check_rings(rings)
        return cls(mend_parts(mend_rings(rings, notes), notes), notes)

    def domain(self, close_slivers: bool) -> Domain:
        import shapely

        if not self.polygons:
            raise ValueError(
                "The file holds no polygon or closed outline. Export the shape as one."
            )
        polygons = self.polygons
        shapes = [shapely.Polygon(polygon.vertices, polygon.holes) for polygon in polygons]
        region = shapely.union_all(shapes) if len(shapes) > 1 else shapes[0]
        if close_slivers:
            closed = without_slivers(region, self.features or shapes, self.notes)
            if closed is not region:
                region, polygons = closed, mend_parts(parts_of(closed), Notes())
        note_hairlines(region, self.notes)
        domain = polygons[0] if len(polygons) == 1 else Union(*polygons)
        return with_notes(domain, self.notes.sentences())
