"""The error against the number of paths, and against the time that they take."""

import time
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.arrays import Array, Floats
from .._domains.grid import Grid
from .._equations import Problem
from .._estimators.points.estimate import Estimate
from .._estimators.points.run import PointsRun
from .._runs.run import paced
from .._walks.pool import Pool
from ._batches import checked_seed, snapshots
from ._places import domain_of, grid_with
from ._results import PowerLaw, Result, fit_power_law

_FEWEST_PATHS = 16


@dataclass(frozen=True, eq=False)
class ErrorCurve(Result):
    """The error of each run that has finished. Made by `error_against_paths`.

    Attributes:
        paths: The walks a point in each run.
        error: The root mean square error of each run, over the points inside the domain.
        seconds: The time that each run took. It is CPU time with one worker, and elapsed time with
            more.
        against_exact: Whether the error is estimate − exact solution. If not, it is the standard
            error.
        fit: The power law of the error against the paths; None with fewer than three runs.
        progress: The fraction of the work that is done; 1 in the last result.
    """

    paths: Array
    error: Floats
    seconds: Floats
    against_exact: bool
    fit: PowerLaw | None
    progress: float


def error_against_paths(
    problem: Problem,
    where: Grid | ArrayLike | None = None,
    *,
    paths: int = 16_384,
    sampler: str = "random",
    share: bool = False,
    seed: int | None = None,
    eps: float | None = None,
    workers: int | None = None,
    every: float = 0.1,
) -> Generator[ErrorCurve, None, None]:
    """Measure the error of independent runs with 16, 32, 64, … walks a point.

    Args:
        problem: The problem to study.
        where: A `Grid` or points. By default a grid with about 256 points inside the domain.
        paths: The walks a point in the last run, at least 16.
        sampler: As in `solve`. Only with "random" does the error fall like paths^(−1/2).
        share: Whether pixels share walks, as in `solve`.
        seed: The same seed gives the same last result, timings apart. By default a fresh one.
        eps: A walk stops this close to the boundary. The default is that of `solve`.
        workers: The number of threads, as in `solve`.
        every: The seconds between partial results.

    Returns:
        A generator of `ErrorCurve` results, each based on more work than the one before.

    Example:
        >>> problem = fs.example("ball", alpha=1.2)
        >>> *_, curve = fs.studies.error_against_paths(problem, paths=1024, seed=1)
        >>> round(curve.fit.exponent, 1)
        -0.5
    """
    paths = check.whole("paths", paths, _FEWEST_PATHS, 10**9)
    seed, every = checked_seed(seed), check.positive("every", every)
    where = grid_with(domain_of(problem), 256) if where is None else where
    options: dict[str, Any] = {"sampler": sampler, "share": share, "eps": eps}
    pool = Pool(workers)
    PointsRun(problem, where, paths=paths, **options)  # refuses bad arguments now
    points = where.points if isinstance(where, Grid) else check.finite_array("where", where)
    inside = problem.domain.contains(points)
    if not inside.any():
        raise ValueError("No point lies inside the domain, so there is no error. Add some.")
    truth = None if problem.exact is None else problem.exact(points[inside])
    if truth is not None and not np.isfinite(truth).all():
        place = points[inside][np.argmin(np.isfinite(truth))].tolist()
        raise ValueError(f"The exact solution is not finite at {place}. Correct it or remove it.")
    counts = np.unique(np.minimum(_FEWEST_PATHS * 2 ** np.arange(27), paths))
    seeds = np.random.SeedSequence(seed).generate_state(len(counts))
    clock = time.thread_time if workers == 1 else time.perf_counter
    errors: list[float] = []
    seconds: list[float] = []

    def rms_error(estimate: Estimate) -> float:
        misses = estimate.stderr[inside] if truth is None else estimate.mean[inside] - truth
        return float(np.sqrt(np.mean(misses**2)))

    def runs() -> Iterator[float]:
        for count, own_seed in zip(counts.tolist(), seeds.tolist(), strict=True):
            done, spent, began = counts[: len(errors)].sum(), 0.0, clock()
            run = paced(
                PointsRun(problem, where, paths=count, seed=own_seed, **options), pool, every
            )
            with closing(run):
                for estimate in run:
                    spent += clock() - began
                    if estimate.finished:
                        errors.append(rms_error(estimate))
                        seconds.append(spent)
                    yield float((done + estimate.progress * count) / counts.sum())
                    began = clock()

    def curve(progress: float) -> ErrorCurve:
        finished, error = counts[: len(errors)], np.array(errors)
        fit = fit_power_law(finished.astype(float), error)
        return ErrorCurve(finished, error, np.array(seconds), truth is not None, fit, progress)

    return snapshots(runs(), curve, every)
