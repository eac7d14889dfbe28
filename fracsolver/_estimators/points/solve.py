"""`solve`, and its stepping form `stream`."""

from collections.abc import Generator
from concurrent.futures import Executor
from typing import Any

from numpy.typing import ArrayLike

from ..._base import checks as check
from ..._domains.grid import Grid
from ..._equations import Equation
from ..._runs.calls import result_of, stream_of
from ..._walks.pool import Pool
from ..._walks.settings import DEFAULT_MAX_STEPS
from .estimate import Estimate
from .run import PointsRun


@check.paths_or_walks
def solve(
    problem: Equation,
    where: Grid | ArrayLike,
    *,
    paths: int,
    times: ArrayLike | None = None,
    seed: int | None = None,
    eps: float | None = None,
    workers: int | None = None,
    sampler: str | None = None,
    share: bool = False,
    tol: float | None = None,
    max_steps: int = DEFAULT_MAX_STEPS,
    executor: Executor | None = None,
    resume: Estimate | None = None,
    progress: bool = False,
) -> Estimate:
    """Estimate u, where (−Δ)^{α/2} u + c u = f in the domain and u = g outside it.

    Args:
        problem: The `Problem` or the `HeatProblem` to solve.
        where: A `Grid`, or points of shape (…, n). A point outside or on the boundary gets g.
            In one dimension, a flat list is that many points.
        paths: Walks per point; with `tol`, the cap.
        times: For a `HeatProblem`, up to 1,024 times from 0 on. The same walks give them all.
        seed: The same seed gives the same bits, whoever does the work. By default a fresh one.
        eps: Walks stop this near the boundary. By default 10⁻⁶ × half the shortest side of the
            domain's bounding box, and at most 10⁻⁴ × half the width of its smallest part or hole.
        workers: Threads, by default one for each usable core. With an executor, how many workers
            it has.
        sampler: "random" or "sobol". By default the more efficient for this many paths.
        share: Let the points use each other's walks: far more accurate for a picture or a volume.
            Only for a `Problem` with c = 0, in up to 3 dimensions.
        tol: Stop each point once its standard error is below this.
        max_steps: A longer walk is cut off, and reported.
        executor: Runs the work instead of local threads, such as Dask's `client.get_executor()`.
        resume: An earlier estimate of the same problem and points, to go on from.
        progress: Show a progress bar.

    Returns:
        u at the points, with its standard errors and any warnings.

    Raises:
        ValueError: If an argument is wrong, or if g grows so fast or c is so negative that there
            is no solution.
        ConnectionError: If a Dask executor loses its scheduler.

    Example:
        >>> import fracsolver as fs
        >>> problem = fs.Problem(fs.Ball(2), alpha=1.0, f="pi/2")  # u = √(1 − |x|²)
        >>> result = fs.solve(problem, [0.6, 0.0], paths=100_000, seed=1)
        >>> print(f"{result.mean:.2f}")
        0.80
    """
    choices: dict[str, Any] = {"paths": paths, "times": times, "seed": seed, "eps": eps}
    choices |= {"sampler": sampler, "share": share, "tol": tol, "max_steps": max_steps}
    run = PointsRun(problem, where, resume=resume, **choices)
    return result_of(run, Pool(workers, executor), progress)


@check.paths_or_walks
def stream(
    problem: Equation,
    where: Grid | ArrayLike,
    *,
    paths: int,
    times: ArrayLike | None = None,
    seed: int | None = None,
    eps: float | None = None,
    workers: int | None = None,
    sampler: str | None = None,
    share: bool = False,
    tol: float | None = None,
    max_steps: int = DEFAULT_MAX_STEPS,
    executor: Executor | None = None,
    resume: Estimate | None = None,
    every: float = 0.1,
) -> Generator[Estimate, None, None]:
    """Like `solve`, but yields partial estimates; the last equals `solve`'s.

    One comes after each round of paths, and about `every` seconds apart within a long round.
    However slow the walks are, one comes after four times that; points that the first round has
    not reached yet are then NaN. Work goes on only while estimates are taken. An estimate is
    repeated until the walks since have taken four times as long as making it.

    Args:
        problem: As in `solve`.
        where: As in `solve`.
        paths: As in `solve`.
        times: As in `solve`.
        seed: As in `solve`.
        eps: As in `solve`.
        workers: As in `solve`.
        sampler: As in `solve`.
        share: As in `solve`.
        tol: As in `solve`.
        max_steps: As in `solve`.
        executor: As in `solve`.
        resume: As in `solve`.
        every: The seconds between estimates within a round.

    Returns:
        A generator of estimates. Closing it ends the work.

    Example:
        >>> import fracsolver as fs
        >>> for partial in fs.stream(fs.example("ball", 1.0), [0.6, 0.0], paths=10**9, seed=1):
        ...     if partial.stderr < 0.001:
        ...         break
        >>> partial.finished
        False
    """
    choices: dict[str, Any] = {"paths": paths, "times": times, "seed": seed, "eps": eps}
    choices |= {"sampler": sampler, "share": share, "tol": tol, "max_steps": max_steps}
    run = PointsRun(problem, where, resume=resume, **choices)
    return stream_of(run, Pool(workers, executor), every)
