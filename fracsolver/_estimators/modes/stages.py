"""A run is a row of stages, each with twice the walks of the one before and a basis of its own."""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Floats
from ..._domains import Domain
from ..._kernel.layout import Launch
from ..._kernel.modes.algebra import product
from ..._kernel.random.draws import stream_key
from ..._walks.dispatch import Dispatcher
from ..._walks.schedule import power_of_two_below
from ..._walks.sources import SourceBlock
from .basis import Basis, fit_basis, lattice_axes
from .errors import LARGE_MISFIT, Errors, Pooled, errors_of
from .orientation import first_turn, turn_towards
from .pencil import Pencil
from .starts import Starts, spread

# A stage of W walks can afford about W^0.4 functions before their noise biases μ.
_SIZE_EXPONENT, _SIZE_FACTOR = 0.4, {1: 0.3, 2: 1.2, 3: 2.0}
_MOST_FUNCTIONS, _FUNCTIONS_PER_MODE = 1600, {1: 2, 2: 5, 3: 10}
# The basis grows while its bias is more than this part of the noise.
_TOLERATED_BIAS, _GROWTH = 0.1, 1.5
_STARTS_PER_FUNCTION, _MOST_STARTS, _FEWEST_PATHS = 16, 1 << 15, 8
_WALKS_PER_MODE, _FEWEST_WALKS_PER_FUNCTION = 2048, 256
_MOST_TABLE_ENTRIES = 1 << 18
_STARTS, _WALKS = range(2)


class Found(NamedTuple):
    """What a stage leaves: the modes have unit L² norm, and some more than were asked for."""

    basis: Basis
    coefficients: Floats
    pooled: Pooled
    errors: Errors
    walks: int


class Stages:
    """The state of a run. No clock and no worker count decides any of it.

    Attributes:
        found: The last stage's outcome. None until the second ends: the first has no errors.
    """

    def __init__(self, domain: Domain, alpha: float, count: int, walks: int, seed: int) -> None:
        self.domain, self.alpha, self.count, self.seed = domain, alpha, count, seed
        # Spare modes speed up the iteration, and show which wanted ones have close neighbours.
        self._modes = count + max(6, count // 2)
        self._plan = _stage_walks(walks, _WALKS_PER_MODE * self._modes)
        self.found: Found | None = None
        self.walks = self.cut_off = self.at_seam = 0
        self._planned_so_far = 0.0
        self._latest: tuple[Basis, Floats] | None = None
        self._axes: Floats | None = None

    @property
    def progress(self) -> float:
        return min(self._planned_so_far / sum(self._plan), 0.999)

    def advance(self, dispatcher: Dispatcher, block_walks: int) -> Iterator[None]:
        """Work until finished, and yield often."""
        for number, walks in enumerate(self._plan):
            yield from self._stage(dispatcher, block_walks, number, walks)
            yield

    def _stage(
        self, dispatcher: Dispatcher, block_walks: int, number: int, walks: int
    ) -> Generator[None, None, None]:
        size = self._basis_size(walks)
        wanted = min(max(_STARTS_PER_FUNCTION * size, 2 * math.sqrt(walks)), _MOST_STARTS)
        paths = max(power_of_two_below(walks / wanted), _FEWEST_PATHS)
        rng = np.random.default_rng(stream_key(self.seed, _STARTS, number))
        starts = yield from spread(self.domain, max(-(-walks // paths), int(wanted)), rng)
        if self._axes is None:
            self._axes = lattice_axes(self.domain, starts)
        basis = fit_basis(self.domain, self.alpha, starts, self._axes, size)
        yield
        pencil = Pencil(basis, starts.points)
        yield
        yield from pencil.factorise()
        if self._latest is None:
            earlier = rng.standard_normal((basis.size, self._modes))
        else:
            samples = self._latest[0].combine(self._latest[1], starts.points)
            yield
            earlier = pencil.fit(samples)
        probes = pencil.orthonormal(earlier)

        images = np.zeros((2, len(starts.points), self._modes))
        key = stream_key(self.seed, _WALKS, number)
        for outcome in dispatcher.results(_blocks(basis, starts, key, paths, block_walks)):
            if outcome is not None:
                block, sums = outcome
                halves = sums.table.astype(float) * (2 / paths)
                pencil.add(block.places, (halves[:, 0] + halves[:, 1]) / 2)
                tested = product(halves.reshape(-1, basis.size), probes)
                images[:, block.places] += tested.reshape(-1, 2, self._modes).swapaxes(0, 1)
                made = len(halves) * block.launch.paths
                self.walks += made
                self._planned_so_far += walks * made / (paths * len(starts.points))
                self.cut_off += sums.cut_off
                self.at_seam += sums.at_seam
            yield

        tolerance = 0.01 / math.sqrt(walks)
        values, vectors = yield from pencil.largest(probes, self.count + 1, tolerance)
        if self._latest is not None:
            values, errors = yield from errors_of(pencil, values, vectors, probes, images)
            pooled = Pooled(values, errors.noise, errors.bias)
            if self.found is None:
                turn = first_turn(pencil.values @ vectors, starts.points, errors.close)
            else:
                turn = turn_towards(pencil.overlaps(vectors, earlier), errors.ties)
                pooled = self.found.pooled.then(pooled)
            vectors = product(vectors, turn)
            self.found = Found(
                basis, vectors / math.sqrt(starts.volume), pooled, errors, self.walks
            )
        self._latest = basis, vectors

    def _basis_size(self, walks: int) -> int:
        # For small α most source points lie next to their start, and tell little.
        telling = walks * min(2 * self.alpha, 1)
        affordable = _SIZE_FACTOR[self.domain.dim] * telling**_SIZE_EXPONENT
        if self.found is not None:
            errors, size = self.found.errors, self.found.basis.size
            too_coarse = (errors.basis > _TOLERATED_BIAS * errors.noise)[: self.count].any()
            affordable = min(affordable, size * _GROWTH if too_coarse else size)
            if (errors.misfit > LARGE_MISFIT)[: self.count].any():  # as in a domain of many parts
                affordable = min(
                    size * _GROWTH, max(affordable, walks / _FEWEST_WALKS_PER_FUNCTION)
                )
            affordable = max(affordable, size)
        fewest = _FUNCTIONS_PER_MODE[self.domain.dim] * self._modes
        return int(min(max(affordable, fewest), _MOST_FUNCTIONS))


def _stage_walks(walks: int, fewest: int) -> list[int]:
    """Halves, quarters, … of the walks, so that the last stage is the largest."""
    plan = [max(walks // 2, fewest)]
    while plan[0] >= 2 * fewest:
        plan.insert(0, plan[0] // 2)
    return [max(walks - sum(plan), fewest), *plan]


def _blocks(
    basis: Basis, starts: Starts, key: np.uint64, paths: int, block_walks: int
) -> Iterator[SourceBlock]:
    at_once = min(paths, block_walks)
    group = max(min(block_walks // at_once, _MOST_TABLE_ENTRIES // (2 * basis.size)), 1)
    labels = np.arange(len(starts.points))
    for first_path in range(0, paths, at_once):
        for first in range(0, len(labels), group):
            own = slice(first, first + group)
            points, depths = starts.points[own], starts.depths[own]
            launch = Launch(points, depths, labels[own], key, first_path, at_once, replicates=2)
            yield SourceBlock(own, launch, basis)
