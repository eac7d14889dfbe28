"""What every reader of outlines returns, and its way to a domain."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..._base.arrays import Floats
from ..._domains import Domain, Polygon, Union, with_notes
from .mending import mend_parts, mend_rings
from .notes import Notes, place_text
from .rings import Part, check_rings, parts_of
from .slivers import note_hairlines, without_slivers


@dataclass
class Figure:
    """Valid polygons.

    Attributes:
        features: The shapely regions that they were united from, if any.
        options: What `only` can name in this file, and whether each was taken.
    """

    polygons: list[Polygon]
    notes: Notes
    features: Sequence[Any] = field(default_factory=list)
    options: Mapping[Any, bool] = field(default_factory=dict)

    @classmethod
    def of_parts(cls, parts: Sequence[Part], notes: Notes) -> "Figure":
        check_rings([ring for part in parts for ring in part])
        return cls(mend_parts(parts, notes), notes)

    @classmethod
    def of_rings(cls, rings: Sequence[Floats], notes: Notes) -> "Figure":
        """A ring inside another is a hole, a ring inside a hole is a part again."""
        check_rings(rings)
        figure = cls(mend_parts(mend_rings(rings, notes), notes), notes)
        _note_crossings(figure.shapes(), notes)
        return figure

    @classmethod
    def of_regions(cls, regions: Sequence[Any], notes: Notes) -> "Figure":
        """The union of shapely regions."""
        import shapely

        return cls(mend_parts(parts_of(shapely.union_all(regions)), notes), notes, regions)

    def shapes(self) -> list[Any]:
        import shapely

        return [shapely.Polygon(polygon.vertices, polygon.holes) for polygon in self.polygons]

    def domain(self, close_slivers: bool) -> Domain:
        import shapely

        if not self.polygons:
            raise ValueError(
                "The file holds no polygon or closed outline. Export the shape as one."
            )
        polygons, shapes = self.polygons, self.shapes()
        region = shapely.union_all(shapes) if len(shapes) > 1 else shapes[0]
        if close_slivers:
            closed = without_slivers(region, self.features or shapes, self.notes)
            if closed is not region:
                region, polygons = closed, mend_parts(parts_of(closed), Notes())
        note_hairlines(region, self.notes)
        domain = polygons[0] if len(polygons) == 1 else Union(*polygons)
        return with_notes(domain, self.notes.sentences())


def _note_crossings(shapes: list[Any], notes: Notes) -> None:
    import shapely

    tree = shapely.STRtree(shapes)
    for index, shape in enumerate(shapes):
        others = tree.query(shape, predicate="overlaps")
        for other in others[others > index][:1]:
            place = place_text((shape & shapes[other]).point_on_surface().coords[0])
            return notes.add(
                f"Two rings cross near {place}, and were united. If one is a notch, trim it."
            )
    return None
