"""How g behaves far away, where jumps with their heavy tail reach it.

If g grows like |x|^p, the variance is infinite for p ≥ α/2 and there is no solution for p ≥ α.
"""

import contextlib
import math
from collections.abc import Iterator

import numpy as np

from .._base.arrays import Floats
from .._base.notices import Notice, as_notices
from .._domains import Exterior, unit_domain
from .._equations import Equation, field_of, has_time, walk_functions
from .._formula import Field
from .._laws.plain import LONGEST_JUMP
from .stability import check_potential

_DECADES = np.array([1, 1.5, 2, 2.5, 3, 4, 6, 9, 13, 18, 25, 35, 50, 70, 100, 140])
_RAYS = 256


def check_growth(problem: Equation, times: tuple[float, ...] | None = None) -> tuple[Notice, ...]:
    """Warnings about tables, g's growth and c; a ValueError if there is no solution."""
    notices, last = check_potential(problem, times), 0.0 if times is None else max(times)
    notes = (note for each in walk_functions(problem).values() for note in each.notes)
    notices += as_notices(dict.fromkeys(notes))
    # Far away lies the domain of an exterior problem, and the outside of any other.
    inner = ["u0", "f"] if has_time(problem) else []
    for name in inner if isinstance(problem.domain, Exterior) else ["g"]:
        if problem.alpha < 2 and (function := field_of(problem, name)).constant is None:
            notices += tuple(_warnings(problem, function, last))
    return notices


def _warnings(problem: Equation, g: Field, last: float) -> Iterator[Notice]:
    alpha, rays = problem.alpha, np.random.default_rng(0).standard_normal((_RAYS, problem.dim))
    sizes = _envelope(problem, g, last, rays)
    some = np.eye(min(problem.dim, 8), problem.dim)
    (power, is_exact), axes = _exponent(sizes), np.tile(np.vstack([some, -some]), (4, 1))
    # The measured exponent of an oscillating g may fall a little short of its true value.
    slack = (1e-8 if is_exact else 0.02) * min(alpha, 0.1)
    growth = f"like |x|^{power:.3g}" if power < 20 else "faster than any power of |x|"
    if power >= alpha - slack:
        raise ValueError(
            f"There is no solution: {g.name} grows {growth}, and for α = {alpha:g} the mean "
            f"of {g.name} over the jumps exists only if it grows more slowly than |x|^{alpha:g}. "
            f"Cut {g.name} off far from the domain, or raise α."
        )
    if power >= (alpha - slack) / 2:
        yield Notice(
            "growing g",
            f"{g.name} grows {growth}, no more slowly than |x|^(α/2), so the variance is infinite: "
            "the error bars cannot be trusted, and the mean converges slowly.",
        )
    elif (ridge := _exponent(_envelope(problem, g, last, axes))[0]) >= (alpha + 0.998) / 2:
        # A slab covers a share 1/|x| of each shell, so g² may grow by one more power there.
        yield Notice(
            "ridge of g",
            f"{g.name} grows like |x|^{ridge:.2g} along an axis, so the variance may be infinite: "
            "the error bars cannot be trusted, and there may be no solution.",
        )
    at_limit, beyond = sizes[np.searchsorted(_DECADES, math.log10(LONGEST_JUMP))], sizes[-2]
    larger = max(at_limit, beyond)
    if abs(beyond - at_limit) > 0.1 * larger and at_limit / LONGEST_JUMP**alpha > 1e-4 * sizes[0]:
        yield Notice(
            "distant g",
            f"{g.name} still changes beyond {LONGEST_JUMP:.0e} times the domain's size, where "
            f"jumps are cut short. At α = {alpha:g} so many go that far that the result is biased.",
        )


def _envelope(problem: Equation, g: Field, last: float, directions: Floats) -> Floats:
    """The largest |g| on shells of growing radius; NaN where g has no value."""
    rng, scaling = np.random.default_rng(1), unit_domain(problem.domain).scaling
    # Beyond the bounding box, and at uneven distances so that a periodic g is not met in step.
    lengths = rng.uniform(1, 2, len(directions)) / np.abs(directions).max(axis=1)
    rays = directions * lengths[:, None]
    sizes = np.full(len(_DECADES), np.nan)
    times = np.linspace(last, 0, len(rays), endpoint=False)  # each ray gets one of its own
    for shell, decade in enumerate(_DECADES):
        points = scaling.outward(rays * 10.0**decade)
        # Walks may never come this far; if they do, they meet g's failure and report it.
        if np.abs(points).max() < 1e151:
            with contextlib.suppress(ArithmeticError, ValueError, IndexError):
                sizes[shell] = np.fmax.reduce(np.abs(g(points, times)))
    return sizes


def _exponent(sizes: Floats) -> tuple[float, bool]:
    """The slope on log axes over the farthest shells where g is finite, and if it is constant."""
    usable = np.logical_and.accumulate(np.isfinite(sizes))
    decades, finite = _DECADES[usable], sizes[usable]
    if len(finite) < 3:
        return math.inf if np.isinf(sizes[-4:]).all() or np.isinf(sizes[:5]).all() else 0.0, True
    if not finite[-3:].all():
        return 0.0, True
    slopes = np.diff(np.log10(finite[-3:])) / np.diff(decades[-3:])
    return float(slopes.min()), bool(np.ptp(slopes) < 1e-12)
