"""Hands blocks to threads or to an executor. Results come back in the blocks' order."""

import collections
import itertools
import pickle
import secrets
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any, TypeVar

from ... import _checks as check
from .executors import MAX_WORKERS, capacity, check_executor, connected, is_cut_off
from .parcels import Runner, is_large, run_blocks, run_parcel

# Blocks of a few milliseconds would be lost in the latency of a cluster's scheduler, so a remote
# task has many. A large cluster gets more still, since one scheduler must keep up with all workers.
_FEWEST_BLOCKS_PER_TASK, _MOST_BLOCKS_PER_TASK = 8, 128
# A task's size over the blocks that each worker has had. Linked blocks wait for results, which
# small tasks give sooner.
_GROWTH, _LINKED_GROWTH = 2, 1 / 16
# Our own threads leave no core to the one that feeds them, so they need the longer queue.
_TASKS_PER_WORKER, _TASKS_PER_OWN_THREAD = 2, 6
_POLL_SECONDS = 0.02

Work = TypeVar("Work")


class Dispatcher:
    """Keeps a bounded number of tasks in flight."""

    def __init__(self, runner: Runner, workers: int | None, executor: Executor | None) -> None:
        check_executor(executor, runner)
        workers = capacity(executor) if workers is None else workers
        self._runner, self._workers = runner, check.whole("workers", workers, 1, MAX_WORKERS)
        self.has_executor = executor is not None
        self._executor = (
            ThreadPoolExecutor(self._workers, "fracsolver") if executor is None else executor
        )
        self._remote = not isinstance(self._executor, ThreadPoolExecutor)
        self._pending = collections.deque[tuple[list[Any], Future[Any]]]()
        self._submitted, self._has_results = 0.0, False
        # Workers keep a large runner under this name, and only some tasks carry it.
        self._name = secrets.token_hex(16) if self._remote and is_large(runner) else ""
        self._copies_to_send = self._workers

    def results(
        self, blocks: Iterable[Work | None], *, linked: bool = False
    ) -> Iterator[tuple[Work, Any] | None]:
        """Each block with its statistics, and a None now and then while one takes long.

        If blocks are `linked`, results decide what later ones are. A None among them then means
        that the next is not known before another result has been taken.
        """
        if not self.has_executor and self._workers == 1:
            yield from itertools.chain.from_iterable(map(self._runner.run, blocks))
            return
        waiting, pending = iter(blocks), self._pending
        most = self._workers * (_TASKS_PER_WORKER if self.has_executor else _TASKS_PER_OWN_THREAD)
        while True:
            while len(pending) < most and (task := self._next_task(waiting, linked)):
                pending.append((task, self._submit(task)))
            if not pending:
                return
            task, future = pending[0]
            while (rows := self._result_if_soon(future)) is None:
                # Remote workers may start slowly, which is no reason to show a blank estimate.
                if self._has_results or not self._remote:
                    yield None
            if self._remote and not rows:
                self._repeat_unserved()
                continue
            self._has_results = True
            pending.popleft()
            yield from zip(task, pickle.loads(rows) if self._remote else rows, strict=True)

    def close(self) -> None:
        self._runner.stopped.set()
        while self._pending and not is_cut_off(self._executor):  # cancelling would wait in vain
            self._pending.pop()[1].cancel()
        if not self.has_executor:
            self._executor.shutdown()

    def _next_task(self, waiting: Iterator[Work | None], linked: bool) -> list[Work]:
        """Remote tasks start small, for an early estimate and so that all workers get some."""
        each = self._submitted / self._workers
        grown = _FEWEST_BLOCKS_PER_TASK + int(_GROWTH * each)
        if linked:
            grown = int(min(1 + each / 2, _FEWEST_BLOCKS_PER_TASK) + _LINKED_GROWTH * each)
        room = min(grown, max(_MOST_BLOCKS_PER_TASK, 4 * self._workers)) if self._remote else 0
        task, cost = list[Work](), 0.0
        while (not task or cost < room) and (block := next(waiting, None)) is not None:
            task.append(block)
            cost += getattr(block, "cost", 1)
        self._submitted += cost
        return task

    def _submit(self, task: list[Any]) -> Future[Any]:
        if not self._remote:
            return self._executor.submit(run_blocks, self._runner, task)
        runner = self._runner if self._copies_to_send > 0 or not self._name else None
        self._copies_to_send -= 1
        with connected(self._executor):
            parcel, token = pickle.dumps(task), secrets.token_hex(16)
            return self._executor.submit(run_parcel, runner, self._name, parcel, token)

    def _repeat_unserved(self) -> None:
        """Submit again the tasks that came to a worker without the runner, now with some copies."""
        with connected(self._executor):
            unserved = [
                place
                for place, (_, future) in enumerate(self._pending)
                if future.done() and not future.result()
            ]
        self._copies_to_send = -(-len(unserved) // _TASKS_PER_WORKER)
        for place in unserved:
            task = self._pending[place][0]
            self._pending[place] = task, self._submit(task)

    def _result_if_soon(self, future: Future[Any]) -> Any:
        with connected(self._executor):
            try:
                future.exception(timeout=_POLL_SECONDS)
            except TimeoutError:
                return None
            return future.result()
