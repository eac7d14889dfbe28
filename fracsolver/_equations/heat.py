"""The heat equation."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

from .._base import checks as check
from .._domains import Domain
from .._formula.field import Function, TimedFunction
from .base import Converted, Equation, Given, GivenVector, Parameters
from .declarations import (
    field_of,
    function,
    operator_latex,
    parameters,
)

MIN_BETA = 0.01
TimedGiven = float | str | TimedFunction


@dataclass(frozen=True)
class HeatProblem(Equation):
    """∂u/∂t + D (−Δ)^{α/2} u − v·∇u + c u = f in the domain, u = g outside, u = u0 at t = 0.

    Each function is a number, a formula or a callable. Formulas other than `u0` may use the time
    `t`. A callable takes an (m, n) array of points, or an array for each coordinate, and may take
    their m times as well: `(points)`, `(points, t)`, `(x, y)` or `(x, y, t)`.
    Solve it with `solve(problem, where, times=…)`.

    Attributes:
        domain: Where the equation holds.
        alpha: The order α, from 0.01 to 2.
        u0: The values of u inside the domain at t = 0; 0 by default.
        f: The source, 0 by default. It is evaluated only inside the domain.
        g: The values of u outside the domain, at any distance; 0 by default.
        c: The rate at which u is absorbed, or grows where it is negative; 0 by default.
        beta: Below 1, the order of Caputo's derivative, which takes the place of ∂u/∂t. Then f, g
            and c must not vary in time. From 0.01 to 1, the default.
        exact: The solution if it is known, or None. It is used for comparison only.
        parameters: A number, a `Parameter` or a `Table` for each other name in the formulas. By
            default, those of each `Formula` given.
        drift: The velocity v of the walkers between their jumps: n numbers or formulas (one alone
            for n = 1), or a callable from (m, n) points to (m, n) vectors. None by default.
        diffusivity: The positive factor D of the fractional Laplacian; 1 by default.

    Example:
        >>> import fracsolver as fs
        >>> rod = fs.HeatProblem(fs.Ball(1), alpha=2, u0="cos(pi x/2)")  # decays as exp(−π²t/4)
        >>> fs.solve(rod, [0.0], times=[0, 0.2, 1], paths=10**5, seed=1).mean.round(2)
        array([1.  , 0.61, 0.08])
    """

    domain: Domain
    alpha: float
    _: KW_ONLY
    u0: Converted[Given, Function] = function(0, "The values of u inside the domain at t = 0")
    f: Converted[TimedGiven, TimedFunction] = function(0, "The source, inside the domain")
    g: Converted[TimedGiven, TimedFunction] = function(
        0, "The values of u everywhere outside the domain"
    )
    c: Converted[TimedGiven, TimedFunction] = function(0, "The rate at which u is absorbed")
    beta: float = 1.0
    exact: Converted[TimedGiven | None, TimedFunction | None] = function(
        None, "The solution, if it is known, for comparison", feeds_walks=False
    )
    parameters: Parameters = parameters()

    drift: Converted[GivenVector, Any] = function(None, "The walkers' velocity", vector=True)
    diffusivity: float = 1.0

    _added_later = ("diffusivity",)
    _has_time = True

    @property
    def _statement(self) -> str:
        rate = r"\partial_t u" if self.beta == 1 else r"\partial_t^{\beta} u"
        return (
            rf"${rate} + {operator_latex(self)} = f$ in $\Omega$, $u = g$ outside, "
            "$u = u_0$ at $t = 0$"
        )

    def __post_init__(self) -> None:
        super().__post_init__()
        check.real("beta", self.beta, MIN_BETA, 1.0)
        if (u0 := field_of(self, "u0")).is_data and u0.varies_in_time:
            raise ValueError("u0 is u at t = 0, so it cannot use t. Write 0 for t there.")
        for name in ("f", "g", "c") if self.beta < 1 else ():
            if (given := field_of(self, name)).is_data and given.varies_in_time:
                raise varies_under_caputo(name, self.beta)


def varies_under_caputo(name: str, beta: float) -> ValueError:
    return ValueError(
        f"{name} varies in time, which beta = {beta:g} does not allow: walks for Caputo's "
        f"derivative know how long they have run, but not the time t at each point of their way. "
        f"Make {name} constant in time, or use beta=1."
    )
