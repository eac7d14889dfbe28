"""Solids that are bounded by triangles."""

import functools
import hashlib
from collections.abc import Hashable, Sized
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.arrays import Array, Floats, frozen
from .base import Domain
from .data_form import stored_as
from .scaling import Scaling
from .surfaces import mending
from .surfaces.edges import Edges
from .surfaces.solid import Solid
from .surfaces.surface import Surface, fans
from .tree import Tree

MAX_TRIANGLES = 2_000_000
_PROBES = 4096
_HAIRLINE = 1e-4  # as a share of the size
# A sharp groove has a few probes with the solid on both sides.
_LEAST_ON_A_WALL = 8


@stored_as("mesh", mended="flag", vertices="vertices", faces="faces")
class Mesh(Domain):
    """The inside of a closed surface in space. `read_domain` makes one from a mesh file.

    Faces may run either way, and vertices may repeat. The surface may have several bodies, which
    are united if they overlap; one that lies wholly within another is a cavity. Cracks, and holes
    with a simple rim, are closed. `notes` tells of each repair.

    Args:
        vertices: Rows of (x, y, z).
        faces: Rows of vertex numbers, counted from 0: triangles, quads or other flat polygons.
            They may make up to 2,000,000 triangles.
        mended: Whether the arrays are those of another `Mesh`, and so are taken as they are.
            Mending a second time could change them again.

    Attributes:
        vertices: A read-only (k, 3) array, without repeated or unused vertices.
        faces: A read-only (m, 3) array of triangles, which run anticlockwise seen from outside.
        mended: Always true.

    Raises:
        ValueError: The surface has a hole that cannot be closed. The message gives its place.

    Example:
        >>> corners = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0.5, 0.5, 1)]
        >>> pyramid = fs.Mesh(corners, [(0, 1, 2, 3), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)])
        >>> pyramid.contains([[0.5, 0.5, 0.5], [0.1, 0.1, 0.5], [0.5, 0.5, 0]]).tolist()
        [True, False, False]
    """

    vertices: Floats
    faces: Array
    mended = True
    _surface: Surface

    def __init__(self, vertices: ArrayLike, faces: ArrayLike, *, mended: bool = False) -> None:
        triangles = _triangles(faces)
        points = check.finite_array("vertices", vertices)
        if points.ndim != 2 or points.shape[1] != 3:
            raise ValueError(f"vertices must be rows of (x, y, z), not of shape {points.shape}.")
        for number in triangles[(triangles < 0) | (triangles >= len(points))][:1]:
            raise ValueError(
                f"A face has the vertex {number:.0f}, but the {len(points):,} vertices are "
                f"numbered from 0 to {len(points) - 1}."
            )
        given = Surface(points + 0.0, triangles.astype(np.int32)).trimmed()
        lower, upper = given.vertices.min(axis=0), given.vertices.max(axis=0)
        if (lower == upper).any():
            raise ValueError("The surface is flat, so it encloses nothing. Give that of a solid.")
        self._set(lower, upper)  # refuses lengths whose products would overflow
        if mended and not len(Edges(given.faces).rim()):
            self._take(given, ())
        else:
            surface, notes = mending.mended(given)
            self._take(surface, ())
            vars(self)["notes"] = (*notes, *self._crossing_notes(), *self._wall_notes())
        self._check_not_empty("The surface must enclose a volume.")

    def __repr__(self) -> str:
        return f"Mesh(<{len(self.vertices)} vertices>, <{len(self.faces)} faces>)"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self._surface, self.notes)

    def _take(self, surface: Surface, notes: tuple[str, ...]) -> None:
        vertices, faces = frozen(surface.vertices), frozen(surface.faces, np.int32)
        fields = {"vertices": vertices, "faces": faces, "_surface": Surface(vertices, faces)}
        self._set(vertices.min(axis=0), vertices.max(axis=0), notes=notes, **fields)

    def _arguments(self) -> tuple[Any, ...]:
        return self.vertices, self.faces

    @functools.cached_property
    def _value(self) -> Hashable:
        return Mesh, *(hashlib.sha256(each.tobytes()).digest() for each in self._arguments())

    def _tree(self, scaling: Scaling) -> Tree:
        return Solid(self._surface, scaling)

    def _hints(self, rng: np.random.Generator, count: int) -> Floats:
        centres, normals = self._on_faces(rng, count)
        depths = self._scaling.scale * np.geomspace(1e-6, 1, count)[:, None]
        return np.vstack([super()._hints(rng, count), centres - depths * normals])

    def _on_faces(
        self, rng: np.random.Generator, count: int, chances: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Points on random faces, with their unit normals."""
        some = self._surface.with_faces(rng.choice(self.faces, count, p=chances))
        shares = rng.dirichlet([4, 4, 4], count)[:, :, None]
        normals = some.normals() / (some.areas()[:, None] + 1e-300)
        return (self.vertices[some.faces] * shares).sum(axis=1), normals

    def _crossing_notes(self) -> list[str]:
        """A spot check. Where a shell passes through itself, the inside is before its faces."""
        points, normals = self._on_faces(np.random.default_rng(0), _PROBES)
        step = 100 * self._nudge * self._scaling.scale * normals
        wrong = self.contains(points + step) & ~self.contains(points - step)
        return [
            f"The surface passes through itself near {check.point_text(point)}. What it encloses "
            "twice counts as outside."
            for point in points[wrong][:1]
        ]

    def _wall_notes(self) -> list[str]:
        """A spot check for faces that have the solid on both sides."""
        areas, width = self._surface.areas(), _HAIRLINE * self._surface.size
        if not areas.any():
            return []
        points, normals = self._on_faces(np.random.default_rng(0), _PROBES, areas / areas.sum())
        on_wall = self.contains(points + width * normals) & self.contains(points - width * normals)
        if on_wall.sum() < _LEAST_ON_A_WALL:
            return []
        return [
            f"A hairline gap, under {width:.2g} wide, remains at "
            f"{check.point_text(points[on_wall][0])}. It acts as a wall, above all for α > 1."
        ]


def _restored(surface: Surface, notes: tuple[str, ...]) -> Mesh:
    """An unpickled mesh needs no mending."""
    mesh = object.__new__(Mesh)
    mesh._take(surface, notes)
    return mesh


def check_triangle_count(count: int) -> None:
    if count > MAX_TRIANGLES:
        raise ValueError(
            f"A mesh may have {MAX_TRIANGLES:,} triangles, not {count:,}. Simplify the surface."
        )


def _triangles(faces: Any) -> Array:
    """Each face as a fan of triangles."""
    wanted = f"faces must be rows of 3 or more vertex numbers, not {check.shown(faces)}."
    check_triangle_count(len(faces) if isinstance(faces, Sized) and np.iterable(faces) else 0)
    groups = [faces]
    if isinstance(faces, list | tuple) and all(isinstance(face, Sized) for face in faces):
        by_length: dict[int, list[Any]] = {}
        for face in faces:
            by_length.setdefault(len(face), []).append(face)
        groups = list(by_length.values())
    arrays = [check.finite_array("faces", group) for group in groups]
    if not arrays or any(a.ndim != 2 or a.shape[1] < 3 or not len(a) for a in arrays):
        raise ValueError(wanted)
    if any((array != np.floor(array)).any() for array in arrays):
        raise ValueError(wanted)
    check_triangle_count(sum(len(array) * (array.shape[1] - 2) for array in arrays))
    return np.vstack([fans(array) for array in arrays])
