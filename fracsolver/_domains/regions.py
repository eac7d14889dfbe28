"""A domain as intersections and unions of shapes and their complements, in unit coordinates."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._arrays import Floats


@dataclass(frozen=True, eq=False)
class Scaling:
    """Coordinates in which the bounding box is centred and its longest side is 2.

    Walks run in them, so that a result depends on neither units nor position.
    """

    centre: Floats
    scale: float

    def inward(self, points: Floats) -> Floats:
        return (points - self.centre) / self.scale

    def outward(self, points: Floats) -> Floats:
        return self.centre + self.scale * points

    @property
    def rounding(self) -> float:
        """A few times the gap between neighbouring coordinates of the user."""
        return 2e-15 * (1 + float(np.abs(self.centre).max()) / self.scale)


@dataclass(frozen=True, eq=False)
class Sphere:
    centre: Floats
    radius: float
    sign: int = 1


@dataclass(frozen=True, eq=False)
class Brick:
    lower: Floats
    upper: Floats
    sign: int = 1


@dataclass(frozen=True, eq=False)
class Outline:
    geometry: Any  # a shapely polygon or multipolygon
    sign: int = 1


@dataclass(frozen=True, eq=False)
class Supplied:
    """A shape whose depth Python computes, from points in the user's coordinates."""

    depth: Callable[[Floats], Floats]
    lower: Floats
    upper: Floats
    sign: int = 1


@dataclass(frozen=True, eq=False)
class AllOf:
    parts: tuple["Region", ...]


@dataclass(frozen=True, eq=False)
class AnyOf:
    parts: tuple["Region", ...]


Leaf = Sphere | Brick | Outline | Supplied
Region = Leaf | AllOf | AnyOf


def complement(region: Region) -> Region:
    if isinstance(region, AllOf | AnyOf):
        opposite = AnyOf if isinstance(region, AllOf) else AllOf
        return opposite(tuple(complement(part) for part in region.parts))
    return replace(region, sign=-region.sign)


def leaves(region: Region) -> Iterator[Leaf]:
    if isinstance(region, AllOf | AnyOf):
        for part in region.parts:
            yield from leaves(part)
    else:
        yield region


def bounds(region: Region, world: Brick) -> tuple[Floats, Floats]:
    """A box that holds the part of the region that lies in the world."""
    if isinstance(region, AllOf | AnyOf):
        if not region.parts:
            return world.lower, world.upper
        lowers, uppers = zip(*(bounds(part, world) for part in region.parts), strict=True)
        if isinstance(region, AllOf):
            return np.max(lowers, axis=0), np.min(uppers, axis=0)
        return np.min(lowers, axis=0), np.max(uppers, axis=0)
    if region.sign < 0:
        return world.lower, world.upper
    if isinstance(region, Sphere):
        return region.centre - region.radius, region.centre + region.radius
    if isinstance(region, Outline):
        corners = np.array(region.geometry.bounds)
        return corners[:2], corners[2:]
    return region.lower, region.upper
