"""The paper's bound on the mean step count in the unit ball."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._base import checks as check
from .._base.arrays import Floats
from ._results import Result


@dataclass(frozen=True, eq=False)
class StepBound(Result):
    """The paper's bound on the mean step count. Made by `step_bound`, which defines p* and q*.

    Attributes:
        eps: The values of ε.
        one_minus_p: 1 − p* = I(ε²), for each ε. p* itself would round to 1.
        q: q* = I((1 − ε)²), for each ε.
        steps: The bound 1 + q*/(1 − p*)², for each ε.
    """

    eps: Floats
    one_minus_p: Floats
    q: Floats
    steps: Floats


def step_bound(alpha: float, eps: ArrayLike) -> StepBound:
    """The paper's bound on the mean step count in the unit ball: 1 + q*/(1 − p*)².

    Here p* = 1 − I(ε²) and q* = I((1 − ε)²), and I is the distribution function of Beta(α/2, 1 −
    α/2). So p* is the chance that a jump is shorter than 1/ε ball radii, and q* the chance that it
    is longer than 1/(1 − ε). The bound is far above the true mean.

    Args:
        alpha: The order α, from 0.01 to below 2.
        eps: Distances from the boundary at which walks stop, between 0 and 1.

    Returns:
        The bound and its two ingredients, each shaped like `eps`.

    Example:
        >>> bound = fs.studies.step_bound(1, eps=0.5)
        >>> round(float(bound.one_minus_p), 4), round(float(bound.q), 4)  # both 1/3
        (0.3333, 0.3333)
    """
    a = check.order(alpha) / 2
    if a == 1:
        raise ValueError("The bound counts on jumps, and α = 2 has none. Choose α below 2.")
    eps = check.finite_array("eps", eps)
    if not np.all((eps > 0) & (eps < 1)):
        raise ValueError("The bound is for the unit ball: every eps must lie between 0 and 1.")
    one_minus_p = special.betainc(a, 1 - a, eps**2)
    q = special.betaincc(1 - a, a, eps * (2 - eps))
    with np.errstate(divide="ignore", over="ignore"):
        return StepBound(eps, one_minus_p, q, 1 + q / one_minus_p**2)
