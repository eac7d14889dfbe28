"""A domain given by the user's own distance function."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.arrays import Floats
from .._formula import Field
from .._kernel.depth import program
from .base import Domain
from .scaling import Scaling
from .tree import WORLD, KernelArrays, Leaf, Plane, Tree

_CONTOUR_CELLS = 256


class Implicit(Domain):
    """The points of the box from `lower` to `upper` where `distance` is positive.

    The function is Python code, so the domain cannot be saved, and walks are slower in it.

    Args:
        distance: Maps an (m, n) array of points to m values. Inside, it must be at most the true
            distance to the boundary. To be subtracted from another domain it must be negative
            outside, and there too at most the true distance in size. Both are spot-checked.
        lower: The lower corner of a box that holds the domain.
        upper: Its upper corner.

    Example:
        >>> disk = fs.Implicit(lambda x: 1 - np.linalg.norm(x, axis=1), [-1, -1], [1, 1])
        >>> float(disk.distance([0.25, 0]))
        0.75
    """

    _function: Callable[[Floats], ArrayLike]

    def __init__(
        self, distance: Callable[[Floats], ArrayLike], lower: ArrayLike, upper: ArrayLike
    ) -> None:
        if not callable(distance):
            raise ValueError(f"distance must be a function of points, not {check.shown(distance)}.")
        self._set(*check.corners(lower, upper), _function=distance)
        self._check_not_empty("distance must be positive inside, and the box must fit the domain.")
        remedy = (
            "Inside, it must fall to zero at the boundary and never exceed that distance: "
            "divide a level-set function by its steepest slope."
        )
        self._check_bound(1, remedy)
        self._check_along_rays(remedy)

    def __repr__(self) -> str:
        name = getattr(self._function, "__name__", "function")
        return f"Implicit({name}, {self.lower.tolist()}, {self.upper.tolist()})"

    def _arguments(self) -> tuple[Any, ...]:
        return self._function, self.lower, self.upper

    def _tree(self, scaling: Scaling) -> Tree:
        return Supplied(
            self._depth, scaling, scaling.inward(self.lower), scaling.inward(self.upper)
        )

    def _depth(self, points: Floats) -> Floats:
        in_box = np.minimum(points - self.lower, self.upper - points).min(axis=1)
        distance = Field(self._function, "distance", self.dim, place="near the domain")
        return np.minimum(distance.finite(points), in_box)

    def _check_subtractable(self) -> None:
        remedy = "To be subtracted, it must be a signed distance, or less in size, outside too."
        self._check_bound(-1, remedy)
        points = self._hints(np.random.default_rng(1), 256)
        if (self._depth(points) == 0).mean() > 0.02:
            raise ValueError(f"distance is zero away from the boundary. {remedy}")

    def _check_bound(self, side: int, remedy: str) -> None:
        """A spot check: a ball of the claimed radius must stay on its centre's side."""
        rng = np.random.default_rng(0)
        points = self._hints(rng, max(64, 2048 // self.dim))
        radii = side * self._depth(points)
        points, radii = points[radii > 0], radii[radii > 0]
        if not len(points):
            return
        rays = rng.standard_normal(points.shape)
        ends = points + rays * (0.999 * radii / np.linalg.norm(rays, axis=1))[:, None]
        depths = self._depth(np.clip(ends, self.lower, self.upper))
        _refuse(points[(depths > 0) != (side > 0)], remedy)

    def _check_along_rays(self, remedy: str) -> None:
        """The same check along rays, since random points miss the inside in high dimensions."""
        start, start_depth = self._search(until=0.0)
        if start_depth <= 0:
            return
        rays = np.random.default_rng(2).standard_normal((8, self.dim))
        rays /= np.linalg.norm(rays, axis=1)[:, None]
        lengths = np.full(len(rays), 2.01 * self._reach)
        for _ in range(3):  # each pass shortens the rays to their first point outside
            along = lengths[:, None] * np.linspace(0, 1, 33)
            points = start + along[..., None] * rays[:, None]
            inside_box = np.clip(points, self.lower, self.upper).reshape(-1, self.dim)
            depths = self._depth(inside_box).reshape(along.shape)
            lengths = np.where(depths > 0, lengths[:, None], along).min(axis=1)
        ahead = lengths[:, None] - along
        _refuse(points[(ahead > 0) & (depths > 1.01 * ahead)], remedy)


@dataclass(frozen=True, eq=False)
class Supplied(Leaf):
    """A shape whose depth Python computes, from points in the user's coordinates."""

    function: Callable[[Floats], Floats]
    scaling: Scaling
    lower: Floats
    upper: Floats

    def bounds(self) -> tuple[Floats, Floats]:
        return self.lower, self.upper

    def cut(self, plane: Plane) -> Any:
        import contourpy
        import shapely

        cells = max(32, min(_CONTOUR_CELLS, int((2**22 / len(plane.through)) ** 0.5)))
        spots = np.linspace(-0.01, 1.01, cells)
        lines = [self.lower[a] + spots * (self.upper - self.lower)[a] for a in plane.axes]
        xs, ys = np.meshgrid(*[*lines, np.array([-WORLD, WORLD])][:2])
        points = np.tile(plane.through, (xs.size, 1))
        points[:, plane.axes] = np.column_stack([xs.ravel(), ys.ravel()])[:, : len(plane.axes)]
        depths = self.function(self.scaling.outward(points)).reshape(xs.shape)
        filled: Any = contourpy.contour_generator(xs, ys, depths).filled(0.0, np.inf)
        parts = [np.split(xy, starts[1:-1]) for xy, starts in zip(*filled, strict=True)]
        return shapely.union_all([shapely.Polygon(ring, holes).buffer(0) for ring, *holes in parts])

    def kernel_arrays(self) -> KernelArrays:
        return KernelArrays(program.SUPPLIED, python_depth=self.function)

    def covers(self, other: Leaf, gap: float) -> bool:
        return isinstance(other, Supplied) and self.function == other.function


def _refuse(points: Floats, remedy: str) -> None:
    for point in points[:1]:
        raise ValueError(
            f"At {check.point_text(point)}, distance exceeds the true distance to the "
            f"boundary. {remedy}"
        )
