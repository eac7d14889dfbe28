"""`solve`, and its stepping form `stream`."""

import dataclasses
import functools
import time
from collections.abc import Generator
from concurrent.futures import Executor
from contextlib import closing
from typing import Any

from numpy.typing import ArrayLike

from .. import _checks as check
from .. import _formula
from .._domains import Ball, Polygon
from .._equations import Equation, HeatProblem, Problem, needs_clock, walk_functions
from .._formula import Formula
from .._grid import Grid
from .._laws import source_radius
from .._streaming import last_of
from . import resume as resuming
from .estimate import Estimate, begin, snapshot
from .execution.dispatch import Dispatcher
from .execution.parcels import Runner
from .execution.runner import BlockRunner
from .execution.timed_runner import TimedRunner
from .growth import check_growth
from .rings import ring_rate
from .sampling.statistics import News, Statistics
from .settings import DEFAULT_MAX_STEPS, Settings, choose_settings
from .sharing.runner import SharedRunner

# `stream` waits this many times longer with an estimate that has blank points or nothing new.
_PATIENCE = 4
# Snapshots that take longer come less often than asked for, to leave time for the walks.
_CHEAP_SNAPSHOT_SECONDS, _WORK_PER_SNAPSHOT = 0.01, 4
# With more times × points, the replicates' memory and snapshots cost more than Sobol points gain.
_MOST_SOBOL_VALUES = 1 << 15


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
        paths: Walks per point; with `tol`, the cap.
        times: For a `HeatProblem`, up to 1,024 times from 0 on. The same walks give them all.
        seed: The same seed gives the same bits, whoever does the work. By default a fresh one.
        eps: Walks stop this near the boundary. By default 10⁻⁶ × half the shortest side of the
            domain's bounding box.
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
    statistics, dispatcher, warnings = _prepare(problem, where, choices, workers, executor, resume)
    if check.switch("progress", progress):
        return last_of(_partials(statistics, dispatcher, warnings, every=0.1), progress)
    with closing(dispatcher):
        for _ in statistics.advance(dispatcher):
            pass
    return snapshot(statistics, warnings)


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
    not reached yet are then NaN. Work goes on only while estimates are taken. With `times`, the
    same estimate comes again until the walks since have taken four times as long as making it.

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
    every = check.positive("every", every)
    return _partials(*_prepare(problem, where, choices, workers, executor, resume), every)


def _prepare(
    problem: Equation,
    where: Grid | ArrayLike,
    choices: dict[str, Any],
    workers: int | None,
    executor: Executor | None,
    resume: Estimate | None,
) -> tuple[Statistics, Dispatcher, tuple[str, ...]]:
    if resume is not None:
        choices = resuming.inherit(resume, choices)
    settings = choose_settings(problem, **choices)
    if choices["sampler"] is None and _is_large_film(problem, where, settings):
        settings = dataclasses.replace(settings, sampler="random")
    statistics = begin(problem, where, settings)
    if resume is not None:
        resuming.take_up(statistics, resume)
    dispatcher = Dispatcher(_runner(statistics), workers, executor)
    return statistics, dispatcher, check_growth(problem, settings.times)


def _is_large_film(problem: Equation, where: Grid | ArrayLike, settings: Settings) -> bool:
    if settings.times is None:
        return False
    points = where.points if isinstance(where, Grid) else check.finite_array("The points", where)
    return len(settings.times) * points.size > _MOST_SOBOL_VALUES * problem.dim


def _runner(statistics: Statistics) -> Runner:
    sites, problem, settings = statistics.sites, statistics.sites.problem, statistics.settings
    if settings.share:
        return SharedRunner(problem, settings.eps, settings.max_steps, settings.sampler)
    if not needs_clock(problem):
        return BlockRunner(problem, settings.eps, settings.max_steps)
    rate = ring_rate(problem, settings.times, sites.points.reshape(-1, problem.dim)[sites.walking])
    return TimedRunner(problem, settings.eps, settings.max_steps, settings.times, rate)


def _partials(
    statistics: Statistics, dispatcher: Dispatcher, warnings: tuple[str, ...], every: float
) -> Generator[Estimate, None, None]:
    # Before the clock starts, since compiling is no reason to show a blank estimate.
    problem = statistics.sites.problem
    (_load_timed_walk if needs_clock(problem) else _load_walk)(statistics.settings.sampler)
    if statistics.settings.share:
        _load_sharing()
    functions = walk_functions(problem).values()
    if any(isinstance(each, Formula) and each.constant is None for each in functions):
        _formula.warm_up()
    with closing(dispatcher):
        last, gap, has_news, partial = time.monotonic(), every, False, None
        # With many times a snapshot is dear, so the old one comes again until it is paid for.
        is_film, owed, is_whole = statistics.settings.times is not None, 0.0, False
        for news in statistics.advance(dispatcher):
            has_news |= news is not News.NOTHING
            now = time.monotonic()
            if news is not News.ROUND_ENDED and now - last < gap:
                continue
            worth_showing = has_news and bool(statistics.counts.all())
            if worth_showing or now - last >= _PATIENCE * gap:
                owed -= now - last
                if partial is None or (has_news and (owed <= 0 or is_whole < worth_showing)):
                    # In CPU time: waiting for the GIL on a busy server is not the snapshot's cost.
                    started = time.thread_time()
                    partial = snapshot(statistics, warnings)
                    cost, has_news, is_whole = time.thread_time() - started, False, worth_showing
                    if is_film:
                        owed = _WORK_PER_SNAPSHOT * cost
                    else:
                        gap = max(every, _WORK_PER_SNAPSHOT * (cost - _CHEAP_SNAPSHOT_SECONDS))
                if partial.finished:
                    break
                yield partial
                last = time.monotonic()
    yield snapshot(statistics, warnings)


@functools.cache
def _load_walk(sampler: str) -> None:
    problem = Problem(Ball(), 1.0, lambda x: x[:, 0])
    solve(problem, [0.5, 0.0], paths=4, workers=1, sampler=sampler)


@functools.cache
def _load_sharing() -> None:
    problem = Problem(Ball(), 1.0, lambda x: x[:, 0], lambda x: 1 / (1 + abs(x[:, 0])))
    solve(problem, [[0.5, 0.0], [0.0, 0.0]], paths=1, seed=0, workers=1, share=True)


@functools.cache
def _load_timed_walk(sampler: str) -> None:
    problem = HeatProblem(Ball(), 2.0, u0=lambda x: x[:, 0], c=lambda x, t: 99 + t)
    solve(problem, [0.0, 0.0], times=[1e-9, 0.1], paths=16, seed=0, workers=1, sampler=sampler)


def warm_up(*, timed: bool = False) -> None:
    """Compile the kernels or load them from disk now, so that no later call has to wait.

    Compiling takes up to a minute, once after installing. Loading takes about a second.

    Args:
        timed: Also those of the heat equation, of c ≠ 0 and of exit times, which take as long
            again. Otherwise they are compiled when they are first used.
    """
    from .._modes.run import load_loops  # which imports this package

    _formula.warm_up()
    _load_walk("sobol")
    _load_sharing()
    load_loops()
    if timed:
        _load_timed_walk("sobol")
    source_radius(1.0, 2, 0.5, 0.5)
    Polygon([(k, k * k) for k in range(50)]).distance([0.0, 0.0])
