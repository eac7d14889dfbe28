"""The visible shapes of an SVG document, in the order in which they are painted."""

import re
from dataclasses import dataclass, field, replace
from xml.etree.ElementTree import Element

import numpy as np

from ...._arrays import Floats
from ..rings import check_size
from .document import MAX_DEPTH, MAX_ELEMENTS
from .geometry import SHAPES, Size, length, path_data, shift, transform, view_box, viewport
from .path import Subpath, parse_path
from .style import Style, StyleSheet, is_transparent, paint

_GROUPS = frozenset({"g", "a", "switch", "svg"})
_LISTED = frozenset({"path", "polygon", "polyline"})  # Long, and the same in every viewport.


@dataclass(eq=False)
class Shape:
    subpaths: list[Subpath]
    matrix: Floats
    paint: str
    is_stroked: bool
    is_even_odd: bool
    clips: tuple[list["Shape"], ...]
    rings: list[Floats] = field(default_factory=list)  # Filled in once curves are flattened.


@dataclass(frozen=True)
class _Context:
    matrix: Floats
    size: Size
    style: Style
    clips: tuple[list[Shape], ...] = ()
    depth: int = 0
    is_clip: bool = False


class ShapeWalk:
    """`shapes` are those painted; `everything` also holds those that clip them."""

    def __init__(self, root: Element) -> None:
        self._sheet = StyleSheet(root)
        self._by_id = {element.get("id"): element for element in reversed(list(root.iter()))}
        self._parsed: dict[Element, list[Subpath]] = {}
        self._transforms: dict[str, Floats] = {}
        self._visits = self._pieces = self._rings = 0
        self.everything: list[Shape] = []
        stated = (length(root, name, 0) for name in ("width", "height"))
        _, top, width, height = view_box(root) or [0, 0, *stated]
        # Mirror the page in its middle line: y points up, and the drawing stays on the page.
        upright = np.array([[1, 0, 0], [0, -1, 2 * top + height], [0, 0, 1]], dtype=float)
        self.shapes = self._visit(root, _Context(upright, (width, height), {}))

    def _visit(self, element: Element, outer: _Context, user: Element | None = None) -> list[Shape]:
        self._visits += 1
        if self._visits > MAX_ELEMENTS or outer.depth > MAX_DEPTH:
            raise ValueError(
                f"The SVG, with each <use> copied out, is over the limit of {MAX_ELEMENTS:,} "
                f"elements nested {MAX_DEPTH} deep, or refers to itself. Simplify it."
            )
        tag = element.tag
        is_group = tag in _GROUPS or (tag == "symbol" and user is not None)
        if not (is_group or tag in SHAPES or tag == "use"):
            return []
        style = self._sheet.style(element, outer.style)
        if style.get("display") == "none" or is_transparent(style.get("opacity")):
            return []
        if style.get("mask", "none") != "none":
            raise ValueError("The SVG uses a mask, which has no sharp outline. Release the mask.")
        matrix = self._transformed(outer.matrix, style)
        inner = replace(outer, matrix=matrix, style=style, depth=outer.depth + 1)
        if tag == "use":
            x, y = length(element, "x", inner.size[0]), length(element, "y", inner.size[1])
            inner = replace(inner, matrix=matrix @ shift(x, y))
        if style.get("clip-path", "none") != "none":
            inner = replace(inner, clips=(*inner.clips, self._clip(style["clip-path"], inner)))
        if tag == "use":
            return self._visit(self._target(element.get("href", "")), inner, element)
        if not is_group:
            return self._shape(element, inner)
        if tag in ("svg", "symbol") and outer.depth:
            fitted, size = viewport(element, element if user is None else user, inner.size)
            inner = replace(inner, matrix=matrix @ fitted, size=size)
        return [shape for child in element for shape in self._visit(child, inner)]

    def _transformed(self, matrix: Floats, style: Style) -> Floats:
        text = style.get("transform")
        if text is None:
            return matrix
        if text not in self._transforms:
            self._transforms[text] = transform(text)
        return matrix @ self._transforms[text]

    def _target(self, reference: str) -> Element:
        if not reference.startswith("#") or reference[1:200] not in self._by_id:
            raise ValueError(
                "The SVG refers to a shape that is not in the file, and nothing else is opened. "
                "Embed the shape, or remove the reference."
            )
        return self._by_id[reference[1:200]]

    def _clip(self, value: str, context: _Context) -> list[Shape]:
        url = re.fullmatch(r"""url\(\s*["']?([^"')\s]*)["']?\s*\)""", value)
        clip = self._target(url[1] if url else "")
        style = self._sheet.style(clip, {})
        if clip.get("clipPathUnits") == "objectBoundingBox" or "clip-path" in style:
            raise ValueError("The SVG's clip path is too intricate to follow. Apply or release it.")
        matrix = self._transformed(context.matrix, style)
        inner = replace(context, matrix=matrix, style=style, clips=(), is_clip=True)
        return [shape for child in clip for shape in self._visit(child, inner)]

    def _shape(self, element: Element, context: _Context) -> list[Shape]:
        style = context.style
        filled = "ink" if context.is_clip else "none" if element.tag == "line" else paint(style)
        is_stroked = style.get("stroke", "none") not in ("none", "transparent")
        is_hidden = style.get("visibility") in ("hidden", "collapse")
        if is_hidden or (filled == "none" and not is_stroked):
            return []
        if element.tag not in _LISTED or element not in self._parsed:
            self._parsed[element] = parse_path(path_data(element, context.size))
        subpaths = self._parsed[element]
        self._pieces += sum(subpath.weight for subpath in subpaths)
        self._rings += len(subpaths)
        check_size(self._pieces, self._rings)
        is_even_odd = style.get("clip-rule" if context.is_clip else "fill-rule") == "evenodd"
        shape = Shape(subpaths, context.matrix, filled, is_stroked, is_even_odd, context.clips)
        self.everything.append(shape)
        return [shape]
