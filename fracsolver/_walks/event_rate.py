"""The rate of a timed walk's Poisson events. Any is unbiased; this keeps the variance small."""

import functools
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._domains import Domain
from .._equations import field_of
from .._formula import Field
from .drift.setup import scales_of
from .motion import deepest, motion_of, probes, typical_time

# Events in the mean time to leave the domain's largest ball, and for each unit of c and of −c.
# A negative c gets more, since their noise lowers the −c from which the variance is infinite.
_EVENTS_PER_EXIT, _EVENTS_PER_LOSS, _EVENTS_PER_GROWTH = 3, 2, 8
_PROBE_TIMES = 8
# c is also tried near this many starts, at this share of their depth.
_MOST_STARTS, _BESIDE = 256, 1e-3


def event_rate(
    problem: Any, times: tuple[float, ...] | None, starts: Floats | None = None
) -> float:
    """0 if f and c are constant, so that no events are needed.

    A narrow peak of c matters most where walks start in it, so it is also sought there.
    """
    f, c = field_of(problem, "f"), field_of(problem, "c")
    if f.constant is not None and c.constant is not None:
        return 0.0
    low, high = potential_range(problem, times)
    if starts is not None and len(starts) and c.constant is None:
        beside = _beside(problem.domain, starts[:: -(-len(starts) // _MOST_STARTS)])
        least, greatest = _range_at(beside, c, _last_time(c, times))
        low, high = min(low, least), max(high, greatest)
    for_source = _EVENTS_PER_EXIT / time_scale(problem)
    return max(for_source, _EVENTS_PER_LOSS * high, -_EVENTS_PER_GROWTH * low)


def time_scale(problem: Any) -> float:
    """`typical_time` with the problem's diffusivity, or the time that its drift needs if less."""
    domain, motion = problem.domain, motion_of(problem)
    time = typical_time(domain, problem.alpha) / motion.diffusivity
    if motion.drift is None:
        return time
    speed = scales_of(domain, problem.alpha, motion).speed
    if not speed < 1e150:
        raise ValueError("The drift is beyond double precision. Scale it, f and D down alike.")
    return min(time, deepest(domain)[1] / (speed + 1e-300))


def potential_range(problem: Any, times: tuple[float, ...] | None) -> tuple[float, float]:
    """The least and the greatest c that were found, up to the last of the times."""
    if (value := (c := field_of(problem, "c")).constant) is not None:
        return value, value
    # Python code is not sure to stay the same.
    search = _remembered_range if c.is_data else _range
    return search(problem.domain, c, _last_time(c, times))


def _last_time(c: Field, times: tuple[float, ...] | None) -> float | None:
    return max(times) if times is not None and c.varies_in_time else None


def _beside(domain: Domain, points: Floats) -> Floats:
    """Not the points themselves: one next to a singularity would set an endless rate."""
    directions = np.random.default_rng(0).standard_normal(points.shape)
    lengths = _BESIDE * domain.distance(points) / np.linalg.norm(directions, axis=1)
    return points + lengths[:, None] * directions


def _range(domain: Domain, c: Field, last: float | None) -> tuple[float, float]:
    return _range_at(probes(domain), c, last)


def _range_at(points: Floats, c: Field, last: float | None) -> tuple[float, float]:
    if last is None:
        found = c(points)
    else:
        moments = last * np.random.default_rng(0).random((_PROBE_TIMES, len(points)))
        found = np.concatenate([c(points, each) for each in moments])
    found = found[np.isfinite(found)]  # walks that meet another value report it
    return (float(found.min()), float(found.max())) if len(found) else (0.0, 0.0)


_remembered_range = functools.lru_cache(maxsize=256)(_range)
