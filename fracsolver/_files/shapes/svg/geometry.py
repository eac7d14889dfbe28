"""The geometry in an SVG element's attributes: lengths, transforms and basic shapes."""

import functools
import math
import re
from collections.abc import Mapping
from xml.etree.ElementTree import Element

import numpy as np
from svgelements import Length, Matrix, Viewbox

from ...._base.arrays import Floats
from ...source import quoted
from .document import MAX_VALUE, unread

Size = tuple[float, float]
Box = tuple[float, float, float, float]  # x, y, width and height

SHAPES = frozenset({"path", "polygon", "polyline", "line", "rect", "circle", "ellipse"})

_NUMBER = r"[-+]?(?:\d++(?:\.\d++)?|\.\d++)(?:[eE][-+]?\d++)?"
_LENGTH = re.compile(rf"{_NUMBER}(?:px|pt|pc|mm|cm|in|%)?")
_TRANSFORMS = re.compile(
    r"(?:(?:matrix|translate[XY]?|scale[XY]?|rotate|skew[XY])\s*+"
    rf"\((?:[\s,]*+{_NUMBER}(?:px|deg|rad|turn)?){{1,6}}+\s*+\)[\s,]*+){{0,32}}+"
)
_ORIGINS = {"left": "0%", "top": "0%", "center": "50%", "right": "100%", "bottom": "100%"}


def length(element: Element, name: str, whole: float, default: str = "0") -> float:
    """An attribute in user units; `whole` is what 100% means."""
    text = element.get(name, "")
    text = default if text in ("", "auto") else text
    return to_length(text, whole, f"The {name} of a <{element.tag}>")


def to_length(text: str, whole: float, subject: str) -> float:
    text = text.removesuffix(".")
    if len(text) < 100 and _LENGTH.fullmatch(text):
        value = float(Length(text).value(ppi=96, relative_length=whole))
        if math.isfinite(value):
            return value
    raise ValueError(f"{subject} is {quoted(text)}, which is no length. Write a number.")


def diagonal(size: Size) -> float:
    """What 100% means for a length that is neither across nor down."""
    return math.hypot(*size) / math.sqrt(2)


def own_transform(style: Mapping[str, str], size: Size) -> Floats:
    """An element's transform, about its transform-origin."""
    matrix = transform(style.get("transform", "none"))
    if (matrix[:2, :2] == np.eye(2)).all():
        return matrix
    if style.get("transform-box", "view-box") != "view-box":
        raise unread(f"transform-box: {quoted(style['transform-box'])}")
    if "transform-origin" not in style:
        return matrix
    first, second = [*style["transform-origin"].split(), "center"][:2]
    if first in ("top", "bottom") or second in ("left", "right"):
        first, second = second, first
    x, y = (
        to_length(_ORIGINS.get(word, word), whole, "A transform-origin")
        for word, whole in zip((first, second), size, strict=True)
    )
    return shift(x, y) @ matrix @ shift(-x, -y)


@functools.lru_cache(maxsize=256)
def transform(text: str) -> Floats:
    if text in ("", "none"):
        return np.eye(3)
    try:
        if len(text) > MAX_VALUE:
            raise ValueError
        text = re.sub(r"(?<=\d)\.(?!\d)", "", text)
        if not _TRANSFORMS.fullmatch(text):
            raise ValueError
        for name, arguments in re.findall(r"(matrix|rotate)\s*\(([^)]*)", text):
            if len(re.findall(_NUMBER, arguments)) not in ((6,) if name == "matrix" else (1, 3)):
                raise ValueError
        m = Matrix(text)
        return np.array([[m.a, m.c, m.e], [m.b, m.d, m.f], [0, 0, 1]], dtype=float)
    except (ValueError, TypeError, IndexError, ArithmeticError):
        raise ValueError(f"The transform {quoted(text)} cannot be read. Correct it.") from None


def shift(x: float, y: float) -> Floats:
    return np.array([[1, 0, x], [0, 1, y], [0, 0, 1]], dtype=float)


def view_box(element: Element) -> Box | None:
    text = element.get("viewBox", "")
    if not text:
        return None
    try:
        x, y, width, height = map(float, text.replace(",", " ").split(maxsplit=4))
        if not (width > 0 and height > 0 and math.isfinite(x + y + width + height)):
            raise ValueError
    except ValueError:
        raise ValueError(
            f"The viewBox {quoted(text)} is not x, y and a positive width and height. Correct it."
        ) from None
    return x, y, width, height


