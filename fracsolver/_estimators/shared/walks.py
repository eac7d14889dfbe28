"""Walks shared between points, in rounds whose differences give the error.

`passes.py` orders the work of a round. Given the fits, rounds are independent.
"""

from collections.abc import Iterator

import numpy as np

from ..._base.arrays import Array, Floats
from ..._domains.grid import Grid
from ..._kernel.tally import COUNT, CUT_OFF, EXTRA, MEAN, NONZERO, SQUARES, STEPS
from ..._runs.run import StepOutcome
from ..._walks.dispatch import Dispatcher
from ..._walks.process import Process
from ..._walks.query_points import QueryPoints
from ..._walks.settings import Settings
from ..judge import Scatter
from ..points.statistics import Statistics
from .budget import Budget
from .passes import Passes, Round
from .runner import Found

MAX_SHARED_DIM = 3
_PATHS_TO_JUDGE_BY = 256
# The rounds' weights add up to COUNT, and SQUARES counts each round by its weight squared. These
# two columns hold the sum of those squares and the mean under them.
_WEIGHT2, _MEAN2 = EXTRA, EXTRA + 1


class SharedWalks(Statistics):
    def __init__(self, query: QueryPoints, settings: Settings) -> None:
        dim, is_grid = query.problem.dim, isinstance(query.where, Grid)
        if dim > MAX_SHARED_DIM or (query.points.size == dim and not is_grid):
            raise ValueError(
                "share=True needs a Grid or an array of points, in 1, 2 or 3 dimensions. "
                "Use share=False here."
            )
        Process(query.problem).require("share")
        super().__init__(query, settings, 2)

    def advance(self, dispatcher: Dispatcher) -> Iterator[StepOutcome]:
        budget = Budget(self.query, self.settings)
        for outcome in self._work(dispatcher, Passes(self, budget), budget):
            yield outcome or StepOutcome.UNCHANGED

    def _work(
        self, dispatcher: Dispatcher, passes: Passes, budget: Budget
    ) -> Iterator[StepOutcome | None]:
        blocks = passes.blocks(guess=self.may_guess(dispatcher))
        for outcome in dispatcher.results(blocks, linked=True):
            if outcome is None or (taken := (yield from passes.take(outcome[1]))) is None:
                yield None
                continue
            done, rows, is_last = taken
            self._merge(done, rows, outcome[1], passes.going, budget)
            if is_last:
                passes.going = self.going()
            # The first round alone has no error bar, so its end is not announced.
            yield StepOutcome.ROUND_ENDED if is_last and done.first > 0 else StepOutcome.CHANGED
            if is_last and not passes.going.any():
                return

    def errors(self) -> tuple[Floats, Floats]:
        tally, weight = self.tally, self.tally[..., _WEIGHT2]
        with np.errstate(divide="ignore", invalid="ignore"):
            rounds = self.counts**2 / weight
            squares = tally[..., SQUARES] + weight * (tally[..., _MEAN2] - tally[..., MEAN]) ** 2
            stderr = np.sqrt(squares * rounds / (rounds - 1)) / self.counts
            if self.judge is not None:
                scatter = Scatter(self.counts, tally[..., MEAN], squares, tally[..., NONZERO])
                stderr = np.maximum(stderr, self.judge.least_shared_error(scatter, rounds, stderr))
        return np.where(rounds > 1, stderr, np.inf), np.where(rounds > 1, rounds - 1, 0)

    def may_stop(self) -> Array:
        return self.counts >= min(_PATHS_TO_JUDGE_BY, self.settings.paths)

    def accepts(self, extra_columns: int) -> bool:
        return extra_columns == 2

    @np.errstate(over="ignore", invalid="ignore")  # the snapshot reports an overflow
    def _merge(self, done: Round, rows: Array, found: Found, going: Array, budget: Budget) -> None:
        """Rows that have stopped since their block was planned are left as they are."""
        kept = going[rows]
        rows, value = rows[kept], found.values[kept]
        old = self.tally[0, rows]
        weight = done.end * budget.share(done.first, done.end)
        scale = (done.end - weight) / max(done.first, 1)  # of the earlier rounds' weights
        magnitude = scale * np.sqrt(old[:, NONZERO] * _raw_squares(old)) + weight * np.abs(value)
        old[:, [SQUARES, _WEIGHT2]] *= scale**2
        old[:, COUNT] = done.end
        old[:, MEAN] += (value - old[:, MEAN]) * (weight / done.end)
        gap, share = value - old[:, _MEAN2], weight**2 / (old[:, _WEIGHT2] + weight**2)
        old[:, SQUARES] += old[:, _WEIGHT2] * share * gap * gap
        old[:, _MEAN2] += share * gap
        old[:, _WEIGHT2] += weight**2
        old[:, STEPS] += found.steps[kept] * (done.end - done.first)
        old[:, CUT_OFF:EXTRA] += found.faults[kept]
        if done.faults.any():  # the cells' faults belong to no point, and must count once
            old[rows == done.rows[going[done.rows]].max(initial=-1), CUT_OFF:EXTRA] += done.faults
        old[:, NONZERO] = np.minimum(magnitude**2 / _raw_squares(old), min(done.end, done.hits))
        self.tally[0, rows] = old


def _raw_squares(rows: Floats) -> Floats:
    """What NONZERO divides by. Halving it makes a round count as two walks.

    It cannot count as more, since all its jumps may have read one lucky walk.
    """
    return np.clip((rows[:, SQUARES] + rows[:, _WEIGHT2] * rows[:, _MEAN2] ** 2) / 2, 1e-300, 1e280)
