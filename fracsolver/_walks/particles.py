"""The α-stable process itself, sampled exactly: when it leaves a domain, and where it is before."""

import collections
import threading
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._base import checks as check
from .._base.arrays import Floats
from .._domains import Domain, as_domain, default_eps, require_bounded, unit_domain
from .._kernel.layout import Launch
from .._kernel.random.draws import stream_key
from .motion import FREE, Motion
from .parcels import run_blocks
from .scoring import exit_points
from .timed_walks import FOR_EVER, TimedWalks

ENDLESS = 2**31 - 1
# The ε-layer, over the usual one and over the start's depth, and the thinnest that doubles tell.
_LAYER, _START_LAYER, _THINNEST_LAYER = 2e-3, 1e-6, 1e-15


class Paths(NamedTuple):
    """Positions after the exit are NaN. So is an exit after the last time, whose time is inf."""

    positions: Floats  # for each time and walk
    exit_times: Floats
    exits: Floats


class Particles:
    """Paths from one start inside a domain. Each depends only on the seed and its number."""

    def __init__(
        self, domain: Domain, alpha: float, start: Floats, seed: int, motion: Motion = FREE
    ) -> None:
        self._motion = motion
        self._domain, self._alpha, self._start, self._seed = domain, alpha, start, seed
        self.stopped = threading.Event()
        self._key, scaling = stream_key(seed), unit_domain(domain).scaling
        depth = float(domain.distance(start))
        self._eps = max(
            min(_LAYER * default_eps(domain), _START_LAYER * depth), _THINNEST_LAYER * scaling.scale
        )
        self._starts = scaling.inward(start[None]), np.array([depth / scaling.scale])

    def __reduce__(self) -> tuple[Any, ...]:
        return Particles, (self._domain, self._alpha, self._start, self._seed, self._motion)

    def exit_times(self, first: int, count: int) -> tuple[Floats, float]:
        """Also returns the mean number of steps. At most `MAX_BLOCK_WALKS` at a time."""
        return run_blocks(self, [range(first, first + count)])[0]

    def run(self, numbers: range) -> Iterator[tuple[range, tuple[Floats, float]] | None]:
        """`exit_times` in slices, for a `Dispatcher`."""
        walks = TimedWalks(
            self._domain, self._alpha, FOR_EVER, self._eps, ENDLESS, motion=self._motion
        )
        walks.driver.stopped, launch = self.stopped, self._launch(numbers.start, len(numbers))
        buffers = walks.renewed(walks.buffers(len(numbers)), launch)
        yield from walks.run(launch, buffers, lambda: None)
        yield numbers, (buffers.timing.clocks, float(buffers.out.steps.mean()))

    def paths(self, times: Floats, first: int, count: int) -> tuple[Paths, float]:
        """At rising times. Also returns the mean number of steps."""
        options: dict[str, Any] = {"positions": True, "exits": True, "whole_paths": True}
        options["motion"] = self._motion
        walks = TimedWalks(self._domain, self._alpha, times, self._eps, ENDLESS, **options)
        launch, dim = self._launch(first, count), self._domain.dim
        wave, out, _, timing, _ = buffers = walks.renewed(walks.buffers(count), launch)
        positions = np.full((len(times), count, dim), np.nan)
        paths = Paths(positions, np.full(count, np.inf), np.full((count, dim), np.nan))
        paths.positions[times == 0] = self._start

        def keep() -> None:
            positions, ended = slice(wave.cursor["positions"]), int(wave.cursor["exits"])
            outputs, owners = timing.position_outputs[positions], timing.position_walks[positions]
            paths.positions[outputs, owners] = timing.positions[:, positions].T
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
    require_bounded(
        domain, "This call", "Solve a HeatProblem with u0=1 for the chance to be outside."
    )
    return domain
