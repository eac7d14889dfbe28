"""`fit`, and its streaming form."""

from collections.abc import Generator, Mapping
from concurrent.futures import Executor
from typing import Any

from numpy.typing import ArrayLike

from ..._domains.grid import Grid
from ..._equations import Equation
from ..._runs.calls import result_of, stream_of, with_stream
from ..._walks.pool import Pool
from ..sweep.family import Maker
from .result import Fit
from .run import FitRun


def stream(
    problem: Equation | Maker,
    points: Grid | ArrayLike,
    values: ArrayLike,
    *,
    unknown: Mapping[str, tuple[float, float]],
    sigma: ArrayLike | None = None,
    paths: int,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    every: float = 0.1,
    **options: Any,
) -> Generator[Fit, None, None]:
    """Like `fit`, but yields a result about `every` seconds apart. The last is finished."""
    run = FitRun(problem, points, values, unknown, sigma, paths, seed, options)
    return stream_of(run, Pool(workers, executor), every)


@with_stream(stream)
def fit(
    problem: Equation | Maker,
    points: Grid | ArrayLike,
    values: ArrayLike,
    *,
    unknown: Mapping[str, tuple[float, float]],
    sigma: ArrayLike | None = None,
    paths: int,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool = False,
    **options: Any,
) -> Fit:
    """Estimate α, parameters and sizes from measured values of u, by least squares.

    The errors include the measurements' noise and the walks' own error. A warning says if the best
    value is at a bound, if the data cannot tell two unknowns apart, or if the model does not fit.
    `fit.stream(…, every=0.1)` yields partial results instead, as `stream` does.

    Args:
        problem: A `Problem` or a `HeatProblem`, or a function that makes one from the unknowns.
        points: Where u was measured, of shape (m, n).
        values: The m measurements, with NaN for a missing one. With `times`, either of shape
            (times, m), or one for each point and its own time.
        unknown: A range (low, high) for each name to estimate. The names are those of `sweep`.
        sigma: The measurements' standard deviation: one number, or one for each. By default it is
            estimated from the residuals.
        paths: Walks from each point, for each of about 15 trial values.
        seed: The same seed gives the same bits, whoever does the work. By default a fresh one.
        workers: As in `solve`.
        executor: As in `solve`.
        progress: Show a progress bar.
        **options: Passed on to `solve`, such as `times` and `eps`.

    Returns:
        A result whose `mean` and `stderr` have an entry for each of its `names`. It also has
        `covariance`, `interval()`, the fitted `problem`, `fitted`, `sigma` and `warnings`.

    Example:
        >>> x = np.linspace(-0.9, 0.9, 10)
        >>> rod = fs.Problem(fs.Ball(1), alpha=2, f=1)  # at α = 1, u = √(1 − x²)
        >>> u, unknown = np.sqrt(1 - x**2), {"alpha": (0.5, 2)}
        >>> fs.fit(rod, x, u, unknown=unknown, paths=10**4, seed=1).mean.round(1)
        array([1.])
    """
    run = FitRun(problem, points, values, unknown, sigma, paths, seed, options)
    return result_of(run, Pool(workers, executor), progress)
