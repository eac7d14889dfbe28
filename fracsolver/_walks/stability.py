"""Whether a negative c leaves an equation a solution, and its walks a variance that can be borne.

The mean weight of the walks that are still inside decays at the lowest eigenvalue of
(−Δ)^{α/2} + c. That of their squares decays at the one for 2c, less the noise of the events.
"""

import functools
import itertools
import math
from typing import Any

import numpy as np

from .._base.notices import Notice
from .._domains import Domain, unit_domain
from .._equations import drift_of, field_of
from .._formula import Field, Formula
from .event_rate import event_rate, potential_range, time_scale
from .motion import Motion, motion_of, probes, unit_exit_time
from .population import decay_rates, population_size

_MEASURED, _MOST_GENERATIONS = 16, 128
_EFFORTS = 1, 16  # times as much work; the second where the first verdict is in doubt
_RARITY = math.log(100)  # of the variance over u², from which the heat equation gets a warning
_MANY_STEPS = 1e5
_SURE = 4  # standard errors


def check_potential(problem: Any, times: tuple[float, ...] | None) -> tuple[Notice, ...]:
    """Warnings about c; a ValueError if a steady problem has no solution."""
    return (*_many_events(problem, times), *_negative(problem, times))


def _many_events(problem: Any, times: tuple[float, ...] | None) -> tuple[Notice, ...]:
    """The event rate follows the largest c, even where c is small."""
    low, high = potential_range(problem, times)
    if high <= max(low, 0):
        return ()
    span = min(time_scale(problem), max(times or [math.inf]))
    steps = event_rate(problem, times) * min(span, 5 / low if low > 0 else span)
    if steps < _MANY_STEPS:
        return ()
    text = (
        f"c reaches {high:.2g} in one place and is much lower in another, so a walk takes about "
        f"{steps:.0e} steps and the run is very slow. Lower c, or cut that place out of the domain."
    )
    return (Notice("many events", text),)


def _negative(problem: Any, times: tuple[float, ...] | None) -> tuple[Notice, ...]:
    low, domain = potential_range(problem, times)[0], problem.domain
    if low >= 0:
        return ()
    rate, unit = event_rate(problem, times), unit_domain(domain)
    # No walk stays longer, on average, than from the centre of a ball around the domain.
    longest = unit_exit_time(problem) * (unit.reach * unit.scaling.scale) ** problem.alpha
    if (-2 * low + (low**2 / rate if rate else 0)) * longest < 1 and drift_of(problem) is None:
        return ()
    if times is not None:
        return _rare_walks(problem, low, rate, max(times))
    lowest, error = _lowest_eigenvalue(problem, field_of(problem, "c"), 1, rate)
    remedy = "Raise c, or make the domain smaller."
    if lowest < -_SURE * error:
        raise ValueError(
            f"There is no solution that walks can find: c is so negative that the lowest "
            f"eigenvalue of (−Δ)^(α/2) + c is about {lowest:.3g}, and it must be positive. {remedy}"
        )
    if lowest < _SURE * error:
        return (
            Notice(
                "no solution",
                f"c is so negative that there may be no solution: the lowest eigenvalue of "
                f"(−Δ)^(α/2) + c is {lowest:.2g} ± {error:.1g}, and it must be positive. {remedy}",
            ),
        )
    lowest, error = _lowest_eigenvalue(problem, field_of(problem, "c"), 2, rate)
    if lowest < _SURE * error:
        verdict = "is" if lowest < -_SURE * error else "may be"
        return (
            Notice(
                "infinite variance",
                f"c is so negative that the variance {verdict} infinite: the error bars cannot be "
                f"trusted, and the mean converges slowly. {remedy}",
            ),
        )
    return ()


@np.errstate(over="ignore", invalid="ignore")
def _rare_walks(problem: Any, low: float, rate: float, last: float) -> tuple[Notice, ...]:
    """In a finite time the variance is finite, but it can outgrow u² exponentially."""

    def exponent(eigenvalue: float) -> float:
        return float(np.float64(max(-eigenvalue, 0)) ** (1 / problem.beta) * last)

    if exponent(3 * low) < _RARITY:
        return ()
    # Where c may vary in time, its least value stands in for it.
    if (c := field_of(problem, "c")).varies_in_time:
        c = Field(Formula(repr(low), dim=1, alpha=1), "c", 1)
    mean, square = (_lowest_eigenvalue(problem, c, power, rate, (1,))[0] for power in (1, 2))
    if (rarity := exponent(square) - 2 * exponent(mean)) < _RARITY:
        return ()
    paths = f"up to about {math.exp(rarity):.0e}" if rarity < 40 else "any number of"
    return (
        Notice(
            "rare weights",
            f"c is so negative that by t = {last:g} rare walks may carry u. Then the result can "
            f"be far too small, and its error bar too, with {paths} paths. Raise c, or stop "
            "earlier.",
        ),
    )


def _lowest_eigenvalue(
    problem: Any, given: Field, power: int, rate: float, efforts: tuple[int, ...] = _EFFORTS
) -> tuple[float, float]:
    """The rate at which the mean of weight^power decays, and its standard error."""
    varying: tuple[Field | None, int, float] = given, power, rate
    shift = 0.0
    if (c := given.constant) is not None:  # then only the domain's own eigenvalue is unknown
        varying, shift = (None, 1, 0.0), power * c - (c * c / rate if rate and power == 2 else 0)
    motion = motion_of(problem)
    is_data = given.is_data and (motion.drift is None or motion.drift.is_data)
    decay = _remembered_decay if is_data else _decay
    for effort in efforts:
        lowest, error = decay(problem.domain, problem.alpha, motion, *varying, effort)
        if abs(lowest + shift) > _SURE * error:
            break
    return lowest + shift, error


def _decay(
    domain: Domain,
    alpha: float,
    motion: Motion,
    c: Field | None,
    power: int,
    rate: float,
    effort: int,
) -> tuple[float, float]:
    size = population_size(domain, alpha, rate / motion.diffusivity, effort)
    endless = decay_rates(domain, alpha, probes(domain), size, 0, c, power, rate, motion)
    tried = itertools.islice(endless, _MOST_GENERATIONS)
    rates = list(itertools.islice(filter(math.isfinite, tried), _MEASURED))
    if len(rates) < _MEASURED:
        return 0.0, math.inf
    return float(np.mean(rates)), float(np.std(rates, ddof=1) / math.sqrt(_MEASURED))


_remembered_decay = functools.lru_cache(maxsize=256)(_decay)
