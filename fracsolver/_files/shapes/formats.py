"""The formats that a domain is read from, and how each is told from its content."""

import re
from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

from ..._domains import Domain
from ..foreign import refuse_foreign
from ..source import MEGABYTE, check_length, head_of
from .figure import Figure
from .gis import is_wkt


class Format(NamedTuple):
    """`matches` gets the file's start as text. `reader` is imported only when it is needed."""

    endings: tuple[str, ...]
    matches: Callable[[bytes, str], object]
    reader: str  # "module:function", which takes the bytes and returns a Figure or a Domain
    max_bytes: int = 64 * MEGABYTE


def _starts(pattern: str) -> Callable[[bytes, str], object]:
    return lambda _, head: re.match(pattern, head.lstrip()[:2000])


# The first that matches reads the file.
FORMATS = (
    Format((".svg", ".svgz"), _starts("<"), "svg.drawing:svg_figure", 16 * MEGABYTE),
    Format(
        (".geojson", ".json"),
        _starts(r"(?:(?://|#|/\*).*+\s++)*+(?:\{|\[\s*+[\[{])"),
        "gis:geojson_figure",
    ),
    Format((".wkt",), lambda _, head: is_wkt(head), "gis:wkt_figure"),
    Format((".csv", ".tsv", ".txt", ".dat"), lambda *_: True, "table:table_figure"),
)
ENDINGS = (*(ending for each in FORMATS for ending in each.endings), ".gz")
MAX_DOMAIN_BYTES = max(each.max_bytes for each in FORMATS)


def read_content(data: bytes) -> Domain | Figure:
    head = head_of(data)
    refuse_foreign(data, head)
    chosen = next(each for each in FORMATS if each.matches(data, head))
    check_length(data, chosen.max_bytes)
    module, function = chosen.reader.split(":")
    return getattr(import_module(f".{module}", __package__), function)(data)
