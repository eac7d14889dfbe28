"""The steady equation."""

from dataclasses import dataclass, field
from typing import Any

from .._domains import Domain
from .._formula.field import Function
from .base import Converted, Equation, Given, GivenVector, Parameters
from .declarations import function, operator_latex, parameters


@dataclass(frozen=True)
class Problem(Equation):
    """D (−Δ)^{α/2} u − v·∇u + c u = f in the domain, u = g everywhere outside it.

    Each function is a number, a formula, or a callable from an (m, n) array to m values. Numbers
    and texts become a `Formula`. A problem is immutable: change one with `dataclasses.replace`.
    A callable of n arguments, such as `lambda x, y: x * y`, gets an array for each coordinate.

    Attributes:
        domain: Where the equation holds.
        alpha: The order α, from 0.01 to 2.
        f: The source, 0 by default. It is evaluated only inside the domain.
        g: The values of u outside the domain, at any distance; 0 by default.
        exact: The solution if it is known, or None. It is used for comparison only.
        parameters: A number, a `Parameter` or a `Table` for each other name in the formulas. By
            default, those of each `Formula` given.
        c: The potential, by keyword only: the rate at which u is absorbed, or grows where it is
            negative. 0 by default. It is evaluated only inside the domain.
        drift: The velocity v of the walkers between their jumps: n numbers or formulas (one alone
            for n = 1), or a callable from (m, n) points to (m, n) vectors. None by default.
        diffusivity: The positive factor D of the fractional Laplacian; 1 by default.
        at_infinity: In an `Exterior`, the score of a walker that never returns, and so u far away.
            0 by default. For α ≥ n every walker returns.

    Example:
        >>> import fracsolver as fs
        >>> problem = fs.Problem(fs.Ball(2), alpha=1.5, f="k x", parameters={"k": 4})
        >>> problem.f([[0.5, 0.0]])
        array([2.])
    """

    domain: Domain
    alpha: float
    f: Converted[Given, Function] = function(0, "The source, inside the domain")
    g: Converted[Given, Function] = function(0, "The values of u everywhere outside the domain")
    exact: Converted[Given | None, Function | None] = function(
        None, "The solution, if it is known, for comparison", feeds_walks=False
    )
    parameters: Parameters = parameters()
    c: Converted[Given, Function] = function(0, "The rate at which u is absorbed", kw_only=True)

    drift: Converted[GivenVector, Any] = function(
        None, "The walkers' velocity", vector=True, kw_only=True
    )
    diffusivity: float = field(default=1.0, kw_only=True)
    at_infinity: float = field(default=0.0, kw_only=True)

    _added_later = ("c", "diffusivity", "at_infinity")

    @property
    def _statement(self) -> str:
        return rf"${operator_latex(self)} = f$ in $\Omega$, $u = g$ outside"
