"""What stopping in the ε-layer costs in bias and saves in steps."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._arrays import Array, Floats
from .._equations import Problem
from .._solver import sample_walks
from ._batches import checked_seed, in_turns, walk_batches
from ._places import checked_start, depth_at, domain_of
from ._results import PowerLaw, Result, fit_power_law

_SHARES = np.geomspace(2e-6, 0.2, 11)  # of the start's distance to the boundary
_FEWEST_STOPPED = 100  # with fewer, a bias and its standard error are both a matter of luck


@dataclass(frozen=True, eq=False)
class EpsBias(Result):
    """For each `eps`: the `bias` with its `stderr`, and the mean count of `steps`.

    `resolved` marks the biases that stand out of the noise; `fit` is the power law of their size.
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
    """The same walks stopped at each ε, each against itself stopped at min(ε)/100.

    Only the ends of the few walks that enter the layer differ, so nearly all noise cancels, and
    no exact solution is needed.
    """
    origin = checked_start(domain_of(problem), start)
    walks = check.whole("walks", walks, 2, 10**12)
    seed, every = checked_seed(seed), check.positive("every", every)
    default = depth_at(problem.domain, origin) * _SHARES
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

    return in_turns(coupled_runs(), result, every)
