"""`solve`, and its stepping form `stream`."""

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
from .._equations import Problem
from .._formula import Formula
from .._grid import Grid
from .._kernel.tally import COUNT
from .._laws import source_radius
from . import resume as resuming
from .dispatch import Dispatcher
from .estimate import Estimate, begin, snapshot
from .growth import check_growth
from .settings import DEFAULT_MAX_STEPS, choose_settings
from .statistics import Statistics
from .walker import Walker

# `stream` waits this many times longer with an estimate that has blank points or nothing new.
_PATIENCE = 4
# Dearer snapshots come less often than asked for, so that they leave time for the walks.
_CHEAP_SNAPSHOT_SECONDS = 0.01


def solve(
    problem: Problem,
    where: Grid | ArrayLike,
    *,
    paths: int,
    seed: int | None = None,
    eps: float | None = None,
    workers: int | None = None,
    sampler: str | None = None,
    share: bool = False,
    tol: float | None = None,
    max_steps: int = DEFAULT_MAX_STEPS,
    executor: Executor | None = None,
    resume: Estimate | None = None,
) -> Estimate:
    """Estimate u, where (−Δ)^{α/2} u = f in the domain and u = g outside it.

    where: a Grid, or points of shape (…, n). A point outside or on the boundary gets g.
    paths: walks per point; with `tol`, the cap.
    seed: the same seed gives the same bits, whoever does the work. A fresh one by default.
    eps: walks stop this near the boundary; by default 10⁻⁶ × half the box's shortest side.
    workers: threads, by default one a core; with an executor, how many workers it has.
    sampler: "random" or "sobol"; by default the more efficient.
    share: let the pixels of a Grid in 1 or 2 dimensions use each other's walks.
    tol: stop each point once its standard error is below this.
    max_steps: a longer walk is cut off, and reported.
    executor: runs the work instead of local threads, such as Dask's `client.get_executor()`.
    resume: an earlier estimate of the same problem and points, to go on from.
    """
    choices = {"paths": paths, "seed": seed, "eps": eps, "sampler": sampler, "share": share}
    choices |= {"tol": tol, "max_steps": max_steps}
    statistics, dispatcher, warnings = _prepare(problem, where, choices, workers, executor, resume)
    with closing(dispatcher):
        for _ in statistics.advance(dispatcher):
            pass
    return snapshot(statistics, warnings)


def stream(
    problem: Problem,
    where: Grid | ArrayLike,
    *,
    paths: int,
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
    not reached yet are then NaN. Work goes on only while estimates are taken, and closing the
    generator ends it.
    """
    choices = {"paths": paths, "seed": seed, "eps": eps, "sampler": sampler, "share": share}
    choices |= {"tol": tol, "max_steps": max_steps}
    every = check.positive("every", every)
    return _partials(*_prepare(problem, where, choices, workers, executor, resume), every)


def _prepare(
    problem: Problem,
    where: Grid | ArrayLike,
    choices: dict[str, Any],
    workers: int | None,
    executor: Executor | None,
    resume: Estimate | None,
) -> tuple[Statistics, Dispatcher, tuple[str, ...]]:
    if resume is not None:
        choices = resuming.inherit(resume, choices)
    settings = choose_settings(problem, **choices)
    statistics = begin(problem, where, settings)
    if resume is not None:
        resuming.take_up(statistics, resume)
    dispatcher = Dispatcher(Walker(problem, settings.eps, settings.max_steps), workers, executor)
    return statistics, dispatcher, check_growth(problem)


def _partials(
    statistics: Statistics, dispatcher: Dispatcher, warnings: tuple[str, ...], every: float
) -> Generator[Estimate, None, None]:
    # Before the clock starts, since compiling is no reason to show a blank estimate.
    problem = statistics.sites.problem
    _load_walk(statistics.settings.sampler)
    if any(isinstance(f, Formula) and f.constant is None for f in (problem.f, problem.g)):
        _formula.warm_up()
    with closing(dispatcher):
        last, gap, has_news, partial = time.monotonic(), every, False, None
        for ended_round in statistics.advance(dispatcher):
            has_news |= ended_round is not None
            now = time.monotonic()
            if not ended_round and now - last < gap:
                continue
            worth_showing = has_news and statistics.tally[:, COUNT].all()
            if worth_showing or now - last >= _PATIENCE * gap:
                if has_news or partial is None:
                    # In CPU time: waiting for the GIL on a busy server is not the snapshot's cost.
                    started = time.thread_time()
                    partial = snapshot(statistics, warnings)
                    cost = time.thread_time() - started - _CHEAP_SNAPSHOT_SECONDS
                    gap, has_news = max(every, 4 * cost), False
                if partial.finished:
                    break
                yield partial
                last = time.monotonic()
    yield snapshot(statistics, warnings)


@functools.cache
def _load_walk(sampler: str) -> None:
    problem = Problem(Ball(), 1.0, lambda x: x[:, 0])
    solve(problem, [0.5, 0.0], paths=4, workers=1, sampler=sampler)


def warm_up() -> None:
    """Compile the kernels or load them from disk now, so that no later call has to wait."""
    _formula.warm_up()
    _load_walk("sobol")
    source_radius(1.0, 2, 0.5, 0.5)
    Polygon([(k, k * k) for k in range(50)]).distance([0.0, 0.0])
