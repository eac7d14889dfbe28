"""The two leaves with flat sides. Boxes and polygons are made of them, and so are merged unions."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._kernel.depth import program
from .._kernel.depth.quadtree import build_index
from .tree import WORLD, KernelArrays, Leaf, Plane

# Up to this many edges, trying them all is faster than the quadtree, and exact everywhere.
_SMALL_POLYGON_EDGES = 40


@dataclass(frozen=True, eq=False)
class Brick(Leaf):
    """A box along the axes."""

    lower: Floats
    upper: Floats

    def bounds(self) -> tuple[Floats, Floats]:
        return self.lower, self.upper

    def cut(self, plane: Plane) -> Any:
        import shapely

        within = np.minimum(plane.through - self.lower, self.upper - plane.through)
        if (within[plane.other_axes] < 0).any():
            return shapely.Polygon()
        lower, upper = [*self.lower[plane.axes], -WORLD], [*self.upper[plane.axes], WORLD]
        return shapely.box(*lower[:2], *upper[:2])

    def kernel_arrays(self) -> KernelArrays:
        return KernelArrays(program.BOX, np.concatenate([self.lower, self.upper]))


@dataclass(frozen=True, eq=False)
class Outline(Leaf):
    """A shapely polygon or multipolygon."""

    geometry: Any

    def bounds(self) -> tuple[Floats, Floats]:
        lower, upper = np.reshape(self.geometry.bounds, (2, 2))
        return lower, upper

    def cut(self, plane: Plane) -> Any:
        import shapely

        return shapely.transform(self.geometry, lambda xy: xy[:, plane.axes])

    def smallest_feature(self) -> float:
        import shapely

        boxes = shapely.bounds(shapely.get_rings(shapely.get_parts(self.geometry)))
        return float((boxes[:, 2:] - boxes[:, :2]).min(initial=WORLD))

    def kernel_arrays(self) -> KernelArrays:
        import shapely

        rings = shapely.get_rings(shapely.get_parts(self.geometry))
        corners, ring = shapely.get_coordinates(rings, return_index=True)
        squares = (np.diff(corners, axis=0) ** 2).sum(axis=1)
        edges = np.column_stack([corners[:-1], corners[1:], 1 / np.maximum(squares, 1e-300)])
        edges = edges[ring[:-1] == ring[1:]]
        if len(edges) <= _SMALL_POLYGON_EDGES:
            return KernelArrays(program.SMALL_POLYGON, edges.ravel())
        shapely.prepare(self.geometry)
        index = build_index(edges, lambda points: shapely.contains_xy(self.geometry, points))
        return KernelArrays(program.INDEXED_POLYGON, *index)
