"""What stopping in the ε-layer costs in bias and saves in steps."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.arrays import Array, Floats
from .._equations import Problem
from .._walks.trace import sample_walks
from ._batches import checked_seed, snapshots, walk_batches
from ._places import checked_start, depth_at, plain_domain_of
from ._results import PowerLaw, Result, fit_power_law

_FRACTIONS = np.geomspace(2e-6, 0.2, 11)  # of the start's distance to the boundary
_FEWEST_STOPPED = 100  # with fewer, neither a bias nor its standard error is reliable


@dataclass(frozen=True, eq=False)
class EpsBias(Result):
    """The effect of stopping walks at a distance ε from the boundary. Made by `bias_against_eps`.

    Attributes:
        eps: The values of ε.
        bias: The mean change in a walk's score, for each ε.
        stderr: The standard error of each bias.
        steps: The mean step count, for each ε.
        resolved: Whether each bias rests on at least 100 walks that stopped early, and exceeds four
            standard errors.
        fit: The power law of the resolved biases' size; None with fewer than three.
        walks: The number of walks made for every ε.
        progress: The fraction of the work that is done; 1 in the last result.
    """

    eps: Floats
    bias: Floats
    stderr: Floats
    steps: Floats
    resolved: Array
    fit: PowerLaw | None
    walks: int
    progress: float


def bias_against_eps(
    problem: Problem,
    start: ArrayLike | None = None,
    *,
    eps: ArrayLike | None = None,
    walks: int = 500_000,
    seed: int | None = None,
    every: float = 0.1,
) -> Generator[EpsBias, None, None]:
    """Stop the same walks at each ε, and compare each with itself stopped at min(ε)/100.

    Only the few walks that come within ε of the boundary differ, so nearly all noise cancels, and
    no exact solution is needed.

    Args:
        problem: The problem to study.
        start: A point inside the domain. By default halfway from `Domain.deep_point` to the
            boundary.
        eps: Up to 1,000 positive values. By default 11, from 2·10⁻⁶ to 0.2 times the start's
            distance to the boundary.
        walks: The number of walks.
        seed: The same seed gives the same last result. By default a fresh one.
        every: The seconds between partial results.

    Returns:
        A generator of `EpsBias` results, each based on more work than the one before.
    """
    origin = checked_start(plain_domain_of(problem), start)
    walks = check.whole("walks", walks, 2, 10**12)
    seed, every = checked_seed(seed), check.positive("every", every)
    default = depth_at(problem.domain, origin) * _FRACTIONS
    widths = default if eps is None else check.finite_array("eps", eps).ravel()
    if not (1 <= len(widths) <= 1000 and np.all(widths > 0)):
        raise ValueError("eps must hold 1 to 1,000 positive numbers.")
    sums, squares, steps, stopped, counts = np.zeros((5, len(widths)))

    def coupled_runs() -> Iterator[float]:
        first = 0
        for whole in walk_batches(problem, origin, walks, seed, widths.min() / 100):
            size = len(whole.scores)
            for i, width in enumerate(widths.tolist()):
                if first:
                    yield (first + size * i / len(widths)) / walks
                cut = sample_walks(problem, origin, walks=size, seed=seed, eps=width, first=first)
                differences = cut.scores - whole.scores
                sums[i] += differences.sum()
                squares[i] += differences @ differences
                steps[i] += cut.steps.sum()
                stopped[i] += np.count_nonzero(cut.steps != whole.steps)
                counts[i] += size
            first += size

    def result(progress: float) -> EpsBias:
        bias = sums / counts
        stderr = np.sqrt(np.maximum(squares / counts - bias**2, 0) / (counts - 1))
        resolved = (stopped >= _FEWEST_STOPPED) & (np.abs(bias) > 4 * stderr)
        fit = fit_power_law(widths[resolved], np.abs(bias[resolved]), stderr[resolved])
        done = int(counts.min())
        return EpsBias(widths, bias, stderr, steps / counts, resolved, fit, done, progress)

    return snapshots(coupled_runs(), result, every)
