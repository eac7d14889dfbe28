"""The order in which a shared run's blocks are handed out, and what waits for what.

A fit needs the fit before it. A round's cells need a fit, and its points need its cells. Nothing
else waits, so later passes fill the workers while earlier ones end. The order of handing out
depends on the workers; the blocks and the order of a point's rounds do not.
"""

import collections
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._base.arrays import Array, Floats
from ..._kernel.random.draws import stream_key
from ..points.statistics import Statistics
from .budget import Budget
from .lattice import Lattice
from .residuals import Corrections, SurrogateFit
from .runner import Purpose, Search, SharedBlock
from .surrogate import fitted, places_of

# Beside each block of points goes up to this much work for the next round, so that the estimate
# does not stand still while that is done. Idle workers may prepare this many rounds.
_PREPARATION, _MOST_ROUNDS = 1.5, 128
# Jumps that meet f or g count as one walk in so many, since only the last rounds weigh much.
_JUMPS_PER_HIT = 4


class _Pass:
    """Blocks whose results are of use only together."""

    def __init__(self, blocks: Iterable[SharedBlock | Search]) -> None:
        self.waiting = collections.deque(blocks)
        self.found: list[Any] = []
        self._count = len(self.waiting)

    @property
    def is_done(self) -> bool:
        return len(self.found) == self._count


@dataclass
class Round:
    """The paths from `first` to `end` of some rows."""

    first: int
    end: int
    rows: Array
    cells: _Pass
    blocks: collections.deque[tuple[Array, SharedBlock]] | None = None
    faults: Floats = field(default_factory=lambda: np.zeros(2))  # those of its cells
    hits: float = np.inf  # see `Passes._hits`


