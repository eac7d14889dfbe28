"""How the solution meets the boundary: like distance^(α/2), unless g happens to continue it."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.arrays import Floats
from .._equations import Problem
from .._estimators.points.run import PointsRun
from .._runs.run import paced
from .._walks.pool import Pool
from ._places import boundary_point, checked_start, depth_at, domain_of, way_out
from ._results import PowerLaw, Result, fit_power_law

_FRACTIONS = np.geomspace(5e-4, 1, 18)  # of the way from the boundary to the start
_FITTED = _FRACTIONS <= 0.05


@dataclass(frozen=True, eq=False)
class BoundaryLayer(Result):
    """The solution on a line that ends at the boundary. Made by `boundary_layer`.

    Attributes:
        foot: The point where the line meets the boundary.
        distance: The distance to the boundary of each point on the line.
        rise: u − g(foot) at each point.
        stderr: The standard error of each rise.
        fit: The power law of the rise's size near the boundary; None while noise hides it.
        progress: The fraction of the work that is done; 1 in the last result.
    """

    foot: Floats
    distance: Floats
    rise: Floats
    stderr: Floats
    fit: PowerLaw | None
    progress: float


def boundary_layer(
    problem: Problem,
    start: ArrayLike | None = None,
    *,
    paths: int = 200_000,
    seed: int | None = None,
    workers: int | None = None,
    every: float = 0.1,
) -> Generator[BoundaryLayer, None, None]:
    """Solve on a line from `start` to the boundary nearby, and fit how fast u leaves g.

    Args:
        problem: The problem to study.
        start: A point inside the domain. By default `Domain.deep_point`.
        paths: The walks from each point of the line.
        seed: The same seed gives the same last result. By default a fresh one.
        workers: The number of threads, as in `solve`.
        every: The seconds between partial results.

    Returns:
        A generator of `BoundaryLayer` results, each based on more work than the one before.
    """
    domain = domain_of(problem)
    origin = checked_start(domain, domain.deep_point() if start is None else start)
    direction = way_out(domain, origin)
    foot = boundary_point(domain, origin, direction)
    points = foot + _FRACTIONS[:, None] * (origin - foot)
    distance = domain.distance(points)
    # The solver gives g at a point outside, and says so if g is not finite there.
    beyond = foot + 1e-9 * depth_at(domain, origin) * direction
    run = PointsRun(
        problem,
        np.vstack([points, beyond]),
        paths=paths,
        seed=seed,
        eps=1e-3 * distance.min(),
        sampler="random",  # its standard errors, which weight the fit, are the least noisy
    )
    estimates = paced(run, Pool(workers), check.positive("every", every))

    def layers() -> Generator[BoundaryLayer, None, None]:
        with closing(estimates):
            for estimate in estimates:
                rise, stderr = estimate.mean[:-1] - estimate.mean[-1], estimate.stderr[:-1]
                fit = fit_power_law(distance[_FITTED], np.abs(rise[_FITTED]), stderr[_FITTED])
                yield BoundaryLayer(foot, distance, rise, stderr, fit, estimate.progress)

    return layers()
