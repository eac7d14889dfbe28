"""Walks shared between pixels, in independent rounds of two passes.

The first pass estimates u on cells, with plain walks. The second sends look-ups from each pixel:
walks that end as soon as they land on such a cell. The differences between rounds give the error.
"""

import bisect
import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._arrays import Array, Floats
from ..._equations import needs_clock
from ..._grid import Grid
from ..._kernel.layout import Launch
from ..._kernel.random.draws import stream_key
from ..._kernel.tally import COUNT, CUT_OFF, EXTRA, MEAN, NONZERO, SQUARES, STEPS
from ..execution.dispatch import Dispatcher
from ..execution.runner import Block
from ..execution.schedule import in_groups, power_of_two_below
from ..settings import Settings
from ..sites import Sites
from .cells import Cells
from .statistics import News, Statistics

# A block's purpose. It is also part of the block's random key.
_CELL_AVERAGES, _STEP_COUNTS, _LOOK_UPS = range(3)
_LOOK_UPS_PER_PATH = 4
# One path in this many also starts at the pixel itself, to count the steps of plain walks.
_PATHS_PER_STEP_COUNT = 8
_FIRST_ROUND, _USUAL_ROUND, _LARGEST_ROUND = 32, 128, 8192  # in paths
_ROUNDS_TO_JUDGE_BY = 6
# Larger rounds use finer cells, so that the bias falls at least as fast as the noise.
_FEWEST_PATHS_PER_CELL, _MOST_PATHS_PER_CELL = 4, 128
_MAX_CELLS = 1 << 18
# Rounds differ in size, so SQUARES weights each by its size squared. These two columns hold the
# sum of those weights and the mean under them.
_WEIGHT2, _MEAN2 = EXTRA, EXTRA + 1


@dataclass
class _CellPass:
    """The first pass of the round that begins at path `first`."""

    first: int
    cells: Cells
    blocks: Iterator[Block]
    averages: Floats
    mishaps: Floats | float = 0.0  # the walks that were cut off, and those that ended at a seam

    def take(self, block: Block, result: Floats) -> None:
        self.averages[block.rows] = result[0, :, MEAN]
        self.mishaps = self.mishaps + result[0, :, CUT_OFF:].sum(axis=0)


