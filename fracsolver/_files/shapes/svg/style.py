"""The few style properties that decide what an SVG shape covers."""

import re
from xml.etree.ElementTree import Element

from svgelements import Color

from ...source import quoted

Style = dict[str, str]

_INHERITED = ("fill", "fill-rule", "fill-opacity", "clip-rule", "stroke", "visibility", "color")
_PROPERTIES = frozenset((*_INHERITED, "display", "opacity", "clip-path", "mask", "transform"))
_MAX_SHEET = 200_000
_MAX_CLASSES = 32
_SELECTOR = re.compile(r"(\*|[\w-]*+)([.#][\w-]++)?")


class StyleSheet:
    """Rules with the selectors that drawing programs write: tag, .class, #id and tag.class."""

    def __init__(self, root: Element) -> None:
        text = "".join(element.text or "" for element in root.iter("style"))
        text = re.sub(r"url\(\s*+[\"']?data:[^)]*+\)?", "", text)  # Embedded fonts.
        if len(text) > _MAX_SHEET:
            raise ValueError("The SVG's style sheet is too long. Save it as plain SVG.")
        self._rules: dict[str, dict[str, tuple[tuple[int, int], str]]] = {}
        self._own: dict[Element, Style] = {}
        for order, rule in enumerate(re.sub(r"(?s)/\*.*?(?:\*/|\Z)", "", text).split("}")):
            selectors, _, body = rule.partition("{")
            declared = {} if "{" in body else _declarations(body)
            for selector in selectors.rpartition(";")[2].split(",") if declared else ():
                self._add(selector.strip(), order, declared)

    def _add(self, selector: str, order: int, declared: Style) -> None:
        if ":" in selector:  # :hover and the like do not apply to a still picture.
            return
        match = _SELECTOR.fullmatch(selector)
        if not match:
            raise ValueError(
                f"The SVG's style rule {quoted(selector)} is too intricate to follow. "
                "Export it with presentation attributes or inline styles."
            )
        tag, name = match[1].strip("*"), match[2] or ""
        rank = bool(tag) + 10 * name.startswith(".") + 100 * name.startswith("#")
        rule = self._rules.setdefault(tag + name, {})
        rule.update({key: ((rank, order), value) for key, value in declared.items()})

    def style(self, element: Element, parent: Style) -> Style:
        if element not in self._own:
            self._own[element] = self._declared_on(element)
        return {key: parent[key] for key in _INHERITED if key in parent} | self._own[element]

    def _declared_on(self, element: Element) -> Style:
        own = {key: value for key, value in element.items() if key in _PROPERTIES}
        if self._rules:
            classes = element.get("class", "").split(maxsplit=_MAX_CLASSES)
            names = ["", "#" + element.get("id", ""), *("." + name for name in classes)]
            rules = [self._rules.get(tag + name, {}) for name in names for tag in ("", element.tag)]
            ranked = sorted(
                (rank, key, value) for rule in rules for key, (rank, value) in rule.items()
            )
            own |= {key: value for _, key, value in ranked}
        own |= _declarations(element.get("style", ""))
        return {key: _shortened(key, value) for key, value in own.items() if value != "inherit"}


def _shortened(key: str, value: str) -> str:
    """Keywords are in lower case. References and transforms keep their case."""
    return value if key == "transform" else value[:200] if "(" in value else value[:50].lower()


def _declarations(text: str) -> Style:
    pairs = (declaration.partition(":") for declaration in text.split(";", 200))
    return {
        key.strip().lower(): value.replace("!important", "").strip()
        for key, _, value in pairs
        if key.strip().lower() in _PROPERTIES
    }


def is_transparent(opacity: str | None) -> bool:
    return opacity is not None and re.fullmatch(r"0*+\.?0*+%?", opacity) is not None


def paint(style: Style) -> str:
    """How a shape is filled: 'ink', 'white' or 'none'."""
    fill = style.get("fill", "black")
    if fill == "currentcolor":
        fill = style.get("color", "black")
    if fill in ("none", "transparent") or is_transparent(style.get("fill-opacity")):
        return "none"
    try:
        colour = Color(fill)
        if colour.alpha == 0:
            return "none"
        return "white" if (colour.red, colour.green, colour.blue) == (255, 255, 255) else "ink"
    except (ValueError, OverflowError):
        return "ink"
