"""One bounded set of threads that takes turns between all visitors' jobs.

A job is a generator and a turn is one `next()`, so a job must yield every few hundredths of a
second. Yielding None gives up the turn without a new result.
"""

import contextlib
import functools
import logging
import os
import sys
import threading
import time
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakValueDictionary

from fracsolver._base.cores import usable_cores
from fracsolver._base.notices import quietly

TURN_SECONDS = 0.03
# With many visitors, each must get a turn between two frames.
SHORT_TURN_SECONDS = 0.005
CORES = usable_cores()
# A job with no result yet goes first, until it has used this much time.
HEAD_START_SECONDS = 0.3
# A visitor who took a long turn waits for the others to catch up, but no longer than this.
LONGEST_WAIT_SECONDS = 0.5


@dataclass(eq=False)
class Job:
    """`latest` is the newest thing that `work` yielded. Jobs with equal keys are run only once."""

    work: Callable[[], Iterator[Any]]
    key: Hashable = None
    latest: Any = None
    results: int = 0
    seconds: float = 0.0
    error: Exception | None = None
    done: bool = False
    orders: list["Order"] = field(default_factory=list)
    in_turn: bool = False
    _steps: Iterator[Any] | None = None

    @property
    def has_head_start(self) -> bool:
        return self.results == 0 and self.seconds <= HEAD_START_SECONDS

    def take_turn(self) -> None:
        try:
            self._steps = self._steps or self.work()
            result = next(self._steps)
        except StopIteration:
            self.done = True
        except Exception as error:
            self.error, self.done = error, True
        else:
            if result is not None:
                self.latest = result
                self.results += 1

    def close(self) -> None:
        steps, self._steps = self._steps, None
        # `work` may refer to the page of the visitor who asked first.
        self.work = lambda: iter(())
        if hasattr(steps, "close"):
            steps.close()  # type: ignore[union-attr]


@dataclass(eq=False)
class Visitor:
    """A worker calls `on_result(urgent)` after each turn that gave them something to draw."""

    on_result: Callable[[bool], None] = lambda urgent: None
    present: Callable[[], bool] = lambda: True
    paused: bool = False
    seconds: float = 0.0
    last_served: float = 0.0
    turns_under_way: int = 0


@dataclass(eq=False)
class Order:
    """A visitor's wish for a job. `when` can hold turns back; an `awaited` result is urgent."""

    visitor: Visitor
    job: Job
    when: Callable[[], bool] = lambda: True
    awaited: bool = True
    hidden: bool = False

    @property
    def active(self) -> bool:
        # A paused visitor still gets a first picture of whatever they open.
        paused = self.visitor.paused and self.job.results
        return not (self.hidden or paused) and self.visitor.present()


def lower_priority() -> None:
    """Let the event loop, and a browser on this machine, go before the calling thread."""
    if sys.platform == "linux":  # elsewhere the priority belongs to the whole process
        with contextlib.suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, 0, os.getpriority(os.PRIO_PROCESS, os.getpid()) + 6)