class SharedWalks(Statistics):
    def __init__(self, sites: Sites, settings: Settings) -> None:
        if not isinstance(sites.where, Grid) or sites.problem.dim > 2:
            raise ValueError(
                "share=True needs a Grid in 1 or 2 dimensions, where walks land among the pixels. "
                "Use share=False here."
            )
        if needs_clock(sites.problem):
            raise ValueError(
                "share=True works only for a Problem with c = 0: a walk that carries a clock or a "
                "weight cannot end on another's estimate. Use share=False here."
            )
        if sites.result_shape:
            raise ValueError("share=True needs an equation with one value a point. Leave it out.")
        super().__init__(sites, settings, 2)
        self.block_walks //= 2  # the estimate changes only at every other block, a look-up's
        grid, domain = sites.where, sites.problem.domain
        self._pixel = np.array(grid.cell)[np.argsort(grid.axes)] / sites.unit.scaling.scale
        spans = (domain.upper - domain.lower) / sites.unit.scaling.scale
        if grid.window is not None:  # the cells of the whole picture, however deep the zoom
            self._pixel = np.clip(self._pixel, spans.max() / grid.resolution, spans.max())
        # A grid that zooms into the domain must not set the cells for all of it.
        excess = np.ceil(spans / self._pixel).prod() / (4 * np.prod(grid.shape))
        self._pixel *= max(excess, 1) ** (1 / domain.dim)
        self._finest = (_MAX_CELLS / np.ceil(spans / self._pixel).prod()) ** (1 / domain.dim)
        self._cells: tuple[float, Cells] | None = None
        self._early_ends = _early_round_ends(settings.paths)

    def advance(self, dispatcher: Dispatcher) -> Iterator[News]:
        ahead: _CellPass | None = None
        while len(rows := self.unfinished()):
            first = int(self.counts[rows].min())
            if ahead is None or ahead.first != first:
                ahead = self._cell_pass(first)
                for outcome in dispatcher.results(ahead.blocks):
                    if outcome is not None:
                        ahead.take(*outcome)
                    yield News.NOTHING
            done, end = ahead, self._round_end(first)
            ahead = self._cell_pass(end) if end < self.settings.paths else None
            yield from self._look_up(dispatcher, rows[self.counts[rows] == first], done, ahead)

    def errors(self) -> tuple[Floats, Floats]:
        tally, weight = self.tally, self.tally[..., _WEIGHT2]
        with np.errstate(divide="ignore", invalid="ignore"):
            rounds = self.counts**2 / weight
            squares = tally[..., SQUARES] + weight * (tally[..., _MEAN2] - tally[..., MEAN]) ** 2
            stderr = np.sqrt(squares * rounds / (rounds - 1)) / self.counts
        return np.where(rounds > 1, stderr, np.inf), np.where(rounds > 1, rounds - 1, 0)

    def may_stop(self) -> Array:
        return self.counts >= min(_ROUNDS_TO_JUDGE_BY * _USUAL_ROUND, self.settings.paths)

    def accepts(self, extra_columns: int) -> bool:
        return extra_columns == 2

    def _cell_pass(self, first: int) -> _CellPass:
        cells, paths = self._cells_for(self._round_end(first) - first)
        rows = np.arange(len(cells.readable))
        blocks = self._blocks(_CELL_AVERAGES, first, cells, rows, paths, cell_sides=cells.sides)
        return _CellPass(first, cells, blocks, np.zeros(len(rows)))

    def _look_up(
        self, dispatcher: Dispatcher, rows: Array, done: _CellPass, ahead: _CellPass | None
    ) -> Iterator[News]:
        """The second pass, mixed with the next round's first to keep the estimate changing."""
        first, sites, pixels = done.first, self.sites, len(self.counts)
        size, lattice = self._round_end(first) - first, done.cells.lattice(done.averages)
        step_paths = -(-size // _PATHS_PER_STEP_COUNT)

        def progress(block: Block) -> float:
            of_cells = block.purpose == _CELL_AVERAGES
            return block.rows[0] / (len(ahead.averages) if ahead and of_cells else pixels)

        # The merge is stable, so a pixel's steps are counted before its look-ups arrive.
        blocks = heapq.merge(
            self._blocks(_STEP_COUNTS, first, sites, rows, step_paths),
            self._blocks(_LOOK_UPS, first, sites, rows, _LOOK_UPS_PER_PATH * size, lattice=lattice),
            ahead.blocks if ahead else (),
            key=progress,
        )
        plain = np.zeros((pixels, EXTRA))
        for outcome in dispatcher.results(blocks):
            news = News.NOTHING
            match outcome:
                case block, result if ahead and block.purpose == _CELL_AVERAGES:
                    ahead.take(block, result)
                case block, result if block.purpose == _STEP_COUNTS:
                    plain[block.rows] = result[0]
                case block, result:
                    new, own, is_last = result[0], plain[block.rows], block.rows[-1] == rows[-1]
                    new[:, STEPS] = own[:, STEPS] * (size / step_paths)
                    new[:, CUT_OFF:] += own[:, CUT_OFF:]
                    # The first pass's mishaps belong to no pixel, and must count once.
                    new[-1, CUT_OFF:] += done.mishaps * is_last
                    self._merge(block.rows, size, new)
                    # The first round alone has no error bar, so its end is not announced.
                    news = News.ROUND_ENDED if is_last and first > 0 else News.MORE_WALKS
            yield news

    def _blocks(
        self, purpose: int, first: int, at: Cells | Sites, rows: Array, paths: int, **extras: Any
    ) -> Iterator[Block]:
        key, sobol = (
            stream_key(self.settings.seed, first, purpose),
            self.settings.sampler == "sobol",
        )
        # Look-ups end early, so more of them fit a block.
        walks = self.block_walks // (1 if purpose == _LOOK_UPS else _LOOK_UPS_PER_PATH)
        for group in in_groups(rows, paths, walks):
            yield Block(
                group, Launch(*at.starts(group), key, 0, paths, int(sobol), **extras), purpose
            )

    @np.errstate(over="ignore", invalid="ignore")  # the snapshot reports an overflow
    def _merge(self, rows: Array, size: int, new: Floats) -> None:
        old, value = self.tally[0, rows], new[:, MEAN]
        magnitude = np.sqrt(old[:, NONZERO] * _raw_squares(old)) + size * np.abs(value)
        old[:, COUNT] += size
        old[:, MEAN] += (value - old[:, MEAN]) * (size / old[:, COUNT])
        gap, share = value - old[:, _MEAN2], size**2 / (old[:, _WEIGHT2] + size**2)
        old[:, SQUARES] += old[:, _WEIGHT2] * share * gap * gap
        old[:, _MEAN2] += share * gap
        old[:, _WEIGHT2] += size**2
        old[:, STEPS:EXTRA] += new[:, STEPS:]
        old[:, NONZERO] = np.minimum(magnitude**2 / _raw_squares(old), old[:, COUNT])
        self.tally[0, rows] = old

    def _round_end(self, first: int) -> int:
        if first < self._early_ends[-1]:
            end = self._early_ends[bisect.bisect_right(self._early_ends, first)]
        else:
            end = (first // _LARGEST_ROUND + 1) * _LARGEST_ROUND
        return min(end, self.settings.paths)

    def _cells_for(self, size: int) -> tuple[Cells, int]:
        """For a round of this many paths: cells that divide the pixels, and the paths of each."""
        dim = self.sites.problem.dim
        # Cells as wide as a coarse grid's pixels would bias it, so it gets finer ones sooner,
        # although each of them then has fewer paths and a noisier average.
        per_cell = min(max(len(self.counts) / 8, _FEWEST_PATHS_PER_CELL), _MOST_PATHS_PER_CELL)
        refinement = power_of_two_below(min((size / per_cell) ** (1 / dim), self._finest) + 1e-9)
        if self._cells is None or self._cells[0] != refinement:
            self._cells = refinement, Cells(self.sites.problem.domain, self._pixel / refinement)
        return self._cells[1], math.ceil(size / refinement**dim)


def _raw_squares(rows: Floats) -> Floats:
    """What NONZERO divides by. Halving it makes a round count as two walks.

    It cannot count as more, since all its look-ups may have read one lucky walk.
    """
    return np.clip((rows[:, SQUARES] + rows[:, _WEIGHT2] * rows[:, _MEAN2] ** 2) / 2, 1e-300, 1e280)


def _early_round_ends(paths: int) -> list[int]:
    """Small rounds first, for an early picture; never so large that few are left to compare."""
    usual = min(_USUAL_ROUND, power_of_two_below(paths / 8))
    ends = [min(_FIRST_ROUND, usual)]
    while ends[-1] < 16 * _LARGEST_ROUND:
        done = power_of_two_below(ends[-1])
        ends.append(ends[-1] + max(min(done, usual), done // 8))
    return ends
