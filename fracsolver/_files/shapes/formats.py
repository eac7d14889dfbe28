"""The formats that a domain is read from, and how each is told from its content."""

import math
import re
import struct
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any, NamedTuple

from ..._domains import Domain
from ..foreign import refuse_foreign
from ..source import MEGABYTE, check_length, head_of, text_of
from .figure import Figure
from .gis import is_wkt

_PICTURE = re.compile(
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|BM.{4}\0{4}|II[*+]\0|MM\0[*+]|RIFF.{4}WEBP"
    # Netpbm. A title such as P1 above a table is not followed by a size and pixels.
    rb"|P[1-6]\s++(?:#[^\n]*+\s++)*+[1-9]\d*+\s++[1-9]\d*+\s(?:\s*+(?:255|65535)\s|[01\s]{30})"
    rb"|P[23]\s++(?:#[^\n]*+\s++)*+[1-9]\d*+\s++[1-9]\d*+\s++(?:#[^\n]*+\s++)*+[1-9]\d*+ *+\r?\n"
    rb"[\d\s]{30}"
    rb"|P[4-6]\s[^\0]{0,200}?[\0\xff]",
    re.DOTALL,
)
_DXF = r"AutoCAD Binary DXF|(?:999 *\n.*\n\s*+)*+0 *\n *SECTION\b"
# A title such as <untitled> above a table is followed by no other tag.
_XML = r"<(?![\w .-]++>[^<]*+\Z)"


class Format(NamedTuple):
    """`matches` gets the file's start as text. `reader` is imported only when it is needed."""

    endings: tuple[str, ...]
    matches: Callable[[bytes, str], object]
    reader: str  # "module:function", which takes the bytes and returns a Figure or a Domain
    max_bytes: int = 64 * MEGABYTE
    takes_only: bool = False


def is_picture(data: bytes) -> bool:
    return bool(_PICTURE.match(data))


def _starts(pattern: str) -> Callable[[bytes, str], object]:
    return lambda _, head: re.match(pattern, head.lstrip()[:2000])


def _is_line_obj(data: bytes, head: str) -> object:
    """One with faces is a surface."""
    has_vertices = re.search(r"(?m)^[ \t]*+v[ \t]++[-+.\d]\S*+[ \t]++[-+.\d]", head)
    if not has_vertices or re.search(rb"[\r\n][ \t]*+f[ \t]++-?\d", data):
        return False
    return re.search(r"(?m)^[ \t]*+l[ \t]++-?\d", text_of(data))


def _has_stl_length(data: bytes) -> bool:
    """A binary STL's header is free text, and may look like the mark of any other format."""
    return len(data) == 84 + 50 * int.from_bytes(data[80:84], "little") > 84


def _is_binary_stl(data: bytes, head: str) -> bool:
    """It has no mark, but its count of triangles fits its length, or else it begins like one."""
    count, room = int.from_bytes(data[80:84], "little"), len(data) - 84
    if room < 200 or data[83]:
        return False
    if 0 <= room - 50 * count < 50 or (count == 0 and room % 50 == 0):
        return True
    # Each facet begins with a normal, whose length is 0 or 1.
    lengths = (math.hypot(*struct.unpack_from("<3f", data, 84 + 50 * k)) for k in range(4))
    return "\0" in head and count > 3 and all(n == 0 or abs(n - 1) < 1e-3 for n in lengths)


def _is_face_obj(data: bytes, head: str) -> object:
    return re.search(r"(?m)^[ \t]*+v(?:[ \t]++[-+.\d]\S*+){3}", head)


_MESH_BYTES = 512 * MEGABYTE

# The first that matches reads the file.
FORMATS = (
    Format((), lambda data, _: _has_stl_length(data), "solids:stl_mesh", _MESH_BYTES),
    Format(
        (".png", ".jpg", ".jpeg", ".gif", ".bmp", ".tif", ".tiff", ".webp", ".pbm", ".pgm"),
        lambda data, _: is_picture(data),
        "picture:picture_figure",
        takes_only=True,
    ),
    Format((".dxf",), _starts(_DXF), "dxf.drawing:dxf_figure", 16 * MEGABYTE, takes_only=True),
    Format(
        (".ply",), _starts(r"(?i)ply\s++(?:format|comment|obj_info)"), "ply:ply_mesh", _MESH_BYTES
    ),
    Format((".stl",), _is_binary_stl, "solids:stl_mesh", _MESH_BYTES),
    Format((".svg", ".svgz"), _starts(_XML), "svg.drawing:svg_figure", 16 * MEGABYTE),
    Format(
        (".geojson", ".json"),
        _starts(r"(?:(?://|#|/\*).*+\s++)*+(?:\{(?![\w ]++\})|\[\s*+[\[{])"),
        "gis:geojson_figure",
    ),
    Format((".obj",), _is_line_obj, "obj:obj_figure"),
    Format(
        (), _starts(r"(?is)(?:solid\b.*?)?facet\s++normal"), "solids:text_stl_mesh", _MESH_BYTES
    ),
    Format((".obj",), _is_face_obj, "solids:obj_mesh", _MESH_BYTES),
    Format(
        (".off",),
        _starts(r"(?:#.*+\s++)*+(?:ST)?C?N?OFF\s*+(?:#.*+\s++)*+(?:\d++\s++\d++\s|BINARY)"),
        "ply:off_mesh",
        _MESH_BYTES,
    ),
    Format((".wkt",), lambda _, head: is_wkt(head), "gis:wkt_figure"),
    Format((".csv", ".tsv", ".txt", ".dat"), lambda *_: True, "table:table_figure"),
)
ENDINGS = (*(ending for each in FORMATS for ending in each.endings), ".gz")
MAX_DOMAIN_BYTES = max(each.max_bytes for each in FORMATS)


def read_content(data: bytes, only: Sequence[Any] | None) -> Domain | Figure:
    head = head_of(data)
    if not _has_stl_length(data):
        refuse_foreign(data, head)
    if re.search(r"(?m)^alpha *=", head) and re.search(r"(?m)^(?:\[domain\]|domain *= *\{)", head):
        raise ValueError("The file is a problem file, not a shape. Open it as a problem.")
    chosen = next(each for each in FORMATS if each.matches(data, head))
    check_length(data, chosen.max_bytes)
    module, function = chosen.reader.split(":")
    if only is not None and not chosen.takes_only:
        raise ValueError("only chooses the layers of a DXF or the values of a mask. Leave it out.")
    read = getattr(import_module(f".{module}", __package__), function)
    return read(data, only) if chosen.takes_only else read(data)
