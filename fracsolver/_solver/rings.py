"""How often a timed walk's clock rings. Any rate is unbiased; this one keeps the variance small."""

import contextlib
import functools
from typing import Any

import numpy as np

from .._arrays import Floats, frozen
from .._domains import Cover, Domain
from .._formula import Formula
from .._functions import AnyFunction, constant_value, may_vary_in_time, values
from .._laws import ball_weight

# Rings in the mean time to leave the domain's largest ball, and for each unit of c and of −c.
# A negative c gets more, since their noise lowers the −c from which the variance is infinite.
_RINGS_PER_EXIT, _RINGS_PER_LOSS, _RINGS_PER_GROWTH = 3, 2, 8
_PROBES, _PROBE_COORDINATES, _PROBE_TIMES = 1 << 14, 1 << 18, 8
# c is also tried near this many starts, at this share of their depth.
_MOST_STARTS, _BESIDE = 256, 1e-3


def ring_rate(problem: Any, times: tuple[float, ...] | None, starts: Floats | None = None) -> float:
    """0 if f and c are constant, so that no rings are needed.

    A narrow peak of c matters most where walks start in it, so it is also looked for there.
    """
    if constant_value(problem.f) is not None and constant_value(problem.c) is not None:
        return 0.0
    low, high = potential_range(problem, times)
    if starts is not None and len(starts) and constant_value(problem.c) is None:
        beside = _beside(problem.domain, starts[:: -(-len(starts) // _MOST_STARTS)])
        least, greatest = _range_at(beside, problem.c, _last_time(problem, times))
        low, high = min(low, least), max(high, greatest)
    for_source = _RINGS_PER_EXIT / typical_time(problem.domain, problem.alpha)
    return max(for_source, _RINGS_PER_LOSS * high, -_RINGS_PER_GROWTH * low)


def typical_time(domain: Domain, alpha: float) -> float:
    """The mean time to leave the largest ball in the domain, from its centre."""
    return float(ball_weight(alpha, domain.dim) * _deepest(domain)[1] ** alpha)


def potential_range(problem: Any, times: tuple[float, ...] | None) -> tuple[float, float]:
    """The least and the greatest c that were found, up to the last of the times."""
    if (value := constant_value(problem.c)) is not None:
        return value, value
    # Only a formula is sure to stay the same.
    search = _remembered_range if isinstance(problem.c, Formula) else _range
    return search(problem.domain, problem.c, _last_time(problem, times))


def _last_time(problem: Any, times: tuple[float, ...] | None) -> float | None:
    return max(times) if times is not None and may_vary_in_time(problem.c) else None


def _beside(domain: Domain, points: Floats) -> Floats:
    """Not the points themselves: one next to a singularity would set an endless rate."""
    directions = np.random.default_rng(0).standard_normal(points.shape)
    lengths = _BESIDE * domain.distance(points) / np.linalg.norm(directions, axis=1)
    return points + lengths[:, None] * directions


def _range(domain: Domain, c: AnyFunction, last: float | None) -> tuple[float, float]:
    return _range_at(probes(domain), c, last)


def _range_at(points: Floats, c: AnyFunction, last: float | None) -> tuple[float, float]:
    if last is None:
        found = values(c, "c", points)
    else:
        moments = last * np.random.default_rng(0).random((_PROBE_TIMES, len(points)))
        found = np.concatenate([values(c, "c", points, each) for each in moments])
    found = found[np.isfinite(found)]  # walks that meet another value report it
    return (float(found.min()), float(found.max())) if len(found) else (0.0, 0.0)


_remembered_range = functools.lru_cache(maxsize=256)(_range)


@functools.lru_cache(maxsize=8)
def probes(domain: Domain) -> Floats:
    """Points all over the domain, always the same."""
    rng, count = np.random.default_rng(0), min(_PROBES, _PROBE_COORDINATES // domain.dim)
    cover, (deep, depth) = Cover(domain), _deepest(domain)
    drawn: list[Floats] = []
    while sum(map(len, drawn)) < count / 2 and len(drawn) < 8:
        points, kept = cover.draw(rng, count)
        drawn.append(points[kept])
    points = np.concatenate(drawn)
    if domain.dim > 3 or len(points) < count / 2:
        # In high dimensions uniform points all lie near the boundary, and walks do not.
        directions = rng.standard_normal((count // 2, domain.dim))
        directions *= depth / np.linalg.norm(directions, axis=1, keepdims=True)
        offsets = np.concatenate([points[: count // 2] - deep, directions])
        inner = deep + offsets * np.cbrt(rng.random((len(offsets), 1)))
        points = np.concatenate([points, inner[domain.contains(inner)]])
    return frozen(points)


@functools.lru_cache(maxsize=64)
def _deepest(domain: Domain) -> tuple[Floats, float]:
    with contextlib.suppress(ValueError):
        point = domain.deep_point()
        return point, float(domain.distance(point))
    # In high dimensions the search can miss a thin domain, in which the user knows a point.
    return (domain.lower + domain.upper) / 2, float((domain.upper - domain.lower).min()) / 20
