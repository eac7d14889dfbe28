"""A result, partial or final."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._base import checks as check
from ..._base.arrays import Array, Floats, frozen
from ..._base.notices import Notice
from ..._domains import was_retraced
from ..._domains.grid import Grid
from ..._equations import Equation
from ..._kernel.tally import CUT_OFF, MEAN, STEPS
from ..._runs.frames import Labelled, labelled
from ..._runs.result import Result
from ..._runs.summary import Summary, readings, spread
from ..._walks.growth import check_growth
from ..._walks.process import Process
from ..._walks.settings import Settings
from ..shared.walks import SharedWalks
from .advice import warnings_of
from .plain import PlainWalks
from .statistics import Statistics, stored

OUTDATED = Notice(
    "outdated",
    "An earlier version made this result, and gave its Region another shape than the inequality's. "
    "These are its stored numbers. Start a new run.",
)


def is_outdated(problem: Equation, is_judged: bool) -> bool:
    """The judge and the checks of a region's shape came with the same version."""
    return not is_judged and was_retraced(problem.domain)


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(Result):
    """u at some points, as `solve` and `stream` return it. It is immutable.

    Each array is shaped like the points without their last axis. For a `HeatProblem`, `mean` and
    `stderr` have one more axis before these, for the `times`.

    Attributes:
        mean: The estimate of u. It is NaN where a partial estimate has had no walks yet.
        stderr: Its standard error: 0 where no walks were needed, infinite where none is known.
        steps: The mean number of steps of a point's walks.
        counts: Each point's own number of paths, 0 where it needed none.
        paths: The paths per point so far. In a run with `tol` it is the array `counts`.
        warnings: Sentences about what makes the result doubtful.
        cut_off: How many walks met `max_steps`.
        progress: How much of the run is done, from 0 to 1.
        finished: Whether this is the run's last estimate.
        problem: What was solved.
        where: The `Grid` or the points that it was solved at.
        settings: The other arguments of the run, with their defaults filled in.

    Example:
        >>> import fracsolver as fs
        >>> result = fs.solve(fs.example("ball", 1.0), [[0.6, 0], [2, 0]], paths=10**5, seed=1)
        >>> result.mean.round(2), result.counts
        (array([0.8, 0. ]), array([100000,      0]))
    """

    mean: Floats
    stderr: Floats
    steps: Floats
    counts: Array
    paths: int | Array
    warnings: tuple[str, ...]
    cut_off: int
    progress: float
    finished: bool
    problem: Any
    where: Grid | Floats
    settings: Settings
    _degrees_of_freedom: Floats
    _tally: Floats
    _surrogate_fits: tuple[Any, ...] = ()
    _is_judged: bool = False
    _drift_bias: float = 0.0

    def __getstate__(self) -> dict[str, Any]:
        """Without the surrogate_fits, which are no stored format."""
        return {k: value for k, value in super().__getstate__().items() if k != "_surrogate_fits"}

    @property
    def seed(self) -> int:  # type: ignore[override]
        """The seed that was given, or else the one that was drawn."""
        return self.settings.seed

    @property
    def points(self) -> Floats:
        """The coordinates, of shape (…, n)."""
        return self.where.points if isinstance(self.where, Grid) else self.where

    @property
    def times(self) -> Floats | None:
        """The times of a `HeatProblem`'s estimate, in the order given. None for a steady one."""
        return None if self.settings.times is None else frozen(self.settings.times)

    @property
    def walks(self) -> int:
        """Paths summed over the points."""
        return int(self.counts.sum())

    def _summary(self) -> Summary:
        size, paths = self.counts.size, int(np.max(self.paths, initial=0))
        where = " × ".join(map(str, self.counts.shape[::-1] or (1,)))
        times = self.settings.times or ()
        when = f" and {len(times):,} time{'s' * (len(times) > 1)}" if times else ""
        bound = "" if self.settings.tol is None else "up to "
        head = (
            f"Estimate at {where} point{'s' * (size != 1)}{when}: α = {self.problem.alpha:g}, "
            f"n = {self.problem.dim}, {bound}{paths:,} paths each, {self._seed_and_progress()}"
        )
        if self.mean.size > (12 if times else 6):
            return Summary(head, spread("u", self.mean, self.stderr), self.warnings)
        points = map(check.point_text, self.points.reshape(size, self.problem.dim))
        places = itertools.product([f" at t = {time:g}" for time in times] or [""], points)
        labels = (f"u{point}{at}" for at, point in places)
        return Summary(head, readings(labels, self.mean, self.stderr), self.warnings)

    def _labelled(self) -> Labelled:
        over = {} if self.times is None else {"t": self.times}
        values = {"u": self.mean, "stderr": self.stderr, "steps": self.steps}
        return labelled(self, values, over, self.where)

    @property
    def _state(self) -> dict[str, Array]:
        return stored(self._tally, self._is_judged, self._drift_bias)

    @staticmethod
    def _restore(
        problem: Equation, where: Grid | ArrayLike, settings: Settings, state: Mapping[str, Array]
    ) -> "Estimate":
        statistics = begin(problem, where, settings)
        statistics.take_up(state)
        if "judged" not in state:
            statistics.judge = None
        statistics.drift_bias = check.real("drift_bias", np.sum(state.get("drift_bias", 0.0)))
        return snapshot(statistics, check_growth(problem, settings.times))


