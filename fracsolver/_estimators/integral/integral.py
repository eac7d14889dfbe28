"""`integral`, its streaming form and its result."""

import functools
import math
from collections.abc import Generator, Iterator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base import checks as check
from ..._base.arrays import Floats, frozen
from ..._base.notices import Notice
from ..._domains import default_eps, require_bounded
from ..._equations import Equation
from ..._equations.words import varying_data
from ..._runs.calls import result_of, stream_of, with_stream
from ..._runs.frames import Labelled, labelled
from ..._runs.result import Result
from ..._runs.run import Run, StepOutcome
from ..._runs.summary import Summary, readings
from ..._walks.dispatch import Dispatcher
from ..._walks.motion import probes
from ..._walks.pool import Pool
from ..._walks.settings import MAX_PATHS, chosen_seed
from ..judge import Judge, Scatter
from ..points.run import PointsRun
from .batches import BatchRunner, Sums, batches

_LOG_LIMIT = math.log(1e305)
# If the variance's own relative variance is larger, a handful of walks decide the error bar.
_DOUBTFUL_VARIANCE = 0.1
_JUDGED_POINTS = 128
_OF_POINTS_ONLY = ("paths", "sampler", "share", "tol", "resume")


@dataclass(frozen=True, eq=False, repr=False)
class Integral(Result):
    """∫u over the domain, as `integral` returns it. It is immutable.

    Attributes:
        mean: The estimate, of shape (). It is NaN until the first walks have ended.
        stderr: Its standard error, which includes that of the domain's volume.
        walks: The walks so far.
        warnings: Sentences about what makes the result doubtful.
        progress: How much of the run is done, from 0 to 1.
        finished: Whether this is the run's last result.
        seed: The seed that was given, or else the one that was drawn.
        problem: What was solved.
        times: As given for a `HeatProblem`, whose `mean` has an entry for each; or else None.
    """

    mean: Floats
    stderr: Floats
    walks: int
    warnings: tuple[str, ...]
    progress: float
    finished: bool
    seed: int
    problem: Any
    _degrees_of_freedom: Floats
    times: Floats | None = None

    def _summary(self) -> Summary:
        head = (
            f"Integral over the domain: α = {self.problem.alpha:g}, n = {self.problem.dim}, "
            f"{self.walks:,} walks, " + self._seed_and_progress()
        )
        labels = [f"∫u at t = {time:g}" for time in self.times] if self.times is not None else None
        rows = readings(labels or ["∫u"] * self.mean.size, self.mean, self.stderr)
        return Summary(head, rows, self.warnings)

    def _labelled(self) -> Labelled:
        over = {} if self.times is None else {"t": self.times}
        return labelled(self, {"integral": self.mean, "stderr": self.stderr}, over)


