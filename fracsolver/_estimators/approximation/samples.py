"""Noisy but unbiased values of u at random points."""

from collections.abc import Generator
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np

from ..._base.arrays import Array, Floats
from ..._base.notices import Notice, merged
from ..._domains import Cover, unit_domain
from ..._equations import Problem
from ..._kernel.layout import Launch
from ..._kernel.tally import AT_SEAM, CUT_OFF, MEAN
from ..._runs.run import StepOutcome
from ..._walks.dispatch import Dispatcher
from ..._walks.pool import Pool
from ..._walks.process import Process
from ..._walks.runner import Block
from ..._walks.schedule import in_groups, power_of_two_below, walks_per_block
from ..._walks.settings import Settings
from ..points.advice import faults
from ..shared.residuals import SurrogateFit
from ..shared.runner import Effort, Purpose, SharedBlock, SharedRunner

Work = Generator[StepOutcome, None, Any]

_MOST_TRIES = 2000  # draws for each point
_BLOCK_PAIRS = 1 << 18


class Starts(NamedTuple):
    """Points in unit coordinates."""

    points: Floats
    depths: Floats


class Sampler:
    """Makes the walks of one run.

    Attributes:
        deepest: The domain's greatest depth, in unit coordinates.
        notices: Those about the walks so far.
        level: The constant g, if the values leave it out; otherwise 0.
    """

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._problem, self._settings, self._unit = problem, settings, unit_domain(problem.domain)
        self._cover, self._deep = Cover(problem.domain), problem.domain.deep_point()
        query = Process(problem).query_points([self._deep], settings)
        self._runner = Process(problem).runner(query, settings)
        self.level, self.deepest = float(query.constant_g.item()), query.deepest
        self.notices: tuple[Notice, ...] = ()

    def spread(self, count: int, rng: np.random.Generator) -> Work:
        """Uniform points, for n ≤ 3.

        Above that those all lie at the rim, so each is drawn some way towards the deepest point.
        """
        unit, parts, found, tried = self._unit, [], 0, 0
        while found < count:
            points, kept = self._cover.draw(rng, min(2 * count, self._cover.most_at_once))
            points, tried = points[kept], tried + len(kept)
            if self._problem.dim > 3:
                points = self._deep + (points - self._deep) * rng.random((len(points), 1))
            depths = unit.depth(points := unit.scaling.inward(points))
            inside = np.flatnonzero(depths * unit.scaling.scale > self._settings.eps)[
                : count - found
            ]
            parts.append((points[inside], depths[inside]))
            found += len(inside)
            if tried > _MOST_TRIES * (found + 100):
                raise ValueError(
                    "The domain cannot be sampled: it fills too little of the balls and boxes "
                    "around it. Write it as a union of smaller parts."
                )
            yield StepOutcome.UNCHANGED
        return Starts(*map(np.concatenate, zip(*parts, strict=True)))

    def scores(self, starts: Starts, paths: int, key: np.uint64, pool: Pool) -> Work:
        """The mean score of independent walks from each start."""
        means, size = np.zeros(len(starts.depths)), walks_per_block(self._problem)
        blocks = (
            Block(rows, Launch(*_part(starts, rows), key, first, min(size, paths - first), 1))
            for first in range(0, paths, size)
            for rows in in_groups(np.arange(len(means)), min(size, paths - first), size)
        )
        with closing(Dispatcher(self._runner, pool)) as dispatcher:
            for outcome in dispatcher.results(blocks):
                if outcome is not None:
                    (rows, launch, _), (tally,) = outcome
                    means[rows] += tally[:, MEAN] * (launch.paths / paths)
                    self._note(len(rows) * launch.paths, tally[:, [CUT_OFF, AT_SEAM]])
                yield StepOutcome.UNCHANGED
        return means

    def corrected(
        self, starts: Starts, pairs: int, fit: SurrogateFit, key: np.uint64, pool: Pool
    ) -> Work:
        """The surrogate plus its residuals along a walk, from `pairs` jumps in each large ball.

        It is given at the starts and at some later centres of their walks. Returns columns of
        coordinates and depth, the values, a byte that names each one's walk, and which are starts.
        """
        settings, rows = self._settings, np.arange(len(starts.depths))
        runner = SharedRunner(self._problem, settings.eps, settings.max_steps, "random")
        size, effort = power_of_two_below(_BLOCK_PAIRS / (pairs + 8)), Effort(1, pairs, pairs)
        blocks = (
            SharedBlock(Purpose.FIT, _part(starts, own), key, effort, self.deepest, fit)
            for own in np.split(rows, range(size, len(rows), size))
        )
        parts = []
        with closing(Dispatcher(runner, pool)) as dispatcher:
            for outcome in dispatcher.results(blocks):
                if outcome is not None:
                    found = outcome[1]
                    parts.append((*found[:3], np.arange(len(found.values)) < len(found.steps)))
                    self._note(len(found.steps), found.faults)
                yield StepOutcome.UNCHANGED
        return [np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)]

    def _note(self, walks: int, counts: Floats) -> None:
        self.notices = merged([*self.notices, *faults(walks, *counts.sum(axis=0).astype(int))])


def _part(starts: Starts, rows: Array) -> tuple[Floats, Floats, Array]:
    return starts.points[rows], starts.depths[rows], rows
