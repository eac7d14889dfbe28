"""What a walk costs as the dimension grows."""

import time
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .. import _checks as check
from .._arrays import Array, Floats
from .._equations import Problem
from ._batches import checked_seed, in_turns, walk_batches
from ._places import checked_start
from ._results import Result


@dataclass(frozen=True, eq=False)
class DimensionCost(Result):
    """For each of `dims`: mean `steps` and CPU `seconds` of a walk, over `walks`; NaN at first."""

    dims: Array
    steps: Floats
    seconds: Floats
    walks: Array
    progress: float


def cost_against_dimension(
    problem_in: Callable[[int], Problem],
    dims: Sequence[int] = (1, 2, 3, 5, 10, 20, 50, 100),
    *,
    walks: int = 10_000,
    seed: int | None = None,
    every: float = 0.1,
) -> Generator[DimensionCost, None, None]:
    """Walks of `problem_in(n)` for each n, from halfway between deep point and boundary."""
    if not callable(problem_in) or len(dims) == 0:
        raise ValueError("Give a function from a dimension to a Problem, and some dimensions.")
    dims = [check.dimension(dim) for dim in dims]
    walks = check.whole("walks", walks, 1, 10**12)
    seed, every = checked_seed(seed), check.positive("every", every)
    steps, seconds, counts = np.zeros((3, len(dims)))

    def timed_walks(i: int) -> Iterator[None]:
        problem = problem_in(dims[i])
        if not isinstance(problem, Problem) or problem.dim != dims[i]:
            raise ValueError(f"problem_in({dims[i]}) must be a Problem of that dimension.")
        start = checked_start(problem.domain, None)
        next(walk_batches(problem, start, 1, seed, None))  # builds the tables off the clock
        began = time.thread_time()
        for batch in walk_batches(problem, start, walks, seed, None):
            seconds[i] += time.thread_time() - began
            steps[i] += batch.steps.sum()
            counts[i] += len(batch.steps)
            yield
            began = time.thread_time()

    def take_turns() -> Iterator[float]:
        runs = [timed_walks(i) for i in range(len(dims))]
        while counts.min() < walks:
            for run in runs:
                next(run, None)
                yield float(counts @ dims / (walks * sum(dims)))

    def result(progress: float) -> DimensionCost:
        done = np.where(counts > 0, counts, np.nan)
        return DimensionCost(
            np.array(dims), steps / done, seconds / done, counts.astype(int), progress
        )

    return in_turns(take_turns(), result, every)
