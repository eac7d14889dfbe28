"""Whether a negative c leaves an equation a solution, and its walks a variance that can be borne.

The mean weight of the walks that are still inside decays at the lowest eigenvalue of
(−Δ)^{α/2} + c. That of their squares decays at the one for 2c, less the noise of the rings.
"""

import functools
import itertools
import math
from typing import Any

import numpy as np

from .._domains import Domain, unit_domain
from .._formula import Formula
from .._functions import Function, constant_value, may_vary_in_time
from .._laws import ball_weight
from .population import decay_rates, population_size
from .rings import potential_range, probes, ring_rate

_MEASURED, _MOST_GENERATIONS = 16, 128
_EFFORTS = 1, 16  # times as much work; the second where the first verdict is in doubt
_RARITY = math.log(100)  # of the variance over u², from which the heat equation gets a warning
_SURE = 4  # standard errors


def check_potential(problem: Any, times: tuple[float, ...] | None) -> tuple[str, ...]:
    """Warnings about c; a ValueError if a steady problem has no solution."""
    low, domain = potential_range(problem, times)[0], problem.domain
    if low >= 0:
        return ()
    rate, unit = ring_rate(problem, times), unit_domain(domain)
    # No walk stays longer, on average, than from the centre of a ball around the domain.
    longest = (
        ball_weight(problem.alpha, domain.dim) * (unit.reach * unit.scaling.scale) ** problem.alpha
    )
    if (-2 * low + (low**2 / rate if rate else 0)) * longest < 1:
        return ()
    if times is not None:
        return _rare_walks(problem, low, rate, max(times))
    lowest, error = _lowest_eigenvalue(problem, problem.c, 1, rate)
    remedy = "Raise c, or make the domain smaller."
    if lowest < -_SURE * error:
        raise ValueError(
            f"There is no solution that walks can find: c is so negative that the lowest "
            f"eigenvalue of (−Δ)^(α/2) + c is about {lowest:.3g}, and it must be positive. {remedy}"
        )
    if lowest < _SURE * error:
        return (
            f"c is so negative that there may be no solution: the lowest eigenvalue of "
            f"(−Δ)^(α/2) + c is {lowest:.2g} ± {error:.1g}, and it must be positive. {remedy}",
        )
    lowest, error = _lowest_eigenvalue(problem, problem.c, 2, rate)
    if lowest < _SURE * error:
        verdict = "is" if lowest < -_SURE * error else "may be"
        return (
            f"c is so negative that the variance {verdict} infinite: the error bars cannot be "
            f"trusted, and the mean converges slowly. {remedy}",
        )
    return ()


@np.errstate(over="ignore", invalid="ignore")
def _rare_walks(problem: Any, low: float, rate: float, last: float) -> tuple[str, ...]:
    """In a finite time the variance is finite, but it can outgrow u² exponentially."""

    def exponent(eigenvalue: float) -> float:
        return float(np.float64(max(-eigenvalue, 0)) ** (1 / problem.beta) * last)

    if exponent(3 * low) < _RARITY:
        return ()
    # Where c may vary in time, its least value stands in for it.
    c = Formula(repr(low), dim=1, alpha=1) if may_vary_in_time(problem.c) else problem.c
    mean, square = (_lowest_eigenvalue(problem, c, power, rate, (1,))[0] for power in (1, 2))
    if (rarity := exponent(square) - 2 * exponent(mean)) < _RARITY:
        return ()
    paths = f"up to about {math.exp(rarity):.0e}" if rarity < 40 else "any number of"
    return (
        f"c is so negative that by t = {last:g} rare walks may carry u. Then the result can be far "
        f"too small, and its error bar too, with {paths} paths. Raise c, or stop earlier.",
    )


def _lowest_eigenvalue(
    problem: Any, given: Function, power: int, rate: float, efforts: tuple[int, ...] = _EFFORTS
) -> tuple[float, float]:
    """The rate at which the mean of weight^power decays, and its standard error."""
    varying: tuple[Function | None, int, float] = given, power, rate
    shift = 0.0
    if (c := constant_value(given)) is not None:  # then only the domain's own eigenvalue is unknown
        varying, shift = (None, 1, 0.0), power * c - (c * c / rate if rate and power == 2 else 0)
    decay = _remembered_decay if isinstance(given, Formula) else _decay
    for effort in efforts:
        lowest, error = decay(problem.domain, problem.alpha, *varying, effort)
        if abs(lowest + shift) > _SURE * error:
            break
    return lowest + shift, error


def _decay(
    domain: Domain, alpha: float, c: Function | None, power: int, rate: float, effort: int
) -> tuple[float, float]:
    size = population_size(domain, alpha, rate, effort)
    endless = decay_rates(domain, alpha, probes(domain), size, 0, c, power, rate)
    tried = itertools.islice(endless, _MOST_GENERATIONS)
    rates = list(itertools.islice(filter(math.isfinite, tried), _MEASURED))
    if len(rates) < _MEASURED:
        return 0.0, math.inf
    return float(np.mean(rates)), float(np.std(rates, ddof=1) / math.sqrt(_MEASURED))


_remembered_decay = functools.lru_cache(maxsize=256)(_decay)
