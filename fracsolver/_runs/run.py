"""A long computation, and the one function that paces them all."""

import enum
import time
from abc import ABC, abstractmethod
from collections.abc import Generator
from contextlib import closing
from typing import Generic, Protocol, TypeVar

from .._walks.pool import Pool

# A result with nothing new, or with blank values, waits this many times longer.
_PATIENCE = 4
# A snapshot is reused until the work has taken this many times its cost.
_WORK_PER_SNAPSHOT = 4
# The end of a round gets a new snapshot anyway, if the last one took less than this.
_CHEAP_SNAPSHOT_SECONDS = 0.01


class Partial(Protocol):
    """A result of the work so far."""

    @property
    def progress(self) -> float: ...
    @property
    def finished(self) -> bool: ...
    @property
    def warnings(self) -> tuple[str, ...]: ...


Snapshot = TypeVar("Snapshot", bound=Partial)


class StepOutcome(enum.IntEnum):
    """What a short step of work did to the snapshot, in rising order of interest."""

    UNCHANGED = 0
    STILL_BLANK = 1  # it changed, but some values are missing
    CHANGED = 2
    ROUND_ENDED = 3


class Run(ABC, Generic[Snapshot]):
    """The state of a computation. Neither a clock nor the pool decides any of its bits."""

    @abstractmethod
    def advance(self, pool: Pool) -> Generator[StepOutcome, None, None]:
        """Work until finished, and yield every few milliseconds."""

    @abstractmethod
    def snapshot(self) -> Snapshot:
        """An immutable result of the work so far."""

    def load_loops(self) -> None:
        """Compile now what `advance` needs, since compiling is no reason for a blank result."""


def paced(run: Run[Snapshot], pool: Pool, every: float) -> Generator[Snapshot, None, None]:
    """Snapshots at the ends of rounds and about `every` seconds apart. The last is finished."""
    pool.check_code()
    run.load_loops()
    partial, change, was_whole, cost, unpaid = None, StepOutcome.UNCHANGED, False, 0.0, 0.0
    with closing(run.advance(pool)) as work:
        last = time.monotonic()
        for outcome in work:
            change, waited = max(change, outcome), time.monotonic() - last
            ends_round, is_whole = outcome is StepOutcome.ROUND_ENDED, change >= StepOutcome.CHANGED
            if not ends_round and waited < every * (1 if is_whole else _PATIENCE):
                continue
            unpaid -= waited
            is_due = unpaid <= 0 or (ends_round and cost < _CHEAP_SNAPSHOT_SECONDS)
            if partial is None or (change and is_due) or (is_whole and not was_whole):
                # In CPU time: waiting for the GIL on a busy server is not the snapshot's cost.
                started = time.thread_time()
                partial, change, was_whole = run.snapshot(), StepOutcome.UNCHANGED, is_whole
                cost = time.thread_time() - started
                unpaid = _WORK_PER_SNAPSHOT * cost
            if partial.finished:
                break
            yield partial
            last = time.monotonic()
    yield partial if partial is not None and partial.finished else run.snapshot()


def completed(run: Run[Snapshot], pool: Pool) -> Snapshot:
    """The last result of `paced`, without the cost of the others."""
    pool.check_code()
    with closing(run.advance(pool)) as work:
        for _ in work:
            pass
    return run.snapshot()
