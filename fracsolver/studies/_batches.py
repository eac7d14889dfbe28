"""Splits a long study into short pieces of work, with partial results between them."""

import secrets
import time
from collections.abc import Callable, Generator, Iterator
from typing import TypeVar

from .._base import checks as check
from .._base.arrays import Floats
from .._equations import Problem
from .._walks.trace import WalkSample, sample_walks

Batch = TypeVar("Batch")
Snapshot = TypeVar("Snapshot")

_WORK_PER_BATCH = 600_000  # ball steps × (dimension + 4): some milliseconds
_FIRST_BATCH = 2
_LARGEST_SCORE = 1e145


def checked_seed(seed: int | None) -> int:
    """The seed, or a fresh one: all parts of one study must use the same seed."""
    return secrets.randbits(32) if seed is None else check.whole("seed", seed, 0, 2**128)


def walk_batches(
    problem: Problem, start: Floats, walks: int, seed: int, eps: float | None
) -> Iterator[WalkSample]:
    """The first `walks` walks, in batches of about equal work."""

    def make(first: int, size: int) -> tuple[WalkSample, float]:
        batch = sample_walks(problem, start, walks=size, seed=seed, eps=eps, first=first)
        if abs(batch.scores).max() > _LARGEST_SCORE:
            raise ValueError("The scores' squares overflow double precision. Scale f and g down.")
        return batch, batch.steps.mean()

    return in_batches(make, walks, problem.dim)


def in_batches(
    make: Callable[[int, int], tuple[Batch, float]], walks: int, dim: int, kept: int = 1
) -> Iterator[Batch]:
    """`make(first, size)` gives a batch and its mean steps. `kept` points of a walk are stored.

    Sizes follow the step counts, not the clock, so a seed always gives the same sums.
    """
    first, size = 0, _FIRST_BATCH
    while first < walks:
        size = min(size, walks - first)
        batch, steps = make(first, size)
        yield batch
        first += size
        size = min(32 * size, _FIRST_BATCH + int(_WORK_PER_BATCH / ((steps + kept) * (dim + 4))))


def snapshots(
    work: Iterator[float], snapshot: Callable[[float], Snapshot], every: float
) -> Generator[Snapshot, None, None]:
    """Run `work`, which yields its progress. Yield a snapshot at once, then each `every` seconds.

    Only the last snapshot has progress 1.
    """
    due = 0.0
    for progress in work:
        if progress < 1 and time.perf_counter() >= due:
            yield snapshot(progress)
            due = time.perf_counter() + every
    yield snapshot(1.0)
