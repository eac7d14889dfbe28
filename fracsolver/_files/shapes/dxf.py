"""An outline from the lines of a DXF drawing. ezdxf reads the file and computes its curves."""

import io
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from ezdxf import path, recover
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader

from ..._arrays import Floats
from ..source import quoted, text_of
from .curves import flatness_for
from .figure import Figure
from .lines import figure_of_lines, in_plane
from .notes import Notes
from .rings import check_size

_CURVES = {"LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE"}
_FILLS = {"HATCH", "MPOLYGON", "SOLID", "TRACE"}
_SOLIDS = {"3DFACE", "3DSOLID", "BODY", "MESH", "REGION", "SURFACE"}
_MAX_ENTITIES, _MAX_DEPTH = 50_000, 16
_MAX_LINES_OF_TEXT = 1_500_000
_MAX_FIT_POINTS = 2_000


def dxf_figure(data: bytes) -> Figure:
    """What the lines of the model space enclose; with no lines, what is hatched."""
    if max(data.count(b"\n"), data.count(b"\r")) > _MAX_LINES_OF_TEXT:
        raise ValueError(
            f"The DXF is over the limit of {_MAX_LINES_OF_TEXT:,} lines. Export only the outline."
        )
    notes = Notes()
    try:
        document = _document(data, notes)
        entities = list(_Walk(document, notes).entities(document.modelspace(), 0))
        chosen = [entity for entity in entities if entity.dxftype() in _CURVES] or entities
        if len(chosen) < len(entities):
            notes.add("Hatches and solid fills were left out: the lines make the outline.")
        lines = _flattened([each for entity in chosen for each in _paths(entity)])
    except _Refusal:
        raise
    except Exception as error:  # ezdxf raises many kinds on a damaged file.
        raise ValueError(
            f"The DXF is damaged or cut off ({quoted(str(error))}). Export it again."
        ) from None
    return figure_of_lines(in_plane(lines), notes)


class _Refusal(ValueError):
    """Raised here, not by ezdxf."""


def _check_size(vertices: int) -> None:
    try:
        check_size(vertices)
    except ValueError as error:
        raise _Refusal(str(error)) from None


def _document(data: bytes, notes: Notes) -> Any:
    if data.startswith(b"AutoCAD Binary DXF"):
        return Drawing.load(binary_tags_loader(data))
    # The bytes stay in their code page, so that the names of layers stay distinct.
    data = text_of(data).encode() if b"\0" in data[:100] else data
    data = b"\n".join(line.rstrip() for line in data.replace(b"\r\r\n", b"\n").splitlines())
    if b"EOF" not in data[-1000:]:
        raise _Refusal("The DXF is cut off: it has no EOF at its end. Export it again.")
    document, auditor = recover.read(io.BytesIO(data))
    if auditor.has_errors:
        notes.add("The DXF has damaged entries, which were skipped. Check the shape.")
    return document


class _Walk:
    """The visible entities that can bound an area, with blocks copied out."""

    def __init__(self, document: Any, notes: Notes) -> None:
        self._layers: dict[str, Any] = {layer.dxf.name.lower(): layer for layer in document.layers}
        self._notes = notes
        self._visits = self._vertices = 0

    def entities(self, entities: Iterable[Any], depth: int) -> Iterator[Any]:
        for entity in entities:
            self._count(entity, depth)
            kind, layer = entity.dxftype(), self._layers.get(entity.dxf.get("layer", "0").lower())
            if entity.dxf.get("invisible", 0) or _is_hidden(layer, in_block=depth > 0):
                continue
            if kind in _SOLIDS or (kind == "POLYLINE" and entity.dxf.flags & (16 | 64)):
                raise _Refusal(
                    f"The DXF holds a surface or solid ({kind}), which is not read. Explode it "
                    "into lines, or export it as STL."
                )
            if kind == "INSERT":
                yield from self._copies(entity, depth)
            elif kind not in _CURVES | _FILLS:
                self._notes.add("Text, dimensions and other annotations were left out.")
            elif _is_dashed(entity, layer):
                self._notes.add(
                    "Dashed lines, such as centre lines and hidden edges, were left out."
                )
            else:
                yield entity

    def _count(self, entity: Any, depth: int) -> None:
        self._visits += 1
        if self._visits > _MAX_ENTITIES or depth > _MAX_DEPTH:
            raise _Refusal(
                f"The DXF, with each block copied out, is over the limit of {_MAX_ENTITIES:,} "
                f"entities nested {_MAX_DEPTH} deep, or refers to itself. Simplify it."
            )
        if entity.dxftype() == "SPLINE":
            if entity.fit_point_count() > _MAX_FIT_POINTS or entity.dxf.degree > 11:
                raise _Refusal("A spline of the DXF is too intricate. Convert it to a polyline.")
            self._vertices += 10 * (entity.control_point_count() + entity.fit_point_count())
        elif "POLYLINE" in entity.dxftype():
            self._vertices += len(entity)
        _check_size(self._vertices)

    def _copies(self, insert: Any, depth: int) -> Iterator[Any]:
        block = insert.block()
        if block is None or block.block_record.is_xref:
            raise _Refusal(
                f"The block {quoted(insert.dxf.name)} is not in the file, and nothing else is "
                "opened. Bind it into the drawing."
            )
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            self._count(copy, depth)
            yield from self.entities(copy.virtual_entities(), depth + 1)


def _is_hidden(layer: Any, *, in_block: bool) -> bool:
    """In a block, layer 0 stands for the layer of the block's copy."""
    is_off = layer is not None and (layer.is_off() or layer.is_frozen())
    return bool(is_off and not (in_block and layer.dxf.name == "0"))


def _is_dashed(entity: Any, layer: Any) -> bool:
    name = entity.dxf.get("linetype", "BYLAYER").upper()
    name = layer.dxf.linetype.upper() if name == "BYLAYER" and layer is not None else name
    return any(word in name for word in ("DASH", "DOT", "CENTER", "HIDDEN", "PHANTOM", "DIVIDE"))


def _paths(entity: Any) -> list[Any]:
    """ezdxf's paths, which are made of straight and cubic pieces."""
    if entity.dxftype() in ("HATCH", "MPOLYGON"):
        return list(path.from_hatch(entity))
    return list(path.make_path(entity, segments=8, level=8).sub_paths())


def _flattened(paths: list[Any]) -> list[Floats]:
    flatness = flatness_for(sum(each.has_curves for each in paths) // 2)
    lines, vertices = [], 0
    for each in filter(len, paths):
        controls = np.array([point.xyz for point in each.control_vertices()])
        size = np.ptp(controls, axis=0).max()
        if not np.isfinite(size):
            raise _Refusal("A coordinate is not finite. Correct it.")
        if each.has_curves and size > 0:
            distance = max(flatness * size, 1e-12 * np.abs(controls).max())
            controls = np.array([point.xyz for point in each.flattening(distance, segments=1)])
        lines.append(controls)
        vertices += len(controls) - 1
        _check_size(vertices)
    return lines
