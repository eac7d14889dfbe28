"""What we need to know of an executor. None has a public way to tell its size or its health."""

import pickle
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from ... import _checks as check
from ..._cores import usable_cores

MAX_WORKERS = 10_000


def check_executor(executor: Any, payload: object) -> None:
    """Refuse what is no executor, and a payload that cannot reach a pool's processes."""
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise ValueError(
            f"executor must be a concurrent.futures.Executor, not {check.shown(executor)}. "
            "For Dask, pass client.get_executor()."
        )
    try:
        if isinstance(executor, ProcessPoolExecutor):
            pickle.dumps(payload)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise ValueError(
            f"The problem cannot be sent to another process ({error}). Use formulas, or functions "
            "defined at the top level of a module."
        ) from error


def check_workers(workers: Any, executor: Any) -> None:
    """For a call that starts its runs later."""
    check_executor(executor, None)
    if workers is not None:
        check.whole("workers", workers, 1, MAX_WORKERS)


def capacity(executor: Any) -> int:
    """The workers of a standard or a Dask executor. For any other, and for None, our cores."""
    if hasattr(getattr(executor, "_client", None), "nthreads"):
        with connected(executor):
            return min(max(sum(executor._client.nthreads().values()), 2), MAX_WORKERS)
    return min(getattr(executor, "_max_workers", 0) or usable_cores(), MAX_WORKERS)


def is_cut_off(executor: Any) -> bool:
    """Whether this is a Dask executor whose client has no connection to its scheduler."""
    return getattr(getattr(executor, "_client", None), "status", "running") != "running"


@contextmanager
def connected(executor: Any) -> Iterator[None]:
    """Without its scheduler, Dask waits for half a minute and then fails in one of many ways."""
    try:
        if is_cut_off(executor):
            raise ConnectionError
        yield
    except Exception:
        if not is_cut_off(executor):
            raise
        raise ConnectionError("The Dask scheduler is lost. Connect a new client.") from None
