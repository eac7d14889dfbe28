"""The scores of the walks from one point, and how their mean settles."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._arrays import Floats
from .._equations import Problem
from ._batches import checked_seed, in_turns, walk_batches
from ._places import checked_start, domain_of
from ._results import Result


@dataclass(frozen=True, eq=False)
class RunningMean(Result):
    """Entry i holds the score of walk i, and the mean and standard error of walks 0 to i."""

    scores: Floats
    mean: Floats
    stderr: Floats
    progress: float


def running_mean(
    problem: Problem,
    start: ArrayLike | None = None,
    *,
    walks: int = 10_000,
    seed: int | None = None,
    eps: float | None = None,
    every: float = 0.1,
) -> Generator[RunningMean, None, None]:
    """Walk i is the one that `trace` draws for the same start, seed and eps."""
    origin = checked_start(domain_of(problem), start)
    walks = check.whole("walks", walks, 1, 10**7)
    seed, every = checked_seed(seed), check.positive("every", every)
    eps = None if eps is None else check.positive("eps", eps)
    batches: list[Floats] = []

    def collect() -> Iterator[float]:
        for batch in walk_batches(problem, origin, walks, seed, eps):
            batches.append(batch.scores)
            yield sum(map(len, batches)) / walks

    def result(progress: float) -> RunningMean:
        scores = np.concatenate(batches)
        counts = np.arange(1.0, len(scores) + 1)
        shifted = scores - scores[0]  # a huge constant in g must not swamp the squares
        mean = np.cumsum(shifted) / counts
        variance = np.maximum(np.cumsum(shifted**2) / counts - mean**2, 0)
        with np.errstate(invalid="ignore"):
            return RunningMean(scores, scores[0] + mean, np.sqrt(variance / (counts - 1)), progress)

    return in_turns(collect(), result, every)
