"""`capacity`: that of a ball around the domain, times the share of its walkers that meet it."""

import math
from collections.abc import Generator, Iterator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from .._base import checks as check
from .._base.arrays import Floats, frozen
from .._base.notices import Notice
from .._domains import Domain, Exterior, as_domain, bounded_part, default_eps, unit_domain
from .._equations import Problem
from .._kernel.layout import Launch
from .._kernel.random.draws import stream_key
from .._kernel.tally import AT_SEAM, COUNT, CUT_OFF, EXTRA, MEAN, SQUARES, merge
from .._runs.calls import result_of, stream_of, with_stream
from .._runs.frames import Labelled, labelled
from .._runs.result import Result
from .._runs.run import Run, StepOutcome
from .._runs.summary import Summary, readings
from .._walks.dispatch import Dispatcher
from .._walks.pool import Pool
from .._walks.runner import Block, BlockRunner
from .._walks.schedule import walks_per_block
from .._walks.settings import DEFAULT_MAX_STEPS, MAX_PATHS, chosen_seed
from .judge import Rare, Scatter, widened
from .points.advice import faults
from .points.run import load_plain_loops

_LOG_LIMIT = math.log(1e300)


@dataclass(frozen=True, eq=False, repr=False)
class Capacity(Result):
    """A domain's capacity, as `capacity` returns it. It is immutable.

    Attributes:
        mean: The estimate, of shape (). It is NaN until the first walks have ended.
        stderr: Its standard error.
        walks: The walks so far.
        warnings: Sentences about what makes the result doubtful.
        progress: How much of the run is done, from 0 to 1.
        finished: Whether this is the run's last result.
        seed: The seed that was given, or else the one that was drawn.
        domain: The obstacle.
        alpha: As given.
    """

    mean: Floats
    stderr: Floats
    walks: int
    warnings: tuple[str, ...]
    progress: float
    finished: bool
    seed: int
    domain: Domain
    alpha: float
    _degrees_of_freedom: Floats

    def _summary(self) -> Summary:
        head = f"Capacity: α = {self.alpha:g}, n = {self.domain.dim}, {self.walks:,} walks, "
        rows = readings(["C"], self.mean, self.stderr)
        return Summary(head + self._seed_and_progress(), rows, self.warnings)

    def _labelled(self) -> Labelled:
        return labelled(self, {"capacity": self.mean, "stderr": self.stderr}, {})


class _CapacityRun(Run[Capacity]):
    def __init__(self, domain: Domain, alpha: float, walks: int, seed: int | None) -> None:
        self._outside = outside = Exterior(bounded_part(as_domain(domain)))
        # Scores leave the constant g out, so they are 1 for an escape and 0 for a meeting.
        self._problem = Problem(outside, alpha, at_infinity=1)
        self._walks, self._seed = check.whole("walks", walks, 1, MAX_PATHS), chosen_seed(seed)
        self._tally, alpha, dim = np.zeros((1, EXTRA)), self._problem.alpha, outside.dim
        if alpha >= dim:
            raise ValueError(
                f"For α ≥ n every walker meets the domain, so there is no capacity. With "
                f"n = {dim}, use an α below {dim}."
            )
        unit = unit_domain(outside)
        logs = math.lgamma(dim / 2) - math.lgamma(alpha / 2) - math.lgamma((dim - alpha) / 2 + 1)
        logs += (dim - alpha) * math.log(unit.obstacle_radius * unit.scaling.scale)
        if abs(logs) > _LOG_LIMIT:
            raise ValueError("The capacity is beyond double precision. Scale the domain to size 1.")
        self._of_ball = math.exp(logs)

    def advance(self, pool: Pool) -> Generator[StepOutcome, None, None]:
        runner = BlockRunner(self._problem, default_eps(self._outside), DEFAULT_MAX_STEPS)
        with closing(Dispatcher(runner, pool)) as dispatcher:
            for outcome in dispatcher.results(self._blocks()):
                if outcome is not None:
                    merge(self._tally, outcome[0].rows, outcome[1][0])
                yield StepOutcome.CHANGED if outcome else StepOutcome.UNCHANGED

    def _blocks(self) -> Iterator[Block]:
        """An infinite depth makes a walker arrive from infinity."""
        size, row = walks_per_block(self._problem), np.zeros(1, np.int64)
        start = np.zeros((1, self._outside.dim)), np.array([np.inf]), row, stream_key(self._seed)
        for first in range(0, self._walks, size):
            yield Block(row, Launch(*start, first, min(size, self._walks - first)))

    @np.errstate(all="ignore")
    def snapshot(self) -> Capacity:
        count, escaped, squares, cut_off, at_seam = self._tally[
            0, [COUNT, MEAN, SQUARES, CUT_OFF, AT_SEAM]
        ]
        scatter = Scatter(*map(np.asarray, (count, 1 - escaped, squares, count * (1 - escaped))))
        unseen, fewest = widened(scatter, [Rare(1, 1)])
        stderr = np.sqrt((squares + unseen) / (count * (count - 1)))
        notices = [*self._outside.notes, *faults(int(count), int(cut_off), int(at_seam))]
        if count == self._walks and escaped == 1:
            text = (
                "No walk met the domain, which fills little of the ball around it. Use more walks."
            )
            notices.append(Notice("zeros", text))
        return Capacity(
            mean=frozen(self._of_ball * (1 - escaped) if count else np.nan),
            stderr=frozen(self._of_ball * stderr if count > 1 else np.inf),
            walks=int(count),
            warnings=tuple(notices),
            progress=float(count / self._walks),
            finished=bool(count == self._walks),
            seed=self._seed,
            domain=self._outside.obstacle,
            alpha=self._problem.alpha,
            _degrees_of_freedom=frozen(min(count - 1, fewest)),
        )

    def load_loops(self) -> None:
        load_plain_loops()


def stream(
    domain: Domain,
    alpha: float,
    *,
    walks: int,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    every: float = 0.1,
) -> Generator[Capacity, None, None]:
    """Like `capacity`, but yields a result about `every` seconds apart. The last is finished."""
    return stream_of(_CapacityRun(domain, alpha, walks, seed), Pool(workers, executor), every)


@with_stream(stream)
def capacity(
    domain: Domain,
    alpha: float,
    *,
    walks: int,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> Capacity:
    """The C for which a walker from far away at x meets the domain with the chance C / |x|^(n−α).

    At α = 2 in 3-D this is the electrostatic capacitance over 4πε₀, which is 1 for the unit ball.
    `capacity.stream(…, every=0.1)` yields partial results instead, as `stream` does.

    Args:
        domain: A bounded domain, or its `Exterior`.
        alpha: The order α, below the dimension.
        walks: The number of walks in all.
        seed: The same seed gives the same bits, whoever does the work. By default a fresh one.
        workers: As in `solve`.
        executor: As in `solve`.
        progress: Show a progress bar.

    Returns:
        A result with `mean`, `stderr`, `interval()`, `walks`, `warnings`, `progress`, `finished`,
        `seed`, `domain` and `alpha`.

    Example:
        >>> cube = fs.Box([0, 0, 0], [1, 1, 1])
        >>> print(f"{fs.capacity(cube, 2, walks=10**5, seed=1).mean:.2f}")
        0.66
    """
    return result_of(_CapacityRun(domain, alpha, walks, seed), Pool(workers, executor), progress)
