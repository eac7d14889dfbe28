"""Balls and annuli, in any dimension."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.arrays import Floats, frozen
from .._kernel.depth import program
from .base import Domain
from .data_form import stored_as
from .flat import Brick
from .scaling import Scaling
from .tree import AllOf, KernelArrays, Leaf, Plane, Tree


@stored_as("ball", dim="dimension", radius="number", center="point")
class Ball(Domain):
    """The points with ‖x − center‖ < radius: an interval, a disk or a ball.

    Args:
        dim: The dimension, from 1 to 1,000.
        radius: A positive length.
        center: `dim` coordinates. By default the origin.

    Attributes:
        radius: As given.
        center: As given, as a read-only array.

    Example:
        >>> fs.Ball(3, radius=2).contains([[1, 1, 1], [2, 0, 0]]).tolist()
        [True, False]
    """

    radius: float
    center: Floats

    def __init__(self, dim: int = 2, radius: float = 1.0, center: ArrayLike | None = None) -> None:
        radius, middle = check.positive("radius", radius), _center(center, dim)
        self._set(middle - radius, middle + radius, radius=radius, center=middle)

    def __repr__(self) -> str:
        return f"Ball(dim={self.dim}, radius={self.radius!r}{_center_text(self.center)})"

    def _arguments(self) -> tuple[Any, ...]:
        return self.dim, self.radius, self.center

    @property
    def _reach(self) -> float:
        return self.radius

    def _tree(self, scaling: Scaling) -> Tree:
        return _sphere(scaling, self.center, self.radius, 1)

    def _hints(self, rng: np.random.Generator, count: int) -> Floats:
        return _along_rays(rng, self.center, np.linspace(0, self.radius, count + 1))


@stored_as("annulus", dim="dimension", inner="number", outer="number", center="point")
class Annulus(Domain):
    """The points with inner < ‖x − center‖ < outer: a ring or a spherical shell.

    Args:
        inner: The radius of the hole, above 0.
        outer: The outer radius.
        dim: The dimension, from 1 to 1,000.
        center: `dim` coordinates. By default the origin.

    Attributes:
        inner: As given.
        outer: As given.
        center: As given, as a read-only array.
    """

    inner: float
    outer: float
    center: Floats

    def __init__(
        self, inner: float, outer: float, dim: int = 2, center: ArrayLike | None = None
    ) -> None:
        inner, outer = check.positive("inner", inner), check.positive("outer", outer)
        if inner >= outer:
            raise ValueError(f"The inner radius ({inner:g}) must be below the outer ({outer:g}).")
        middle = _center(center, dim)
        self._set(middle - outer, middle + outer, inner=inner, outer=outer, center=middle)

    def __repr__(self) -> str:
        return f"Annulus({self.inner!r}, {self.outer!r}, dim={self.dim}{_center_text(self.center)})"

    def _arguments(self) -> tuple[Any, ...]:
        return self.inner, self.outer, self.dim, self.center

    def _tree(self, scaling: Scaling) -> Tree:
        hole = _sphere(scaling, self.center, self.inner, -1)
        return AllOf((_sphere(scaling, self.center, self.outer, 1), hole))

    def _hints(self, rng: np.random.Generator, count: int) -> Floats:
        radii = np.append((self.inner + self.outer) / 2, rng.uniform(self.inner, self.outer, count))
        return _along_rays(rng, self.center, radii)


@dataclass(frozen=True, eq=False)
class Sphere(Leaf):
    """The inside of a sphere, in two dimensions or more."""

    centre: Floats
    radius: float

    def bounds(self) -> tuple[Floats, Floats]:
        return self.centre - self.radius, self.centre + self.radius

    def cut(self, plane: Plane) -> Any:
        import shapely

        square = self.radius**2 - ((plane.through - self.centre)[plane.other_axes] ** 2).sum()
        return shapely.Point(self.centre[plane.axes]).buffer(max(square, 0) ** 0.5, quad_segs=48)

    def kernel_arrays(self) -> KernelArrays:
        return KernelArrays(program.BALL, np.append(self.centre, self.radius))

    def covers(self, other: Leaf, gap: float) -> bool:
        return isinstance(other, Sphere) and bool(
            np.linalg.norm(self.centre - other.centre) + other.radius <= self.radius + gap
        )


def _center(center: ArrayLike | None, dim: int) -> Floats:
    dim = check.dimension(dim)
    name = f"center (dim is {dim})"
    return frozen(np.zeros(dim) if center is None else check.vector(name, center, dim))


def _center_text(center: Floats) -> str:
    return f", center={center.tolist()}" if center.any() else ""


def _sphere(scaling: Scaling, center: Floats, radius: float, sign: int) -> Tree:
    centre, radius = scaling.inward(center), radius / scaling.scale
    if len(centre) == 1:  # an interval, which merges with boxes that it touches
        return Brick(centre - radius, centre + radius, sign=sign)
    return Sphere(centre, radius, sign=sign)


def _along_rays(rng: np.random.Generator, center: Floats, radii: Floats) -> Floats:
    """A point at each radius; the first lies on the x₁ axis, which the usual slice contains."""
    rays = rng.standard_normal((len(radii), len(center)))
    rays[0] = np.arange(len(center)) == 0
    return center + rays * (radii / np.linalg.norm(rays, axis=1))[:, None]
