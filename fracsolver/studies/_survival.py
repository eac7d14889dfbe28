"""How long the process takes to leave a domain, and how fast its chance to be inside decays."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._arrays import Floats
from .._domains import Domain
from .._solver.particles import Particles, checked_domain
from ._batches import checked_seed, in_batches, snapshots
from ._places import checked_start
from ._results import Result

_BINS = 256
# Of N walks, the longest N^0.6 give the rate: the noise of fewer, or the faster modes that more
# would let in, are then both small.
_TAIL_POWER, _FEWEST_IN_TAIL = 0.6, 10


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
            domain, the rate can be off by more.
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
    origin = checked_start(domain, start)
    particles = Particles(domain, check.order(alpha), origin, checked_seed(seed))
    walks, every = check.whole("walks", walks, 1, 10**12), check.positive("every", every)
    histogram = _Histogram()

    def count() -> Iterator[float]:
        for times in in_batches(particles.exit_times, walks, domain.dim):
            histogram.add(times)
            yield float(histogram.counts.sum() / walks)

    return snapshots(count(), histogram.result, every)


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

    def result(self, progress: float) -> Survival:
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
            tail_start=first * width,
            tail_share=float(shares[first]),
            walks=walks,
            progress=progress,
        )