def begin(problem: Equation, where: Grid | ArrayLike, settings: Settings) -> Statistics:
    kind = SharedWalks if settings.share else PlainWalks
    return kind(Process(problem).query_points(where, settings), settings)


def snapshot(statistics: Statistics, standing_warnings: tuple[str, ...]) -> Estimate:
    query, settings, tally = statistics.query, statistics.settings, frozen(statistics.tally)
    if not np.isfinite(tally).all():
        advice = "the data down, or raise c" if query.timed else "f and g down"
        raise ValueError(f"The scores overflow double precision. Scale {advice}.")
    counts, unfinished = statistics.counts, statistics.unfinished()
    stderr, freedom = statistics.errors()
    reached = np.where(counts > 0, 1.0, np.nan)
    needed = np.full(len(unfinished), float(settings.paths))
    if settings.tol is not None:
        expected = counts[unfinished].clip(1) * (stderr.max(0)[unfinished] / settings.tol) ** 2
        needed = np.where(expected > 0, np.clip(expected, counts[unfinished] + 1, needed), needed)
    finished, done = not len(unfinished), counts.sum()
    own_counts = query.at_all_points(counts.astype(np.int64), 0)
    paths = settings.paths if finished else int(done) // len(counts)
    if freedom.ndim == 1:  # the same for all times
        shape = query.result_shape + own_counts.shape
        freedom = np.broadcast_to(query.at_all_points(freedom, 1.0), shape)
    else:
        freedom = query.at_all_points(freedom, 1.0)
    return Estimate(
        mean=query.at_all_points(
            reached * (tally[..., MEAN] + query.constant_g), query.fixed_values
        ),
        stderr=query.at_all_points(reached * stderr, 0.0),
        steps=query.at_all_points(reached * tally[0, :, STEPS] / counts.clip(1), 0.0),
        counts=own_counts,
        paths=paths if settings.tol is None else own_counts,
        warnings=(*standing_warnings, *warnings_of(statistics, finished=finished)),
        cut_off=int(tally[0, :, CUT_OFF].sum()),
        progress=1.0 if finished else float(done / (done + (needed - counts[unfinished]).sum())),
        finished=finished,
        problem=query.problem,
        where=query.where,
        settings=settings,
        _degrees_of_freedom=freedom,
        _tally=tally.reshape(query.result_shape + tally.shape[1:]),
        _surrogate_fits=tuple(statistics.surrogate_fits),
        _drift_bias=statistics.drift_bias,
        _is_judged=statistics.judge is not None,
    )
