"""Domains that are given by an inequality."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.arrays import Floats
from .._formula.conditions import Conditions, read_conditions
from .base import Domain
from .data_form import stored_as
from .flat import Brick, Outline
from .quadric import Quadric
from .scaling import Scaling
from .surfaces.solid import Solid
from .tracing.checked import Traced, traced
from .tree import AllOf, Leaf, Tree


@stored_as("region", inequality="text", lower="point", upper="point")
class Region(Domain):
    """The points of the box from `lower` to `upper` where an inequality holds, for n = 2 and 3.

    Polynomials of degree up to 2, also when joined by `and`, are exact: ellipses, ellipsoids,
    half-spaces, cylinders and cones. Any other boundary is traced from a grid over the region, of
    512² or 64³ cells. It is then right to about 10⁻⁶ of the region's size in the plane, and to
    4·10⁻⁴ in space where it is gently curved. Parts that this grid misses are looked for and
    traced on finer ones. `notes` says if some may still be lost.

    Args:
        inequality: A formula with `<` or `>`, such as "x^4 + y^4 < 1". It may be a chain, or join
            several with `and`, `or` and `not`. It is false where a side has no value.
        lower: The lower corner of the box. Its length is the dimension.
        upper: The opposite corner.

    Attributes:
        inequality: As given.

    Example:
        >>> rounded = fs.Region("x^4 + y^4 < 1", [-1, -1], [1, 1])
        >>> rounded.contains([[0.8, 0.8], [0.9, 0.9]]).tolist()
        [True, False]
    """

    inequality: str
    _conditions: Conditions

    def __init__(self, inequality: str, lower: ArrayLike, upper: ArrayLike) -> None:
        self._set(*check.corners(lower, upper), inequality=inequality)
        if self.dim not in (2, 3):
            raise ValueError(
                f"A Region has 2 or 3 dimensions, not {self.dim}. Use balls, boxes or Implicit."
            )
        frame = self._scaling
        vars(self)["_conditions"] = read_conditions(inequality, frame.centre, frame.scale)
        self._check_not_empty(
            "The inequality must hold somewhere in the box, which should fit the region closely.",
            surely_empty=self._is_empty(),
        )
        if (found := _traced(self)) and found.lost_width:
            note = f"Parts of the region that are thinner than {found.lost_width:.2g} may be lost"
            vars(self)["notes"] = (f"{note} or wrong. Split it into regions in smaller boxes.",)

    def __repr__(self) -> str:
        return f"Region({self.inequality!r}, {self.lower.tolist()}, {self.upper.tolist()})"

    def _arguments(self) -> tuple[Any, ...]:
        return self.inequality, self.lower, self.upper

    def _is_empty(self) -> bool:
        lower, upper = self._tight_box
        return bool((lower >= upper).any() or (self._conditions.rest and not _traced(self)))

    def _quadrics(self, scaling: Scaling) -> list[Quadric]:
        frame = Scaling(scaling.inward(self._scaling.centre), self._scaling.scale / scaling.scale)
        box = scaling.inward(self.lower), scaling.inward(self.upper)
        return [Quadric(form, frame, *box) for form in self._conditions.forms]

    @functools.cached_property
    def _tight_box(self) -> tuple[Floats, Floats]:
        """The box, cut back to the ellipsoids among the conditions."""
        boxes = [self._scaling.outward(np.array(q.bounds())) for q in self._quadrics(self._scaling)]
        lowers, uppers = np.array([(self.lower, self.upper), *boxes]).swapaxes(0, 1)
        return lowers.max(axis=0), uppers.min(axis=0)

    def _hints(self, rng: np.random.Generator, count: int) -> Floats:
        lower, upper = self._tight_box
        hints = np.vstack([(lower + upper) / 2, rng.uniform(lower, upper, (count, self.dim))])
        if (found := _traced(self)) and not self.contains(hints).any():
            return np.vstack([hints, found.points])
        return hints

    def _tree(self, scaling: Scaling) -> Tree:
        import shapely

        leaves: list[Leaf] = [*self._quadrics(scaling)]
        if (found := _traced(self)) and self.dim == 2:
            leaves.append(Outline(shapely.transform(found.shape, scaling.inward)))
        elif found:
            leaves.append(Solid(found.shape, scaling))
        box = Brick(scaling.inward(self.lower), scaling.inward(self.upper))
        if not any(_lies_in(leaf, box) for leaf in leaves):
            leaves.append(box)
        return leaves[0] if len(leaves) == 1 else AllOf(tuple(leaves))


# Cached by value, because the page and workers make the same region again and again.
@functools.lru_cache(maxsize=16)
def _traced(region: Region) -> Traced | None:
    """The conditions that are no quadrics. None if there are none, or if they never hold."""
    _, test, margin = region._conditions
    return traced(test, margin, np.array(region._tight_box)) if test and margin else None


def was_retraced(domain: Domain) -> bool:
    """Whether versions before 0.2 gave a region in this domain a wrong shape."""
    if isinstance(domain, Region):
        return bool((found := _traced(domain)) and found.was_retraced)
    return any(map(was_retraced, getattr(domain, "parts", ())))


def _lies_in(leaf: Leaf, box: Brick) -> bool:
    (lower, upper), rounding = leaf.bounds(), 1e-13 * (box.upper - box.lower)
    return bool((lower >= box.lower - rounding).all() and (upper <= box.upper + rounding).all())


def ellipsoid(center: Sequence[float], semi_axes: Sequence[float]) -> Region:
    """An ellipse or an ellipsoid along the axes, as a region that is exact."""
    middle = check.vector("center", center)
    halves = check.vector("The semi-axes", semi_axes, len(middle))
    terms = []
    for name, place, half in zip("xyz", middle.tolist(), halves.tolist(), strict=False):
        shifted = f"({name} {'-' if place > 0 else '+'} {abs(place)!r})" if place else name
        terms.append(f"({shifted}/{check.positive('A semi-axis', half)!r})^2")
    return Region(" + ".join(terms) + " < 1", middle - halves, middle + halves)
