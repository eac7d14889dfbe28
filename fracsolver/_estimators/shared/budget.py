"""How a shared run divides its work. Like every cut, this follows from a model and no clock.

Work is counted in pairs of jumps. The error of a ball's mean falls nearly like 1 / its pairs, so
few balls with many pairs are best, as long as there are walks enough to meet the surrogate's flaws.
"""

import bisect
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Floats
from ..._walks.query_points import QueryPoints
from ..._walks.schedule import power_of_two_below
from ..._walks.settings import Settings
from .lattice import Lattice, lattice_over
from .runner import MOST_WALKS, CellRange, Effort

# Rounds, in paths. They double up to the usual size, and later add one part in so many.
_FIRST_ROUND, _LARGEST_ROUND = 16, 16384
_USUAL_ROUND, _PARTS, _USUAL_ROUND_WITH_TOL, _PARTS_WITH_TOL = 128, 6, 32, 10
# A round's variance falls about like its paths to this power.
_WEIGHT_POWER = 1.75
# The pairs that each path brings to a point's own ball.
_POINT_WORK = 1.5
# Each fit has twice the starts and twice the pairs of the one before.
_FIRST_FIT_STARTS, _FIRST_FIT_PAIRS, _LAST_FIT = 1024, 2, 8
# The first fits have too few samples to choose their cells.
_EARLY_FIT_CELLS = 1, 8
# The probes of f before some of the fits.
_SEARCHES = {0: 1 << 16, 3: 1 << 18, 5: 1 << 20}
_MOST_CELLS, _MOST_CELLS_A_SIDE, _MOST_TRIES_A_START, _PROBES = 1 << 18, 4096, 16, 4096
# The work that takes as long as a block of plain walks; what a ball costs beside its pairs.
_BLOCK_WORK, _BALL_WORK = 1 << 17, 8
_FEWEST_BLOCK_STARTS = 128


class _Mix(NamedTuple):
    """What depends on the dimension. The efficiency changes little near these numbers."""

    fewest_points: int  # fewer get the cells and fits of this many, or coarse cells would bias them
    cell_work: float  # the pairs that each path of each point brings to the cells
    cell_pairs: float  # those of one cell, over the 0.4th power of those of all
    fit_work: float  # like `cell_work`, for the last fit
    walk_work: float  # the pairs of one later ball from each of a point's walks, over its own


# On a line cells only tell how narrow f and g are. In space far more jumps land near the
# boundary, unless the cells are many.
_MIXES = {
    1: _Mix(512, 0.1, 1 / 2, 0.33, 4),
    2: _Mix(1024, 0.6, 1 / 2, 0.18, 4),
    3: _Mix(1024, 1.8, 1 / 8, 0.33, 3),
}


