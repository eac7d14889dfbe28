"""The error against the number of paths, and against the time that they take."""

import time
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._arrays import Array, Floats
from .._equations import Problem
from .._grid import Grid
from .._solver import Estimate, stream
from ._batches import checked_seed, in_turns
from ._places import domain_of, grid_with
from ._results import PowerLaw, Result, fit_power_law

_FEWEST_PATHS = 16


@dataclass(frozen=True, eq=False)
class ErrorCurve(Result):
    """One entry for each finished run: its `paths` a point, its `error` and its `seconds`.

    The error is a root mean square over the points inside: of estimate − exact solution if
    `against_exact`, else of the standard error. Seconds are CPU time with one worker, and
    elapsed time with more.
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
    """Independent runs with 16, 32, 64, … and at last `paths` paths a point.

    `where` defaults to a grid with about 256 points inside the domain.
    """
    paths = check.whole("paths", paths, _FEWEST_PATHS, 10**9)
    seed, every = checked_seed(seed), check.positive("every", every)
    where = grid_with(domain_of(problem), 256) if where is None else where
    options: dict[str, Any] = {"sampler": sampler, "share": share, "eps": eps, "workers": workers}
    stream(problem, where, paths=paths, **options).close()  # refuses bad arguments now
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
            run = stream(problem, where, paths=count, seed=own_seed, every=every, **options)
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

    return in_turns(runs(), curve, every)
