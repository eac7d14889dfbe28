"""Outlines from GeoJSON and WKT. Coordinates are taken as they stand, with no projection."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np

from ..._base.arrays import Floats
from ..source import line_at, located, printable, quoted, text_of
from .figure import Figure
from .notes import Notes, place_text
from .rings import MAX_VERTICES, Part, check_size, edges_of

_MAX_JSON_ITEMS = 6 * MAX_VERTICES
_MAX_DEPTH = 32
_NOT_BLANK = re.compile(r"\S")

WKT_START = re.compile(
    r"\b((?:MULTI|CURVE)?(?:POLYGON|LINESTRING|POINT|SURFACE|CURVE)|LINEARRING|TRIANGLE|TIN"
    r"|CIRCULARSTRING|COMPOUNDCURVE|POLYHEDRALSURFACE)\s*+(?:ZM|Z|M)?\s*+"
    r"(?=\(\s*+(?:\(|[-+.\d][-+.,\deE]*+\s++[-+.\d]|EMPTY|CIRCULARSTRING|COMPOUNDCURVE|CURVEPOLYGON))",
    re.IGNORECASE,
)
_WKT_READ = {"POLYGON", "MULTIPOLYGON", "LINESTRING", "MULTILINESTRING", "LINEARRING"}


def geojson_figure(data: bytes) -> Figure:
    text = text_of(data)
    if sum(map(text.count, ",[{")) > _MAX_JSON_ITEMS:
        check_size(_MAX_JSON_ITEMS)
    try:
        return geometry_figure(_documents(text))
    except json.JSONDecodeError as error:
        # In Shift JIS, GBK and Big5 a letter's second byte can be that of a backslash.
        for code_page in ("cp932", "gb18030") if "\ufffd" in text else ():
            with suppress(json.JSONDecodeError):
                return geometry_figure(_documents(text_of(data, code_page)))
        raise ValueError(
            f"Line {error.lineno}, column {error.colno}: this is not valid JSON ({error.msg})."
        ) from None


def _documents(text: str) -> Any:
    """The JSON value, or a list of the objects that follow each other, as in GeoJSON lines."""
    decoder = json.JSONDecoder(parse_int=float, object_pairs_hook=_unique_keys, strict=False)
    documents, position, text = [], 0, text.rstrip()
    while position < len(text):
        position = next(_NOT_BLANK.finditer(text, position)).start()
        try:
            document, position = decoder.raw_decode(text, position)
        except RecursionError:
            raise ValueError("The JSON is nested too deeply to be GeoJSON.") from None
        documents.append(document)
        check_size(0, len(documents) // 10)
    return documents[0] if len(documents) == 1 else documents


def geometry_figure(geometry: Any) -> Figure:
    """From GeoJSON as Python data, or an object with a `__geo_interface__`."""
    parts: list[Part] = []
    lines: list[Floats] = []
    _collect(geometry, parts, lines, 0)
    return _figure(parts, lines)


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        for key in ("type", "coordinates", "geometry", "geometries", "features"):
            if sum(name == key for name, _ in pairs) > 1:
                raise ValueError(f"A JSON object has the key '{key}' twice. Remove one.")
    return members


def _collect(node: Any, parts: list[Part], lines: list[Floats], depth: int) -> None:
    if depth > _MAX_DEPTH:
        raise ValueError(f"The GeoJSON is nested more than {_MAX_DEPTH} deep. Flatten it.")
    check_size(0, len(parts) + len(lines))
    node = getattr(node, "__geo_interface__", node)
    if isinstance(node, list | tuple):
        if depth == 0 and node and not isinstance(node[0], Mapping):
            parts.append([_ring(node)])
            return
        for item in node:
            _collect(item, parts, lines, depth + 1)
        return
    if not isinstance(node, Mapping) or not isinstance(node.get("type"), str):
        raise ValueError("This JSON is not GeoJSON: an object with a 'type' is missing.")
    kind = node["type"].strip().lower()
    members = {"featurecollection": "features", "geometrycollection": "geometries"}
    if kind in members:
        _collect(_items(node.get(members[kind]), members[kind]), parts, lines, depth + 1)
    elif kind == "feature":
        if node.get("geometry", "missing") is not None:
            _collect(node.get("geometry"), parts, lines, depth + 1)
    elif kind in ("polygon", "multipolygon"):
        coordinates = _items(node.get("coordinates"))
        polygons = [_items(each) for each in (coordinates if "multi" in kind else [coordinates])]
        check_size(0, sum(map(len, polygons)))
        parts += [[_ring(ring) for ring in polygon] for polygon in polygons if polygon]
    elif kind in ("linestring", "multilinestring", "linearring"):
        coordinates = _items(node.get("coordinates"))
        strings = coordinates if "multi" in kind else [coordinates]
        check_size(0, len(strings))
        lines += map(_ring, strings)
    elif kind not in ("point", "multipoint"):
        raise ValueError(f"{quoted(node['type'])} is not a GeoJSON type. Export a Polygon.")


def _items(value: Any, key: str = "coordinates") -> list[Any]:
    if isinstance(value, tuple | np.ndarray):
        return list(value)
    if not isinstance(value, list):
        raise ValueError(f"The GeoJSON's '{key}' are missing, or not lists where they must be.")
    return value


def _ring(positions: Any) -> Floats:
    check_size(len(_items(positions)), 1)
    for number, position in enumerate(positions, 1):
        is_pair = isinstance(position, list | tuple | np.ndarray) and len(position) >= 2
        if not (is_pair and _is_number(position[0]) and _is_number(position[1])):
            raise ValueError(
                f"Position {number} of a ring is not a pair of numbers. A Polygon's coordinates "
                "are a list of rings, each a list of [x, y], without quotation marks."
            )
    return np.array([position[:2] for position in positions], dtype=float).reshape(-1, 2)


def _is_number(value: object) -> bool:
    return type(value) is float or (isinstance(value, Real) and not isinstance(value, bool))


def is_wkt(text: str) -> bool:
    """A title such as 'Polygon (mm)' above a table is not."""
    vertex = re.search(r"\(\s*+[-+−.\d][-+.,\deE]*+\s++[-+−.\d]", text)
    return bool(vertex and WKT_START.search(text.replace("−", "-")))


def wkt_figure(data: bytes) -> Figure:
    """Every geometry in the text: alone, one a line, in a collection or in a CSV column."""
    text = text_of(data)
    check_size(text.count(",") // 2, text.count("(") // 3)
    text = re.sub(r"(?m)^[ \t]*+(?:#|--).*", "", text).replace("−", "-").replace("\u00a0", " ")
    parts: list[Part] = []
    lines: list[Floats] = []
    position, line = 0, 1
    while start := WKT_START.search(text, position):
        kind = start[1].upper()
        _refuse_strays(text[position : start.start()], line)
        line += text.count("\n", position, start.start())
        with located(f"Line {line}"):
            if kind not in _WKT_READ and "POINT" not in kind:
                raise ValueError(f"{kind} is not read. Convert it to a POLYGON or MULTIPOLYGON.")
            nested, position = _brackets(text, start.end())
            if "POINT" not in kind:
                depth = 1 + ("POLYGON" in kind) + ("MULTI" in kind)
                rings = _wkt_rings(nested, depth, kind)
                target: list[Any] = parts if "POLYGON" in kind else lines
                target += rings if "MULTI" in kind else [rings]
        line += text.count("\n", start.start(), position)
    _refuse_strays(text[position:], line)
    return _figure(parts, lines)


def _refuse_strays(between: str, line: int) -> None:
    """Vertices that belong to no geometry would be lost without a word."""
    stray = re.search(r"\(\s*+[-+.\d][-+.\deE]*+\s++[-+.\d]", between)
    if stray:
        raise ValueError(
            f"Line {line - 1 + line_at(between, stray.start())}: these vertices belong to no "
            "POLYGON. Check its spelling and its brackets."
        )


def _brackets(text: str, start: int) -> tuple[list[Any], int]:
    """The nested lists of text in the bracket that opens at `start`, and where it ends."""
    stack: list[list[Any]] = [[]]
    for token in re.compile(r"[()]|[^()]+").finditer(text, start):
        if token[0] == "(":
            if len(stack) > 3:
                raise ValueError("The brackets are nested too deeply for a polygon.")
            stack.append([])
        elif token[0] == ")":
            closed = stack.pop()
            if len(stack) == 1:
                return closed, token.end()
            stack[-1].append(closed)
        elif token[0].strip(", \n\t").upper() not in ("", "EMPTY"):
            stack[-1].append(token[0])
    raise ValueError("A bracket is not closed. Is the file cut off?")


def _wkt_rings(nested: Any, depth: int, kind: str) -> Any:
    expected = list if depth > 1 else str
    if not nested or any(type(item) is not expected for item in nested):
        raise ValueError(f"The brackets do not fit a {kind}. Write POLYGON ((0 0, 1 0, 0 1, 0 0)).")
    if depth > 1:
        return [_wkt_rings(item, depth - 1, kind) for item in nested]
    vertices = nested[0].split(",")
    check_size(len(vertices), 1)
    width = len(vertices[0].split(maxsplit=4))
    pairs = []
    for vertex in vertices:
        numbers = vertex.split(maxsplit=4)
        try:
            if len(numbers) != width or not 2 <= width <= 4 or "_" in vertex:
                raise ValueError
            pairs.append([float(number) for number in numbers][:2])
        except ValueError:
            raise ValueError(
                f"'{printable(vertex.strip(), 40)}' is not a vertex like the others. Write x y "
                "with decimal points, and commas between vertices."
            ) from None
    return np.array(pairs)


def _figure(parts: list[Part], lines: list[Floats]) -> Figure:
    """Lines count only where there is no polygon, and only if they are all closed."""
    notes = Notes()
    for line in () if parts else lines:
        if len(line) and (line[0] != line[-1]).any():
            raise ValueError(
                f"The line from {place_text(line[0])} is not closed. End it at its first vertex, "
                "or export it as a polygon."
            )
    remark = _antimeridian_remark([ring for part in parts for ring in part] or lines)
    if remark:
        notes.add(remark)
    try:
        return Figure.of_parts(parts, notes) if parts else Figure.of_rings(lines, notes)
    except ValueError as error:
        raise ValueError(f"{error} {remark}".strip()) from None


def _antimeridian_remark(rings: list[Floats]) -> str:
    if not any(map(len, rings)):
        return ""
    start, end = edges_of(rings)
    if not (np.abs(start) <= [180.001, 90.001]).all():
        return ""
    reach = np.abs([start[:, 0], end[:, 0]])
    # An edge from -180° to 180° closes a polar cap or the whole map.
    jumps = (start[:, 0] * end[:, 0] < 0) & (reach.min(axis=0) > 135) & (reach.min(axis=0) < 179.99)
    if not jumps.any():
        return ""
    return (
        f"The edge from {place_text(start[jumps][0])} to {place_text(end[jumps][0])} is read flat, "
        "the long way round. If it should cross the antimeridian, cut the shape there or use "
        "longitudes from 0 to 360."
    )
