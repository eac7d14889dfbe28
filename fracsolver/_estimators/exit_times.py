"""`exit_times`: samples of how long the process stays in a domain."""

from collections.abc import Generator
from concurrent.futures import Executor
from contextlib import closing
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.arrays import Floats
from .._domains import Domain
from .._equations import Problem
from .._equations.base import GivenVector
from .._runs.calls import result_of
from .._runs.run import Run, StepOutcome
from .._walks.dispatch import Dispatcher
from .._walks.motion import motion_of
from .._walks.particles import Particles, checked_domain
from .._walks.pool import Pool
from .._walks.settings import chosen_seed

_BLOCK_WALKS = 1 << 15


class _Samples(NamedTuple):
    times: Floats
    progress: float
    finished: bool
    warnings: tuple[str, ...] = ()


class _ExitTimesRun(Run[_Samples]):
    def __init__(self, particles: Particles, walks: int, is_inside: bool) -> None:
        self._particles, self._times = particles, np.zeros(walks)
        self._done = 0 if is_inside else walks

    def advance(self, pool: Pool) -> Generator[StepOutcome, None, None]:
        left = range(self._done, len(self._times))
        blocks = (left[at : at + _BLOCK_WALKS] for at in range(0, len(left), _BLOCK_WALKS))
        with closing(Dispatcher(self._particles, pool)) as dispatcher:
            for outcome in dispatcher.results(blocks):
                if outcome is not None:
                    numbers, (times, _) = outcome
                    self._times[numbers.start : numbers.stop], self._done = times, numbers.stop
                yield StepOutcome.CHANGED if outcome else StepOutcome.UNCHANGED

    def snapshot(self) -> _Samples:
        progress = self._done / len(self._times)
        return _Samples(self._times[: self._done], progress, progress == 1)


@check.paths_or_walks
def exit_times(
    domain: Domain,
    alpha: float,
    start: ArrayLike,
    *,
    walks: int,
    seed: int | None = None,
    drift: GivenVector = None,
    diffusivity: float = 1.0,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> Floats:
    """Sample when the process with generator −D (−Δ)^{α/2} + v·∇ leaves a domain.

    Without a varying drift there is no time step, so the samples have the exact law.

    Args:
        domain: The domain to leave.
        alpha: The order α, from 0.01 to 2.
        start: One point. From outside or on the boundary, all times are 0.
        walks: How many samples.
        seed: The same seed gives the same samples, and more walks only add to them. By default a
            fresh one.
        drift: As in `Problem`. Unless it is constant, it biases the times by about 0.1%.
        diffusivity: As in `Problem`.
        workers: As in `solve`.
        executor: As in `solve`.
        progress: Show a progress bar.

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
    walks = check.whole("walks", walks, 1, check.MAX_COORDINATES)
    problem = Problem(domain, alpha, drift=drift, diffusivity=diffusivity)
    particles = Particles(domain, problem.alpha, point, chosen_seed(seed), motion_of(problem))
    run = _ExitTimesRun(particles, walks, bool(domain.distance(point) > 0))
    return result_of(run, Pool(workers, executor), progress).times
