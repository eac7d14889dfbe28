"""The visible shapes of an SVG document, in the order in which they are painted."""

from dataclasses import dataclass, field, replace
from xml.etree.ElementTree import Element

import numpy as np

from ...._base.arrays import Floats
from ...source import quoted
from ..curves import flatness_for
from ..notes import Notes
from ..rings import check_size
from . import geometry
from .document import MAX_DEPTH, MAX_ELEMENTS, unread
from .geometry import SHAPES, Box, Size, length
from .paint import UNSEEN, Paints, Paper, Tone, has_background, opacity, reference
from .path import Subpath, parse_path
from .strokes import Pen
from .style import EFFECTS, MARKERS, Style, Styles

_GROUPS = frozenset({"g", "a", "switch", "svg"})
_LISTED = frozenset({"path", "polygon", "polyline"})  # Long, and the same in every viewport.
_WITHOUT_OUTLINE = frozenset({"text", "image", "foreignObject"})
_DRAWN = _GROUPS | SHAPES | _WITHOUT_OUTLINE | {"use"}
_ANIMATIONS = frozenset({"animate", "animateTransform", "animateMotion", "set"})


@dataclass(eq=False)
class Shape:
    """A fill, or with a pen a stroke. It shows only within what each of its `clips` paints."""

    subpaths: list[Subpath]
    matrix: Floats
    tone: Tone = "foreground"
    pen: Pen | None = None
    is_even_odd: bool = False
    clips: tuple[list["Shape"], ...] = ()
    layers: tuple[object, ...] = ()  # The translucent groups that it is in, the outermost first.
    lines: list[Floats] = field(default_factory=list)  # The subpaths, once they are flattened.

    def placed(self, points: Floats) -> Floats:
        return points @ self.matrix[:2, :2].T + self.matrix[:2, 2]

    @property
    def rings(self) -> list[Floats]:
        return list(map(self.placed, self.lines))


@dataclass(frozen=True)
class _Context:
    matrix: Floats
    size: Size
    style: Style
    paper: Paper = "page"
    clips: tuple[list[Shape], ...] = ()
    layers: tuple[object, ...] = ()
    depth: int = 0
    copy: Element | None = None  # What the nearest <use> names.


