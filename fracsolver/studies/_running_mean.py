"""The scores of the walks from one point, and how their mean settles."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.arrays import Floats
from .._equations import Problem
from ._batches import checked_seed, snapshots, walk_batches
from ._places import checked_start, plain_domain_of
from ._results import Result


@dataclass(frozen=True, eq=False)
class RunningMean(Result):
    """The scores of walks in their order, and how their mean settles. Made by `running_mean`.

    Attributes:
        scores: Entry i is the score of walk i.
        mean: Entry i is the mean of the scores 0 to i.
        stderr: The standard error of each mean; NaN for the first.
        progress: The fraction of the work that is done; 1 in the last result.
    """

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
    """Follow the mean score of the walks from one point as walks are added.

    Walk i is the one that `trace` draws for the same start, seed and eps.

    Args:
        problem: The problem to study.
        start: A point inside the domain. By default halfway from `Domain.deep_point` to the
            boundary.
        walks: The number of walks, up to 10⁷.
        seed: The same seed gives the same last result. By default a fresh one.
        eps: A walk stops this close to the boundary. The default is that of `solve`.
        every: The seconds between partial results.

    Returns:
        A generator of `RunningMean` results, each based on more work than the one before.
    """
    origin = checked_start(plain_domain_of(problem), start)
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
        shifted = scores - scores[0]  # or a huge constant in g would cancel all digits
        mean = np.cumsum(shifted) / counts
        variance = np.maximum(np.cumsum(shifted**2) / counts - mean**2, 0)
        with np.errstate(invalid="ignore"):
            return RunningMean(scores, scores[0] + mean, np.sqrt(variance / (counts - 1)), progress)

    return snapshots(collect(), result, every)