class IntegralRun(Run[Integral]):
    """An integral's state. Its work can be broken off and taken up again."""

    def __init__(self, problem: Equation, walks: int, seed: int, options: dict[str, Any]) -> None:
        if not isinstance(problem, Equation):
            raise ValueError(f"problem must be a Problem, not {check.shown(problem)}.")
        require_bounded(
            problem.domain, "∫u", "Solve on a Grid, and sum over the part that you need."
        )
        for name in sorted(options.keys() & _OF_POINTS_ONLY):
            raise ValueError(f"An integral makes one walk from each point, and takes no {name}.")
        if options.get("eps") is None:
            # Uniform points lie about 1/n of the domain's size from its boundary.
            longest = (problem.domain.upper - problem.domain.lower).max()
            options = options | {
                "eps": max(default_eps(problem.domain) / problem.dim, 1e-18 * longest)
            }
        self._problem, self._seed, self._options = problem, seed, options
        times = options.get("times")
        self._times = None if times is None else frozen(check.times(times))
        self._walks = check.whole("walks", walks, 1, MAX_PATHS)
        self._runner = BatchRunner(problem, seed, options)
        self._sums: Sums | None = None
        self._batches = 0
        if abs(log_volume := self._runner.cover.log_volume) > _LOG_LIMIT:
            raise ValueError(
                f"The domain's volume, about 1e{log_volume / math.log(10):.0f}, is beyond double "
                f"precision. Multiply its lengths by {math.exp(-log_volume / problem.dim):.3g}."
            )

    @property
    def progress(self) -> float:
        return self._sums.walks / self._walks if self._sums else 0.0

    def advance(self, pool: Pool) -> Generator[StepOutcome, None, None]:
        done = self._sums.walks if self._sums else 0
        waiting = batches(self._walks, self._runner.cover.most_at_once, self._batches, done)
        with closing(Dispatcher(self._runner, pool)) as dispatcher:
            for outcome in dispatcher.results(waiting):
                if outcome is None:
                    yield StepOutcome.UNCHANGED
                    continue
                new = outcome[1]
                self._sums = self._sums.plus(new) if self._sums else new
                self._batches += 1
                is_power_of_two = self._batches.bit_count() == 1
                yield StepOutcome.ROUND_ENDED if is_power_of_two else StepOutcome.CHANGED

    def snapshot(self) -> Integral:
        sums, blank = self._sums, np.full(() if self._times is None else len(self._times), np.nan)
        mean, stderr, freedom = self._estimate(sums) if sums else (blank, blank, blank)
        return Integral(
            mean=frozen(mean),
            stderr=frozen(stderr),
            walks=sums.walks if sums else 0,
            warnings=tuple(self._warnings(sums)) if sums else (),
            progress=self.progress,
            finished=self.progress == 1,
            seed=self._seed,
            problem=self._problem,
            _degrees_of_freedom=freedom,
            times=self._times,
        )

    @np.errstate(all="ignore")
    def _estimate(self, sums: Sums) -> tuple[Floats, Floats, Floats]:
        cover, walks = self._runner.cover, sums.walks
        volume = math.exp(cover.log_volume) * (sums.kept / sums.drawn)
        # That no point has missed the domain does not prove that none can.
        missed = max(sums.drawn - sums.kept, 0 if cover.is_exact else 1)
        of_volume = sums.mean * math.sqrt(missed / sums.drawn / sums.kept)
        log_squares, fewest = self._judged(sums)
        of_scores = np.exp(log_squares / 2) / math.sqrt(walks * max(walks - 1, 1))
        mean, stderr = volume * sums.mean, volume * np.hypot(of_scores, of_volume)
        lost = (np.abs(mean) < 1e-307) & (sums.mean != 0)
        if not np.isfinite(mean + stderr).all() or lost.any():
            raise ValueError(
                "The integral is beyond double precision. Scale the data, or the domain."
            )
        freedom = np.minimum(np.minimum(walks - 1, fewest), 2 / _variance_of_variance(sums))
        return mean, np.where(walks > 1, stderr, np.inf), freedom

    def _judged(self, sums: Sums) -> tuple[Floats, Floats | float]:
        """The logarithm of the sum of squares, allowing for rare walks, and its most freedom."""
        if self._problem.dim > 3 or not varying_data(self._problem):
            return sums.log_squares, np.inf
        walks, squares = np.array([sums.walks]), np.exp(sums.log_squares).reshape(-1, 1)
        scatter = Scatter(walks, np.reshape(sums.mean, (-1, 1)), squares, walks)
        unseen, fewest = np.reshape(self._judge.unseen_overall(scatter), (2, *np.shape(sums.mean)))
        return np.logaddexp(sums.log_squares, np.log(unseen)), fewest

    @functools.cached_property
    def _judge(self) -> Judge:
        points = probes(self._problem.domain)[:_JUDGED_POINTS]
        paths = max(self._walks // _JUDGED_POINTS, 1)
        run = PointsRun(self._problem, points, paths=paths, seed=self._seed, **self._options)
        return run.judge()

    def _warnings(self, sums: Sums) -> Iterator[Notice]:
        yield from sums.notices
        if sums.walks < self._walks:
            return
        names, are_alike = varying_data(self._problem), np.isneginf(sums.log_squares)
        if self._times is not None and self._times.any():
            are_alike &= self._times > 0  # at t = 0 they agree wherever u₀ is constant
        if sums.walks == 1:
            yield Notice(
                "one walk",
                "One walk gives no error bar, so the standard error is infinite. Use more walks.",
            )
        elif names and are_alike.any():
            yield Notice(
                "alike",
                "All walks scored the same. The error bar does not rule out a small or distant "
                "source that more walks would find.",
            )
        elif (_variance_of_variance(sums) > _DOUBTFUL_VARIANCE).any():
            narrow = f", or {names} is narrow" if names else ""
            yield Notice(
                "few",
                "A few walks carry the whole integral, so its error bar cannot be trusted. u is "
                f"large on a small share of the volume{narrow}: use more walks.",
            )


@np.errstate(invalid="ignore")
def _variance_of_variance(sums: Sums) -> Floats:
    """Relative to the variance's square. It is about 1/k if k walks make up the variance."""
    return np.fmax(np.exp(sums.log_fourths - 2 * sums.log_squares) - 1 / sums.walks, 1e-300)


def stream(
    problem: Equation,
    *,
    walks: int,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    every: float = 0.1,
    **options: Any,
) -> Generator[Integral, None, None]:
    """Like `integral`, but yields a result about `every` seconds apart. The last is finished."""
    run = IntegralRun(problem, walks, chosen_seed(seed), options)
    return stream_of(run, Pool(workers, executor), every)


@with_stream(stream)
def integral(
    problem: Equation,
    *,
    walks: int,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool = False,
    **options: Any,
) -> Integral:
    """Estimate ∫u over the domain, from walks that start at uniform random points.

    `integral.stream(…, every=0.1)` yields partial results instead, as `stream` does.

    Args:
        problem: The `Problem` to solve.
        walks: The number of walks in all.
        seed: The same seed gives the same bits, whoever does the work. By default a fresh one.
        workers: As in `solve`.
        executor: As in `solve`.
        progress: Show a progress bar.
        **options: Passed on to `solve`, such as `eps` and `max_steps`.

    Returns:
        A result with `mean`, `stderr`, `interval()`, `walks`, `warnings`, `progress`, `finished`,
        `seed` and `problem`.

    Raises:
        ValueError: If the volume is beyond double precision, or the domain fills too little of
            the balls and boxes that it is made of.

    Example:
        >>> import fracsolver as fs
        >>> problem = fs.example("ball", alpha=2.0)  # u = 1 − |x|², whose integral is π/2
        >>> print(f"{fs.integral(problem, walks=100_000, seed=1).mean:.1f}")
        1.6
    """
    run = IntegralRun(problem, walks, chosen_seed(seed), options)
    return result_of(run, Pool(workers, executor), progress)
