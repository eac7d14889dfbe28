"""A domain in unit coordinates: all that the solver needs of it."""

import numpy as np

from .._arrays import Array, Floats
from .._kernel import depth as program
from .._kernel.quadtree import build_index
from .regions import AllOf, AnyOf, Brick, Outline, Region, Scaling, Sphere, Supplied

# Up to here, trying every edge on a whole wave is faster than the index, and exact everywhere.
_SMALL_POLYGON_EDGES = 40


class UnitDomain:
    """A domain in unit coordinates, where its bounding box is centred and its longest side is 2.

    Attributes:
        scaling: Converts points between the user's coordinates and unit coordinates.
        nudge: How far outside a point must be for the user's own arithmetic to agree.
        reach: The radius of a ball about the origin that holds the domain.
        may_have_seams: Whether a union is left whose parts could not be merged.
    """

    def __init__(self, region: Region, scaling: Scaling, nudge: float, reach: float) -> None:
        self.scaling, self.nudge, self.reach = scaling, nudge, reach
        self.supplied: list[Supplied] = []
        self.stack_rows = 0
        self._lines: list[list[int]] = []
        self._reals: list[Floats] = []
        self._ints: list[Array] = [np.zeros(0, np.int32)]
        self._real_count = self._int_count = 0
        self._emit(region, 0)
        self.code = np.array(self._lines, dtype=np.int64)
        self.reals, self.ints = np.concatenate(self._reals), np.concatenate(self._ints)
        del self._lines, self._reals, self._ints
        self.may_have_seams = bool((self.code[:, 0] == program.GREATEST).any())

    def depth(self, points: Floats) -> Floats:
        """Of an (m, n) array."""
        depths = np.empty(len(points))
        width = max(1, min(len(points), 2**18 // points.shape[1], 2**14))
        stack, supplied = np.empty((self.stack_rows, width)), np.empty((len(self.supplied), width))
        scratch = np.empty((4, width), np.uint32)
        for first in range(0, len(points), width):
            columns = np.array(points[first : first + width].T, order="C")
            m = columns.shape[1]
            self.supply(columns, supplied)
            program.measure_depth(
                self.code, self.reals, self.ints, supplied, m, columns, stack, scratch
            )
            depths[first : first + m] = stack[0, :m]
        return depths

    def supply(self, columns: Floats, supplied: Floats) -> None:
        """Compute the depths that the kernel cannot."""
        if not self.supplied:
            return
        # Whatever lies beyond the bounding box is outside, so the user's function is spared it.
        near = np.flatnonzero((np.abs(columns) <= 1.01).all(axis=0))
        for row, shape in zip(supplied, self.supplied, strict=True):
            row[: columns.shape[1]] = -shape.sign
            if len(near):
                row[near] = (
                    shape.depth(self.scaling.outward(columns[:, near].T)) / self.scaling.scale
                )

    def _emit(self, region: Region, height: int) -> None:
        self.stack_rows = max(self.stack_rows, height + 2)
        if isinstance(region, AllOf | AnyOf):
            operation = program.LEAST if isinstance(region, AllOf) else program.GREATEST
            self._emit(region.parts[0], height)
            for part in region.parts[1:]:
                self._emit(part, height + 1)
                self._lines.append([operation, 1, 0, 0, 0])
            return
        reference = self._int_count
        if isinstance(region, Sphere):
            operation, reals = program.BALL, np.append(region.centre, region.radius)
        elif isinstance(region, Brick):
            operation, reals = program.BOX, np.concatenate([region.lower, region.upper])
        elif isinstance(region, Outline):
            operation, reals = self._outline(region)
        else:
            operation, reals, reference = program.SUPPLIED, np.zeros(0), len(self.supplied)
            self.supplied.append(region)
        start, self._real_count = self._real_count, self._real_count + len(reals)
        self._reals.append(reals)
        self._lines.append([operation, region.sign, start, self._real_count, reference])

    def _outline(self, outline: Outline) -> tuple[int, Floats]:
        import shapely

        rings = shapely.get_rings(shapely.get_parts(outline.geometry))
        corners, ring = shapely.get_coordinates(rings, return_index=True)
        squares = (np.diff(corners, axis=0) ** 2).sum(axis=1)
        edges = np.column_stack([corners[:-1], corners[1:], 1 / np.maximum(squares, 1e-300)])
        edges = edges[ring[:-1] == ring[1:]]
        if len(edges) <= _SMALL_POLYGON_EDGES:
            return program.SMALL_POLYGON, edges.ravel()
        shapely.prepare(outline.geometry)
        reals, ints = build_index(
            edges, lambda points: shapely.contains_xy(outline.geometry, points)
        )
        self._ints.append(ints)
        self._int_count += len(ints)
        return program.INDEXED_POLYGON, reals
