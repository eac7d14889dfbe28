"""Hands blocks to threads or to an executor. Results come back in the blocks' order."""

import collections
import itertools
import pickle
import secrets
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from typing import Any, TypeVar

from ..version import BUILD
from .parcels import Runner, is_large, packed, run_blocks, run_packed
from .pool import Pool

# Blocks of a few milliseconds would be lost in the latency of a cluster's scheduler, so a remote
# task has many. A large cluster gets more still, since one scheduler must keep up with all workers.
_FEWEST_BLOCKS_PER_TASK, _MOST_BLOCKS_PER_TASK = 8, 128
# A task's size over the blocks that each worker has had. Linked blocks wait for results, which
# small tasks give sooner.
_GROWTH, _LINKED_GROWTH = 2, 1 / 16
# Our own threads leave no core to the one that feeds them, so they need the longer queue.
_TASKS_PER_WORKER, _TASKS_PER_OWN_THREAD = 2, 6

Work = TypeVar("Work")


class Dispatcher:
    """Keeps a bounded number of tasks in flight."""

    def __init__(self, runner: Runner, pool: Pool) -> None:
        if isinstance(pool.executor, ProcessPoolExecutor):
            _check_picklable(runner)
        runner.stopped.clear()
        self._runner, self._pool, self._workers = runner, pool, pool.workers
        self.has_executor, self._remote = pool.executor is not None, pool.is_remote
        self._executor = pool.executor or ThreadPoolExecutor(pool.workers, "fracsolver")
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
            while not self._pool.ends_soon(future):
                # Remote workers may start slowly, which is no reason to show a blank estimate.
                if self._has_results or not self._remote:
                    yield None
            with self._pool.connected():
                rows = future.result()
            if self._remote and not rows:
                self._repeat_unserved()
                continue
            self._has_results = True
            pending.popleft()
            yield from zip(task, pickle.loads(rows) if self._remote else rows, strict=True)

    def close(self) -> None:
        self._runner.stopped.set()
        while self._pending and not self._pool.is_cut_off:  # cancelling would wait in vain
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
        with self._pool.connected():
            payload, token = packed(task), secrets.token_hex(16)
            return self._executor.submit(run_packed, runner, self._name, payload, BUILD, token)

    def _repeat_unserved(self) -> None:
        """Submit again the tasks that came to a worker without the runner, now with some copies."""
        with self._pool.connected():
            unserved = [
                place
                for place, (_, future) in enumerate(self._pending)
                if future.done() and not future.result()
            ]
        self._copies_to_send = -(-len(unserved) // _TASKS_PER_WORKER)
        for place in unserved:
            task = self._pending[place][0]
            self._pending[place] = task, self._submit(task)


def _check_picklable(runner: Runner) -> None:
    try:
        pickle.dumps(runner)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise ValueError(
            f"The problem cannot be sent to another process ({error}). Use formulas, or functions "
            "defined at the top level of a module."
        ) from error
