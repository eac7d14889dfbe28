"""Who walks for a large run: its own turns, the shared threads, or a Dask cluster."""

import functools
import os
import threading
import time
from collections.abc import Generator, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import closing
from typing import Any

import fracsolver as fs

from .scheduler import CORES, SHORT_TURN_SECONDS, TURN_SECONDS, give_way, shared_scheduler

_connecting = threading.Lock()


def stream_in_turns(
    problem: fs.Problem, grid: fs.Grid, *, paths: int, tol: float | None, **how: Any
) -> Generator[fs.Estimate, None, None]:
    """`fs.stream` on all cores while there are some to spare, else only within its own turns.

    The result is the same either way, so the run moves over as visitors come and go.
    """
    while True:
        crowded = _crowded()
        place = {"workers": 1, "every": SHORT_TURN_SECONDS} if crowded else _executor()
        options: dict[str, Any] = {"every": TURN_SECONDS, **place, **how}
        with closing(fs.stream(problem, grid, paths=paths, tol=tol, **options)) as estimates:
            for estimate in _preferring_news(estimates) if crowded else estimates:
                yield estimate
                if estimate.finished:
                    return
                if _crowded() != crowded:
                    break
        how = {"resume": estimate}


def _preferring_news(estimates: Iterator[fs.Estimate]) -> Iterator[fs.Estimate]:
    """The next turn is far off, so this one goes on a little rather than end on an old picture."""
    last = estimate = next(estimates)
    while True:
        yield estimate
        deadline = time.thread_time() + TURN_SECONDS
        while (estimate := next(estimates)) is last and time.thread_time() < deadline:
            pass
        last = estimate


def _crowded() -> bool:
    at_work = shared_scheduler().visitors_at_work
    return at_work >= max(CORES, 2) and not os.environ.get("FRACSOLVER_SCHEDULER")


def _executor() -> dict[str, Any]:
    address = os.environ.get("FRACSOLVER_SCHEDULER")
    with _connecting:
        if not address:
            return {"executor": _local_pool(), "workers": CORES}
        try:
            return {"executor": cluster_client(address).get_executor()}
        except (ImportError, OSError) as error:
            raise ConnectionError(
                f"The Dask scheduler cannot be used ({error}). Install fracsolver[dask] and "
                "start the scheduler, or serve without one."
            ) from None


@functools.cache
def _local_pool() -> Executor:
    return ThreadPoolExecutor(CORES, "fracsolver-walks", initializer=give_way)


@functools.cache
def cluster_client(address: str) -> Any:
    import distributed

    return distributed.Client(address, set_as_default=False, timeout=10)
