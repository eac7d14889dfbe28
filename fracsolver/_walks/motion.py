"""What moves a walker besides α, and the places and times that are typical of a domain."""

import contextlib
import functools
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Floats, frozen
from .._domains import Cover, Domain
from .._equations import drift_of
from .._formula import Field
from .._laws.plain import ball_weight

_PROBES, _PROBE_COORDINATES = 1 << 14, 1 << 18


class Motion(NamedTuple):
    """`coarseness` multiplies the limits of a drifting step, to measure their bias."""

    diffusivity: float = 1.0
    drift: Field | None = None
    coarseness: float = 1.0


FREE = Motion()


def motion_of(problem: Any) -> Motion:
    return Motion(problem.diffusivity, drift_of(problem))


def unit_exit_time(problem: Any) -> float:
    """The mean time to leave a ball of radius 1 from its centre, without a drift."""
    return float(ball_weight(problem.alpha, problem.dim) / problem.diffusivity)


def typical_time(domain: Domain, alpha: float) -> float:
    """The mean time to leave the largest ball in the domain, from its centre."""
    return float(ball_weight(alpha, domain.dim) * deepest(domain)[1] ** alpha)


@functools.lru_cache(maxsize=8)
def probes(domain: Domain) -> Floats:
    """Points all over the domain, always the same."""
    rng, count = np.random.default_rng(0), min(_PROBES, _PROBE_COORDINATES // domain.dim)
    cover, (deep, depth) = Cover(domain), deepest(domain)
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
def deepest(domain: Domain) -> tuple[Floats, float]:
    with contextlib.suppress(ValueError):
        point = domain.deep_point()
        return point, float(domain.distance(point))
    # In high dimensions the search can miss a thin domain, in which the user knows a point.
    return (domain.lower + domain.upper) / 2, float((domain.upper - domain.lower).min()) / 20
