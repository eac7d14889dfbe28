"""Mesh files, through trimesh's readers of single formats.

They get bytes and no resolver, so they cannot open another file. Text is first brought into the
plain form that they read rightly.
"""

import functools
import io
import re
import struct
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from ..._arrays import Array, Floats
from ..._domains import Mesh, check_triangle_count
from ..source import MEGABYTE, printable, text_of

_STL_HEADER, _STL_FACET = 84, 50
_PLY_HEADER = """ply
format ascii 1.0
element vertex {}
property double x
property double y
property double z
element face {}
property list int int vertex_indices
end_header
"""
_PLY_TYPES = {
    "char": "b", "uchar": "B", "short": "h", "ushort": "H", "int": "i", "uint": "I",
    "int8": "b", "uint8": "B", "int16": "h", "uint16": "H", "int32": "i", "uint32": "I",
    "float": "f", "float32": "f", "double": "d", "float64": "d",
}  # fmt: skip
_MAX_MIXED_PLY = 32 * MEGABYTE


def stl_mesh(data: bytes) -> Mesh:
    from trimesh.exchange.stl import load_stl_binary

    count = int.from_bytes(data[_STL_HEADER - 4 : _STL_HEADER], "little")
    check_triangle_count(count)
    whole, spare = divmod(len(data) - _STL_HEADER, _STL_FACET)
    if whole < count:
        raise ValueError(f"The STL file is cut off: it has {whole:,} of its {count:,} triangles.")
    # Some programs leave the count at 0, and others add bytes at the end.
    count = count or whole * (not spare)
    check_triangle_count(count)
    facets = data[_STL_HEADER : _STL_HEADER + _STL_FACET * count]
    return Mesh(*_loaded("STL", load_stl_binary, bytes(80) + count.to_bytes(4, "little") + facets))


def text_stl_mesh(data: bytes) -> Mesh:
    from trimesh.exchange.stl import load_stl_ascii

    text = text_of(data).lower()
    check_triangle_count(count := text.count("endfacet"))
    if not re.search(r"end(?:facet|\s*solid.*)\s*+\Z", text[-1000:]):
        raise ValueError("The STL file is cut off: it does not end with endsolid.")
    # Only the vertices, since a solid's name may hold a keyword.
    rows = re.findall(r"(?m)^[^\S\n]*+(vertex\s.*)", text)
    del text
    if len(rows) != 3 * count:
        raise ValueError(f"The STL file is damaged: {count:,} facets have {len(rows):,} vertices.")
    plain = "\n".join(["solid", *rows, "endsolid"]).encode()
    del rows
    return Mesh(*_loaded("STL", load_stl_ascii, plain, count))


def obj_mesh(data: bytes) -> Mesh:
    from trimesh.exchange.obj import load_obj

    text = re.sub(r"#.*|/\S*+", "", text_of(data).replace("\\\n", " "))
    rows = re.findall(r"(?m)^ ?([vf] .*)", re.sub(r"[^\S\n]{2,}|[^\S\n ]", " ", text))
    del text
    vertices: list[str] = []
    faces: list[str] = []
    for row in rows:
        if row[0] == "v":
            vertices.append(row)
        else:
            faces.append(_absolute(row, len(vertices)) if "-" in row else row)
    check_triangle_count(len(faces))
    plain = "\n".join(vertices + faces).encode()
    if re.search(rb"(?m)^f.* 0++(?!\S)", plain):
        raise ValueError("A face has the vertex 0, but OBJ counts from 1. Export the file again.")
    count = len(faces)
    del rows, vertices, faces
    return Mesh(*_loaded("OBJ", load_obj, plain, count))


def _absolute(face: str, vertices_so_far: int) -> str:
    """A negative number counts back from the face's own line; trimesh counts from the last."""
    return re.sub(r"-(\d{1,9})", lambda back: str(max(vertices_so_far + 1 - int(back[1]), 0)), face)


