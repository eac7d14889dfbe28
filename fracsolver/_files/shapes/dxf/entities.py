"""What a drawing shows that can bound an area, with its blocks copied out."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely
from ezdxf import path
from ezdxf.math import Matrix44
from ezdxf.xclip import XClip

from ...source import quoted
from ..lines import figure_of_lines
from ..notes import Notes
from ..rings import parts_of
from .paths import Refusal, check_vertices, flattened, paths_of

_CURVES = {"LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE"}
_FILLS = {"HATCH", "MPOLYGON", "SOLID", "TRACE"}
_SOLIDS = {"3DFACE", "3DSOLID", "BODY", "MESH", "REGION", "SURFACE"}
_MAX_ENTITIES, _MAX_DEPTH = 50_000, 16
_MAX_FIT_POINTS = 2_000
_PATTERN_TAG = 49
# For line types that the file names but does not define.
_DASHED_NAMES = ("DASH", "DOT", "CENTER", "HIDDEN", "PHANTOM", "DIVIDE", "ACAD_ISO")


class Drawn(NamedTuple):
    layer: str
    is_fill: bool
    paths: list[Any]


class _Inherited(NamedTuple):
    """What a block's entities take from its copy: the layer for 0, the line type for BYBLOCK."""

    layer: str = "0"
    linetype: str = "CONTINUOUS"
    depth: int = 0


def visible_in(document: Any, notes: Notes) -> list[Drawn]:
    """Those of the model space, or else of the first paper space that has any."""
    traversal = _Traversal(document, notes)
    for name in document.layouts.names_in_taborder():
        layout = document.layouts.get(name)
        if drawn := list(traversal.drawn(layout, _Inherited())):
            if not layout.is_modelspace:
                notes.add("The model space is empty, so the paper space was read.")
            return drawn
    return []


class _Traversal:
    def __init__(self, document: Any, notes: Notes) -> None:
        self._layers = {layer.dxf.name.lower(): layer for layer in document.layers}
        self._linetypes = {each.dxf.name.upper(): each for each in document.linetypes}
        self._notes = notes
        self._visits = self._vertices = 0

    def drawn(self, entities: Iterable[Any], outer: _Inherited) -> Iterator[Drawn]:
        for entity in entities:
            self._count(entity, outer.depth)
            kind, name = entity.dxftype(), entity.dxf.get("layer", "0")
            name = outer.layer if name == "0" else name
            layer = self._layers.get(name.lower())
            # A block on a layer that is only off still shows what it has on other layers.
            is_hidden = layer and (layer.is_frozen() or (layer.is_off() and kind != "INSERT"))
            if entity.dxf.get("invisible", 0) or is_hidden:
                continue
            linetype = entity.dxf.get("linetype", "BYLAYER").upper()
            by_layer = layer.dxf.linetype.upper() if layer else "CONTINUOUS"
            linetype = {"BYLAYER": by_layer, "BYBLOCK": outer.linetype}.get(linetype, linetype)
            if kind in _SOLIDS or (kind == "POLYLINE" and entity.dxf.flags & (16 | 64)):
                raise Refusal(
                    f"The DXF holds a surface or solid ({kind}), which is not read. Explode it "
                    "into lines, or export it as STL."
                )
            if kind == "INSERT":
                yield from self._copies(entity, _Inherited(name, linetype, outer.depth + 1))
            elif kind not in _CURVES | _FILLS:
                self._notes.add("Text, dimensions and other annotations were left out.")
            elif kind in _CURVES and self._is_dashed(linetype):
                self._notes.add(
                    "Dashed lines, such as centre lines and hidden edges, were left out."
                )
            else:
                if getattr(entity, "has_width", False):
                    self._notes.add("A line with a width was read along its middle.")
                yield Drawn(name, kind in _FILLS, paths_of(entity))

    def _is_dashed(self, linetype: str) -> bool:
        tags = self._linetypes[linetype].pattern_tags.tags if linetype in self._linetypes else ()
        if lengths := [tag.value for tag in tags if tag.code == _PATTERN_TAG]:
            return bool(min(lengths) < 0)
        return any(word in linetype for word in _DASHED_NAMES)

    def _count(self, entity: Any, depth: int) -> None:
        self._visits += 1
        if self._visits > _MAX_ENTITIES or depth > _MAX_DEPTH:
            raise Refusal(
                f"The DXF, with each block copied out, is over the limit of {_MAX_ENTITIES:,} "
                f"entities nested {_MAX_DEPTH} deep, or refers to itself. Simplify it."
            )
        if entity.dxftype() == "SPLINE":
            if entity.fit_point_count() > _MAX_FIT_POINTS or entity.dxf.degree > 11:
                raise Refusal("A spline of the DXF is too intricate. Convert it to a polyline.")
            self._vertices += 10 * (entity.control_point_count() + entity.fit_point_count())
        elif "POLYLINE" in entity.dxftype():
            self._vertices += len(entity)
        check_vertices(self._vertices)

    def _copies(self, insert: Any, inherited: _Inherited) -> Iterator[Drawn]:
        block = insert.block()
        if block is None or block.block_record.is_xref:
            raise Refusal(
                f"The block {quoted(insert.dxf.name)} is not in the file, and nothing else is "
                "opened. Bind it into the drawing."
            )
        clip = XClip(insert)
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            self._count(copy, inherited.depth)
            content = list(self.drawn(block, inherited))
            if clip.has_clipping_path and clip.is_clipping_enabled:
                self._notes.add("A clipped block was cut along its clip.")
                content = _clipped(content, clip.get_block_clipping_path())
            matrix: Matrix44 = copy.matrix44()
            for each in content:
                yield each._replace(paths=[line.transform(matrix) for line in each.paths])


def _clipped(content: list[Drawn], clip: Any) -> list[Drawn]:
    """What the block encloses is cut as an area. If it encloses none, its lines are cut."""
    window = shapely.make_valid(shapely.Polygon([tuple(each) for each in clip.inner_polygon()]))
    cut = shapely.difference if clip.is_inverted_clip else shapely.intersection
    chosen = [each for each in content if not each.is_fill] or content
    lines = [line[:, :2] for some in flattened([each.paths for each in chosen]) for line in some]
    try:
        area = cut(shapely.union_all(figure_of_lines(lines, Notes()).shapes()), window)
        lines = [ring for part in parts_of(area) for ring in part]
    except ValueError:
        pieces = shapely.get_parts(cut(shapely.MultiLineString(lines), window))
        lines = [shapely.get_coordinates(piece) for piece in pieces]
    paths = [path.from_vertices(np.asarray(line).tolist()) for line in lines]
    return [each._replace(paths=paths) for each in chosen[:1]]
