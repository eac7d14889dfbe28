"""The region that an SVG drawing covers."""

import re
from typing import Any

import numpy as np
import shapely

from ...._base.arrays import Floats
from ...source import text_of
from ..curves import flatness_for
from ..figure import Figure
from ..lines import figure_of_lines
from ..mending import enclosed
from ..notes import Notes
from ..rings import check_rings, check_size, parts_of
from .canvas import Canvas
from .document import parse_document, unread
from .shapes import Shape, ShapeWalk

# Rounded coordinates leave specks. Up to this share of the area they are dropped.
_SPECK = 1e-10
# The share of a length or an area that may lie off the page, or be vaguely painted.
_TRIFLE = 1e-3
# A stroke is a line of no width up to these shares of the drawing's size: beside fills, and alone.
_THIN, _THIN_ALONE = 0.01, 0.04

_OFF_PAGE = "Part of the drawing lies off its page and is left out, as in a browser."


def svg_figure(data: bytes) -> Figure:
    """What is painted, less what is painted white over it; with only thin lines, their inside."""
    text, notes = text_of(data).lstrip(), Notes()
    if re.search(r"<\?xml-stylesheet|@import", text):
        notes.add("A style sheet that the SVG links to was not opened, and is left out.")
    walk = ShapeWalk(parse_document(text), notes)
    _flatten(walk.everything)
    try:
        return _figure(walk.shapes, walk.page, notes)
    except shapely.errors.GEOSException:
        raise ValueError(
            "The SVG's shapes cannot be merged. Unite them and export again."
        ) from None


def _flatten(shapes: list[Shape]) -> None:
    """A fill and its stroke share their lines."""
    distinct = {(id(shape.subpaths), id(shape.matrix)): shape for shape in shapes}
    curved = sum(subpath.curves > 0 for shape in distinct.values() for subpath in shape.subpaths)
    flatness, vertices, rings = flatness_for(curved), 0, 0
    for shape in distinct.values():
        for subpath in shape.subpaths:
            shape.lines.append(subpath.flattened(flatness))
            vertices, rings = vertices + len(shape.lines[-1]), rings + 1
            check_size(vertices, rings)
    for shape in shapes:
        shape.lines = distinct[id(shape.subpaths), id(shape.matrix)].lines
    # The same clip path, drawn for each of its users, is no tangle.
    check_rings(list({r.tobytes(): r for s in distinct.values() for r in s.rings}.values()))


def _figure(shapes: list[Shape], page: list[Shape] | None, notes: Notes) -> Figure:
    shapes = [shape for shape in shapes if shape.lines]
    if not any(shape.tone in ("foreground", "vague") for shape in shapes):
        notes.add("The SVG is all white, as for a dark page, so its white shapes are the domain.")
        for shape in shapes:
            shape.tone = "foreground"
    fills, strokes = [s for s in shapes if not s.pen], [s for s in shapes if s.pen]
    if len(shapes) == len(fills) == 1 and _is_quadrangle(fills[0]):
        # Refuses a plain bow tie, which is more often two vertices in the wrong order than meant.
        enclosed(fills[0].rings[0], 0, Notes())
    size = _size([shape for shape in shapes if shape.tone in ("foreground", "vague")], page)
    canvas = Canvas(size, notes)
    filled = canvas.painted(fills)
    has_fill = any(shape.tone == "vague" for shape in fills) or not filled.is_empty
    is_bold = any(s.pen and s.pen.is_chosen and _width(s) > _THIN_ALONE * size for s in strokes)
    if strokes and not (has_fill or is_bold):
        notes.add("The SVG has no filled shape, so the domain is what its lines enclose.")
        return figure_of_lines(_lines(strokes, page, canvas, notes), notes)
    if strokes and not has_fill:
        notes.add("The domain is what the SVG's wide strokes cover. Fill them to get their inside.")
    painted = [shape for shape in shapes if not shape.pen or _width(shape) > _THIN * size]
    if len(painted) < len(shapes):
        notes.add("Thin strokes were taken for lines of no width, and add nothing to the domain.")
    whole = canvas.painted(painted) if len(painted) > len(fills) else filled
    vague = canvas.union(canvas.covered(shape) for shape in painted if shape.tone == "vague")
    if not vague.is_empty and (vague - whole).area > _TRIFLE * whole.area:
        raise unread(
            "a pattern or a fading gradient, which has no sharp outline", "Fill it plainly."
        )
    is_cut = page and not _holds(canvas.window(page), whole, _TRIFLE * size)
    region = canvas.within(whole, page) if page and is_cut else whole
    if region.is_empty:
        where = " on its page" * (not whole.is_empty)
        raise ValueError(f"The SVG has no filled shape or closed line{where}. Draw one.")
    if region.area < (1 - _TRIFLE) * whole.area:
        notes.add(_OFF_PAGE)
    speck = region.area * _SPECK
    parts = [[r for r in part if shapely.Polygon(r).area > speck] for part in parts_of(region)]
    figure = Figure.of_parts([part for part in parts if part], notes)
    # A gap that white paint makes is meant.
    last_white = max((i for i, shape in enumerate(painted) if shape.tone == "white"), default=-1)
    is_erased = any(shape.tone == "foreground" for shape in painted[: max(last_white, 0)])
    regions = [canvas.covered(shape) for shape in painted if shape.tone == "foreground"]
    figure.features = [region] if is_erased else [each for each in regions if not each.is_empty]
    return figure


def _is_quadrangle(shape: Shape) -> bool:
    return len(shape.lines) == 1 and len(np.unique(shape.lines[0], axis=0)) == 4


def _size(shapes: list[Shape], page: list[Shape] | None) -> float:
    drawn = [[ring for shape in each for ring in shape.rings] for each in (shapes, page or [])]
    extents = [np.ptp(np.concatenate(rings), axis=0).max() for rings in drawn if rings]
    return float(min(extents, default=0))


def _width(stroke: Shape) -> float:
    assert stroke.pen is not None
    return stroke.pen.width * float(np.linalg.norm(stroke.matrix[:2, :2], 2))


def _lines(
    strokes: list[Shape], page: list[Shape] | None, canvas: Canvas, notes: Notes
) -> list[Floats]:
    """Those that show. Where a line is cut, the browser shows no closed outline."""
    lines = []
    for stroke in [stroke for stroke in strokes if stroke.tone != "white"]:
        windows = [canvas.window(clip) for clip in (*stroke.clips, *([page] if page else []))]
        for ring, subpath in zip(stroke.rings, stroke.subpaths, strict=True):
            points = np.vstack([ring, ring[:1]]) if subpath.is_closed else ring
            line = shapely.LineString(points)
            if any(window.disjoint(line) for window in windows):
                notes.add("Lines that are off the page or clipped away were left out.")
            elif all(_holds(window, line, _width(stroke)) for window in windows):
                lines.append(points)
            else:
                raise unread("a line that its page or a clip path cuts", "Show all of the line.")
    return lines


def _holds(window: Any, line: Any, margin: float) -> bool:
    return bool(window.covers(line) or window.buffer(margin).covers(line))
