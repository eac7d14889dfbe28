"""Who does a run's work. No executor has a public way to tell its size or its health."""

import pkgutil
from collections.abc import Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from .._base import checks as check
from .._base.cores import usable_cores
from ..version import BUILD

MAX_WORKERS = 10_000
_POLL_SECONDS = 0.02
# A Dask worker that takes longer to name its code is checked by its first task instead.
_ANSWER_SECONDS = 30


class OtherCodeError(ConnectionError):
    """A worker's fracsolver is not this one, so it would fail or give other numbers."""

    def __init__(self, ours: str, theirs: str) -> None:
        super().__init__()
        self.args = ours, theirs

    def __str__(self) -> str:
        ours, theirs = self.args
        return (
            f"A worker has {theirs}, and this process has fracsolver {ours}. Install the same "
            "code on all workers and on the scheduler, and restart them."
        )


class Pool:
    """Some local threads, or the workers of an executor."""

    def __init__(self, workers: int | None = None, executor: Executor | None = None) -> None:
        if executor is not None and not callable(getattr(executor, "submit", None)):
            raise ValueError(
                f"executor must be a concurrent.futures.Executor, not {check.shown(executor)}. "
                "For Dask, pass client.get_executor()."
            )
        self.executor = executor
        self.is_remote = executor is not None and not isinstance(executor, ThreadPoolExecutor)
        self._is_checked = not self.is_remote
        client: Any = getattr(executor, "_client", None)
        self._dask = client if hasattr(client, "nthreads") else None
        workers = self._capacity() if workers is None else workers
        self.workers = check.whole("workers", workers, 1, MAX_WORKERS)

    def check_code(self) -> None:
        """Refuse workers with other code, by a task that needs only the standard library."""
        if self._is_checked:
            return
        for answer in self._ask("BUILD"):
            if isinstance(answer, ImportError):
                raise OtherCodeError(BUILD, f"no working fracsolver ({answer})")
            if isinstance(answer, AttributeError):  # before 0.2, there was only the version
                answer = min(map(str, self._ask("__version__")))
            if isinstance(answer, str) and answer != BUILD:
                raise OtherCodeError(BUILD, f"fracsolver {answer}")
        self._is_checked = True

    @property
    def is_cut_off(self) -> bool:
        """Whether this is a Dask executor whose client has no connection to its scheduler."""
        return getattr(self._dask, "status", "running") != "running"

    @contextmanager
    def connected(self) -> Iterator[None]:
        """Without its scheduler, Dask waits for half a minute and then fails in many ways."""
        try:
            if self.is_cut_off:
                raise ConnectionError
            yield
        except Exception:
            if not self.is_cut_off:
                raise
            raise ConnectionError("The Dask scheduler is lost. Connect a new client.") from None

    def ends_soon(self, future: Future[Any]) -> bool:
        with self.connected():
            try:
                future.exception(timeout=_POLL_SECONDS)
            except TimeoutError:
                return False
            return True

    def _ask(self, name: str) -> list[Any]:
        """A name's value in `version.py`, or the error: from all Dask workers, or else from one."""
        assert self.executor is not None
        question: Any = pkgutil.resolve_name, f"fracsolver.version:{name}"
        with self.connected():
            if self._dask is not None:
                with suppress(TimeoutError):
                    how = {"on_error": "return", "callback_timeout": _ANSWER_SECONDS}
                    if answers := self._dask.run(*question, **how):
                        return list(answers.values())
            future = self.executor.submit(*question)
        while not self.ends_soon(future):
            pass
        try:
            return [future.result()]
        except (ImportError, AttributeError) as error:
            return [error]

    def _capacity(self) -> int:
        """The workers of a standard or a Dask executor. For any other, and for None, our cores."""
        if self._dask is not None:
            with self.connected():
                return min(max(sum(self._dask.nthreads().values()), 2), MAX_WORKERS)
        return min(getattr(self.executor, "_max_workers", 0) or usable_cores(), MAX_WORKERS)
