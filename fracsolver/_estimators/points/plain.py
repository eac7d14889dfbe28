"""Plain walks: every point for itself, with random numbers or replicated Sobol points."""

import bisect
from collections.abc import Iterator

import numpy as np

from ..._base.arrays import Array, Floats
from ..._kernel.layout import Launch
from ..._kernel.random.draws import NET_SIZE, stream_key
from ..._kernel.tally import EXTRA, MEAN, NONZERO, SQUARES, merge
from ..._runs.run import StepOutcome
from ..._walks.dispatch import Dispatcher
from ..._walks.query_points import QueryPoints
from ..._walks.runner import Block
from ..._walks.schedule import in_groups, round_ends
from ..._walks.settings import Settings
from ..judge import MOST_JUDGED_EARLY, Scatter
from .statistics import Statistics


class PlainWalks(Statistics):
    def __init__(self, query: QueryPoints, settings: Settings) -> None:
        points, fine = len(query.interior), settings.tol is not None
        super().__init__(query, settings, _replicates(settings, points))
        self._ends = round_ends(settings.paths, points, self.block_walks, fine=fine)

    def advance(self, dispatcher: Dispatcher) -> Iterator[StepOutcome]:
        has_tol = self.settings.tol is not None
        while (going := self.going()).any():
            counts = self.counts.astype(np.int64)
            ends = self._ends[bisect.bisect_right(self._ends, counts[going].min()) :]
            ends = ends if self.may_guess(dispatcher) else ends[:1]
            for outcome in dispatcher.results(self._blocks(going, counts, ends), linked=has_tol):
                if outcome is None:
                    yield StepOutcome.UNCHANGED
                    continue
                block, result = outcome
                rows = block.rows
                if not (kept := going[rows]).all():
                    rows, result = rows[kept], np.ascontiguousarray(result[:, kept])
                for tally, new in zip(self.tally, result, strict=True):
                    merge(tally, rows, new)
                if block.ends_round and has_tol:
                    going[:] = self.going()
                yield StepOutcome.ROUND_ENDED if block.ends_round else StepOutcome.CHANGED
                if block.ends_round and not going.any():
                    return

    def errors(self) -> tuple[Floats, Floats]:
        counts, squares, residuals = self.counts, self.tally[..., SQUARES], self.tally[..., EXTRA:]
        groups = counts
        if replicates := residuals.shape[-1]:
            groups = np.minimum(counts, replicates)
            # Where g jumps, all replicates can agree by chance. So a replicate of m points is never
            # credited with more than a 2m-fold cut in variance.
            least = squares / (2 * np.clip(counts / replicates, 4, NET_SIZE))
            squares = np.maximum(np.einsum("cpr,cpr->cp", residuals, residuals), least)
        if self.query.unseen is not None:
            squares = squares + self.query.unseen
        freedom = groups - 1
        if self.judge is not None and self._is_worth_judging():
            columns = (self.tally[..., column] for column in (MEAN, SQUARES, NONZERO))
            unseen, fewest = self.judge.unseen(Scatter(counts, *columns))
            squares, freedom = squares + unseen, np.minimum(freedom, fewest)
        with np.errstate(divide="ignore", invalid="ignore"):
            stderr = np.sqrt(squares * groups / (groups - 1)) / counts
        return np.where(counts > 1, stderr, np.inf), freedom

    def _is_worth_judging(self) -> bool:
        counts, settings = self.counts, self.settings
        is_due = self.tally[..., MEAN].size <= MOST_JUDGED_EARLY or settings.tol is not None
        return bool((counts > 1).any() and (is_due or (counts == settings.paths).all()))

    def may_stop(self) -> Array:
        return np.isin(self.counts, self._ends)

    def accepts(self, extra_columns: int) -> bool:
        return extra_columns in ((8, 16, 32, 64) if self.settings.sampler == "sobol" else (0,))

    def _blocks(self, going: Array, counts: Array, ends: list[int]) -> Iterator[Block]:
        """A point's paths are cut at the same places wherever a run was broken off."""
        key, replicates = stream_key(self.settings.seed), self.tally.shape[-1] - EXTRA
        for end in ends:
            rows = np.flatnonzero(going)
            while len(behind := rows[counts[rows] < end]):
                first = int(counts[behind].min())
                last = min(end, (first // self.block_walks + 1) * self.block_walks)
                farthest_behind = behind[counts[behind] == first]
                counts[farthest_behind] = last
                final = farthest_behind[-1] if counts[behind].min() == end else -1
                for group in in_groups(farthest_behind, last - first, self.block_walks):
                    launch = Launch(*self.query.starts(group), key, first, last - first, replicates)
                    yield Block(group, launch, group[-1] == final)


def _replicates(settings: Settings, points: int) -> int:
    """Fewer replicates gain more from Sobol points; more give steadier error bars."""
    if settings.sampler == "random":
        return 0
    steady = 64 if settings.paths >= 2**16 else 32 if settings.paths >= 2**13 else 16
    return min(steady, 64 if points <= 2**12 else 32 if points <= 2**15 else 16)
