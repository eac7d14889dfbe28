"""How g behaves far away, where jumps with their heavy tail reach it.

If g grows like |x|^p, the variance is infinite for p ≥ α/2 and there is no solution for p ≥ α.
"""

import contextlib
import math
from collections.abc import Iterator

import numpy as np

from .._arrays import Floats
from .._domains import unit_domain
from .._equations import Equation, exteriors, needs_clock
from .._functions import AnyFunction, Function, constant_value, may_vary_in_time, values
from .._laws import LONGEST_JUMP
from .stability import check_potential

_DECADES = np.array([1, 1.5, 2, 2.5, 3, 4, 6, 9, 13, 18, 25, 35, 50, 70, 100, 140])
_RAYS = 256


def check_growth(problem: Equation, times: tuple[float, ...] | None = None) -> tuple[str, ...]:
    """Warnings about g's growth and a negative c; a ValueError if there is no solution."""
    varying = {name: g for name, g in exteriors(problem) if constant_value(g) is None}
    if times is not None:
        varying = {name: _at_many_times(name, g, max(times)) for name, g in varying.items()}
    of_c = check_potential(problem, times) if needs_clock(problem) else ()
    if problem.alpha == 2:
        return of_c
    return (*of_c, *(text for name, g in varying.items() for text in _warnings(problem, name, g)))


def _at_many_times(name: str, g: AnyFunction, last: float) -> Function:
    """Each ray gets a time of its own."""
    if not may_vary_in_time(g):
        return g
    return lambda points: values(g, name, points, np.linspace(last, 0, len(points), endpoint=False))


def _warnings(problem: Equation, name: str, g: Function) -> Iterator[str]:
    alpha, rays = problem.alpha, np.random.default_rng(0).standard_normal((_RAYS, problem.dim))
    sizes = _envelope(problem, name, g, rays)
    some = np.eye(min(problem.dim, 8), problem.dim)
    power, axes = _exponent(sizes), np.tile(np.vstack([some, -some]), (4, 1))
    # The measured exponent of a pure power may fall a little short of its true value.
    slack = min(0.01, 0.02 * alpha)
    growth = f"like |x|^{power:.2g}" if power < 20 else "faster than any power of |x|"
    if power >= alpha - slack:
        raise ValueError(
            f"There is no solution: {name} grows {growth}, and for α = {alpha:g} the mean of "
            f"{name} over the jumps exists only if it grows more slowly than |x|^{alpha:g}. "
            f"Cut {name} off far from the domain, or raise α."
        )
    if power >= (alpha - slack) / 2:
        yield (
            f"{name} grows {growth}, no more slowly than |x|^(α/2), so the variance is infinite: "
            "the error bars cannot be trusted, and the mean converges slowly."
        )
    elif (ridge := _exponent(_envelope(problem, name, g, axes))) >= (alpha + 1 - slack) / 2:
        # A slab covers a share 1/|x| of each shell, so g² may grow by one more power there.
        yield (
            f"{name} grows like |x|^{ridge:.2g} along an axis, so the variance may be infinite: "
            "the error bars cannot be trusted, and there may be no solution."
        )
    at_limit, beyond = sizes[np.searchsorted(_DECADES, math.log10(LONGEST_JUMP))], sizes[-2]
    larger = max(at_limit, beyond)
    if abs(beyond - at_limit) > 0.1 * larger and at_limit / LONGEST_JUMP**alpha > 1e-4 * sizes[0]:
        yield (
            f"{name} still changes beyond {LONGEST_JUMP:.0e} times the domain's size, where jumps "
            f"are cut short. At α = {alpha:g} so many go that far that the result is biased."
        )


def _envelope(problem: Equation, name: str, g: Function, directions: Floats) -> Floats:
    """The largest |g| on shells of growing radius; NaN where g has no value."""
    rng, scaling = np.random.default_rng(1), unit_domain(problem.domain).scaling
    # Beyond the bounding box, and at uneven distances so that a periodic g is not met in step.
    lengths = rng.uniform(1, 2, len(directions)) / np.abs(directions).max(axis=1)
    rays = directions * lengths[:, None]
    sizes = np.full(len(_DECADES), np.nan)
    for shell, decade in enumerate(_DECADES):
        points = scaling.outward(rays * 10.0**decade)
        # Walks may never come this far; if they do, they meet g's failure and report it.
        if np.abs(points).max() < 1e151:
            with contextlib.suppress(ArithmeticError, ValueError, IndexError):
                sizes[shell] = np.fmax.reduce(np.abs(values(g, name, points)))
    return sizes


def _exponent(sizes: Floats) -> float:
    """The slope on log axes over the farthest shells where g is finite."""
    usable = np.logical_and.accumulate(np.isfinite(sizes))
    decades, finite = _DECADES[usable], sizes[usable]
    if len(finite) < 3:
        return math.inf if np.isinf(sizes[-4:]).all() or np.isinf(sizes[:5]).all() else 0.0
    if not finite[-3:].all():
        return 0.0
    slopes = np.diff(np.log10(finite[-3:])) / np.diff(decades[-3:])
    return float(slopes.min())
