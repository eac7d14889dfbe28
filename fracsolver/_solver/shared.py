"""Walks shared between pixels, in independent sweeps.

A sweep estimates a field from plain walks, then sends more walks from each pixel that end as soon
as they land on that field. The spread between sweeps gives the error.
"""

import bisect
import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Array, Floats
from .._grid import Grid
from .._kernel import tally as column
from .._kernel.draws import stream_key
from .._kernel.tally import COUNT, EXTRA, MEAN, NONZERO, SPREAD
from .dispatch import Dispatcher
from .schedule import in_groups, power_of_two_below
from .settings import Settings
from .shared_field import Cells
from .sites import Sites
from .statistics import Statistics
from .walker import Block

LOOK_UPS_PER_PATH = 4
# One path in this many also starts at the pixel itself, to count the steps of plain walks.
_PATHS_PER_STEP_COUNT = 8
_USUAL_SWEEP, _LARGEST_SWEEP = 128, 8192
# Larger sweeps use finer cells, so that the bias falls at least as fast as the noise.
_FEWEST_PATHS_PER_CELL, _MOST_PATHS_PER_CELL = 4, 128
_MAX_CELLS = 1 << 18
# Sweeps differ in size, so their spread is taken with squared weights, about its own mean.
WEIGHT2, MEAN2 = EXTRA, EXTRA + 1


@dataclass
class _FieldPass:
    """The walks that give the cell averages for the sweep that begins at path `first`."""

    first: int
    cells: Cells
    blocks: Iterator[Block]
    averages: Floats
    mishaps: Floats | float = 0.0

    def take(self, block: Block, result: Floats) -> None:
        self.averages[block.rows] = result[:, MEAN]
        self.mishaps = self.mishaps + result[:, column.CUT_OFF :].sum(axis=0)