def page(root: Element) -> tuple[Box, Box | None, float]:
    """The drawing's own box, and what a browser shows if the file says. Both in user units.

    The last number is how much wider than high the page shows a user unit.
    """
    box, names = view_box(root), ("width", "height")
    if box is None:
        width, height = (length(root, name, 0) for name in names)
        box = (0, 0, width, height)
        return box, box if min(width, height) > 0 else None, 1
    if not all(_LENGTH.fullmatch(root.get(name, "")[:99]) for name in names):
        return box, box, 1
    width, height = (length(root, name, 0) for name in names)
    if min(width, height) <= 0 or math.isclose(width * box[3], height * box[2], rel_tol=1e-9):
        return box, box, 1
    (across, _, x), (_, down, y), _ = _fitted(root, (0, 0, width, height), box)
    return box, (-x / across, -y / down, width / across, height / down), across / down


def viewport(element: Element, user: Element, outer: Size) -> tuple[Box, Floats, Size]:
    """Of a nested <svg> or a <symbol>, sized by its <use>: window, transform and inner size."""
    x, y = length(element, "x", outer[0]), length(element, "y", outer[1])
    width, height = (
        length(user if name in user.attrib else element, name, whole, "100%")
        for name, whole in zip(("width", "height"), outer, strict=True)
    )
    window, box = (x, y, width, height), view_box(element)
    if box is None:
        return window, shift(x, y), (width, height)
    return window, _fitted(element, window, box), (box[2], box[3])


def _fitted(element: Element, window: Box, box: Box) -> Floats:
    aspect = " ".join(element.get("preserveAspectRatio", "")[:50].split()) or None
    return transform(Viewbox.viewbox_transform(*window, *box, aspect))


def mask_box(mask: Element, size: Size) -> Box:
    x, y = length(mask, "x", size[0], "-10%"), length(mask, "y", size[1], "-10%")
    return x, y, length(mask, "width", size[0], "120%"), length(mask, "height", size[1], "120%")


def path_data(element: Element, size: Size) -> str:
    """Any of the SHAPES as path data, as the SVG specification defines it."""

    def across(name: str, default: str = "0") -> float:
        return length(element, name, size[0], default)

    def down(name: str, default: str = "0") -> float:
        return length(element, name, size[1], default)

    if element.tag == "path":
        return element.get("d", "")
    if element.tag in ("polygon", "polyline"):
        points = element.get("points", "")
        return points and f"M{points}{'Z' * (element.tag == 'polygon')}"
    if element.tag == "line":
        return f"M{across('x1')} {down('y1')} {across('x2')} {down('y2')}"
    if element.tag == "circle":
        rx = ry = length(element, "r", diagonal(size))
    else:
        # A negative radius counts as "auto".
        has_rx, has_ry = (element.get(name, "")[:1] not in ("", "a", "-") for name in ("rx", "ry"))
        rx = across("rx") if has_rx else down("ry") * has_ry
        ry = down("ry") if has_ry else rx
    if element.tag != "rect":
        x, y, arc = across("cx"), down("cy"), f"A{rx} {ry} 0 0 1"
        quarters = f"{arc} {x} {y + ry} {arc} {x - rx} {y} {arc} {x} {y - ry} {arc} {x + rx} {y}"
        return f"M{x + rx} {y} {quarters}Z" if rx > 0 and ry > 0 else ""
    left, top, width, height = across("x"), down("y"), across("width"), down("height")
    right, bottom = left + width, top + height
    if width <= 0 or height <= 0:
        return ""
    if rx <= 0 or ry <= 0:
        return f"M{left} {top}H{right}V{bottom}H{left}Z"
    rx, ry = min(rx, width / 2), min(ry, height / 2)
    arc = f"A{rx} {ry} 0 0 1"
    return (
        f"M{left + rx} {top}H{right - rx}{arc} {right} {top + ry}V{bottom - ry}"
        f"{arc} {right - rx} {bottom}H{left + rx}{arc} {left} {bottom - ry}V{top + ry}"
        f"{arc} {left + rx} {top}Z"
    )
