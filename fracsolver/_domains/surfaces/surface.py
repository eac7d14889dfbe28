"""A triangle surface as two arrays."""

import functools
import threading
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.arrays import Array, Floats
from ..._kernel.depth.octree import build_octree

# Open edges and bodies are joined if they are this near, as a share of the surface's size.
CRACK = 1e-5
# The threads of a worker all want the same index at once, and each copy takes much memory.
_INDEXING = threading.Lock()


@dataclass(frozen=True, eq=False)
class Surface:
    """`faces` has three numbers of `vertices` in each row."""

    vertices: Floats
    faces: Array

    def __reduce__(self) -> tuple[Any, ...]:
        return Surface, (self.vertices, self.faces)

    def index(self) -> tuple[Floats, Array]:
        """The octree, built once for all domains that the surface is a part of."""
        with _INDEXING:
            return self._index

    @functools.cached_property
    def _index(self) -> tuple[Floats, Array]:
        return build_octree(self.vertices, self.faces)

    @property
    def size(self) -> float:
        """The longest side of the bounding box."""
        return float(np.ptp(self.vertices, axis=0).max())

    def normals(self) -> Floats:
        """Each is as long as its face's area."""
        a, b, c = (self.vertices[corner] for corner in self.faces.T)
        return np.cross(b - a, c - a) / 2

    def areas(self) -> Floats:
        return np.asarray(np.linalg.norm(self.normals(), axis=1))

    def with_faces(self, faces: Array) -> "Surface":
        return Surface(self.vertices, faces)

    def merged(self, labels: Array) -> "Surface":
        """Vertices with equal labels become the first of them. Faces that collapse are dropped."""
        first = np.empty(labels.max() + 1, np.int32)
        first[labels[::-1]] = np.arange(len(labels))[::-1]
        faces = first[labels][self.faces]
        return self.with_faces(faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]).trimmed()

    def trimmed(self) -> "Surface":
        """Without the vertices that no face uses."""
        used = np.zeros(len(self.vertices), bool)
        used[self.faces] = True
        return Surface(self.vertices[used], (np.cumsum(used, dtype=np.int32) - 1)[self.faces])


def joined(surfaces: list[Surface]) -> Surface:
    starts = np.cumsum([0, *(len(each.vertices) for each in surfaces)])
    faces = [each.faces + start for each, start in zip(surfaces, starts, strict=False)]
    return Surface(np.vstack([each.vertices for each in surfaces]), np.vstack(faces))


def row_labels(rows: Array) -> Array:
    """A number for each row, which equal rows share. It is several times faster than np.unique."""
    order = np.lexsort(rows.T)
    ordered, labels = rows[order], np.empty(len(rows), np.int32)
    labels[order] = np.cumsum(np.append(False, (ordered[1:] != ordered[:-1]).any(axis=1)))
    return labels


def fans(polygons: Array) -> Array:
    """Triangles from the first corner of each row to its other sides."""
    first = np.broadcast_to(polygons[:, :1], polygons[:, 2:].shape)
    return np.stack([first, polygons[:, 1:-1], polygons[:, 2:]], axis=2).reshape(-1, 3)
