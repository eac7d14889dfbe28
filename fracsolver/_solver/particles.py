"""The α-stable process itself, sampled exactly: when it leaves a domain, and where it is before."""

import collections
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._arrays import Floats
from .._domains import Domain, as_domain, unit_domain
from .._kernel.layout import Launch
from .._kernel.random.draws import stream_key
from .execution.buffers import MAX_BLOCK_WALKS
from .execution.scoring import exit_points
from .execution.timed_walks import FOR_EVER, TimedWalks
from .settings import chosen_seed

ENDLESS = 2**31 - 1
# The ε-layer, relative to the domain and to the start's depth, and the thinnest that doubles tell.
_LAYER, _START_LAYER, _THINNEST_LAYER = 1e-9, 1e-6, 1e-15


class Paths(NamedTuple):
    """Positions after the exit are NaN. So is an exit after the last time, whose time is inf."""

    positions: Floats  # for each time and walk
    exit_times: Floats
    exits: Floats


class Particles:
    """Paths from one start inside a domain. Each depends only on the seed and its number."""

    def __init__(self, domain: Domain, alpha: float, start: Floats, seed: int) -> None:
        self._domain, self._alpha, self._start = domain, alpha, start
        self._key, scaling = stream_key(seed), unit_domain(domain).scaling
        depth, shortest = float(domain.distance(start)), (domain.upper - domain.lower).min()
        self._eps = max(
            min(_LAYER * shortest, _START_LAYER * depth), _THINNEST_LAYER * scaling.scale
        )
        self._starts = scaling.inward(start[None]), np.array([depth / scaling.scale])

    def exit_times(self, first: int, count: int) -> tuple[Floats, float]:
        """Also returns the mean number of steps. At most `MAX_BLOCK_WALKS` at a time."""
        walks = TimedWalks(self._domain, self._alpha, FOR_EVER, self._eps, ENDLESS)
        launch = self._launch(first, count)
        buffers = walks.renewed(walks.buffers(count), launch)
        collections.deque(walks.run(launch, buffers, lambda: None), 0)
        return buffers.timing.clocks, float(buffers.out.steps.mean())

    def paths(self, times: Floats, first: int, count: int) -> tuple[Paths, float]:
        """At rising times. Also returns the mean number of steps."""
        options = {"looks": True, "exits": True, "whole_paths": True}
        walks = TimedWalks(self._domain, self._alpha, times, self._eps, ENDLESS, **options)
        launch, dim = self._launch(first, count), self._domain.dim
        wave, out, _, timing = buffers = walks.renewed(walks.buffers(count), launch)
        positions = np.full((len(times), count, dim), np.nan)
        paths = Paths(positions, np.full(count, np.inf), np.full((count, dim), np.nan))
        paths.positions[times == 0] = self._start

        def keep() -> None:
            looks, ended = slice(wave.cursor["looks"]), int(wave.cursor["exits"])
            frames, owners = timing.look_frames[looks], timing.look_walks[looks]
            paths.positions[frames, owners] = timing.looks[:, looks].T
            owners = out.exit_walks[:ended]
            paths.exits[owners] = exit_points(walks.driver.unit, out, ended)[0]
            paths.exit_times[owners] = timing.clocks[owners]

        collections.deque(walks.run(launch, buffers, keep), 0)
        return paths, float(out.steps.mean())

    def _launch(self, first: int, count: int) -> Launch:
        return Launch(*self._starts, np.zeros(1, np.int64), self._key, first, count)


def checked_domain(domain: Domain) -> Domain:
    if not isinstance(domain := as_domain(domain), Domain):
        raise ValueError(f"domain must be one such as problem.domain, not {check.shown(domain)}.")
    return domain


def exit_times(
    domain: Domain, alpha: float, start: ArrayLike, *, walks: int, seed: int | None = None
) -> Floats:
    """Sample how long the process with generator −(−Δ)^{α/2} takes to leave a domain.

    There is no time step, so the samples have the exact law.

    Args:
        domain: The domain to leave.
        alpha: The order α, from 0.01 to 2.
        start: One point. From outside or on the boundary, all times are 0.
        walks: How many samples.
        seed: The same seed gives the same samples, and more walks only add to them. By default a
            fresh one.

    Returns:
        An array of `walks` independent times.

    Example:
        >>> import fracsolver as fs
        >>> times = fs.exit_times(fs.Ball(2), 1.0, [0, 0], walks=10**6, seed=1)
        >>> print(f"{times.mean():.2f}")  # 2/π
        0.64
    """
    domain = checked_domain(domain)
    point = check.vector("start", start, domain.dim)
    times = np.zeros(check.whole("walks", walks, 1, check.MAX_COORDINATES))
    particles = Particles(domain, check.order(alpha), point, chosen_seed(seed))
    for first in range(0, len(times), MAX_BLOCK_WALKS) if domain.distance(point) > 0 else ():
        part = times[first : first + MAX_BLOCK_WALKS]
        part[:] = particles.exit_times(first, len(part))[0]
    return times
