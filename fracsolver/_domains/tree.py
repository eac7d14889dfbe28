"""A domain as a tree, in unit coordinates: intersections and unions of simple shapes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Array, Floats

# The tree describes only the cube of this half side. Everything beyond it is outside the domain.
WORLD = 4.0
# Growing and shrinking a larger cut would take many seconds. Only its enclosed slits are closed.
_MAX_GROWN_VERTICES = 120_000


class KernelArrays(NamedTuple):
    """What a leaf's loop in `_kernel/depth/` reads."""

    operation: int
    reals: Floats = np.zeros(0)
    ints: Array = np.zeros(0, np.int32)
    python_depth: Callable[[Floats], Floats] | None = None  # for the operation SUPPLIED


@dataclass(frozen=True, eq=False)
class Leaf(ABC):
    """A simple shape or, if `sign` is −1, its complement. The methods ignore the sign."""

    sign: int = field(default=1, kw_only=True)

    @abstractmethod
    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and upper corner of a box that holds the shape."""

    @abstractmethod
    def cut(self, plane: "Plane") -> Any:
        """The part of the plane that lies in the shape, as a shapely geometry."""

    @abstractmethod
    def kernel_arrays(self) -> KernelArrays: ...

    def smallest_feature(self) -> float:
        """The width of the shape's smallest part or hole."""
        lower, upper = self.bounds()
        return float((upper - lower).min())

    def covers(self, other: "Leaf", gap: float) -> bool:
        """Whether the shape is known to hold all of `other`, up to `gap`."""
        return False


@dataclass(frozen=True, eq=False)
class AllOf:
    """An intersection."""

    parts: tuple["Tree", ...]


@dataclass(frozen=True, eq=False)
class AnyOf:
    """A union."""

    parts: tuple["Tree", ...]


Tree = Leaf | AllOf | AnyOf


class Plane:
    """The plane along two axes through a point. With one axis, nothing depends on its y."""

    def __init__(self, axes: tuple[int, ...], through: Floats) -> None:
        self.axes, self.through = list(axes), through
        self.other_axes = np.setdiff1d(np.arange(len(through)), axes)

    def cut(self, tree: Tree, gap: float) -> Any:
        """The tree's part of the plane as a shapely geometry, with slits up to 2 `gap` closed."""
        import shapely

        exact = self._exact_cut(tree)
        if shapely.get_num_coordinates(exact) > _MAX_GROWN_VERTICES:
            return _without_thin_holes(exact, gap)
        grown = exact.buffer(gap, join_style="mitre")
        return grown.buffer(-gap, join_style="mitre").simplify(gap / 16)

    def _exact_cut(self, tree: Tree) -> Any:
        import shapely

        if isinstance(tree, AllOf | AnyOf):
            combine = shapely.intersection_all if isinstance(tree, AllOf) else shapely.union_all
            return combine([self._exact_cut(part) for part in tree.parts])
        solid = tree.cut(self)
        return solid if tree.sign > 0 else shapely.box(-WORLD, -WORLD, WORLD, WORLD) - solid


def _without_thin_holes(region: Any, gap: float) -> Any:
    import shapely

    def is_wide(ring: Any) -> bool:
        return bool(shapely.Polygon(ring).area > gap * ring.length)

    pieces = [piece for piece in shapely.get_parts(region) if piece.geom_type == "Polygon"]
    return shapely.MultiPolygon(
        [
            shapely.Polygon(piece.exterior, list(filter(is_wide, piece.interiors)))
            for piece in pieces
        ]
    )


def complement(tree: Tree) -> Tree:
    if isinstance(tree, AllOf | AnyOf):
        opposite = AnyOf if isinstance(tree, AllOf) else AllOf
        return opposite(tuple(map(complement, tree.parts)))
    return replace(tree, sign=-tree.sign)


def leaves(tree: Tree) -> Iterator[Leaf]:
    if isinstance(tree, AllOf | AnyOf):
        for part in tree.parts:
            yield from leaves(part)
    else:
        yield tree


def bounds(tree: Tree, dim: int) -> tuple[Floats, Floats]:
    """The corners of a box that holds the tree's part of the world."""
    if isinstance(tree, Leaf) and tree.sign > 0:
        return tree.bounds()
    if isinstance(tree, Leaf) or not tree.parts:
        return np.full(dim, -WORLD), np.full(dim, WORLD)
    lowers, uppers = zip(*(bounds(part, dim) for part in tree.parts), strict=True)
    if isinstance(tree, AllOf):
        return np.max(lowers, axis=0), np.min(uppers, axis=0)
    return np.min(lowers, axis=0), np.max(uppers, axis=0)
