"""Makes one block of shared walks: plain walks, and the surrogate's residuals along them."""

import enum
from collections.abc import Generator, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..._base.arrays import Array, Floats
from ..._domains import step_outside
from ..._equations import Equation, Problem
from ..._kernel.layout import Launch, Output, Wave
from ..._kernel.plain.wave import advance
from ..._kernel.random.draws import NO_NET, sobol_net
from ..._kernel.shared import trails
from ..._kernel.tally import MEAN
from ..._laws import plain as laws
from ..._walks.buffers import allocate
from ..._walks.driver import Driver, renewed
from ..._walks.runner import Block, BlockRunner
from ..._walks.scoring import writable
from .lattice import Lattice
from .residuals import Balls, Corrections, Residuals, SurrogateFit
from .spots import find_spots
from .surrogate import Surrogate, level

MOST_WALKS = 1 << 16
# A cell is read only where its centre is this many half diagonals inside.
_MARGIN = 1.2
_FEWEST_PAIRS = 2
# A fit takes about this many of a walk's later balls at most.
_LATER_SAMPLES = 4
# The residuals' random numbers must be independent of the walks'.
_OTHER_KEY = np.uint64(0xA5A5A5A5A5A5A5A5)


class Purpose(enum.IntEnum):
    """It is also part of a block's random key."""

    FIT, CELLS, POINTS = range(3, 6)


class CellRange(NamedTuple):
    """Some cells, with `repeats` starts anywhere in each. The worker draws them."""

    lattice: Lattice
    first: int
    end: int
    repeats: int = 1


class Effort(NamedTuple):
    """For each start: its walks, and the pairs of jumps from it and from a deep later ball."""

    walks: int
    first_pairs: int
    later_pairs: int


class SharedBlock(NamedTuple):
    purpose: Purpose
    starts: CellRange | tuple[Floats, Floats, Array]  # or points, depths and labels
    key: np.uint64
    effort: Effort
    deepest: float
    fit: SurrogateFit
    cost: float = 1.0  # in blocks of plain walks


class Search(NamedTuple):
    """A block that looks for narrow sources. Its result is their `Spots`, or None."""

    lattice: Lattice
    cost: float = 1.0


class Found(NamedTuple):
    """Unbiased estimates, of u for a fit or a point and of u − v for a cell."""

    places: Array  # for a fit, a column of coordinates and depth; otherwise the labels
    values: Floats
    walks: Array  # for a fit, a random byte for each sample's walk
    steps: Floats  # the mean for each start
    faults: Floats  # for each start, the walks that were cut off and those that ended at a seam
    terms: Floats | None  # for cells, see `Residuals`


class _LaterBalls(NamedTuple):
    """The balls that walks met after their first and before a readable cell."""

    balls: Balls
    walks: Array
    steps: Floats
    faults: Floats


