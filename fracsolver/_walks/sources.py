"""Walks whose source points are summed into a table, instead of being scored with f.

A walk's source points, each with the weight ζ·r^α, sample the Green function of the domain.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np

from .._base.arrays import Array, Floats
from .._domains import Domain, unit_domain
from .._equations import Problem, field_of
from .._kernel.layout import Launch, Output
from .._kernel.tally import AT_SEAM, CUT_OFF
from .._kernel.timed.scores import lower_horizons, weigh_events
from .event_rate import potential_range, time_scale
from .runner import Block, BlockRunner
from .schedule import walks_per_block
from .scoring import Scorer, writable
from .settings import DEFAULT_MAX_STEPS
from .timed_walks import FOR_EVER, TimedWalks


class Columns(Protocol):
    """Some functions, whose weighted sums over source points fill the columns of a table."""

    @property
    def size(self) -> int: ...

    def add(self, table: Floats, rows: Array, points: Floats, weights: Floats) -> None:
        """The points are columns, in unit coordinates. The table has one spare last column."""


class SourceBlock(NamedTuple):
    """Some walks. The table has a row for each start and each of its replicates.

    The launch's `paths` must be a power of 2, and its `first` a multiple of that.
    """

    places: slice  # for whoever planned the block
    launch: Launch
    columns: Columns


class SourceSums(NamedTuple):
    """Sums in unit coordinates, of shape (starts, replicates, columns), and the faulty walks."""

    table: Array
    cut_off: int
    at_seam: int


class SourceRunner:
    """Runs blocks in one domain, from any number of threads."""

    def __init__(self, domain: Domain, alpha: float, eps: float) -> None:
        self._arguments, self.domain = (domain, alpha, eps), domain
        self._problem = Problem(domain, alpha, _varying)
        self._runner = BlockRunner(self._problem, eps, DEFAULT_MAX_STEPS)
        self.stopped, self.block_walks = self._runner.stopped, walks_per_block(self._problem)

    def __reduce__(self) -> tuple[Any, ...]:
        return SourceRunner, self._arguments

    def run(self, block: SourceBlock) -> Iterator[tuple[SourceBlock, SourceSums] | None]:
        collector = _Collector(self._problem, block)
        for outcome in self._runner.run(Block(np.zeros(0), block.launch), collector):
            if outcome is None:
                yield None
            else:
                cut_off, at_seam = outcome[1][0][:, [CUT_OFF, AT_SEAM]].sum(axis=0)
                yield block, SourceSums(collector.sums(), int(cut_off), int(at_seam))


class PotentialRunner:
    """The same with the potential c − `shift` ≥ 0. Timed walks' events are the source points."""

    def __init__(self, problem: Problem, eps: float) -> None:
        self._arguments, self._problem, self.domain = (problem, eps), problem, problem.domain
        self.shift, high = potential_range(problem, None)
        rate = max(3 / time_scale(problem), 2 * (high - self.shift))
        self._walks = TimedWalks(
            problem.domain,
            problem.alpha,
            FOR_EVER,
            eps,
            DEFAULT_MAX_STEPS,
            rate=rate,
            loses_weight=True,
        )
        self.stopped, self.block_walks = self._walks.driver.stopped, walks_per_block(problem)

    def __reduce__(self) -> tuple[Any, ...]:
        return PotentialRunner, self._arguments

    def run(self, block: SourceBlock) -> Iterator[tuple[SourceBlock, SourceSums] | None]:
        launch, collector, walks = block.launch, _Collector(self._problem, block), self._walks
        buffers = walks.renewed(walks.buffers(len(launch.starts) * launch.paths), launch)
        wave, out, clock, timing, _ = buffers

        def collect() -> None:
            if count := int(wave.cursor["sources"]):
                c = field_of(self._problem, "c").finite(out.sources[:, :count].T)
                weigh_events(out, timing, writable(c - self.shift))
                lower_horizons(clock.times, timing, out.source_walks[:count])
                collector.score_sources(out, count)

        yield from walks.run(launch, buffers, collect)
        yield block, SourceSums(collector.sums(), int(out.cut_off.sum()), 0)


def _varying(points: Floats) -> Floats:
    """Never called. The kernel emits source points only for an f that is not constant."""
    return points[:, 0]


class _Collector(Scorer):
    def __init__(self, problem: Problem, block: SourceBlock) -> None:
        super().__init__(problem, None)
        self._launch, self._columns = block.launch, block.columns
        self._scaling = unit_domain(problem.domain).scaling
        self._to_unit_time = self._scaling.scale**-problem.alpha
        rows = len(block.launch.starts) * block.launch.replicates
        self._table = np.zeros((rows, block.columns.size + 1))

    def score_sources(self, out: Output, count: int) -> None:
        walks, replicates = out.source_walks[:count], self._launch.replicates
        rows = (walks >> self._launch.paths.bit_length() - 1) * replicates
        rows += walks & (replicates - 1)
        points = out.sources[:, :count] - self._scaling.centre[:, None]
        points *= 1 / self._scaling.scale
        self._columns.add(self._table, rows, points, out.source_weights[:count])

    def sums(self) -> Array:
        """In single precision, which halves what a remote worker sends."""
        shape = len(self._launch.starts), self._launch.replicates, self._columns.size
        return (self._table[:, :-1] * self._to_unit_time).astype(np.float32).reshape(shape)