class SharedWalks(Statistics):
    def __init__(self, sites: Sites, settings: Settings) -> None:
        if not isinstance(sites.where, Grid) or sites.problem.dim > 2:
            raise ValueError(
                "share=True needs a Grid in 1 or 2 dimensions, where walks land among the pixels. "
                "Use share=False here."
            )
        super().__init__(sites, settings, 2)
        self.block_walks //= 2  # it takes two blocks to move the picture: a field's and look-ups
        grid, domain = sites.where, sites.problem.domain
        self._pixel = np.array(grid.cell)[np.argsort(grid.axes)] / sites.unit.scaling.scale
        spans = (domain.upper - domain.lower) / sites.unit.scaling.scale
        # A grid that zooms into the domain must not set the cells for all of it.
        excess = np.ceil(spans / self._pixel).prod() / (4 * np.prod(grid.shape))
        self._pixel *= max(excess, 1) ** (1 / domain.dim)
        self._max_refinement = (_MAX_CELLS / np.ceil(spans / self._pixel).prod()) ** (
            1 / domain.dim
        )
        self._cells: tuple[float, Cells] | None = None
        self._early_ends = _early_sweep_ends(settings.paths)

    def advance(self, dispatcher: Dispatcher) -> Iterator[bool | None]:
        ahead: _FieldPass | None = None
        while len(rows := self.unfinished()):
            first = int(self.tally[rows, COUNT].min())
            if ahead is None or ahead.first != first:
                ahead = self._field_pass(first)
                for outcome in dispatcher.results(ahead.blocks):
                    if outcome is not None:
                        ahead.take(*outcome)
                    yield None
            done, end = ahead, self._sweep_end(first)
            ahead = self._field_pass(end) if end < self.settings.paths else None
            yield from self._look_up(
                dispatcher, rows[self.tally[rows, COUNT] == first], done, ahead
            )

    def errors(self, tally: Floats) -> tuple[Floats, Floats]:
        with np.errstate(divide="ignore", invalid="ignore"):
            sweeps = tally[:, COUNT] ** 2 / tally[:, WEIGHT2]
            squares = tally[:, SPREAD] + tally[:, WEIGHT2] * (tally[:, MEAN2] - tally[:, MEAN]) ** 2
            stderr = np.sqrt(squares * sweeps / (sweeps - 1)) / tally[:, COUNT]
        return np.where(sweeps > 1, stderr, np.inf), np.where(sweeps > 1, sweeps - 1, 0)

    def is_level(self, counts: Floats) -> Array:
        return counts >= min(6 * _USUAL_SWEEP, self.settings.paths)  # enough sweeps to judge by

    def accepts(self, extra_columns: int) -> bool:
        return extra_columns == 2

    def _field_pass(self, first: int) -> _FieldPass:
        cells, paths = self._cells_for(self._sweep_end(first) - first)
        numbers = np.arange(len(cells.readable))
        blocks = (
            self._block(group, cells, (first, 0), paths, spread=cells.sides)
            for group in self._whole_walks(numbers, paths)
        )
        return _FieldPass(first, cells, blocks, np.zeros(len(numbers)))

    def _look_up(
        self, dispatcher: Dispatcher, rows: Array, done: _FieldPass, ahead: _FieldPass | None
    ) -> Iterator[bool | None]:
        """The next sweep's field is made on the way, so that the picture never stands still."""
        first, sites, pixels = done.first, self.sites, len(self.tally)
        size = self._sweep_end(first) - first
        step_paths, look_ups = -(-size // _PATHS_PER_STEP_COUNT), LOOK_UPS_PER_PATH * size
        reading = {"shared_field": done.cells.field(done.averages), "frame": done.cells.frame}
        step_blocks = (
            self._block(group, sites, (first, 1), step_paths)
            for group in self._whole_walks(rows, step_paths)
        )
        look_up_blocks = (
            self._block(group, sites, (first, 2), look_ups, **reading)
            for group in in_groups(rows, look_ups, self.block_walks)
        )

        def place(block: Block) -> float:
            return block.rows[0] / (len(ahead.averages) if ahead and len(block.spread) else pixels)

        # The merge is stable, so a pixel's steps are counted before its look-ups arrive.
        blocks = heapq.merge(step_blocks, look_up_blocks, ahead.blocks if ahead else (), key=place)
        plain = np.zeros((pixels, EXTRA))
        for outcome in dispatcher.results(blocks):
            if outcome is None:
                yield None
                continue
            block, result = outcome
            if ahead and len(block.spread):
                ahead.take(block, result)
                yield None
            elif not len(block.frame):
                plain[block.rows] = result
                yield None
            else:
                own = plain[block.rows]
                result[:, column.STEPS] = own[:, column.STEPS] * (size / step_paths)
                result[:, column.CUT_OFF :] += own[:, column.CUT_OFF :]
                ends_sweep = bool(block.rows[-1] == rows[-1])
                if ends_sweep:  # the field's mishaps belong to no pixel, and must count once
                    result[-1, column.CUT_OFF :] += done.mishaps
                self._merge(block.rows, size, result)
                yield ends_sweep and first > 0  # one sweep alone has no error bar

    def _whole_walks(self, rows: Array, paths: int) -> Iterator[Array]:
        """Groups that cost about as much as a block of look-ups, which end early."""
        return in_groups(rows, paths, self.block_walks // LOOK_UPS_PER_PATH)

    def _block(
        self, rows: Array, at: Cells | Sites, purpose: tuple[int, int], paths: int, **extras: Any
    ) -> Block:
        if isinstance(at, Cells):
            starts, labels = at.centres[rows], at.readable[rows]
        else:
            starts, labels = at.starts(rows), at.walking[rows]
        key, replicates = stream_key(self.settings.seed, *purpose), self.settings.sampler == "sobol"
        return Block(
            rows, starts, at.depths[rows], labels, key, 0, paths, int(replicates), **extras
        )

    @np.errstate(over="ignore", invalid="ignore")  # the snapshot reports an overflow
    def _merge(self, rows: Array, size: int, result: Floats) -> None:
        old, value = self.tally[rows], result[:, MEAN]
        magnitude = np.sqrt(old[:, NONZERO] * _squares(old)) + size * np.abs(value)
        old[:, COUNT] += size
        old[:, MEAN] += (value - old[:, MEAN]) * (size / old[:, COUNT])
        gap, share = value - old[:, MEAN2], size**2 / (old[:, WEIGHT2] + size**2)
        old[:, SPREAD] += old[:, WEIGHT2] * share * gap * gap
        old[:, MEAN2] += share * gap
        old[:, WEIGHT2] += size**2
        old[:, column.STEPS : EXTRA] += result[:, column.STEPS :]
        old[:, NONZERO] = np.minimum(magnitude**2 / _squares(old), old[:, COUNT])
        self.tally[rows] = old

    def _sweep_end(self, first: int) -> int:
        if first < self._early_ends[-1]:
            end = self._early_ends[bisect.bisect_right(self._early_ends, first)]
        else:
            end = (first // _LARGEST_SWEEP + 1) * _LARGEST_SWEEP
        return min(end, self.settings.paths)

    def _cells_for(self, size: int) -> tuple[Cells, int]:
        """Cells that divide the pixels, and the paths of each."""
        dim = self.sites.problem.dim
        # A coarse grid has little to gain from calm cells, and most to lose from wide ones.
        per_cell = min(max(len(self.tally) / 8, _FEWEST_PATHS_PER_CELL), _MOST_PATHS_PER_CELL)
        wanted = min((size / per_cell) ** (1 / dim), self._max_refinement)
        refinement = power_of_two_below(wanted + 1e-9)
        if self._cells is None or self._cells[0] != refinement:
            self._cells = refinement, Cells(self.sites.problem.domain, self._pixel / refinement)
        return self._cells[1], math.ceil(size / refinement**dim)


def _squares(tally: Floats) -> Floats:
    """What NONZERO divides by. Look-ups may all read one lucky walk, so a sweep counts as two."""
    return np.clip((tally[:, SPREAD] + tally[:, WEIGHT2] * tally[:, MEAN2] ** 2) / 2, 1e-300, 1e280)


def _early_sweep_ends(paths: int) -> list[int]:
    """Small sweeps first, for an early picture; never so large that few are left to compare."""
    usual = min(_USUAL_SWEEP, power_of_two_below(paths / 8))
    ends = [min(32, usual)]
    while ends[-1] < 16 * _LARGEST_SWEEP:
        done = power_of_two_below(ends[-1])
        ends.append(ends[-1] + max(min(done, usual), done // 8))
    return ends
