"""Where in a domain a study looks, when its caller does not say."""

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.arrays import Floats
from .._domains import Domain, require_bounded
from .._domains.grid import Grid
from .._equations import Problem
from .._walks.process import Process

_FINEST = 1024


def domain_of(problem: Problem) -> Domain:
    if not isinstance(problem, Problem):
        raise ValueError(f"problem must be a Problem, not {check.shown(problem)}.")
    require_bounded(problem.domain, "This study", "Use solve.")
    return problem.domain


def plain_domain_of(problem: Problem) -> Domain:
    Process(problem).require("study")
    return domain_of(problem)


def depth_at(domain: Domain, point: Floats) -> float:
    return float(domain.distance(point))


def checked_start(domain: Domain, start: ArrayLike | None, name: str = "start") -> Floats:
    """`start` if it is inside; by default the point halfway from the deep point to the boundary."""
    if start is None:
        deep = domain.deep_point()
        return deep + depth_at(domain, deep) / 2 * way_out(domain, deep)
    point = check.vector(name, start, domain.dim).copy()
    if depth_at(domain, point) <= 0:
        raise ValueError(f"{name} is not inside the domain, so no walk begins. Move it inside.")
    return point


def way_out(domain: Domain, point: Floats) -> Floats:
    """A unit vector towards the boundary nearby. An axis is preferred, since it avoids corners."""
    step = depth_at(domain, point) / 2
    axes = np.concatenate([np.eye(domain.dim), -np.eye(domain.dim)])
    depths = domain.distance(point + step * axes)
    best = axes[np.argmax(depths <= depths.min() + 1e-6 * step)]
    # The slope is taken beside the point, since the distance has a kink at a deep point.
    askew = best + 1 / np.arange(3, domain.dim + 3)
    beside = domain.distance(point + 1e-3 * step * askew + 1e-6 * step * axes)
    downhill = beside[domain.dim :] - beside[: domain.dim]
    if not downhill.any():
        return best
    downhill /= np.linalg.norm(downhill)
    steeper = depth_at(domain, point + step * downhill) < depths.min() - 1e-3 * step
    return downhill if steeper else best


def boundary_point(domain: Domain, point: Floats, direction: Floats) -> Floats:
    """The first point on the ray that is not inside, to within rounding."""
    least_step = 1e-3 * depth_at(domain, point)
    inside = outside = 0.0
    while (depth := depth_at(domain, point + outside * direction)) > 0:
        inside, outside = outside, outside + max(depth, least_step)
        least_step *= 1.05  # or a ray that grazes the boundary takes too many steps
    for _ in range(40):
        middle = (inside + outside) / 2
        if depth_at(domain, point + middle * direction) > 0:
            inside = middle
        else:
            outside = middle
    return point + outside * direction


def grid_with(domain: Domain, points: int) -> Grid:
    """A grid with about that many points inside the domain, or as many as a fine one has."""
    if domain.dim == 1:
        return Grid(domain, points)
    resolution = round(points**0.5)
    finest = min(_FINEST, round((2**24 / domain.dim) ** 0.5))
    while (grid := Grid(domain, resolution)).inside.sum() < 0.7 * points and resolution < finest:
        resolution = min(round(resolution * 1.3), finest)
    return grid
