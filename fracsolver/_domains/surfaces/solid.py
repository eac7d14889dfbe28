"""The leaf whose boundary is a closed triangle surface."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.arrays import Floats
from ..._kernel.depth import mesh, program
from ..scaling import Scaling
from ..tree import KernelArrays, Leaf, Plane
from .edges import components
from .surface import Surface


@dataclass(frozen=True, eq=False)
class Solid(Leaf):
    """`scaling` leads from the surface's coordinates to unit coordinates."""

    surface: Surface
    scaling: Scaling

    def bounds(self) -> tuple[Floats, Floats]:
        vertices = self.surface.vertices
        return self.scaling.inward(vertices.min(axis=0)), self.scaling.inward(vertices.max(axis=0))

    def cut(self, plane: Plane) -> Any:
        import shapely

        vertices, (axis,) = self.scaling.inward(self.surface.vertices), plane.other_axes
        heights = vertices[:, axis] - plane.through[axis]
        above = (heights > 0)[self.surface.faces]
        face, corner = np.nonzero(above != np.roll(above, 1, axis=1))
        # From the lower vertex to the upper, so that both faces of an edge get the same point.
        ends = self.surface.faces[face, corner], self.surface.faces[face, corner - 1]
        low, high = np.where(above[face, corner], ends[::-1], ends)
        shares, flat = heights[low] / (heights[low] - heights[high]), vertices[:, plane.axes]
        segments = (flat[low] + shares[:, None] * (flat[high] - flat[low])).reshape(-1, 2, 2)
        segments = segments[(segments[:, 0] != segments[:, 1]).any(axis=1)]
        if not len(segments):
            return shapely.Polygon()
        lines = shapely.union_all(shapely.multilinestrings(segments), grid_size=2.0**-40)
        return shapely.build_area(lines)

    def smallest_feature(self) -> float:
        vertices, faces = self.surface.vertices, self.surface.faces
        shells = components(len(vertices), faces[:, :2].ravel(), faces[:, 1:].ravel())
        order = np.argsort(shells, kind="stable")
        ordered, firsts = vertices[order], np.flatnonzero(np.diff(shells[order], prepend=-1))
        sides = np.maximum.reduceat(ordered, firsts) - np.minimum.reduceat(ordered, firsts)
        return float(sides[sides > 0].min() / self.scaling.scale)

    def kernel_arrays(self) -> KernelArrays:
        reals, ints = self.surface.index()
        placed = reals.copy()
        placed[: mesh.SIDE] = self.scaling.inward(reals[: mesh.SIDE])
        placed[mesh.SIDE] /= self.scaling.scale
        return KernelArrays(program.MESH, placed, ints)

    def covers(self, other: Leaf, gap: float) -> bool:
        return isinstance(other, Solid) and (
            np.array_equal(self.surface.faces, other.surface.faces)
            and np.array_equal(self.surface.vertices, other.surface.vertices)
        )
