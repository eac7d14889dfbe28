"""STL and OBJ files, through trimesh's readers of single formats.

They get bytes and no resolver, so they cannot open another file. Text is first brought into the
plain form that they read rightly.
"""

import io
import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from ..._base.arrays import Array, Floats
from ..._domains import Mesh, check_triangle_count
from ..source import printable, text_of
from .figure import Figure
from .lines import in_plane
from .notes import Notes
from .rings import check_size

_STL_HEADER, _STL_FACET = 84, 50


def stl_mesh(data: bytes) -> Mesh | Figure:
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
    return solid_or_outline(
        *_loaded("STL", load_stl_binary, bytes(80) + count.to_bytes(4, "little") + facets)
    )


def text_stl_mesh(data: bytes) -> Mesh | Figure:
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
    return solid_or_outline(*_loaded("STL", load_stl_ascii, plain, count))


def obj_mesh(data: bytes) -> Mesh | Figure:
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
    return solid_or_outline(*_loaded("OBJ", load_obj, plain, count))


def _absolute(face: str, vertices_so_far: int) -> str:
    """A negative number counts back from the face's own line; trimesh counts from the last."""
    return re.sub(r"-(\d{1,9})", lambda back: str(max(vertices_so_far + 1 - int(back[1]), 0)), face)


def solid_or_outline(vertices: Floats, faces: Any) -> Mesh | Figure:
    """A surface that lies flat along two axes is an outline."""
    import shapely

    if not len(faces):
        raise ValueError("The file has no faces, so it bounds no solid. Export a surface.")
    sides = np.ptp(vertices, axis=0) if len(vertices) else np.ones(3)
    numbers: Any = [] if sides.min() else np.concatenate(faces)
    if not len(numbers) or sides.size != 3 or not 0 <= min(numbers) <= max(numbers) < len(vertices):
        return Mesh(vertices, faces)
    check_size(len(faces))
    (points,) = in_plane([vertices])
    tiles = [shapely.Polygon(points[np.asarray(face, int)]) for face in faces if len(face) > 2]
    notes = Notes()
    notes.add("The surface is flat, so it was read as an outline.")
    return Figure.of_regions([tile for tile in shapely.make_valid(tiles) if tile.area], notes)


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
