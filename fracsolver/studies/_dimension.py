"""What a walk costs as the dimension grows."""

import time
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .._base import checks as check
from .._base.arrays import Array, Floats
from .._equations import Problem
from ._batches import checked_seed, snapshots, walk_batches
from ._places import checked_start
from ._results import Result


@dataclass(frozen=True, eq=False)
class DimensionCost(Result):
    """The cost of a walk in each dimension. Made by `cost_against_dimension`.

    Attributes:
        dims: The dimensions.
        steps: The mean step count in each; NaN until it has some walks.
        seconds: The mean CPU time of a walk in each; NaN likewise.
        walks: The number of walks made in each.
        progress: The fraction of the work that is done; 1 in the last result.
    """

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
    """Count and time the walks of one problem in several dimensions.

    They start halfway from `Domain.deep_point` to the boundary.

    Args:
        problem_in: A function from a dimension to a `Problem` of that dimension.
        dims: The dimensions to try.
        walks: The number of walks in each.
        seed: The same seed gives the same last result, timings apart. By default a fresh one.
        every: The seconds between partial results.

    Returns:
        A generator of `DimensionCost` results, each based on more work than the one before.
    """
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
        next(walk_batches(problem, start, 1, seed, None))  # builds the tables before the timing
        began = time.thread_time()
        for batch in walk_batches(problem, start, walks, seed, None):
            seconds[i] += time.thread_time() - began
            steps[i] += batch.steps.sum()
            counts[i] += len(batch.steps)
            yield
            began = time.thread_time()

    def interleaved_runs() -> Iterator[float]:
        runs = [timed_walks(i) for i in range(len(dims))]
        while counts.min() < walks:
            for run in runs:
                next(run, None)
                yield float(counts @ dims / (walks * sum(dims)))

    def result(progress: float) -> DimensionCost:
        done, made = np.where(counts > 0, counts, np.nan), counts.astype(int)
        return DimensionCost(np.array(dims), steps / done, seconds / done, made, progress)

    return snapshots(interleaved_runs(), result, every)
