"""How long the process takes to leave a domain, and how fast its chance to be inside decays."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.arrays import Floats
from .._domains import Domain
from .._walks.motion import probes
from .._walks.particles import Particles, checked_domain
from .._walks.population import SETTLING, decay_rates, population_size
from ._batches import checked_seed, in_batches, snapshots
from ._places import checked_start
from ._results import Result

_BINS = 256
# Of N walks, the longest N^0.6 give the rate: the noise of fewer, or the faster modes that more
# would let in, are then both small.
_TAIL_POWER, _FEWEST_IN_TAIL = 0.6, 10
# The population is small, so that it can have many generations in which to settle.
_MOST_WALKERS, _FEWEST_GENERATIONS, _MOST_GENERATIONS, _BATCHES = 1024, 32, 20_000, 16


@dataclass(frozen=True, eq=False)
class Survival(Result):
    """The distribution of exit times from one point. Made by `survival`.

    Attributes:
        times: Evenly spaced times, from 0 to just past the longest exit time.
        density: The share of the walks that left between two of the times, over their distance.
        surviving: The share that is still inside at each time.
        surviving_stderr: Its standard errors.
        mean: The mean exit time.
        mean_stderr: Its standard error.
        rate: The decay rate of the survival curve's tail, which estimates the lowest eigenvalue.
            NaN while there are too few walks.
        rate_stderr: Its standard error. Where the next eigenvalue is close, as in a long, thin
            domain or above about ten dimensions, the rate can be off by more.
        eigenvalue: The rate at far later times, from a population that is refilled as its members
            leave. It is the better estimate of the lowest eigenvalue. NaN at first.
        eigenvalue_stderr: Its standard error.
        tail_start: The time from which the rate is fitted.
        tail_share: The share inside at that time, from which the fit decays.
        walks: The number of walks made.
        progress: The fraction of the work that is done; 1 in the last result.
    """

    times: Floats
    density: Floats
    surviving: Floats
    surviving_stderr: Floats
    mean: float
    mean_stderr: float
    rate: float
    rate_stderr: float
    eigenvalue: float
    eigenvalue_stderr: float
    tail_start: float
    tail_share: float
    walks: int
    progress: float


def survival(
    domain: Domain,
    alpha: float,
    start: ArrayLike | None = None,
    *,
    walks: int = 1_000_000,
    seed: int | None = None,
    every: float = 0.1,
) -> Generator[Survival, None, None]:
    """Count the exact exit times of `exit_times`, and fit the decay of their tail.

    Args:
        domain: The domain to leave.
        alpha: The order α, from 0.01 to 2.
        start: A point inside the domain. By default halfway from `Domain.deep_point` to the
            boundary.
        walks: The number of walks.
        seed: The same seed gives the same last result. By default a fresh one.
        every: The seconds between partial results.

    Returns:
        A generator of `Survival` results, each based on more work than the one before.
    """
    domain = checked_domain(domain)
    origin, alpha, seed = checked_start(domain, start), check.order(alpha), checked_seed(seed)
    particles = Particles(domain, alpha, origin, seed)
    walks, every = check.whole("walks", walks, 1, 10**12), check.positive("every", every)
    histogram, rates = _Histogram(), list[float]()
    size = min(population_size(domain, alpha), _MOST_WALKERS)
    generations = SETTLING + min(max(walks // (2 * size), _FEWEST_GENERATIONS), _MOST_GENERATIONS)

    def count() -> Iterator[float]:
        population = decay_rates(domain, alpha, np.vstack([probes(domain), origin]), size, seed)
        for times in in_batches(particles.exit_times, walks, domain.dim):
            histogram.add(times)
            yield (progress := float(histogram.counts.sum() / walks))
            while len(rates) < int(progress * generations):
                rates.append(next(population))
                yield progress

    return snapshots(count(), lambda done: histogram.result(done, *_settled(rates)), every)


def _settled(rates: list[float]) -> tuple[float, float]:
    """The mean of the later half, and its error. Neighbouring generations are not independent."""
    known = np.array(list(filter(math.isfinite, rates)))
    if not (length := len(known) // (2 * _BATCHES)):
        return math.nan, math.nan
    means = known[-length * _BATCHES :].reshape(_BATCHES, length).mean(axis=1)
    return float(means.mean()), float(means.std(ddof=1) / math.sqrt(_BATCHES))


class _Histogram:
    """Its bins double in width whenever a time falls beyond them. Sums are in bin widths."""

    def __init__(self) -> None:
        self.counts, self._sums = np.zeros((2, _BINS))
        self._width = self._squares = 0.0

    def add(self, times: Floats) -> None:
        self._width = self._width or 2.0 ** math.frexp(times.max() / _BINS)[1]
        while times.max() >= _BINS * self._width:
            self.counts, self._sums = (
                np.append(each.reshape(-1, 2).sum(axis=1), np.zeros(_BINS // 2))
                for each in (self.counts, self._sums / 2)
            )
            self._width, self._squares = 2 * self._width, self._squares / 4
        scaled = times / self._width
        bins = scaled.astype(int)
        self.counts += np.bincount(bins, None, _BINS)
        self._sums += np.bincount(bins, scaled, _BINS)
        self._squares += float(np.square(scaled).sum())

    def result(self, progress: float, eigenvalue: float, eigenvalue_stderr: float) -> Survival:
        used, width = np.flatnonzero(self.counts)[-1] + 1, self._width
        counts, walks = self.counts[:used], int(self.counts.sum())
        inside = walks - np.append(0, np.cumsum(counts))
        mean, shares = float(self._sums.sum() / walks), inside / walks
        variance = max(self._squares - walks * mean**2, 0) / (walks - 1) if walks > 1 else math.inf
        # Past a time, the further waits are exponential, and their mean is 1/rate.
        first = int(np.argmax(inside <= walks**_TAIL_POWER))
        waited, tail = self._sums[first:].sum() - first * inside[first], inside[first]
        rate = float((tail - 1) / (waited * width)) if tail >= _FEWEST_IN_TAIL else math.nan
        return Survival(
            times=width * np.arange(used + 1),
            density=counts / (walks * width),
            surviving=shares,
            surviving_stderr=np.sqrt(shares * (1 - shares) / walks),
            mean=mean * width,
            mean_stderr=math.sqrt(variance / walks) * width,
            rate=rate,
            rate_stderr=rate / math.sqrt(max(tail - 2, 1)),
            eigenvalue=eigenvalue,
            eigenvalue_stderr=eigenvalue_stderr,
            tail_start=first * width,
            tail_share=float(shares[first]),
            walks=walks,
            progress=progress,
        )
