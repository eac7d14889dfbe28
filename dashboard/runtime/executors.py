"""Where a large run computes: on a Dask cluster, on all local cores, or within its own turns."""

import functools
import time
from collections.abc import Generator, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import closing
from typing import Any

import numpy as np

import fracsolver as fs

from .cluster import shared_cluster
from .scheduler import CORES, SHORT_TURN_SECONDS, TURN_SECONDS, lower_priority, shared_scheduler

# Shared walks change nothing while they fit their surrogate, which takes up to about this long.
FIT_SECONDS = 0.12


def stream_in_turns(
    problem: fs.Problem, grid: fs.Grid, *, paths: int, tol: float | None, **how: Any
) -> Generator[fs.Estimate, None, None]:
    """`fs.stream` on the cluster, or on all cores while some are spare, or within its own turns.

    The result is the same everywhere, so the run moves as visitors and the cluster come and go.
    """
    while True:
        executor = _best_executor()
        options: dict[str, Any] = {"every": TURN_SECONDS, "executor": executor, **how}
        if executor is None:
            options |= {"workers": 1, "every": SHORT_TURN_SECONDS}
        try:
            with closing(fs.stream(problem, grid, paths=paths, tol=tol, **options)) as estimates:
                for estimate in estimates if executor else _until_changed(estimates):
                    how = {"resume": estimate}
                    yield estimate
                    if estimate.finished:
                        return
                    if _best_executor() is not executor:
                        break
        except Exception as error:
            cluster = shared_cluster()
            # A ValueError is about the problem, and would come on any executor.
            if isinstance(error, ValueError) or not cluster or executor in (None, _local_pool()):
                raise
            assert executor is not None
            cluster.report_failure(executor, error)


def _until_changed(estimates: Iterator[fs.Estimate]) -> Iterator[fs.Estimate]:
    """With many visitors the next turn is far off, so go on briefly until the estimate is new."""
    last = estimate = next(estimates)
    while True:
        yield estimate
        seconds = FIT_SECONDS if last.settings.share else TURN_SECONDS
        # While it is blank, the preview gives each turn a picture.
        deadline = time.thread_time() + (0 if np.isnan(last.mean).any() else seconds)
        while (estimate := next(estimates)) is last and time.thread_time() < deadline:
            pass
        last = estimate


def _best_executor() -> Executor | None:
    cluster = shared_cluster()
    if remote := cluster and cluster.executor:
        return remote
    return _local_pool() if shared_scheduler().visitors_charged < max(CORES, 2) else None


@functools.cache
def _local_pool() -> Executor:
    return ThreadPoolExecutor(CORES, "fracsolver-walks", initializer=lower_priority)
