"""What a fill or a stroke does to white paper."""

import functools
import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Literal
from xml.etree.ElementTree import Element

from tinycss2.color5 import parse_color

from ...source import quoted
from .document import unread
from .style import BACKGROUNDS, SYSTEM_COLOURS, Style, Styles

# Foreground adds to the domain, and white erases. A veil is white that lets what is under it show.
# A pattern, or foreground that fades away, has no outline: it is vague.
Tone = Literal["foreground", "white", "veil", "none", "vague"]
# Foreground is dark on the page, light in a mask, and any colour in a clip path or an alpha mask.
Paper = Literal["page", "luminance", "alpha", "clip"]

# A difference from the paper, as a share of the full range, that the eye does not see.
UNSEEN = 0.02
_URL = re.compile(r"""url\(\s*["']?([^"')\s]*)["']?\s*\)\s*(.*)""", re.IGNORECASE | re.DOTALL)


def reference(value: str) -> str | None:
    """The address in url(…)."""
    return url[1] if (url := _URL.fullmatch(value)) else None


def opacity(style: Style, name: str) -> float:
    text = style.get(name, "1")
    try:
        return min(max(float(text.removesuffix("%")) / (100 if "%" in text else 1), 0), 1)
    except ValueError:
        if "(" in text:
            raise unread(f"the {name} {quoted(text)}") from None
        return 1.0


class Paints:
    def __init__(self, styles: Styles, by_id: Mapping[str | None, Element]) -> None:
        self._styles, self._by_id = styles, by_id
        self._stops: dict[Element, list[tuple[float, float, float]]] = {}

    def tone(self, style: Style, name: str, paper: Paper) -> Tone:
        """`name` is "fill" or "stroke"."""
        if paper == "clip":
            return "foreground" if name == "fill" else "none"
        value = style.get(name, "black" if name == "fill" else "none")
        share = opacity(style, f"{name}-opacity")
        if url := _URL.fullmatch(value):
            server = self._by_id.get(url[1][1:]) if url[1].startswith("#") else None
            if server is not None and server.tag.endswith("Gradient"):
                return _blend([_tone(*stop, share, paper) for stop in self._gradient(server)])
            if not url[1].startswith("#") or (server is not None and server.tag == "pattern"):
                return "vague"
            value = url[2].lower() or "none"
        return _tone(*_colour(value, style), share, paper)

    def _gradient(self, gradient: Element) -> list[tuple[float, float, float]]:
        for _ in range(16):  # A gradient may take its stops from another.
            link = self._by_id.get(gradient.get("href", "")[1:])
            if gradient in self._stops or link is None or gradient.find("stop") is not None:
                break
            gradient = link
        if gradient not in self._stops:
            self._stops[gradient] = []
            for style in map(self._styles.in_place, gradient.iterfind("stop")):
                low, high, alpha = _colour(style.get("stop-color", "black"), style)
                alpha *= opacity(style, "stop-opacity")
                self._stops[gradient].append((low, high, alpha))
            if len(self._stops[gradient]) > 500:
                raise unread("a gradient of over 500 colours")
        return self._stops[gradient]


def _tone(low: float, high: float, alpha: float, share: float, paper: Paper) -> Tone:
    alpha *= share
    contrast = {"page": 1 - low, "luminance": high}.get(paper, 1)
    if alpha * contrast > UNSEEN:
        return "foreground"
    return "none" if alpha <= UNSEEN else "white" if alpha >= 1 - UNSEEN else "veil"


def _blend(tones: list[Tone]) -> Tone:
    if len(set(tones)) <= 1:
        return tones[0] if tones else "none"
    if "foreground" in tones and ("white", "white") in pairwise(tones):
        raise unread("a gradient with a white band", "Fill it plainly.")
    return "veil" if "foreground" not in tones else "vague" if "none" in tones else "foreground"


def _colour(value: str, style: Style) -> tuple[float, float, float]:
    value = style.get("color", "black") if value == "currentcolor" else value
    schemes = style.get("color-scheme", "").split()
    if "light-dark" in value and "dark" in schemes and "light" not in schemes:
        raise unread("light-dark() in a dark color-scheme")
    return _channels(value)


def has_background(style: Style) -> bool:
    """Whether the page is other than white."""
    try:
        colours = [_colour(style.get(name, "none"), style) for name in BACKGROUNDS]
    except ValueError:  # A picture, or a gradient.
        return True
    return any(_tone(*colour, 1, "page") == "foreground" for colour in colours)


@functools.lru_cache(maxsize=1024)
def _channels(value: str) -> tuple[float, float, float]:
    """The darkest and the lightest channel, and the alpha."""
    named = {"none": "transparent", **SYSTEM_COLOURS}
    colour = parse_color(named.get(value, value)) if value.count("(") < 9 else None
    if colour is None or isinstance(colour, str):
        raise unread(f"the colour {quoted(value)}")
    if colour.space in ("hsl", "hwb"):
        colour = colour.to("srgb")
    channels = [each or 0.0 for each in colour.coordinates]
    if colour.space.endswith(("lab", "lch")):
        channels = [channels[0] / (1 if colour.space.startswith("ok") else 100)]
    return max(min(channels), 0), min(max(channels), 1), colour.alpha or 0.0
