"""The geometry in an SVG element's attributes: lengths, transforms and basic shapes."""

import math
import re
from xml.etree.ElementTree import Element

import numpy as np
from svgelements import Length, Matrix, Viewbox

from ...._arrays import Floats
from ...source import quoted
from .document import MAX_VALUE

Size = tuple[float, float]

SHAPES = frozenset({"path", "polygon", "polyline", "line", "rect", "circle", "ellipse"})

_NUMBER = r"[-+]?(?:\d++(?:\.\d++)?|\.\d++)(?:[eE][-+]?\d++)?"
_LENGTH = re.compile(rf"{_NUMBER}(?:px|pt|pc|mm|cm|in|%)?")
_TRANSFORMS = re.compile(
    r"(?:(?:matrix|translate[XY]?|scale[XY]?|rotate|skew[XY])\s*+"
    rf"\((?:[\s,]*+{_NUMBER}(?:px|deg|rad|turn)?){{1,6}}+\s*+\)[\s,]*+){{0,32}}+"
)


def length(element: Element, name: str, whole: float, default: str = "0") -> float:
    """An attribute in user units; `whole` is what 100% means."""
    text = element.get(name, "").removesuffix(".")
    text = default if text in ("", "auto") else text
    if len(text) < 100 and _LENGTH.fullmatch(text):
        value = float(Length(text).value(ppi=96, relative_length=whole))
        if math.isfinite(value):
            return value
    raise ValueError(
        f"The {name} of a <{element.tag}> is {quoted(text)}, which is no length. Write a number."
    )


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


def view_box(element: Element) -> list[float] | None:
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
    return [x, y, width, height]


def viewport(element: Element, user: Element, outer: Size) -> tuple[Floats, Size]:
    """The transform into a nested <svg> or a <symbol>, sized by its <use>, and its inner size."""
    x, y = length(element, "x", outer[0]), length(element, "y", outer[1])
    width, height = (
        length(user if name in user.attrib else element, name, whole, "100%")
        for name, whole in zip(("width", "height"), outer, strict=True)
    )
    box = view_box(element)
    if box is None:
        return shift(x, y), (width, height)
    aspect = element.get("preserveAspectRatio", "")[:50] or None
    fitted = Viewbox.viewbox_transform(x, y, width, height, *box, aspect)
    return transform(fitted), (box[2], box[3])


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
        rx = ry = length(element, "r", math.hypot(*size) / math.sqrt(2))
    else:
        rx, ry = across("rx", element.get("ry", "0")), down("ry", element.get("rx", "0"))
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
