"""How the solution meets the boundary: like distance^(α/2), unless g happens to continue it."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats
from .._equations import Problem
from .._solver import stream
from ._places import boundary_point, checked_start, depth_at, domain_of, way_out
from ._results import PowerLaw, Result, fit_power_law

_SHARES = np.geomspace(5e-4, 1, 18)  # of the way from the boundary to the start
_FITTED = _SHARES <= 0.05


@dataclass(frozen=True, eq=False)
class BoundaryLayer(Result):
    """`rise` = u − g(`foot`) at each `distance` from the boundary, on a line that ends at `foot`.

    `fit` is the power law of |rise| near the boundary; None while that is lost in the noise.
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
    """u on the line from `start` (by default the deep point) to the boundary nearby."""
    domain = domain_of(problem)
    origin = checked_start(domain, domain.deep_point() if start is None else start)
    direction = way_out(domain, origin)
    foot = boundary_point(domain, origin, direction)
    points = foot + _SHARES[:, None] * (origin - foot)
    distance = domain.distance(points)
    # The solver gives g at a point outside, and says so if g is not finite there.
    beyond = foot + 1e-9 * depth_at(domain, origin) * direction
    estimates = stream(
        problem,
        np.vstack([points, beyond]),
        paths=paths,
        seed=seed,
        eps=1e-3 * distance.min(),
        sampler="random",  # the fit is weighted by the errors, and these have the steadiest
        workers=workers,
        every=every,
    )

    def layers() -> Generator[BoundaryLayer, None, None]:
        with closing(estimates):
            for estimate in estimates:
                rise, stderr = estimate.mean[:-1] - estimate.mean[-1], estimate.stderr[:-1]
                fit = fit_power_law(distance[_FITTED], np.abs(rise[_FITTED]), stderr[_FITTED])
                yield BoundaryLayer(foot, distance, rise, stderr, fit, estimate.progress)

    return layers()
