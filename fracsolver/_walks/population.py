"""The lowest eigenvalue of (−Δ)^{α/2} + c in any dimension, as the decay rate of a population.

It walks for a while, and is then drawn anew by its weights, again and again. So it reaches times
that no single walk would outlast.
"""

import collections
import itertools
import math
from collections.abc import Iterator

import numpy as np

from .._base.arrays import Floats
from .._domains import Domain, unit_domain
from .._formula import Field
from .._kernel.layout import Launch
from .._kernel.random.draws import stream_key
from .motion import FREE, Motion, typical_time
from .particles import ENDLESS
from .timed_walks import TimedWalks

SETTLING = 16  # generations
# The walkers of a generation take about this many steps × (n + 8).
_WORK, _FEWEST_WALKERS, _MOST_WALKERS = 1 << 19, 256, 1 << 13


def population_size(domain: Domain, alpha: float, rate: float = 0.0, effort: int = 1) -> int:
    steps = 4 * domain.dim ** (alpha / 2) + rate * typical_time(domain, alpha)
    return max(int(effort * min(_WORK / steps / (domain.dim + 8), _MOST_WALKERS)), _FEWEST_WALKERS)


def decay_rates(
    domain: Domain,
    alpha: float,
    pool: Floats,
    size: int,
    seed: int,
    c: Field | None = None,
    power: int = 1,
    rate: float = 0.0,
    motion: Motion = FREE,
) -> Iterator[float]:
    """For each generation, how fast the mean of weight^power falls. Events come at `rate`.

    The first is drawn from `pool`. The rate is NaN for the first `SETTLING`, and if all leave.
    """
    rng, period = np.random.default_rng(seed), typical_time(domain, alpha) / motion.diffusivity
    period = min(period, 8 / rate) if rate else period
    points = rng.choice(pool, size)
    for generation in itertools.count():
        moved, weights = _walk(
            domain, alpha, motion, c, rate, points, period, stream_key(seed, generation)
        )
        weights = np.abs(weights) ** power
        # The share of the population that counts. The period is tuned to keep it near a half.
        share = weights.sum() ** 2 / (size * (weights**2).sum() + 1e-300)
        if share > 0:
            places = (np.arange(size) + rng.random()) * (weights.sum() / size)
            points = moved[np.searchsorted(np.cumsum(weights)[:-1], places, "right")]
        if share > 0 and generation >= SETTLING:
            yield -math.log(weights.mean()) / period
        else:
            period *= float(np.clip(math.log(0.5) / math.log(np.clip(share, 1e-3, 0.99)), 0.1, 2))
            yield math.nan


def _walk(
    domain: Domain,
    alpha: float,
    motion: Motion,
    c: Field | None,
    rate: float,
    points: Floats,
    period: float,
    key: np.uint64,
) -> tuple[Floats, Floats]:
    """Where each point is after `period`, and its weight, which is 0 if it has left."""
    unit, size = unit_domain(domain), len(points)
    eps = 1e-5 * (domain.upper - domain.lower).min() / domain.dim
    walks = TimedWalks(
        domain, alpha, np.array([period]), eps, ENDLESS, motion=motion, rate=rate, positions=True
    )
    starts = unit.scaling.inward(points)
    depths = unit.depth(starts).clip(1e-15)
    launch = Launch(starts, depths, np.arange(size), key, 0, 1)
    wave, out, _, timing, _ = buffers = walks.renewed(walks.buffers(size), launch)
    moved, weights, inside = points.copy(), np.ones(size), np.zeros(size, bool)

    def keep() -> None:
        events, positions = slice(wave.cursor["sources"]), slice(wave.cursor["positions"])
        if c is not None and events.stop:
            found = c.finite(out.sources[:, events].T)
            np.multiply.at(
                weights, out.source_walks[events], 1 - found * out.source_weights[events]
            )
        owners = timing.position_walks[positions]
        moved[owners], inside[owners] = timing.positions[:, positions].T, True

    collections.deque(walks.run(launch, buffers, keep), 0)
    return moved, weights * inside
