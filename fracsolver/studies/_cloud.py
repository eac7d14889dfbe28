"""Many particles that start together, spread, and leave the domain."""

import functools
from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.arrays import Floats
from .._domains import Domain
from .._walks.motion import typical_time
from .._walks.particles import Particles, checked_domain
from ._batches import checked_seed, in_batches, snapshots
from ._places import checked_start
from ._results import Result

_FRAMES, _EXITS_SHOWN = 64, 3
_MAX_COORDINATES = 2**25


@dataclass(frozen=True, eq=False)
class Cloud(Result):
    """Exact positions of particles at some times. Made by `particle_cloud`.

    A partial result has fewer particles, each with its whole path.

    Attributes:
        times: The times, as given.
        positions: Of shape (times, particles, n). NaN once a particle has left.
        exit_times: When each left; infinite if it is inside at the last time.
        exits: Where each landed, of shape (particles, n). NaN for those that have not left.
        progress: The fraction of the work that is done; 1 in the last result.
    """

    times: Floats
    positions: Floats
    exit_times: Floats
    exits: Floats
    progress: float


def particle_cloud(
    domain: Domain,
    alpha: float,
    start: ArrayLike | None = None,
    *,
    times: ArrayLike | None = None,
    particles: int = 2000,
    seed: int | None = None,
    every: float = 0.1,
) -> Generator[Cloud, None, None]:
    """Follow independent particles from one point until they leave, with no time step.

    Args:
        domain: The domain to leave.
        alpha: The order α, from 0.01 to 2.
        start: A point inside the domain. By default halfway from `Domain.deep_point` to the
            boundary.
        times: Up to 1,024. By default 64, from 0 to three times the mean time to leave the largest
            ball around `Domain.deep_point`.
        particles: How many.
        seed: The same seed gives the same last result. By default a fresh one.
        every: The seconds between partial results.

    Returns:
        A generator of `Cloud` results, each with more particles than the one before.
    """
    domain = checked_domain(domain)
    origin, alpha = checked_start(domain, start), check.order(alpha)
    if times is None:
        times = np.linspace(0, _EXITS_SHOWN * typical_time(domain, alpha), _FRAMES)
    asked, every = check.times(times), check.positive("every", every)
    most = _MAX_COORDINATES // (len(asked) * domain.dim)
    count, done = check.whole("particles", particles, 1, most), 0
    rising, order = np.unique(asked, return_inverse=True)
    paths = functools.partial(Particles(domain, alpha, origin, checked_seed(seed)).paths, rising)
    positions = np.empty((len(asked), count, domain.dim))
    exit_times, exits = np.empty(count), np.empty((count, domain.dim))

    def follow() -> Iterator[float]:
        nonlocal done
        for batch in in_batches(paths, count, domain.dim, len(asked)):
            new = slice(done, done := done + len(batch.exits))
            positions[:, new], exit_times[new], exits[new] = batch.positions[order], *batch[1:]
            yield done / count

    def result(progress: float) -> Cloud:
        return Cloud(asked, positions[:, :done], exit_times[:done], exits[:done], progress)

    return snapshots(follow(), result, every)
