"""`sweep`, and its streaming form."""

from collections.abc import Callable, Generator, Mapping
from concurrent.futures import Executor
from typing import Any

from numpy.typing import ArrayLike

from ..._domains.grid import Grid
from ..._equations import Equation
from ..._runs.calls import result_of, stream_of, with_stream
from ..._walks.pool import Pool
from .family import Family, Maker
from .result import Sweep
from .run import SweepRun

Place = Grid | ArrayLike | str


def stream(
    problem: Equation | Maker,
    where: Place | Callable[[Any], Place],
    *,
    over: Mapping[str, ArrayLike],
    paths: int,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    every: float = 0.1,
    **options: Any,
) -> Generator[Sweep, None, None]:
    """Like `sweep`, but yields a result about `every` seconds apart. The last is finished."""
    run = SweepRun(Family(problem, over), where, paths, seed, options)
    return stream_of(run, Pool(workers, executor), every)


@with_stream(stream)
def sweep(
    problem: Equation | Maker,
    where: Place | Callable[[Any], Place],
    *,
    over: Mapping[str, ArrayLike],
    paths: int,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool = False,
    **options: Any,
) -> Sweep:
    """Estimate u at some points, its largest value or its integral, for many values of α or more.

    All values use the same random numbers, so curves are smooth. A value at which the problem is
    refused gives NaN and a warning. `sweep.stream(…, every=0.1)` yields partial results instead,
    from coarse to fine, with NaN where it has not been yet.

    Args:
        problem: A `Problem`, or a function that makes one from the keywords in `over`.
        where: Points, a `Grid`, "max", "integral", or a function from the problem to one of them.
            "max" searches the domain and its boundary, and then estimates u at the best point with
            new walks. So noise does not raise it, but the search can miss a narrow peak.
        over: Values for each name. A `Problem` has "alpha", its parameters, and what its domain
            has of "dim", "scale", "radius", "inner", "outer", "width", "height" and "depth".
            With "dim", points are filled up with zeros. `{}` gives a single result.
        paths: Walks for each value and point; for an integral, for each value.
        seed: The same seed gives the same bits, whoever does the work. By default a fresh one.
        workers: As in `solve`.
        executor: As in `solve`.
        progress: Show a progress bar.
        **options: Passed on to `solve`, such as `eps`, `tol`, `share` and `times`.

    Returns:
        A result whose `mean` and `stderr` have a leading axis for each name in `over`. It also has
        `interval()`, `over`, `where`, `warnings`, `progress`, `finished`, `seed`, `paths`,
        `steps`, `problem_at(*indices)` and `where_at(*indices)`.

    Raises:
        ValueError: If an argument is wrong, or the problem is refused at every value.

    Example:
        >>> import fracsolver as fs
        >>> problem = fs.Problem(fs.Ball(2), alpha=2.0, f=1)  # u(0) = radius² / 4
        >>> fs.sweep(problem, [0, 0], over={"radius": [1, 2, 4]}, paths=100).mean.round(6)
        array([0.25, 1.  , 4.  ])
    """
    run = SweepRun(Family(problem, over), where, paths, seed, options)
    return result_of(run, Pool(workers, executor), progress)
