"""Balls, annuli and boxes, in any dimension."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._arrays import Floats, frozen
from .base import Domain
from .regions import AllOf, Brick, Region, Scaling, Sphere


class Ball(Domain):
    """|x − center| < radius."""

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

    def _region(self, scaling: Scaling) -> Region:
        return _sphere(scaling, self.center, self.radius, 1)

    def _hints(self, rng: np.random.Generator, count: int) -> Floats:
        return _along_rays(rng, self.center, np.linspace(0, self.radius, count + 1))


class Annulus(Domain):
    """inner < |x − center| < outer."""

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

    def _region(self, scaling: Scaling) -> Region:
        hole = _sphere(scaling, self.center, self.inner, -1)
        return AllOf((_sphere(scaling, self.center, self.outer, 1), hole))

    def _hints(self, rng: np.random.Generator, count: int) -> Floats:
        radii = np.append((self.inner + self.outer) / 2, rng.uniform(self.inner, self.outer, count))
        return _along_rays(rng, self.center, radii)


class Box(Domain):
    """lower < x < upper, coordinate by coordinate."""

    def __init__(self, lower: ArrayLike, upper: ArrayLike) -> None:
        self._set(*corners(lower, upper))

    def __repr__(self) -> str:
        return f"Box({self.lower.tolist()}, {self.upper.tolist()})"

    def _arguments(self) -> tuple[Any, ...]:
        return self.lower, self.upper

    def _region(self, scaling: Scaling) -> Region:
        return Brick(scaling.inward(self.lower), scaling.inward(self.upper))


def corners(lower: ArrayLike, upper: ArrayLike) -> tuple[Floats, Floats]:
    low = check.vector("lower", lower)
    high = check.vector("upper", upper, check.dimension(len(low)))
    for axis in np.flatnonzero(low >= high)[:1]:
        raise ValueError(
            f"lower must be below upper in every coordinate, but x{axis + 1} goes from "
            f"{low[axis]:g} to {high[axis]:g}."
        )
    return low, high


def _center(center: ArrayLike | None, dim: int) -> Floats:
    dim = check.dimension(dim)
    name = f"center (dim is {dim})"
    return frozen(np.zeros(dim) if center is None else check.vector(name, center, dim))


def _center_text(center: Floats) -> str:
    return f", center={center.tolist()}" if center.any() else ""


def _sphere(scaling: Scaling, center: Floats, radius: float, sign: int) -> Region:
    centre, radius = scaling.inward(center), radius / scaling.scale
    if len(centre) == 1:  # an interval, which merges with boxes that it touches
        return Brick(centre - radius, centre + radius, sign)
    return Sphere(centre, radius, sign)


def _along_rays(rng: np.random.Generator, center: Floats, radii: Floats) -> Floats:
    """A point at each radius; the first lies on the x₁ axis, where slices see it."""
    rays = rng.standard_normal((len(radii), len(center)))
    rays[0] = np.arange(len(center)) == 0
    return center + rays * (radii / np.linalg.norm(rays, axis=1))[:, None]