class ShapeWalk:
    """`shapes` are those painted; `everything` also holds those that clip them."""

    def __init__(self, root: Element, notes: Notes) -> None:
        if any(element.tag in _ANIMATIONS for element in root.iter()):
            raise unread("an animation")
        self._styles, self._notes = Styles(root), notes
        self._by_id = {element.get("id"): element for element in reversed(list(root.iter()))}
        self._paints = Paints(self._styles, self._by_id)
        self._parsed: dict[Element, list[Subpath]] = {}
        self._visits = self._pieces = self._rings = 0
        self.everything: list[Shape] = []
        (_, top, width, height), shown, stretch = geometry.page(root)
        # Mirror the page in its middle line: y points up, and the drawing stays on the page.
        upright = np.array([[stretch, 0, 0], [0, -1, 2 * top + height], [0, 0, 1]], dtype=float)
        self.page = self._window(shown, upright) if shown else None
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
        if not (is_group or tag in _DRAWN) or not _applies(element):
            return []
        style = self._styles.of(element, outer.style, outer.copy)
        is_unseen = outer.paper != "clip" and opacity(style, "opacity") <= UNSEEN
        if style.get("display") == "none" or is_unseen or (is_group and outer.paper == "clip"):
            return []
        inner = self._entered(element, replace(outer, style=style, depth=outer.depth + 1))
        if tag == "use":
            target = self._target(element.get("href", ""))
            shapes = self._visit(target, replace(inner, copy=target), element)
        elif is_group:
            shapes = self._group(element, inner, element if user is None else user)
        elif style.get("visibility", "visible") == "visible":
            shapes = self._shape(element, inner) if tag in SHAPES else self._other(element)
        else:
            shapes = []
        for name, effect in EFFECTS.items() if shapes and outer.paper != "clip" else ():
            if style.get(name, "none") not in ("none", "normal"):
                raise unread(effect)
        if style.get("mask", "none") != "none" and any(shape.pen for shape in shapes):
            self._cut_strokes(shapes, inner)
        return shapes

    def _cut_strokes(self, shapes: list[Shape], context: _Context) -> None:
        """Unless it is placed, a mask ends a little beyond the box of the lines that it covers."""
        mask = self._content(context.style["mask"], "mask", context)[0]
        subpaths = [(shape, subpath) for shape in shapes for subpath in shape.subpaths]
        if mask.get("maskUnits") == "userSpaceOnUse" or not subpaths:
            return
        flatness = flatness_for(len(subpaths))
        placed = np.vstack([shape.placed(each.flattened(flatness)) for shape, each in subpaths])
        points = (placed - context.matrix[:2, 2]) @ np.linalg.pinv(context.matrix[:2, :2]).T
        box = np.reshape(geometry.mask_box(mask, (1, 1)), (2, 2)) * np.ptp(points, axis=0)
        (x, y), (width, height) = box[0] + points.min(axis=0), box[1]
        window = self._window((x, y, width, height), context.matrix)
        for shape in shapes:
            shape.clips += (window,)

    def _entered(self, element: Element, context: _Context) -> _Context:
        """With the element's transform, clip path, mask and opacity."""
        style, size = context.style, context.size
        if context.depth == 1:
            self._check_page(style)
        if style.get("content-visibility") == "hidden":
            raise unread("content-visibility")
        matrix = context.matrix @ geometry.own_transform(style, size)
        if element.tag == "use":
            x, y = length(element, "x", size[0]), length(element, "y", size[1])
            matrix = matrix @ geometry.shift(x, y)
        context = replace(context, matrix=matrix)
        clips = [*context.clips, *self._clips(style, context)]
        if context.paper == "clip":
            return replace(context, clips=tuple(clips))
        if style.get("mask", "none") != "none":
            clips += self._mask(style["mask"], context)
        layers = [object()] if opacity(style, "opacity") < 1 - UNSEEN else []
        return replace(context, clips=tuple(clips), layers=(*context.layers, *layers))

    def _check_page(self, style: Style) -> None:
        for name in "transform", "border-radius":
            if style.get(name, "none") not in ("none", "0", "0px"):
                raise unread(f"a {name} on the outer <svg>")
        if has_background(style):
            self._notes.add("The SVG's background was taken for white paper.")

    def _group(self, element: Element, context: _Context, user: Element) -> list[Shape]:
        if element.tag in ("svg", "symbol") and context.depth > 1:
            window, fitted, size = geometry.viewport(element, user, context.size)
            is_open = context.style.get("overflow") in ("visible", "auto") or not all(context.size)
            clips = () if is_open else (self._window(window, context.matrix),)
            matrix = context.matrix @ fitted
            context = replace(context, matrix=matrix, size=size, clips=context.clips + clips)
        children = list(element)
        if element.tag == "switch":
            children = [child for child in children if child.tag in _DRAWN and _applies(child)][:1]
        return [shape for child in children for shape in self._visit(child, context)]

    def _window(self, box: Box, matrix: Floats) -> list[Shape]:
        x, y, width, height = box
        data = f"M{x} {y}H{x + width}V{y + height}H{x}Z" if min(width, height) > 0 else ""
        self.everything.append(Shape(parse_path(data), matrix))
        return self.everything[-1:]

    def _target(self, address: str) -> Element:
        if not address.startswith("#") or address[1:] not in self._by_id:
            raise ValueError(
                "The SVG refers to a shape that is not in the file, and nothing else is opened. "
                "Embed the shape, or remove the reference."
            )
        return self._by_id[address[1:]]

    def _content(self, value: str, tag: str, context: _Context) -> tuple[Element, _Context]:
        """The clip path or mask that `value` names, and the context of its children."""
        address = reference(value)
        element = None if address is None else self._target(address)
        if element is None or element.tag != tag:
            raise unread(f"{quoted(value)} in place of a <{tag}>")
        if "objectBoundingBox" in (element.get("clipPathUnits"), element.get("maskContentUnits")):
            raise unread(f"a <{tag}> in objectBoundingBox units")
        style = self._styles.in_place(element)
        if style.get("display") == "none":
            raise unread(f"a <{tag}> that is not displayed")
        return element, _Context(
            context.matrix, context.size, style, context.paper, depth=context.depth + 1
        )

    def _clips(self, style: Style, context: _Context) -> list[list[Shape]]:
        if style.get("clip-path", "none") == "none":
            return []
        if context.depth > MAX_DEPTH:
            raise ValueError("A clip path of the SVG refers to itself. Release it.")
        clip, inner = self._content(style["clip-path"], "clipPath", context)
        further = self._clips(inner.style, inner)
        matrix = inner.matrix @ geometry.own_transform(inner.style, inner.size)
        inner = replace(inner, matrix=matrix, paper="clip")
        return [[shape for child in clip for shape in self._visit(child, inner)], *further]

    def _mask(self, value: str, context: _Context) -> list[list[Shape]]:
        mask, inner = self._content(value, "mask", context)
        inner = replace(
            inner, paper="alpha" if inner.style.get("mask-type") == "alpha" else "luminance"
        )
        shapes = [shape for child in mask for shape in self._visit(child, inner)]
        if any(shape.tone == "vague" for shape in shapes):
            raise unread("a mask that fades, which has no sharp outline")
        is_placed = mask.get("maskUnits") == "userSpaceOnUse"
        x, y, width, height = geometry.mask_box(mask, context.size if is_placed else (1, 1))
        if is_placed:
            return [shapes, self._window((x, y, width, height), context.matrix)]
        if max(x, y) > 0 or min(x + width, y + height) < 1:
            raise unread("a mask that is placed in objectBoundingBox units")
        return [shapes]

    def _shape(self, element: Element, context: _Context) -> list[Shape]:
        style, paper = context.style, context.paper
        has_markers = any(style.get(name, "none") != "none" for name in MARKERS)
        if has_markers and paper != "clip" and element.tag in (*_LISTED, "line"):
            raise unread("markers, such as arrowheads")
        fill = "none" if element.tag == "line" else self._paints.tone(style, "fill", paper)
        stroke = self._paints.tone(style, "stroke", paper)
        coats: list[tuple[Tone, Pen | None]] = [(fill, None)] if fill != "none" else []
        if stroke != "none" and (pen := Pen.of(style, context.size)).width > 0:
            is_under = style.get("paint-order", "").replace("markers", "").strip()[:1] == "s"
            coats.insert(0 if is_under else 1, (stroke, pen))
        if not coats:
            return []
        if element.tag not in _LISTED or element not in self._parsed:
            self._parsed[element] = parse_path(geometry.path_data(element, context.size))
        subpaths = self._parsed[element]
        self._pieces += sum(subpath.weight for subpath in subpaths)
        self._rings += len(subpaths)
        check_size(self._pieces, self._rings)
        is_even_odd = style.get("clip-rule" if paper == "clip" else "fill-rule") == "evenodd"
        shapes = [
            Shape(subpaths, context.matrix, tone, pen, is_even_odd, context.clips, context.layers)
            for tone, pen in coats
        ]
        self.everything += shapes
        return shapes

    def _other(self, element: Element) -> list[Shape]:
        """Refuses text and pictures, unless nothing of them shows."""
        if element.tag == "image" and not element.get("href", "").startswith("data:"):
            self._notes.add("A picture that the SVG links to was not opened, and is left out.")
        elif element.tag == "image":
            raise unread("an embedded picture", "Delete it, or give the picture itself.")
        elif any(text.strip() for text in element.itertext()):
            raise unread("text", "Convert text to paths, or delete it.")
        elif element.tag == "foreignObject" and len(element):
            raise unread("HTML in a <foreignObject>")
        return []


def _applies(element: Element) -> bool:
    """The conditions of a <switch>, as a browser in English answers them."""
    if not element.get("xmlns", "/2000/svg").endswith("/2000/svg") and element.tag != "svg":
        return False
    languages = element.get("systemLanguage", "en").lower().replace(" ", "").split(",")
    is_known = element.get("requiredExtensions", "/xhtml").endswith(("/xhtml", "/MathML"))
    return is_known and any(language.partition("-")[0] == "en" for language in languages)
