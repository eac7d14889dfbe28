"""Who runs the blocks. Results come back in the blocks' order, whoever that is."""

import collections
import itertools
import pickle
import secrets
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from .. import _checks as check
from .._arrays import Floats
from .._cores import usable_cores
from .walker import Block, Walker

MAX_WORKERS = 10_000
# Blocks of a few milliseconds would be lost in the latency of a cluster's scheduler. A large
# cluster gets larger tasks still, since its one scheduler must keep up with all workers.
_BLOCKS_PER_TASK = 128
# Our own threads leave no core to the one that feeds them, so they need the longer queue.
_TASKS_PER_WORKER, _TASKS_PER_OWN_THREAD = 2, 6


def run_blocks(walker: Walker, blocks: list[Block]) -> list[Floats]:
    return [walker.summarise(block) for block in blocks]


def run_parcel(walker: Walker, parcel: bytes, token: str) -> bytes:
    """As bytes, because Dask would handle each of a task's hundreds of small arrays by itself.

    Dask takes tasks with equal arguments for one, so that cancelling a run would cancel its twin.
    A random `token` keeps them apart.
    """
    return pickle.dumps(run_blocks(walker, pickle.loads(parcel)))


class Dispatcher:
    """Keeps a bounded number of tasks in flight."""

    def __init__(self, walker: Walker, workers: int | None, executor: Executor | None) -> None:
        if executor is not None and not callable(getattr(executor, "submit", None)):
            raise ValueError(
                f"executor must be a concurrent.futures.Executor, not {check.shown(executor)}. "
                "For Dask, pass client.get_executor()."
            )
        if isinstance(executor, ProcessPoolExecutor):
            _check_picklable(walker)
        if workers is None:
            with _connected(executor):
                workers = _capacity(executor)
        self._walker, self._workers = walker, check.whole("workers", workers, 1, MAX_WORKERS)
        self._executor, self._owns_executor = executor, executor is None
        self._remote = executor is not None and not isinstance(executor, ThreadPoolExecutor)
        self._pending: collections.deque[tuple[list[Block], Future[Any]]]
        self._pending = collections.deque()
        self._submitted, self._has_results = 0, False

    def results(self, blocks: Iterable[Block]) -> Iterator[tuple[Block, Floats] | None]:
        """Each block with its statistics, and a None now and then while one takes long."""
        if self._owns_executor and self._workers == 1:
            for block in blocks:
                yield block, (yield from self._walker.summarise_in_slices(block))
            return
        if self._executor is None:
            self._executor = ThreadPoolExecutor(self._workers, thread_name_prefix="fracsolver")
        waiting, pending = iter(blocks), self._pending
        most = self._workers * (_TASKS_PER_OWN_THREAD if self._owns_executor else _TASKS_PER_WORKER)
        while True:
            while len(pending) < most and (task := self._next_task(waiting)):
                pending.append((task, self._submit(self._executor, task)))
            if not pending:
                return
            task, future = pending[0]
            # Remote workers may take long to start, which is no reason to show a blank estimate.
            while not self._ends_soon(future):
                if self._has_results or not self._remote:
                    yield None
            with _connected(self._executor):
                rows, self._has_results = future.result(), True
            pending.popleft()
            yield from zip(task, pickle.loads(rows) if self._remote else rows, strict=True)

    def close(self) -> None:
        self._walker.stopped.set()
        while self._pending and not _is_cut_off(self._executor):  # cancelling would wait in vain
            self._pending.pop()[1].cancel()
        if self._owns_executor and self._executor is not None:
            self._executor.shutdown()

    def _submit(self, executor: Executor, task: list[Block]) -> Future[Any]:
        if self._remote:
            with _connected(executor):
                parcel = pickle.dumps(task)
                return executor.submit(run_parcel, self._walker, parcel, secrets.token_hex(16))
        return executor.submit(run_blocks, self._walker, task)

    def _next_task(self, waiting: Iterator[Block]) -> list[Block]:
        """Remote tasks start small, so that the first estimate is early and short runs spread."""
        size = 8 + 2 * self._submitted // self._workers if self._remote else 1
        task = list(itertools.islice(waiting, min(size, max(_BLOCKS_PER_TASK, 4 * self._workers))))
        self._submitted += len(task)
        return task

    def _ends_soon(self, future: Future[Any]) -> bool:
        with _connected(self._executor):
            try:
                future.exception(timeout=0.02)
            except TimeoutError:
                return False
        return True


def _is_cut_off(executor: Any) -> bool:
    """Whether this is a Dask executor whose client has no connection to its scheduler."""
    return getattr(getattr(executor, "_client", None), "status", "running") != "running"


@contextmanager
def _connected(executor: Any) -> Iterator[None]:
    """Without its scheduler, Dask waits for half a minute and then fails in one of many ways."""
    lost = ConnectionError("The connection to the Dask scheduler is lost. Connect a new client.")
    if _is_cut_off(executor):
        raise lost
    try:
        yield
    except Exception as error:
        if _is_cut_off(executor):
            raise lost from error
        raise


def _capacity(executor: Any) -> int:
    """Executors have no public size; these are the standard library's and Dask's."""
    if hasattr(executor, "_max_workers"):
        return min(executor._max_workers, MAX_WORKERS)
    if hasattr(getattr(executor, "_client", None), "nthreads"):
        return min(max(sum(executor._client.nthreads().values()), 2), MAX_WORKERS)
    return usable_cores()


def _check_picklable(walker: Walker) -> None:
    try:
        pickle.dumps(walker)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise ValueError(
            f"The problem cannot be sent to another process ({error}). Use formulas, or functions "
            "defined at the top level of a module."
        ) from error