def off_mesh(data: bytes) -> Mesh:
    """Read as PLY, whose rows are the same: trimesh's OFF reader fails on mixed polygons."""
    text = re.sub("#.*", "", text_of(data))
    header = re.match(r"\s*+\w*?OFF\s*+(\d{1,15})\s++(\d{1,15})\b.*", text)
    if not header:
        raise ValueError("The OFF file must be text, and give its counts of vertices and faces.")
    return ply_mesh((_PLY_HEADER.format(*header.groups()) + text[header.end() :]).encode(), "OFF")


def ply_mesh(data: bytes, kind: str = "PLY") -> Mesh:
    from trimesh.exchange.ply import load_ply

    if is_text := not re.search(rb"format\s++binary", data[:10_000]):
        data = re.sub(r"\n\s++", "\n", text_of(data).strip()).encode() + b"\n"
    counts = dict(re.findall(rb"(?m)^element\s++(\S++)\s++(\d{1,15})", data[:100_000]))
    check_triangle_count(faces := int(counts.get(b"face", 0)))
    rows = data.count(b"\n", data.find(b"end_header")) - 1
    if is_text and rows < (declared := sum(map(int, counts.values()))):
        raise ValueError(f"The {kind} file is cut off: it has {rows:,} of its {declared:,} rows.")
    load = functools.partial(load_ply, skip_materials=True, fix_texture=False)
    try:
        surface = _loaded(kind, load, data, faces)
    except ValueError:
        if is_text:
            raise
        # Blender mixes triangles and quads, which trimesh reads only as text.
        surface = _loaded(kind, lambda file: load(_ply_as_text(file)), data, faces)
    return Mesh(*surface)


def _ply_as_text(binary: io.BytesIO) -> io.BytesIO:
    if len(binary.getvalue()) > _MAX_MIXED_PLY:
        raise ValueError(f"over {_MAX_MIXED_PLY // MEGABYTE} MB, all faces must be triangles")
    header = binary.getvalue().partition(b"end_header")[0]
    binary.seek(len(header))
    binary.readline()
    order = ">" if b"binary_big_endian" in header else "<"

    def take(kind: bytes, count: int = 1) -> tuple[Any, ...]:
        layout = f"{order}{count}{_PLY_TYPES[kind.decode()]}"
        return struct.unpack(layout, binary.read(struct.calcsize(layout)))

    text = io.BytesIO()
    text.write(re.sub(rb"binary_\w+_endian", b"ascii", header) + b"end_header\n")
    for element in re.split(rb"(?m)^element\s++", header)[1:]:
        columns = re.findall(rb"(?m)^property\s++(?:list\s++(\w++)\s++)?(\w++)", element)
        for _ in range(int(element.split()[1]) if columns else 0):
            for counter, kind in columns:
                count = take(counter) if counter else ()
                text.write(" ".join(map(repr, count + take(kind, *count))).encode() + b" ")
            text.write(b"\n")
    return io.BytesIO(text.getvalue())


def _loaded(
    kind: str, load: Callable[..., Any], data: bytes, count: int = 0
) -> tuple[Floats, Array]:
    """The vertices and faces. There must be at least `count` faces."""
    try:
        with warnings.catch_warnings(action="ignore"):
            found = load(io.BytesIO(data))
        (found,) = found.get("geometry", {}).values() or [found]
    except Exception as error:  # trimesh fails in many ways on a damaged file
        raise ValueError(
            f"The {kind} file is damaged or cut off ({printable(str(error), 80)}). Export it again."
        ) from None
    faces = np.asarray([] if found.get("faces") is None else found["faces"])
    if len(faces) < count:
        raise ValueError(f"The {kind} file is damaged or cut off: some of its faces are missing.")
    if not len(faces):
        raise ValueError(f"The {kind} file has no faces, so it bounds no solid. Export a surface.")
    return found["vertices"], faces
