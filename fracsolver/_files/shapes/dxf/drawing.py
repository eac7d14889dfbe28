"""An outline from the lines of a DXF drawing, or else from what is hatched."""

import io
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import shapely
from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader

from ...source import quoted, text_of
from ..figure import Figure
from ..lines import Unclosed, figure_of_lines, in_plane
from ..notes import Notes
from .entities import Drawn, visible_in
from .paths import Refusal, flattened

_MAX_LINES_OF_TEXT = 1_500_000
_SUBCLASSES = {b"LWPOLYLINE": b"AcDbPolyline", b"SPLINE": b"AcDbSpline", b"ELLIPSE": b"AcDbEllipse"}


def dxf_figure(data: bytes, only: Sequence[Any] | None) -> Figure:
    if max(data.count(b"\n"), data.count(b"\r")) > _MAX_LINES_OF_TEXT:
        raise ValueError(
            f"The DXF is over the limit of {_MAX_LINES_OF_TEXT:,} lines. Export only the outline."
        )
    notes = Notes()
    try:
        drawn = visible_in(_document(data, notes), notes)
        layers = _layers_of(drawn)
        drawn = _on_layers(drawn, only or layers)
        chosen = [each for each in drawn if not each.is_fill] or drawn
        if len(chosen) < len(drawn):
            notes.add("Hatches and solid fills were left out: the lines make the outline.")
        lines = flattened([each.paths for each in chosen])
    except Refusal:
        raise
    except RecursionError:
        raise ValueError(
            "The DXF's blocks are nested deeper than the limit. Explode them."
        ) from None
    except Exception as error:  # ezdxf raises many kinds on a damaged file.
        raise ValueError(
            f"The DXF is damaged or cut off ({quoted(str(error))}). Export it again."
        ) from None
    flat = iter(in_plane([line for some in lines for line in some]))
    lines = [[next(flat) for _ in some] for some in lines]
    used = _layers_of(chosen)
    if len(chosen) > 1 and chosen[0].is_fill:
        regions = [shape for some in lines for shape in figure_of_lines(some, notes).shapes()]
        figure = Figure.of_regions(regions, notes)
    else:
        by_layer: dict[str, list[Any]] = {name.lower(): [] for name in used}
        for each, some in zip(chosen, lines, strict=True):
            by_layer[each.layer.lower()] += some
        try:
            figure = figure_of_lines([line for some in lines for line in some], notes)
        except Unclosed as error:
            figure, used = _without_engravings(
                {name: by_layer[name.lower()] for name in used}, notes, error
            )
    if len(used) > 1 and not only:
        notes.add(f"The layers {_listed(used)} were read together. Each can be left out.")
    return replace(figure, options={name: name in used for name in layers})


def _layers_of(drawn: list[Drawn]) -> list[str]:
    return list({each.layer.lower(): each.layer for each in drawn}.values())


def _listed(layers: Sequence[str]) -> str:
    return ", ".join(map(quoted, layers[:8])) + ", …" * (len(layers) > 8)


def _on_layers(drawn: list[Drawn], names: Sequence[Any]) -> list[Drawn]:
    wanted, layers = {str(name).lower(): str(name) for name in names}, _layers_of(drawn)
    for name in wanted.keys() - {each.lower() for each in layers}:
        raise Refusal(
            f"The DXF has no visible outline on a layer {quoted(wanted[name])}. "
            f"Its layers are {_listed(layers)}."
        )
    return [each for each in drawn if each.layer.lower() in wanted]


def _without_engravings(
    layers: dict[str, list[Any]], notes: Notes, error: Unclosed
) -> tuple[Figure, list[str]]:
    """Layers with open lines are left out, if those lie on the part that the others make."""
    engraved = [name for name, lines in layers.items() if not _is_closed(lines)]
    kept = [name for name in layers if name not in engraved]
    if not (kept and engraved):
        raise error
    figure = figure_of_lines([line for name in kept for line in layers[name]], notes)
    plate = shapely.union_all([shapely.Polygon(shape.exterior) for shape in figure.shapes()])
    strokes = shapely.MultiLineString([line for name in engraved for line in layers[name]])
    if not plate.buffer(1e-6 * plate.length).covers(strokes):
        raise Unclosed(f"{error} Or choose among the layers {_listed(list(layers))}.")
    notes.add(f"Left out {_listed(engraved)}: a layer with open lines is taken for an engraving.")
    return figure, kept


def _is_closed(lines: list[Any]) -> bool:
    try:
        figure_of_lines(lines, Notes())
    except Unclosed:
        return False
    return True


def _document(data: bytes, notes: Notes) -> Any:
    if data.startswith(b"AutoCAD Binary DXF"):
        return Drawing.load(binary_tags_loader(data))
    # The bytes stay in their code page, so that the names of layers stay distinct.
    data = text_of(data).encode() if b"\0" in data[:100] else data
    lines = [line.rstrip() for line in data.replace(b"\r\r\n", b"\n").splitlines()]
    if b"EOF" not in b"".join(lines[-1000:])[-1000:]:
        raise Refusal("The DXF is cut off: it has no EOF at its end. Export it again.")
    document, auditor = recover.read(io.BytesIO(_with_subclasses(lines)))
    kinds = ("SPLINE", "LINE", "ARC", "CIRCLE", "ELLIPSE", "HATCH", "INSERT")
    dropped = [fix.message for fix in auditor.fixes if fix.message.startswith(("Remov", "Delet"))]
    if auditor.has_errors or any(kind in message for message in dropped for kind in kinds):
        notes.add("The DXF has damaged entries, which were skipped. Check the shape.")
    return document


def _with_subclasses(lines: list[bytes]) -> bytes:
    """Simple exporters leave out these marks, and the version, without which ezdxf drops them."""
    rows = [
        k for k, line in enumerate(lines) if line in _SUBCLASSES and lines[k - 1].strip() == b"0"
    ]
    for row in rows:
        if _SUBCLASSES[lines[row]] not in lines[row : row + 80]:
            lines[row] += b"\n100\nAcDbEntity\n100\n" + _SUBCLASSES[lines[row]]
    data = b"\n".join(lines)
    if rows and b"$ACADVER" not in data:
        return b"0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1015\n0\nENDSEC\n" + data
    return re.sub(rb"(?m)^AC100\d$", b"AC1015", data, count=1) if rows else data
