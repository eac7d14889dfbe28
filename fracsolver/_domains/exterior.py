"""All of space outside a bounded domain."""

import functools
import math
from typing import Any

import numpy as np

from .._base import checks as check
from .._base.arrays import Floats
from .ball import Sphere
from .base import Domain, as_domain
from .data_form import stored_as
from .flat import Brick, Outline
from .quadric import Quadric
from .scaling import Scaling
from .surfaces.solid import Solid
from .tree import AllOf, AnyOf, Leaf, Tree, complement, leaves
from .unit import UnitDomain


@stored_as("exterior", obstacle="domain")
class Exterior(Domain):
    """All of space outside an obstacle, with no cut-off radius. g is given inside the obstacle.

    For α < n a walker may never meet the obstacle. It then scores the problem's `at_infinity`.

    Args:
        obstacle: Any bounded domain. Combine several obstacles first, as in `Exterior(a | b)`.

    Attributes:
        obstacle: As given.
        lower: The lower corner of the box that grids and plots show: the obstacle's bounding box,
            widened all round by its longest side. The domain does not end there.
        upper: Its upper corner.

    Example:
        >>> search = fs.Problem(fs.Exterior(fs.Ball(3)), alpha=2, g=1)
        >>> print(f"{fs.solve(search, [4, 0, 0], paths=10**5, seed=1).mean:.2f}")  # 1/|x|
        0.25
    """

    obstacle: Domain
    _is_bounded = False

    def __init__(self, obstacle: Domain) -> None:
        obstacle = as_domain(obstacle)
        if not isinstance(obstacle, Domain):
            raise ValueError(
                f"obstacle must be a domain such as Ball(), not {check.shown(obstacle)}."
            )
        if isinstance(obstacle, Exterior):
            raise ValueError("An obstacle must be bounded. The outside of Exterior(a) is a itself.")
        obstacle._check_subtractable()
        margin = (obstacle.upper - obstacle.lower).max()
        lower, upper = obstacle.lower - margin, obstacle.upper + margin
        self._set(lower, upper, obstacle=obstacle, notes=obstacle.notes)

    def __repr__(self) -> str:
        return f"Exterior({self.obstacle!r})"

    def deep_point(self) -> Floats:
        """The point on the first axis that is halfway from the obstacle's box to `upper`.

        Returns:
            Its n coordinates.
        """
        point = self._scaling.centre.copy()
        point[0] = (self.obstacle.upper[0] + self.upper[0]) / 2
        return point

    def _arguments(self) -> tuple[Any, ...]:
        return (self.obstacle,)

    def _tree(self, scaling: Scaling) -> Tree:
        return complement(self.obstacle._tree(scaling))

    @functools.cached_property
    def _nudge(self) -> float:
        shrinking = self.obstacle._scaling.scale / self._scaling.scale
        return max(self.obstacle._nudge * shrinking, self._scaling.rounding)

    def _unit_from(self, tree: Tree) -> UnitDomain:
        scaling, obstacle = self._scaling, self.obstacle
        # Other leaves, and merged ones, bound the distance only near the obstacle.
        holds_far_away = all(
            isinstance(leaf, Sphere | Brick | Solid) and leaf.sign < 0 for leaf in leaves(tree)
        )
        beyond_box = Brick(scaling.inward(obstacle.lower), scaling.inward(obstacle.upper), sign=-1)
        return UnitDomain(
            tree,
            scaling,
            self._nudge,
            math.inf,
            obstacle_radius=min(_radius(obstacle._tree(scaling)), obstacle._reach / scaling.scale),
            subset=None if holds_far_away else beyond_box,
        )


def bounded_part(domain: Domain) -> Domain:
    """The obstacle of an `Exterior`, or else the domain itself. Both have the same boundary."""
    return domain.obstacle if isinstance(domain, Exterior) else domain


def require_bounded(domain: Domain, what: str, remedy: str) -> None:
    if isinstance(domain, Exterior):
        raise ValueError(f"{what} needs a bounded domain, not an Exterior. {remedy}")


def _radius(tree: Tree) -> float:
    """That of a ball about the origin that holds the tree. A tight one saves walks."""
    if isinstance(tree, AllOf | AnyOf):
        return (min if isinstance(tree, AllOf) else max)(map(_radius, tree.parts))
    if tree.sign < 0:
        return math.inf
    if isinstance(tree, Sphere):
        return float(np.linalg.norm(tree.centre)) + tree.radius
    if isinstance(tree, Quadric) and tree.ellipsoid is not None:
        centre, stretch = tree.ellipsoid
        return float(np.linalg.norm(centre) + np.linalg.norm(stretch, 2))
    return float(np.linalg.norm(_corners(tree), axis=1).max())


def _corners(leaf: Leaf) -> Floats:
    """Points of which one is at least as far from the origin as any of the leaf."""
    import shapely

    if isinstance(leaf, Solid):
        return leaf.scaling.inward(leaf.surface.vertices)
    if isinstance(leaf, Outline):
        return np.asarray(shapely.get_coordinates(leaf.geometry))
    return np.abs(leaf.bounds()).max(axis=0, keepdims=True)