class Passes:
    """Goes on from a run's tally, and adds to its surrogate_fits.

    Attributes:
        going: Which rows still need paths. The caller updates it at the end of each round.
    """

    def __init__(self, statistics: Statistics, budget: Budget) -> None:
        self._query, self._settings, self._budget = statistics.query, statistics.settings, budget
        self._planned, self.going = statistics.counts.astype(np.int64), statistics.going()
        self._surrogate_fits: list[SurrogateFit] = statistics.surrogate_fits
        self._fit: _Pass | None = None
        self._next_fit: SurrogateFit | None = None  # for the next fit, once its search is done
        self._rounds = collections.deque[Round]()
        self._under_way = collections.deque[_Pass | tuple[Round, Array, bool]]()
        self._open_rounds, self._has_picture = 0, bool(self._planned.all())

    def blocks(self, *, guess: bool) -> Iterator[SharedBlock | Search | None]:
        """None while all that is left waits for a result.

        With `guess`, a round's points start before it is known which of them stop sooner.
        """
        credit = 0.0
        while self._rounds or self._next_rows() is not None:
            ready = self._ready() if guess or not self._open_rounds else None
            if ready is not None and not ready.blocks:
                self._rounds.popleft()
                continue
            ahead = _MOST_ROUNDS if ready is None else 2 if credit > 0 else 0
            if work := self._preparation(ahead if self._has_picture else min(ahead, 1)):
                block = work.waiting.popleft()
                credit = max(credit - block.cost, -block.cost)
                self._under_way.append(work)
                yield block
            elif ready is not None and ready.blocks:
                rows, block = ready.blocks.popleft()
                credit = min(credit, 0) + _PREPARATION * block.cost
                self._under_way.append((ready, rows, is_last := not ready.blocks))
                if is_last:
                    self._rounds.popleft()
                    self._open_rounds, self._has_picture = self._open_rounds + 1, True
                yield block
            else:
                yield None

    def take(self, found: Any) -> Generator[None, None, tuple[Round, Array, bool] | None]:
        """The next result. For one of points: its round, its rows, and whether it is the last."""
        work = self._under_way.popleft()
        if isinstance(work, _Pass):
            work.found.append(found)
            if work is self._fit and work.is_done:
                yield from self._end_fit(work.found)
            return None
        self._open_rounds -= work[2]
        return work

    def _next_rows(self) -> Array | None:
        wanting = self.going & (self._planned < self._settings.paths)
        if not wanting.any():
            return None
        return np.flatnonzero(wanting & (self._planned == self._planned[wanting].min()))

    def _preparation(self, rounds: int) -> _Pass | None:
        """The first pass with blocks to hand out that one of the next `rounds` rounds needs."""
        for each in list(self._rounds)[:rounds]:
            if each.cells.waiting:
                return each.cells
        if len(self._rounds) >= rounds:
            return None
        if self._fit is None:
            if (rows := self._next_rows()) is None:
                return None
            first = int(self._planned[rows[0]])
            self._planned[rows] = end = self._budget.round_end(first)
            if self._budget.stage(end) < len(self._surrogate_fits):
                self._rounds.append(Round(first, end, rows, _Pass(self._cell_blocks(first, end))))
                return self._rounds[-1].cells
            self._planned[rows], self._fit = first, _Pass(self._fit_blocks())
        return self._fit if self._fit.waiting else None

    def _ready(self) -> Round | None:
        """The next round, if its cells are done."""
        if not self._rounds or not self._rounds[0].cells.is_done:
            return None
        if (ready := self._rounds[0]).blocks is None:
            ready.blocks = collections.deque(self._point_blocks(ready))
            ready.faults += sum(found.faults.sum(axis=0) for found in ready.cells.found)
            ready.hits = self._hits(ready)
        return ready

    def _hits(self, done: Round) -> float:
        """About how many walks carry a point's estimate after this round, going by its cells.

        The rounds cannot tell: they agree through the surrogate even if all miss something narrow.
        """
        budget, problem, hits = self._budget, self._query.problem, np.inf
        total, squares, jumps = np.sum([found.terms for found in done.cells.found], axis=0)
        if 0 < squares < np.inf:
            hits = total / squares * total / jumps * budget.jumps(done.end) / _JUMPS_PER_HIT
        spots = self._surrogate_fits[budget.stage(done.end)].spots
        # Near a point source u² has no integral then, so walks must start on the spots themselves.
        if spots is not None and 2 * problem.alpha <= problem.dim:
            lattice, repeats, _ = budget.for_cells(done.end - done.first)
            starts = repeats * done.end / (done.end - done.first)
            hits = min(hits, starts * spots.volume / lattice.sides.prod())
        return float(hits)

    def _fit_blocks(self) -> Iterator[SharedBlock | Search]:
        """Or first the search for narrow sources, if one is due."""
        budget, stage = self._budget, len(self._surrogate_fits)
        if self._next_fit is None:
            if np.isnan(self._query.constant_f).any() and (probes := budget.for_search(stage)):
                yield Search(probes)
                return
            self._next_fit = self._surrogate_fits[-1] if stage else SurrogateFit()
        starts, points, effort = budget.for_fit(stage)
        rest = effort, budget.deepest, self._next_fit
        key, own_key = (stream_key(self._settings.seed, stage, Purpose.FIT, k) for k in range(2))
        for cells, cost in budget.ranges(starts, 1, effort):
            yield SharedBlock(Purpose.FIT, cells, key, *rest, cost)
        count = len(self._planned)
        rows = np.random.default_rng(stage).integers(count, size=points)
        for own in self._groups(np.unique(rows), budget.starts_per_block(effort)):
            cost = budget.cost(len(own), effort)
            yield SharedBlock(Purpose.FIT, self._query.starts(own), own_key, *rest, cost)

    def _end_fit(self, found: list[Any]) -> Iterator[None]:
        fit, self._fit = self._next_fit, None
        if fit is None:  # a finer search may miss what an earlier one chanced on
            last = self._surrogate_fits[-1] if self._surrogate_fits else SurrogateFit()
            self._next_fit = last._replace(spots=found[0] or last.spots)
            return
        where, values, walks = (np.concatenate([part[k] for part in found], -1) for k in range(3))
        places = places_of(where[:-1], where[-1], self._query.problem.alpha)
        most_cells = self._budget.cells_in_fit(len(self._surrogate_fits))
        surrogate = yield from fitted(self._budget.halves, places, values, walks, most_cells)
        self._surrogate_fits.append(fit._replace(surrogate=surrogate))
        self._next_fit = None

    def _cell_blocks(self, first: int, end: int) -> Iterator[SharedBlock]:
        budget = self._budget
        key = stream_key(self._settings.seed, first, Purpose.CELLS)
        _, repeats, effort = budget.for_cells(end - first)
        rest = key, effort, budget.deepest, self._surrogate_fits[budget.stage(end)]
        for cells, cost in budget.ranges(self._lattice(first, end), repeats, effort):
            yield SharedBlock(Purpose.CELLS, cells, *rest, cost)

    def _lattice(self, first: int, end: int) -> Lattice:
        """Shifted at random, so that where a point lies among the cells shows in its error bar."""
        rng = np.random.default_rng([self._settings.seed, first])
        return self._budget.for_cells(end - first)[0].shifted(rng.random(self._query.problem.dim))

    def _point_blocks(self, ready: Round) -> Iterator[tuple[Array, SharedBlock]]:
        budget, lattice = self._budget, self._lattice(ready.first, ready.end)
        corrections = Corrections(lattice, np.zeros(lattice.size), np.zeros(lattice.size, bool))
        # On a line, jumps crowd at two points, where a cell's average would be biased.
        for found in ready.cells.found if self._query.problem.dim > 1 else ():
            corrections.averages[found.places] = found.values
            corrections.readable[found.places] = True
        key = stream_key(self._settings.seed, ready.first, Purpose.POINTS)
        effort = budget.for_points(ready.end - ready.first)
        fit = self._surrogate_fits[budget.stage(ready.end)]._replace(corrections=corrections)
        rest = key, effort, budget.deepest, fit
        rows = ready.rows[self.going[ready.rows]]
        for own in self._groups(rows, budget.starts_per_block(effort)):
            cost = budget.cost(len(own), effort)
            yield own, SharedBlock(Purpose.POINTS, self._query.starts(own), *rest, cost)

    @staticmethod
    def _groups(rows: Array, size: int) -> Iterator[Array]:
        return (rows[first : first + size] for first in range(0, len(rows), size))