class SharedRunner:
    """Runs blocks from any number of threads."""

    def __init__(self, problem: Equation, eps: float, max_steps: int, sampler: str) -> None:
        self._arguments, self._problem, self._eps = (problem, eps, max_steps, sampler), problem, eps
        alpha, self._sobol = problem.alpha, sampler == "sobol"
        # The kernel emits balls only along with source points. Here both are in unit coordinates.
        rules: dict[str, Any] = {"centre": np.zeros(problem.dim), "scale": 1.0, "weight": 1.0}
        rules |= {"jump_table": laws.jump_table(alpha), "root_table": laws.root_table(alpha)}
        rules |= {"beta_table": laws.root_table(alpha), "emits_sources": True}
        self._driver = driver = Driver(problem.domain, alpha, eps, max_steps, **rules)
        driver.rules = driver.rules._replace(emits_exits=driver.unit.may_have_seams)
        exterior = Problem(problem.domain, alpha, 0.0, problem.g)
        self._plain = BlockRunner(exterior, eps, max_steps)
        self.stopped = driver.stopped = self._plain.stopped
        self._idle_buffers: list[tuple[Wave, Output, Residuals]] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return SharedRunner, self._arguments

    def run(self, block: SharedBlock | Search) -> Iterator[tuple[Any, Any] | None]:
        if isinstance(block, Search):
            yield block, (yield from find_spots(self._problem, block.lattice))
            return
        driver = self._driver
        try:
            buffers = self._idle_buffers.pop()
        except IndexError:
            for_walks = allocate(driver.unit, driver.rules, 1, True, MOST_WALKS)
            buffers = (*for_walks, Residuals(self._problem, self._eps, self.stopped))
        found = yield from self._estimate(writable(block), *buffers)
        self._idle_buffers.append(buffers)
        yield block, found

    def _estimate(
        self, block: SharedBlock, wave: Wave, out: Output, residuals: Residuals
    ) -> Generator[None, None, Found]:
        (points, depths, labels), effort = self._starts(block), block.effort
        keys = np.empty((len(labels), effort.walks + 1), np.uint64)
        trails.name_walks(block.key ^ _OTHER_KEY, labels, keys)
        launch = Launch(points, depths, labels, block.key, 0, effort.walks, int(self._sobol))
        first, fit = Balls(points.T, depths, keys[:, 0]), block.fit
        met = yield from self._walk(launch, keys[:, 1:].flatten(), fit.corrections, wave, out)
        if fit.surrogate is None:
            fit = fit._replace(surrogate=(yield from self._mean_level(launch)))
        residuals.terms = np.zeros(3) if block.purpose == Purpose.CELLS else None
        bases, gaps = yield from residuals.of(writable(first), effort.first_pairs, fit)

        # A small ball has small residuals, and needs fewer jumps.
        halvings = self._problem.alpha**2 / 6 * np.log2(block.deepest / met.balls.radii)
        most = max((effort.later_pairs // _FEWEST_PAIRS).bit_length() - 1, 0)
        halvings = np.clip(halvings + 0.5, 0, most).astype(np.int8)
        later_bases, onward = np.empty((2, len(halvings)))
        for times in range(most + 1):
            if len(own := np.flatnonzero(halvings == times)):
                alike, pairs = met.balls.part(own), effort.later_pairs >> times
                later_bases[own], onward[own] = yield from residuals.of(alike, pairs, fit)
        totals = np.zeros((len(labels), effort.walks))
        trails.sum_onward(met.walks, onward, totals.ravel())
        gaps += totals.mean(axis=1)

        walks = keys[:, 1].astype(np.uint8)
        if block.purpose == Purpose.FIT:
            some = slice(None, None, 1 + len(onward) // (_LATER_SAMPLES * len(labels) + 1))
            walks = np.concatenate([walks, walks[met.walks[some]]])
            places = np.hstack([np.vstack(balls[:2]) for balls in (first, met.balls.part(some))])
            values = np.concatenate([bases + gaps, (later_bases + onward)[some]])
        elif isinstance(block.starts, CellRange):
            repeats = block.starts.repeats
            places, values = labels[::repeats] // repeats, gaps.reshape(-1, repeats).mean(axis=1)
        else:
            places, values = labels, bases + gaps
        return Found(places, values, walks, met.steps, met.faults, residuals.terms)

    def _mean_level(self, launch: Launch) -> Generator[None, None, Surrogate]:
        """The mean g of other walks from these starts. With v = 0, a large g would be noisy."""
        scores, other = np.zeros(0), launch._replace(key=~launch.key)
        for outcome in self._plain.run(Block(launch.labels, other)):
            scores = scores if outcome is None else outcome[1][0, :, MEAN]
            yield None
        return level(np.ones(self._problem.dim), scores.sum() / max(len(scores), 1))

    def _starts(self, block: SharedBlock) -> tuple[Floats, Floats, Array]:
        if not isinstance(block.starts, CellRange):
            return block.starts
        (lattice, first, end, repeats), driver = block.starts, self._driver
        cells = np.arange(first, end)
        points = lattice.centres(cells)
        if block.purpose == Purpose.CELLS:
            least = _MARGIN * np.linalg.norm(lattice.sides) / 2 + driver.rules.eps
            readable = driver.unit.depth(points) > least
            cells, points = cells[readable], points[readable]
        labels = (cells[:, None] * repeats + np.arange(repeats)).ravel()
        points = np.repeat(points, repeats, axis=0)
        points += lattice.sides * (
            np.random.default_rng([int(block.key), first]).random(points.shape) - 0.5
        )
        depths = driver.unit.depth(points)
        if block.purpose == Purpose.CELLS:  # a depth is only a bound, and may fall faster
            return points, np.maximum(depths, (_MARGIN - 1) * lattice.sides.min() / 2), labels
        inside = depths > driver.rules.eps
        return points[inside], depths[inside], labels[inside]

    def _walk(
        self, launch: Launch, keys: Array, corrections: Corrections | None, wave: Wave, out: Output
    ) -> Generator[None, None, _LaterBalls]:
        unit, dim, count = self._driver.unit, self._problem.dim, len(launch.starts)
        wave, out = renewed(wave, out, launch, sobol_net(dim) if self._sobol else NO_NET)
        so_far, at_seam = np.zeros(len(keys), np.int64), np.zeros(count)
        parts: list[tuple[Array, ...]] = []

        def keep() -> None:
            m, ended = int(wave.cursor["sources"]), int(wave.cursor["exits"])
            walks, ends = out.source_walks[:m], np.zeros(m, bool)
            if corrections is not None:
                ends = corrections.readable.take(corrections.lattice.locate(out.balls[:dim], m))
            places, own_keys = np.empty(m, np.int64), np.empty(m, np.uint64)
            places = places[: trails.follow(walks, ends, so_far, keys, places, own_keys)]
            parts.append((out.balls.take(places, 1), own_keys[: len(places)], walks.take(places)))
            if len(near := np.flatnonzero(out.exit_depths[:ended] > -unit.nudge / 2)):
                stuck = near[step_outside(unit, out.exits[:, near].T)[1]]
                np.add.at(at_seam, out.exit_walks[stuck] // launch.paths, 1)

        yield from self._driver.drive(advance, launch, (wave, out), keep)
        balls, keys, walks = (np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))
        steps = out.steps[: len(so_far)].reshape(count, launch.paths).mean(axis=1)
        faults = np.column_stack([out.cut_off, at_seam])
        return _LaterBalls(Balls(balls[:dim], balls[dim], keys), walks, steps, faults)