class Budget:
    """The sizes of one run's rounds, fits and blocks.

    Attributes:
        halves: Half the sides of the domain's bounding box, in unit coordinates.
        deepest: About the domain's greatest depth.
    """

    def __init__(self, query: QueryPoints, settings: Settings) -> None:
        domain, self._paths = query.problem.domain, settings.paths
        self.halves: Floats = (domain.upper - domain.lower) / (2 * query.unit.scaling.scale)
        probes = np.random.default_rng(0).uniform(-1, 1, (_PROBES, domain.dim)) * self.halves
        depths = query.unit.depth(probes)
        self.deepest = max(float(depths.max()), query.deepest)
        self._filled = max(int(np.sum(depths > 0)), 1) / _PROBES
        self._mix = _MIXES[domain.dim]
        self._points = max(len(query.interior), self._mix.fewest_points)
        # A walk's balls, each counted by the share of the pairs that it gets.
        self._balls = 1 + 0.3 * query.problem.alpha**2 * domain.dim
        self._ends = _round_ends(settings)
        self._weights = np.cumsum(np.diff(self._ends, prepend=0) ** _WEIGHT_POWER)

    def round_end(self, first: int) -> int:
        """Of the round that begins at this path."""
        if first < (last := self._ends[-1]):
            return min(self._ends[bisect.bisect_right(self._ends, first)], self._paths)
        return min(first + _LARGEST_ROUND - (first - last) % _LARGEST_ROUND, self._paths)

    def share(self, first: int, end: int) -> float:
        """A round's weight in the mean, beside that of the usual rounds up to `first`."""
        before = np.interp(first, self._ends, self._weights)
        before += max(first - self._ends[-1], 0) * _LARGEST_ROUND ** (_WEIGHT_POWER - 1)
        return float(1 / (1 + before / (end - first) ** _WEIGHT_POWER))

    def for_points(self, paths: int) -> Effort:
        """In a round of this many paths."""
        pairs = rounded_pairs(_POINT_WORK * paths)
        later = rounded_pairs(1.5 * pairs**0.65)
        return Effort(round(self._mix.walk_work * pairs / later), pairs, later)

    def jumps(self, paths: int) -> float:
        """Those from a point's own ball."""
        return 2 * _POINT_WORK * paths

    def for_cells(self, paths: int) -> tuple[Lattice, int, Effort]:
        """The lattice, the starts in each of its cells, and their effort."""
        work = self._mix.cell_work * self._points * max(paths, _FIRST_ROUND) / self._balls
        pairs = rounded_pairs(self._mix.cell_pairs * work**0.4)
        wanted = work / pairs / self._filled
        most = min(_MOST_CELLS, _MOST_CELLS_A_SIDE ** len(self.halves))
        lattice = lattice_over(self.halves, min(wanted, most))
        return lattice, max(int(wanted / lattice.size), 1), Effort(1, pairs, pairs)

    def stage(self, end: int) -> int:
        """The number of the fit that serves the round which ends at this path."""
        first_work = _FIRST_FIT_STARTS * _FIRST_FIT_PAIRS * self._balls
        affordable = self._mix.fit_work * self._points * end / first_work
        return min(int(math.log2(max(affordable, 4)) / 2), _LAST_FIT)

    def for_fit(self, stage: int) -> tuple[Lattice, int, Effort]:
        """A lattice with a start in each cell, how many of the run's points start too, and effort.

        Those points may lie where few other starts do.
        """
        starts, pairs = _FIRST_FIT_STARTS << stage, _FIRST_FIT_PAIRS << stage
        lattice = lattice_over(self.halves, starts * min(1 / self._filled, _MOST_TRIES_A_START))
        return lattice, starts // 8, Effort(1, pairs, pairs)

    def for_search(self, stage: int) -> Lattice | None:
        """Where f is probed for narrow sources before this fit, if it is."""
        return lattice_over(self.halves, _SEARCHES[stage]) if stage in _SEARCHES else None

    def cells_in_fit(self, stage: int) -> int | None:
        return _EARLY_FIT_CELLS[stage] if stage < len(_EARLY_FIT_CELLS) else None

    def cost(self, starts: float, effort: Effort) -> float:
        """In blocks of plain walks. Most of a point's walks end on a cell at once."""
        balls = self._balls if effort.walks == 1 else (1 + self._balls) / 2
        return starts * (effort.first_pairs + _BALL_WORK) * balls / _BLOCK_WORK

    def starts_per_block(self, effort: Effort) -> int:
        fitting = power_of_two_below(max(1 / self.cost(1, effort), _FEWEST_BLOCK_STARTS))
        return min(fitting, MOST_WALKS // effort.walks)

    def ranges(
        self, lattice: Lattice, repeats: int, effort: Effort
    ) -> Iterator[tuple[CellRange, float]]:
        """The cells of each block, and its cost."""
        size = max(int(min(self.starts_per_block(effort) / self._filled, MOST_WALKS) / repeats), 1)
        for first, end in itertools.pairwise([*range(0, lattice.size, size), lattice.size]):
            starts = (end - first) * repeats * self._filled
            yield CellRange(lattice, first, end, repeats), self.cost(starts, effort)


def rounded_pairs(pairs: float) -> int:
    """To an even number with three significant bits, so that few rules serve and can be halved."""
    unit = max(power_of_two_below(pairs) // 4, 2)
    return max(round(pairs / unit), 1) * unit


def _round_ends(settings: Settings) -> list[int]:
    """From 0 until rounds are largest. Large ones gain most, but an error bar needs several."""
    usual, parts = _USUAL_ROUND, _PARTS
    if settings.tol is not None:
        usual, parts = _USUAL_ROUND_WITH_TOL, _PARTS_WITH_TOL
    usual = min(usual, power_of_two_below(settings.paths / 8))
    ends = [0, min(_FIRST_ROUND, usual)]
    while (size := max(min(ends[-1], usual), ends[-1] // parts)) < _LARGEST_ROUND:
        ends.append(ends[-1] + size)
    return ends
