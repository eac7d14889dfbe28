"""`approximate`, and its streaming form."""

from collections.abc import Generator
from concurrent.futures import Executor
from typing import Any

from ..._equations import Problem
from ..._runs.calls import result_of, stream_of, with_stream
from ..._walks.pool import Pool
from .result import Approximation
from .run import ApproximationRun


def stream(
    problem: Problem,
    *,
    walks: int,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    every: float = 0.1,
    **options: Any,
) -> Generator[Approximation, None, None]:
    """Like `approximate`, but yields a result about `every` seconds apart. The last is finished."""
    run = ApproximationRun(problem, walks, seed, options)
    return stream_of(run, Pool(workers, executor), every)


@with_stream(stream)
def approximate(
    problem: Problem,
    *,
    walks: int,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool = False,
    **options: Any,
) -> Approximation:
    """Estimate u as a function, which can be evaluated anywhere without further walks.

    For n ≤ 3 it is made of polynomials on cells. Above that it is a small network, whose training
    needs the extra `fracsolver[network]`. `approximate.stream(…, every=0.1)` yields partial results
    instead, as `stream` does.

    Args:
        problem: A steady `Problem` on a bounded domain.
        walks: The number of walks in all, at least about 4,000. Where walks can be shared, most of
            them are single pairs of jumps.
        seed: The same seed gives the same bits on one machine. By default a fresh one.
        workers: As in `solve`.
        executor: As in `solve`.
        progress: Show a progress bar.
        **options: `eps` and `max_steps`, as in `solve`.

    Returns:
        A function of a `Grid` or of points of shape (…, n), which gives g outside the domain. Its
        `error` is its measured RMS error over the RMS of u. It can be saved and plotted, and serve
        as another problem's f.

    Raises:
        ModuleNotFoundError: If n > 3 and the extra is not installed.

    Example:
        >>> u = fs.approximate(fs.example("ball", 1.0), walks=10**6, seed=1)
        >>> u([[0.6, 0], [2, 0]]).round(2)
        array([0.8, 0. ])
    """
    run = ApproximationRun(problem, walks, seed, options)
    return result_of(run, Pool(workers, executor), progress)