class Scheduler:
    """A job's time is charged to the first visitor who still wants it."""

    def __init__(self, threads: int, clock: Any = time) -> None:
        self.visitors_charged = 0
        self._now, self._cpu_seconds = clock.monotonic, clock.thread_time
        self._changed = threading.Condition()
        # In the order of their last turns, the oldest first.
        self._jobs: list[Job] = []
        self._to_close: list[Job] = []
        # A finished job stays here for as long as some page shows its result.
        self._by_key: WeakValueDictionary[Hashable, Job] = WeakValueDictionary()
        self._fair_seconds = 0.0
        self._open, self._gave_head_start = True, False
        for number in range(threads):
            name = f"fracsolver-turns-{number}"
            threading.Thread(target=self._serve, name=name, daemon=True).start()

    def submit(self, order: Order) -> None:
        """If an equal job is under way or finished, it becomes the order's job."""
        with self._changed:
            if order.job.key is not None:
                order.job = self._by_key.setdefault(order.job.key, order.job)
            if order.job.done:
                return
            if not order.job.orders:
                self._jobs.append(order.job)
                if order.awaited:
                    order.visitor.last_served = self._now()
            order.job.orders.append(order)
            self._changed.notify_all()

    def cancel(self, order: Order) -> None:
        """Never waits: a worker closes the generator once its turn is over."""
        with self._changed:
            if order in order.job.orders:
                order.job.orders.remove(order)
                if not order.job.orders:
                    self._retire(order.job)

    def reconsider(self) -> None:
        """Call after changing `paused` or `hidden`."""
        with self._changed:
            self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            self._open = False
            self._changed.notify_all()

    def _retire(self, job: Job) -> None:
        job.orders = []
        self._jobs.remove(job)
        self._to_close.append(job)
        if job.error or not job.done:
            self._by_key.pop(job.key, None)
        self._changed.notify_all()

    def _choose(self) -> tuple[Order, bool] | None:
        """Whoever has no turn under way, then a job with no result, then the least served.

        Also says whether the job is one of the visitor's large ones.
        """
        firsts = (next((each for each in job.orders if each.active), None) for job in self._jobs)
        charged = [order for order in firsts if order]
        self.visitors_charged = len({order.visitor for order in charged})
        waiting = [order for order in charged if not order.job.in_turn and order.when()]
        now = self._now()
        if not waiting:
            return None

        def rank(order: Order) -> tuple[int, int, float, float]:
            visitor, waited = order.visitor, now - order.visitor.last_served
            # Once running jobs have waited long, they get every other turn despite new ones.
            overdue = self._gave_head_start and waited > 2 * LONGEST_WAIT_SECONDS
            precedence = 0 if order.job.has_head_start else -1 if overdue else 1
            used = 0.0 if waited > LONGEST_WAIT_SECONDS else visitor.seconds
            return visitor.turns_under_way, precedence, used, visitor.last_served

        chosen = min(waiting, key=rank)
        job, visitor = chosen.job, chosen.visitor
        own = [order for order in waiting if order.visitor is visitor]
        own = [order for order in own if order.awaited] or own
        is_large = chosen in own and 2 * job.seconds >= max(order.job.seconds for order in own)
        if not job.has_head_start:
            self._gave_head_start = False
            self._fair_seconds = max(self._fair_seconds, rank(chosen)[2])
            # A turn for a small job must not make the visitor's large one wait another round.
            if is_large:
                visitor.last_served = now
        return chosen, is_large

    def _serve(self) -> None:
        lower_priority()
        while self._open:
            self.serve_once(wait=True)

    @quietly()  # the page shows warnings itself
    def serve_once(self, *, wait: bool) -> None:
        """Close ended jobs, or else give one turn. With nothing to do, it may `wait` for work."""
        with self._changed:
            over = [job for job in self._to_close if not job.in_turn]
            self._to_close = [job for job in self._to_close if job.in_turn]
            choice = None if over else self._choose()
            if choice:
                job, visitor = choice[0].job, choice[0].visitor
                job.in_turn = True
                visitor.turns_under_way += 1
                # Time spent idle earns no credit, and a head start leaves no lasting debt.
                visitor.seconds = self._fair_seconds
                self._jobs.remove(job)
                self._jobs.append(job)
            elif wait and not over and self._open:
                self._changed.wait()
        for finished in over:
            finished.close()
        if choice:
            self._turn(visitor, job, is_large=choice[1])

    def _turn(self, visitor: Visitor, job: Job, *, is_large: bool) -> None:
        began, cpu, results = self._now(), self._cpu_seconds(), job.results
        job.take_turn()
        seconds = self._now() - began
        # Waiting for the interpreter's lock is not the visitor's doing, so it is mostly free.
        charge = max(self._cpu_seconds() - cpu, min(seconds, SHORT_TURN_SECONDS))
        if job.error:
            if self._open and not isinstance(job.error, ValueError):
                logging.getLogger(__name__).error("A job failed", exc_info=job.error)
            # The traceback would keep the whole run's arrays alive.
            job.error.__traceback__ = None
        with self._changed:
            job.in_turn = False
            self._gave_head_start |= not results
            job.seconds += seconds
            visitor.seconds += charge
            visitor.turns_under_way -= 1
            orders = [order for order in job.orders if not order.hidden]
            if job.orders and job.done:
                self._retire(job)
            self._changed.notify_all()
        # A small job's result waits for the frame that the large one will ask for.
        if job.done or (job.results > results and (is_large or not results)):
            for order in orders:
                if not (results and order.visitor.paused):
                    order.visitor.on_result(order.awaited and not results)


@functools.cache
def shared_scheduler() -> Scheduler:
    return Scheduler(max(CORES, 2))
