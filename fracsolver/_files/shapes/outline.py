"""A domain from an outline file, whose format is told from its content."""

import re

import numpy as np

from ..._domains import Domain
from ..source import MEGABYTE, Source, file_name, located, read_text
from .outline_csv import csv_outline
from .outline_gis import WKT_START, geojson_outline, wkt_outline

MAX_OUTLINE_BYTES = 8 * MEGABYTE


def read_outline(source: Source, *, name: str | None = None) -> Domain:
    """Read a 2-D domain from a CSV, GeoJSON, WKT or SVG file. The content tells the format.

    Args:
        source: A path, the file's bytes, or an open binary file.
        name: What to call the file in error messages. By default its path.

    Returns:
        A `Polygon`, or a `Union` of them.

    Raises:
        ValueError: The content is wrong or over a limit. The message names the line or place.

    Example:
        >>> fs.read_outline(b"POLYGON ((0 0, 4 0, 0 3, 0 0))")
        Polygon([[0.0, 0.0], [4.0, 0.0], [0.0, 3.0]])
    """
    with located(name or file_name(source)):
        text = read_text(source, MAX_OUTLINE_BYTES)
        with np.errstate(all="ignore"):  # What overflows is refused as not finite.
            return _outline(text)


def _outline(text: str) -> Domain:
    start = text.lstrip()[:200]
    if start.startswith("<"):
        from .svg.drawing import svg_outline

        return svg_outline(text.lstrip())
    if re.match(r"(?:(?://|#|/\*).*+\s++)*+(?:\{|\[\s*+[\[{])", start):
        return geojson_outline(text)
    return wkt_outline(text) if _is_wkt(text[:100_000]) else csv_outline(text)


def _is_wkt(text: str) -> bool:
    """A title such as 'Polygon (mm)' above a table is not."""
    return bool(
        WKT_START.search(text) and re.search(r"\(\s*+[-+−.\d][-+.,\deE]*+\s++[-+−.\d]", text)
    )
