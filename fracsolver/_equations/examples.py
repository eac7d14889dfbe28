"""The paper's six problems, two that show what is nonlocal, and some in time, as formulas."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

import numpy as np

from .._base import checks as check
from .._domains import Annulus, Ball, Box, Domain, Exterior, Polygon
from .._laws.plain import ball_weight
from . import HeatProblem, Problem
from .knot import knot


@dataclass(frozen=True)
class Example:
    """An entry of `EXAMPLES`: a problem whose domain and formulas can be used apart.

    Attributes:
        title: Its name for a menu.
        description: One sentence about it.
        max_dim: The highest dimension that its formulas hold in.
    """

    title: str
    description: str
    _domain: Callable[[int], Domain] = field(repr=False)
    _f: str = "0"
    _g: str = "0"
    _exact: str | None = None
    _f_on_line: str | None = None  # where f has a y: its values at y = 0
    max_dim: int = check.MAX_DIM

    @property
    def exact_on_any_domain(self) -> bool:
        """Whether the exact solution also holds on other domains, because it equals g."""
        return self._exact == self._g

    def domain(self, dim: int = 2) -> Domain:
        """The example's domain.

        Args:
            dim: The dimension n.

        Returns:
            The domain in that dimension.
        """
        return self._domain(check.dimension(dim))

    def formulas(self, dim: int = 2) -> dict[str, Any]:
        """The example's functions, as keywords for `Problem`.

        Args:
            dim: The dimension n.

        Returns:
            The texts of "f", "g" and "exact". The last is None if no solution is known.
        """
        f = self._f_on_line if check.dimension(dim) == 1 and self._f_on_line else self._f
        return {"f": f, "g": self._g, "exact": self._exact}


def _lshape(dim: int) -> Domain:
    return Box([-1] * dim, [1] * dim) - Box([0] * dim, [1] * dim)


def _stripe(dim: int) -> Domain:
    corner = np.array([5.0] + [0.5] * (dim - 1))
    return Box(-corner, corner)


def _hexagon(dim: int) -> Domain:
    if dim != 2:
        raise ValueError(f"The hexagon lies in the plane: use dim=2, not {dim}, or another domain.")
    height = math.sqrt(3) / 2
    upper = [(1.0, 0.0), (0.5, height), (-0.5, height)]
    return Polygon(upper + [(-x, 0.0 - y) for x, y in upper])


def _knot(dim: int) -> Domain:
    if dim != 3:
        raise ValueError(f"The knot lies in space: use dim=3, not {dim}, or another domain.")
    return knot()


def _two_disks(dim: int) -> Domain:
    centre = np.append(1.25, np.zeros(dim - 1))
    return Ball(dim, center=0.0 - centre) | Ball(dim, center=centre)


_K = "2^alpha gamma(1 + alpha/2)"
_RATIONAL = "(1 + r^2)^(-3/2)"

EXAMPLES: Mapping[str, Example] = MappingProxyType(
    {
        "ball": Example(
            "Ball",
            "A constant source in the unit ball. The solution leaves the boundary like d^(α/2).",
            Ball,
            f"{_K} gamma((n + alpha)/2) / gamma(n/2)",
            _exact="max(1 - r^2, 0)^(alpha/2)",
        ),
        "rational": Example(
            "Rational",
            "A solution that decays slowly, so that g matters far outside the ball.",
            Ball,
            "2^alpha gamma((3 + alpha)/2) gamma((n + alpha)/2) / (gamma(3/2) gamma(n/2))"
            " * hyp2f1((3 + alpha)/2, (n + alpha)/2, n/2, -r^2)",
            _RATIONAL,
            _RATIONAL,
        ),
        "lshape": Example(
            "L-shape",
            "A Gaussian on a cube without one orthant.",
            _lshape,
            "2^alpha gamma((n + alpha)/2) / gamma(n/2) * hyp1f1((n + alpha)/2, n/2, -r^2)",
            "exp(-r^2)",
            "exp(-r^2)",
        ),
        "stripe": Example(
            "Stripe",
            "An oscillating source on a long, thin box.",
            _stripe,
            f"{_K} (realpow(cos(-pi x/2 + 2 pi y/3), alpha/3)"
            " + realpow(sin(pi x/3 - pi y/4), alpha/2)) cos(r^2)",
            _f_on_line=f"{_K} (realpow(cos(pi x/2), alpha/3)"
            " + realpow(sin(pi x/3), alpha/2)) cos(r^2)",
        ),
        "hexagon": Example(
            "Hexagon",
            "Two crossing waves as the source on a regular hexagon.",
            _hexagon,
            "sin(pi x/3 - pi y/4)^2 + cos(-pi x/2 + 2 pi y/3)^2 - (alpha x y)^3",
            _f_on_line="sin(pi x/3)^2 + cos(pi x/2)^2",
            max_dim=2,
        ),
        "annulus": Example(
            "Annulus",
            "A ring, whose hole the walks can jump across.",
            lambda dim: Annulus(math.sqrt(0.3), 1.0, dim),
            "cos(y^2 - 2 x y) - sin(x^2 + 2 x y)",
            _f_on_line="1 - sin(x^2)",
        ),
        "two-disks": Example(
            "Two disks",
            "A source in the left disk lifts the solution in the right one, unless α = 2.",
            _two_disks,
            "where(x < 0, 1, 0)",
        ),
        "far-source": Example(
            "Far source",
            "No source, and g = 1 only on a patch away from the ball. Only jumps reach it.",
            Ball,
            _g="where(r^2 - 4 x + 4 < 0.75^2, 1, 0)",
        ),
    }
)
"""The built-in problems, each an `Example`, by the names that `example` takes."""

# Apart from `EXAMPLES`, each of which programs may ask for in the plane.
SOLID_EXAMPLES: Mapping[str, Example] = MappingProxyType(
    {
        "knot": Example(
            "Knot",
            "A constant source in a knotted tube. Walks jump between its strands.",
            _knot,
            "1",
            max_dim=3,
        )
    }
)


@dataclass(frozen=True)
class FurtherExample(Example):
    """An entry of `FURTHER_EXAMPLES`, whose problem has more than f and g."""

    _drift: Callable[[int], list[str]] | None = None
    _more: Mapping[str, Any] = field(default_factory=dict)

    def formulas(self, dim: int = 2) -> dict[str, Any]:
        """As keywords for `Problem`."""
        drift = {"drift": self._drift(dim)} if self._drift else {}
        return super().formulas(dim) | drift | dict(self._more)


_MEETING = (
    "where(r <= 1 or alpha >= n, 1, r^(alpha - n) gamma(n/2)"
    " / (gamma((n - alpha)/2 + 1) gamma(alpha/2))"
    " * hyp2f1((n - alpha)/2, 1 - alpha/2, (n - alpha)/2 + 1, 1/r^2))"
)

# Apart from `EXAMPLES`, all of which programs can trace, share and differentiate.
FURTHER_EXAMPLES: Mapping[str, Example] = MappingProxyType(
    {
        "double-well": FurtherExample(
            "Double well",
            "The mean time to escape from the left one of two wells, whose bottom is at x = −1.",
            lambda dim: Box([-2] + [-1] * (dim - 1), [0] + [1] * (dim - 1)),
            "1",
            _drift=lambda dim: ["x - x^3", *(f"-2 x{axis}" for axis in range(2, dim + 1))],
            _more={"diffusivity": 0.2},
        ),
        "search": FurtherExample(
            "Search",
            "The chance that a walker ever finds the unit ball. For α ≥ n it always does.",
            lambda dim: Exterior(Ball(dim)),
            _g="1",
            _exact=_MEETING,
        ),
    }
)


@dataclass(frozen=True)
class HeatExample(Example):
    """An entry of `HEAT_EXAMPLES`.

    Attributes:
        shape: The key in `EXAMPLES` of a problem with the same domain.
    """

    shape: str = "ball"
    _u0: str = "0"
    _c: str = "0"
    # Unless `_end` gives the end time, it is this many mean times to leave a ball of this radius.
    _exits: float = 1.0
    _radius: float = 1.0
    _end: float | None = None

    def formulas(self, dim: int = 2) -> dict[str, Any]:
        """As keywords for `HeatProblem`."""
        return super().formulas(dim) | {"u0": self._u0, "c": self._c}

    def end_time(self, alpha: float, dim: int = 2) -> float:
        """A round time by which most of what there is to see has happened."""
        end = self._end or self._exits * ball_weight(alpha, dim) * self._radius**alpha
        return float(f"{end:.2g}")


_WAVE = "exp(-3^alpha t) cos(3 x)"

# Apart from `EXAMPLES`, all of which programs can solve without giving times.
HEAT_EXAMPLES: Mapping[str, HeatExample] = MappingProxyType(
    {
        "spot": HeatExample(
            "Spreading spot",
            "A hot spot spreads. For α < 2 it stays narrow as it fades, and heat is far at once.",
            Ball,
            _u0="exp(-16 r^2)",
            _exits=2,
            _radius=0.35,
        ),
        "second-disk": HeatExample(
            "Heat reaching a second disk",
            "The left disk starts hot. Heat jumps the gap to the right one, unless α = 2.",
            _two_disks,
            shape="two-disks",
            _u0="where(x < 0, 1, 0)",
            _exits=2,
        ),
        "oscillating": HeatExample(
            "Oscillating exterior",
            "The outside swings between hot and cold. The inside follows, later and more weakly.",
            Ball,
            _g="sin(2 pi t)",
            _end=2.0,
        ),
        "absorbing": HeatExample(
            "Absorbing patch",
            "All starts at 1 and the outside stays so, while a patch absorbs heat.",
            Ball,
            _g="1",
            _u0="1",
            _c="where(r^2 < 0.7 x, 10, 0)",
            _exits=0.75,
        ),
        "fading-wave": HeatExample(
            "Fading wave",
            "A wave of wavenumber 3 fades at the rate 3^α, on any domain.",
            Ball,
            _g=_WAVE,
            _exact=_WAVE,
            _u0="cos(3 x)",
            _end=0.6,
        ),
    }
)
ALL_EXAMPLES: Mapping[str, Example] = MappingProxyType(
    {**EXAMPLES, **SOLID_EXAMPLES, **FURTHER_EXAMPLES, **HEAT_EXAMPLES}
)


def example(name: str, alpha: float, dim: int | None = None) -> Any:
    """One of the built-in problems.

    Args:
        name: A key of `EXAMPLES`, such as "ball" or "lshape". "spot", "second-disk",
            "oscillating", "absorbing" and "fading-wave" give a `HeatProblem`. The domain of
            "knot" is a `Mesh`. "double-well" has a drift, and "search" an `Exterior`.
        alpha: The order α.
        dim: The dimension n. By default 2. The hexagon has only n = 2, and the knot only n = 3.

    Returns:
        The problem, with its exact solution if one is known.

    Example:
        >>> import fracsolver as fs
        >>> fs.example("lshape", alpha=0.8, dim=3).exact.text
        'exp(-r^2)'
    """
    if not isinstance(name, str) or name not in ALL_EXAMPLES:
        known = ", ".join(ALL_EXAMPLES)
        raise ValueError(f"There is no example {check.shown(name)}. Use {known}.")
    dim = (3 if name in SOLID_EXAMPLES else 2) if dim is None else dim
    equation = HeatProblem if name in HEAT_EXAMPLES else Problem
    chosen = ALL_EXAMPLES[name]
    return equation(chosen.domain(dim), alpha, **chosen.formulas(dim))
