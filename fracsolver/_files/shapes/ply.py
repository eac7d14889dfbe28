"""PLY and OFF files. trimesh rounds their text to single precision, and misreads mixed faces."""

import re
import struct
from typing import Any

import numpy as np

from ..._base.arrays import Array, Floats
from ..._domains import Mesh, check_triangle_count
from ..source import MEGABYTE, printable, text_of
from .figure import Figure
from .solids import solid_or_outline

_TYPES = {
    "char": "b", "uchar": "B", "short": "h", "ushort": "H", "int": "i", "uint": "I",
    "int8": "b", "uint8": "B", "int16": "h", "uint16": "H", "int32": "i", "uint32": "I",
    "int64": "q", "uint64": "Q", "float": "f", "float32": "f", "double": "d", "float64": "d",
}  # fmt: skip
_PROPERTY = re.compile(r"(?m)^ *+property\s++(?:list\s++(\w++)\s++)?(\w++)\s++(\S++)")
_MAX_MIXED_ROWS = 2 * MEGABYTE
# A name, the type of a list's length or else "", and the type of the values.
Property = tuple[str, str, str]


class _Body:
    """The rows after a header. Text is turned into doubles, and then read like binary data."""

    def __init__(self, data: bytes, order: str) -> None:
        self._data, self._order, self._place = data, order, 0

    @classmethod
    def of_text(cls, text: str) -> "_Body":
        return cls(b"".join(np.array(each.split(), float).tobytes() for each in _pieces(text)), "=")

    def rows(self, properties: list[Property], count: int) -> dict[str, Any]:
        """A column for each property. Lists of one length come as an array."""
        if not count or not properties:
            return {name: [] for name, *_ in properties}
        start, layout = self._place, list[Any]()
        for (name, counter, kind), first in zip(properties, self._row(properties), strict=True):
            layout += [(f"{name} length", self._order + counter)] if counter else []
            layout.append((name, self._order + kind, np.shape(first)))
        self._place = start + count * np.dtype(layout).itemsize
        if self._place <= len(self._data):
            table = np.frombuffer(self._data, layout, count, start)
            if not any(
                np.ptp(table[f"{name} length"]) for name, counter, _ in properties if counter
            ):
                return {name: table[name] for name, *_ in properties}
        if count > _MAX_MIXED_ROWS or not any(counter for _, counter, _ in properties):
            raise ValueError("some of its rows are missing")
        self._place = start
        columns = zip(*(self._row(properties) for _ in range(count)), strict=True)
        return {name: list(each) for (name, *_), each in zip(properties, columns, strict=True)}

    def _row(self, properties: list[Property]) -> list[Any]:
        return [
            self._take(kind, int(self._take(counter, 1)[0])) if counter else self._take(kind, 1)[0]
            for _, counter, kind in properties
        ]

    def _take(self, kind: str, count: int) -> tuple[Any, ...]:
        layout = struct.Struct(f"{self._order}{count}{kind}")
        self._place += layout.size
        if self._place > len(self._data):
            raise ValueError("some of its rows are missing")
        return layout.unpack_from(self._data, self._place - layout.size)


def _pieces(text: str) -> Any:
    """Of about a megabyte, since all the words of a large file would take much memory."""
    return (piece[0] for piece in re.finditer(rf"(?s).{{1,{MEGABYTE}}}\S*+", text))


def ply_mesh(data: bytes) -> Mesh | Figure:
    is_text = not re.search(rb"(?m)^format\s++binary", data[:100_000])
    data = text_of(data).encode() if is_text else data
    end = re.search(rb"(?m)^ *+end_header[ \t]*+\r?\n?", data[:MEGABYTE])
    if end is None:
        raise ValueError("The PLY file is damaged or cut off: its header has no end.")
    header = re.sub(r"(?im)^ *+(?:comment|obj_info).*", "", data[: end.start()].decode("latin-1"))
    elements = re.findall(r"(?s)element\s++(\S++)\s++(\d{1,15})(.*?)(?=\belement\s|\Z)", header)
    check_triangle_count(sum(int(count) for name, count, _ in elements if name == "face"))
    try:
        rest, order = data[end.end() :], ">" if "big_endian" in header else "<"
        body = _Body.of_text(rest.decode()) if is_text else _Body(rest, order)
        types = dict.fromkeys(_TYPES, "d") if is_text else _TYPES
        found = {}
        for element, count, lines in elements:
            properties = [
                (name, counter and types[counter], types[kind])
                for counter, kind, name in _PROPERTY.findall(lines)
            ]
            found[element] = body.rows(properties, int(count))
        vertices = np.column_stack([found["vertex"][axis] for axis in "xyz"]).astype(float)
        faces = _corners(found.get("face", {}))
        if not len(faces) and "tristrips" in found:
            faces = np.vstack([_of_strip(each) for each in _corners(found["tristrips"])])
    except (ValueError, KeyError, OverflowError, struct.error) as error:
        raise _damaged("PLY", error) from None
    return solid_or_outline(vertices, faces)


def _corners(columns: dict[str, Any]) -> Any:
    return next((each for name, each in columns.items() if name.startswith("vertex_ind")), [])


def _of_strip(numbers: Any) -> Array:
    """−1 begins a new strip."""
    triangles = np.lib.stride_tricks.sliding_window_view(np.asarray(numbers), 3)
    return triangles[(triangles >= 0).all(axis=1)]


def off_mesh(data: bytes) -> Mesh | Figure:
    text = re.sub("#.*", "", text_of(data))
    header = re.match(r"\s*+\w*?OFF\s*+(\d{1,15})\s++(\d{1,15})\b.*", text)
    if not header:
        raise ValueError("The OFF file must be text, and give its counts of vertices and faces.")
    points, faces = map(int, header.groups())
    check_triangle_count(faces)
    lines = re.findall(r"\S.*", text[header.end() :])
    try:
        vertices, corners = _by_lines(lines, points, faces) or _as_stream(lines, points, faces)
    except (ValueError, OverflowError, struct.error) as error:
        raise _damaged("OFF", error) from None
    return solid_or_outline(vertices, corners)


def _by_lines(lines: list[str], points: int, faces: int) -> tuple[Floats, Any] | None:
    """If each has a line of its own, on which colours may follow its numbers."""
    corners = []
    for line in lines[points : points + faces]:
        count, *words = line.split()
        if not count.isdecimal() or not 0 < int(count) <= len(words):
            return None
        corners.append([float(word) for word in words[: int(count)]])
    rows = [line.split()[:3] for line in lines[:points]]
    if len(corners) < faces or any(len(row) < 3 for row in rows):
        return None
    return np.array(rows, float).reshape(-1, 3), corners


def _as_stream(lines: list[str], points: int, faces: int) -> tuple[Floats, Any]:
    body = _Body.of_text("\n".join(lines))
    columns = body.rows([(axis, "", "d") for axis in "xyz"], points)
    return np.column_stack([*columns.values()]), body.rows([("face", "d", "d")], faces)["face"]


def _damaged(kind: str, error: Exception) -> ValueError:
    cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
    return ValueError(
        f"The {kind} file is damaged or cut off ({printable(cause, 80)}). Export it again."
    )
