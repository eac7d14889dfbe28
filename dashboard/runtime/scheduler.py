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
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

TURN_SECONDS = 0.03
# In a crowd every round of turns must fit between two frames.
SHORT_TURN_SECONDS = 0.005
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
# A job with nothing to show yet goes first, but only for this long.
HEAD_START_SECONDS = 0.3
# After a long turn a visitor sits out some rounds, but not for longer than this.
LONGEST_WAIT_SECONDS = 0.5


@dataclass(eq=False)
class Job:
    """`latest` is the newest thing that `work` yielded; `when` can hold its turns back.

    The first result of an `awaited` job is urgent.
    """

    work: Callable[[], Iterator[Any]]
    when: Callable[[], bool] = lambda: True
    awaited: bool = True
    latest: Any = None
    results: int = 0
    seconds: float = 0.0
    error: Exception | None = None
    done: bool = False
    hidden: bool = False
    _steps: Iterator[Any] | None = None
    _in_turn: bool = False
    _leads: bool = False

    @property
    def settled(self) -> bool:
        return self.results > 0 or self.seconds > HEAD_START_SECONDS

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
        if hasattr(steps, "close"):
            steps.close()  # type: ignore[union-attr]


@dataclass(eq=False)
class Visitor:
    """A worker calls `on_turn(urgent)` after each turn with news."""

    on_turn: Callable[[bool], None] = lambda urgent: None
    present: Callable[[], bool] = lambda: True
    paused: bool = False
    jobs: list[Job] = field(default_factory=list)
    seconds: float = 0.0
    served: float = 0.0
    turns_under_way: int = 0

    def waiting_jobs(self) -> list[Job]:
        # A paused visitor still gets a first picture of whatever they open.
        return [
            job
            for job in self.jobs
            if not (job._in_turn or job.hidden or (self.paused and job.results)) and job.when()
        ]


def give_way() -> None:
    """Let the event loop, and a browser on this machine, go before the calling thread."""
    if sys.platform == "linux":  # elsewhere the priority belongs to the whole process
        with contextlib.suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, 0, os.getpriority(os.PRIO_PROCESS, os.getpid()) + 6)


class Scheduler:
    def __init__(self, threads: int) -> None:
        self._changed = threading.Condition()
        self._visitors: list[Visitor] = []
        self._cancelled: list[Job] = []
        self._clock = 0.0
        self._open, self._gave_head_start = True, False
        for number in range(threads):
            name = f"fracsolver-turns-{number}"
            threading.Thread(target=self._serve, name=name, daemon=True).start()

    @property
    def visitors_at_work(self) -> int:
        return sum(not visitor.paused and visitor.present() for visitor in list(self._visitors))

    def submit(self, visitor: Visitor, job: Job) -> None:
        with self._changed:
            if visitor not in self._visitors:
                self._visitors.append(visitor)
                visitor.served = time.monotonic()
            visitor.jobs.append(job)
            self._changed.notify_all()

    def cancel(self, visitor: Visitor, job: Job) -> None:
        """Never waits: a worker closes the generator once its turn is over."""
        with self._changed:
            if job in visitor.jobs:
                self._retire(visitor, job)
                self._changed.notify_all()

    def reconsider(self) -> None:
        """Call after changing `paused` or `hidden`."""
        with self._changed:
            self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            self._open = False
            self._changed.notify_all()

    def _retire(self, visitor: Visitor, job: Job) -> None:
        visitor.jobs.remove(job)
        self._cancelled.append(job)
        if not visitor.jobs:
            self._visitors.remove(visitor)

    def _choose(self) -> tuple[Visitor, Job] | None:
        """Whoever has no turn under way, then a job with nothing to show, then the least served.

        Among one visitor's jobs the first wins, and then goes to the back.
        """
        now, waiting = time.monotonic(), []
        for visitor in self._visitors:
            standing = 0.0 if now - visitor.served > LONGEST_WAIT_SECONDS else visitor.seconds
            # Slow starts get only every other turn once the rest have waited long.
            starved = self._gave_head_start and now - visitor.served > 2 * LONGEST_WAIT_SECONDS
            for job in visitor.waiting_jobs() if visitor.present() else ():
                precedence = -1 if starved and job.settled else int(job.settled)
                rank = (visitor.turns_under_way, precedence, standing, visitor.served)
                waiting.append((rank, visitor, job))
        if not waiting:
            return None
        rank, visitor, job = min(waiting, key=lambda entry: entry[0])
        if job.settled:
            self._gave_head_start = False
            self._clock = max(self._clock, rank[2])
        return visitor, job

    def _serve(self) -> None:
        give_way()
        while self._open:
            self._serve_once()

    def _serve_once(self) -> None:
        with self._changed:
            over = [job for job in self._cancelled if not job._in_turn]
            self._cancelled = [job for job in self._cancelled if job._in_turn]
            choice = None if over else self._choose()
            if choice:
                visitor, job = choice
                # A much smaller job rides along with the others: it takes no place, and no frame.
                job._leads = all(2 * job.seconds >= each.seconds for each in visitor.waiting_jobs())
                if job._leads and job.settled:
                    visitor.served = time.monotonic()
                job._in_turn = True
                visitor.turns_under_way += 1
                # Time spent idle earns no credit, and a head start leaves no lasting debt.
                visitor.seconds = self._clock
                visitor.jobs.remove(job)
                visitor.jobs.append(job)
            elif not over and self._open:
                self._changed.wait()
        for finished in over:
            finished.close()
        if choice:
            self._turn(*choice)

    def _turn(self, visitor: Visitor, job: Job) -> None:
        began, cpu, results = time.perf_counter(), time.thread_time(), job.results
        job.take_turn()
        seconds = time.perf_counter() - began
        # Waiting for the interpreter's lock is not the visitor's doing, so it is mostly free.
        charge = max(time.thread_time() - cpu, min(seconds, SHORT_TURN_SECONDS))
        if job.error:
            if self._open and not isinstance(job.error, ValueError):
                logging.getLogger(__name__).error("A job failed", exc_info=job.error)
            # Its frames would keep the whole run's arrays alive.
            job.error.__traceback__ = None
        with self._changed:
            job._in_turn = False
            self._gave_head_start |= not results and seconds > TURN_SECONDS
            job.seconds += seconds
            visitor.seconds += charge
            visitor.turns_under_way -= 1
            wanted = job in visitor.jobs
            if wanted and job.done:
                self._retire(visitor, job)
            self._changed.notify_all()
        if wanted and (job.done or (job.results > results and (job._leads or not results))):
            visitor.on_turn(job.awaited and results == 0)


@functools.cache
def shared_scheduler() -> Scheduler:
    return Scheduler(max(CORES, 2))
