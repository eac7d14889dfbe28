"""The computed values of the style properties that decide what an SVG shape covers."""

import re
from xml.etree.ElementTree import Element

from tinycss2.color5 import parse_color

from ...source import quoted
from .document import MAX_VALUE, unread
from .sheet import StyleSheet

Style = dict[str, str]

# Each must be "none" on whatever is painted.
EFFECTS = {
    "filter": "a filter",
    "backdrop-filter": "a filter",
    "mix-blend-mode": "a blend mode",
    "animation": "an animation",
    "animation-name": "an animation",
    "mask-image": "a CSS mask",
    "-webkit-mask": "a CSS mask",
    "offset-path": "an offset path",
} | {
    name: f"the style property '{name}'" for name in ("translate", "rotate", "scale", "zoom", "all")
}
MARKERS = ("marker-start", "marker-mid", "marker-end")
_INHERITED = {
    *("fill", "fill-rule", "fill-opacity", "clip-rule", "visibility", "color", "paint-order"),
    *("stroke", "stroke-opacity", "stroke-width", "stroke-linecap", "stroke-linejoin"),
    *("stroke-miterlimit", "stroke-dasharray", "color-scheme", *MARKERS),
}
_ATTRIBUTES = {
    *("display", "opacity", "overflow", "clip-path", "mask", "mask-type", "filter", "transform"),
    *("transform-origin", "stop-color", "stop-opacity", "vector-effect", *_INHERITED),
}
_GEOMETRY = frozenset(["x", "y", "width", "height", "cx", "cy", "r", "rx", "ry"])
BACKGROUNDS = ("background", "background-color")
_PROPERTIES = _ATTRIBUTES.union(
    _GEOMETRY,
    EFFECTS,
    BACKGROUNDS,
    ["d", "marker", "transform-box", "border-radius", "content-visibility"],
)
_VALID = {
    "fill-rule": "nonzero|evenodd",
    "clip-rule": "nonzero|evenodd",
    "visibility": "visible|hidden|collapse",
    "stroke-linecap": "butt|round|square",
    "stroke-linejoin": "miter|round|bevel",
    "display": "none|contents|(?:inline|block|flex|grid|table|list-item|flow|ruby|-webkit).*",
} | dict.fromkeys(["opacity", "fill-opacity", "stroke-opacity"], r"[-+.\d][-+.\de]*%?")
SYSTEM_COLOURS = {
    **dict.fromkeys(["canvas", "field", "window"], "white"),
    **dict.fromkeys(["canvastext", "fieldtext", "windowtext"], "black"),
}
_GLOBAL = ("inherit", "initial", "unset", "revert")
_VARIABLE = re.compile(r"var\(\s*+(--[\w-]++)\s*+(?:,((?:[^()]|\([^()]*+\))*+))?\)")
_MAX_VARIABLES = 200
# CSS wants units and commas, which the attribute does without.
_CSS_TRANSFORM = re.compile(
    r"(?:(?:matrix|scale[XY]?)\([^\s,()]++(?:,[^\s,()]++)*+\)"
    r"|(?:translate[XY]?|rotate|skew[XY])\((?:(?:0|[-+.\de]++[a-z]++),?){1,2}\)|\s)*+|none"
)


class Styles:
    def __init__(self, root: Element) -> None:
        self._sheet = StyleSheet(root, _PROPERTIES)
        self._parents = {child: parent for parent in root.iter() for child in parent}
        self._declared: dict[tuple[Element, Element | None], Style] = {}
        self._in_place: dict[Element, Style] = {}

    def of(self, element: Element, parent: Style, copy: Element | None = None) -> Style:
        """A property that is missing has its initial value. `copy` is what a <use> names."""
        if (element, copy) not in self._declared:
            self._declared[element, copy] = self._declared_on(element, copy)
        own = self._declared[element, copy]
        style = {
            key: value for key, value in parent.items() if key in _INHERITED or key[:2] == "--"
        }
        variables = {key: value for key, value in (style | own).items() if key[:2] == "--"}
        if len(variables) > _MAX_VARIABLES:
            raise unread(f"over {_MAX_VARIABLES} style variables")
        for key, given in own.items():
            value = _substituted(given, variables) if "var(" in given else given
            if value == "inherit" or (key == "color" and value == "currentcolor"):
                style |= {key: parent[key]} if key in parent else {}
            elif value == "initial":
                style.pop(key, None)
            elif value not in _GLOBAL:
                style[key] = value
        return style

    def in_place(self, element: Element) -> Style:
        """For what inherits from its own ancestors, not its user: clip paths, masks, gradients."""
        line = [element]
        while line[-1] not in self._in_place and line[-1] in self._parents:
            line.append(self._parents[line[-1]])
        style = self._in_place.get(line[-1], {})
        for each in reversed(line):
            if each not in self._in_place:
                self._in_place[each] = style = self.of(each, style)
        return style

    def _declared_on(self, element: Element, copy: Element | None) -> Style:
        """Lengths that a style sets are written to the element, where its geometry is read."""
        pairs = [(key, value) for key, value in element.items() if key in _ATTRIBUTES]
        if re.search(r"\d(?:deg|rad|turn|px)", element.get("transform", "")):
            raise unread("units in a transform attribute, which browsers ignore")
        for _, key, value in self._sheet.declarations(element, copy):
            tight = re.sub(r"\s*([(,])\s*|\s+(?=\))", r"\1", value[:MAX_VALUE])
            if key == "transform" and not _CSS_TRANSFORM.fullmatch(tight):
                raise unread(f"the CSS transform {quoted(value)}")
            if key == "d":
                raise unread("path data in a style")
            if key not in _GEOMETRY:
                pairs += [(each, value) for each in (MARKERS if key == "marker" else [key])]
            elif element.tag in ("rect", "circle", "ellipse"):
                if re.fullmatch(r"[-+.\d]++", value) and value.strip("-+.0"):
                    raise unread(f"a {key} without a unit in a style")
                element.set(key, value)
        tidy = ((key, _tidy(value)) for key, value in pairs)
        return {key: value for key, value in tidy if _is_valid(key, value)}


def _tidy(value: str) -> str:
    """Keywords are in lower case. References and transforms keep their case."""
    return value[: MAX_VALUE + 1] if "(" in value else value[:100].lower()


def _is_valid(key: str, value: str) -> bool:
    """A browser skips a declaration that it cannot read, such as fill="null"."""
    if value in _GLOBAL or "(" in value:
        return True
    if key in ("fill", "stroke", "color", "stop-color"):
        is_keyword = value in ("none", "context-fill", "context-stroke", *SYSTEM_COLOURS)
        return is_keyword or parse_color(value) is not None
    return bool(re.fullmatch(_VALID.get(key, "(?s).+"), value))


def _substituted(value: str, variables: Style) -> str:
    for _ in range(8):
        value = _VARIABLE.sub(lambda var: variables.get(var[1], var[2] or "unset").strip(), value)
        if "var(" not in value:
            return _tidy(value)
        if len(value) > MAX_VALUE:
            break
    raise unread("style variables that refer to each other too often")
