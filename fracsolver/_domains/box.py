"""Boxes along the axes, in any dimension."""

from typing import Any

from numpy.typing import ArrayLike

from .._base import checks as check
from .base import Domain
from .data_form import stored_as
from .flat import Brick
from .scaling import Scaling
from .tree import Tree


@stored_as("box", lower="point", upper="point")
class Box(Domain):
    """The points with lower < x < upper in every coordinate.

    Args:
        lower: The corner with the least coordinates. Its length is the dimension.
        upper: The opposite corner.

    Example:
        >>> fs.Box([0, 0], [4, 1]).distance([[1, 0.25], [2, 0.5]]).tolist()
        [0.25, 0.5]
    """

    def __init__(self, lower: ArrayLike, upper: ArrayLike) -> None:
        self._set(*check.corners(lower, upper))

    def __repr__(self) -> str:
        return f"Box({self.lower.tolist()}, {self.upper.tolist()})"

    def _arguments(self) -> tuple[Any, ...]:
        return self.lower, self.upper

    def _tree(self, scaling: Scaling) -> Tree:
        return Brick(scaling.inward(self.lower), scaling.inward(self.upper))
