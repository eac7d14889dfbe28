"""The rare walks from near the boundary that get far from it.

A walk from the depth d reaches the depth D with a chance of about (d/D)^(α/2). What it scores then
is measured by a few pilot walks, from a ladder of depths on the way inward.
"""

import dataclasses
import functools
from typing import Any, NamedTuple

import numpy as np

from ..._base.arrays import Array, Floats
from ..._domains import inward_slopes
from ..._kernel.layout import Launch
from ..._kernel.random.draws import stream_key
from ..._kernel.tally import MEAN, NONZERO, SQUARES
from ..._walks.drift.setup import scales_of
from ..._walks.motion import motion_of, unit_exit_time
from ..._walks.parcels import run_blocks
from ..._walks.process import Process
from ..._walks.query_points import QueryPoints
from ..._walks.runner import Block
from ..._walks.schedule import in_groups, walks_per_block
from ..._walks.settings import Settings

# A point is near the boundary if fewer than this share of its walks get as deep as the domain is.
_NEAR = 0.25
_MOST_LADDERS, _RUNGS, _PATHS, _FEWEST_PATHS = 24, 6, 128, 16
# From one rung to the next, the chance of getting there changes by this factor.
_RUNG_FACTOR = 4.0
_PILOT_STREAM = 1 << 20


class _Ladders(NamedTuple):
    """For the points that have one: their rows, and which ladder is theirs."""

    rows: Array
    which: Array
    depths: Floats  # for each ladder and rung
    tally: Floats  # for each time, ladder and rung
    paths: int


class Pilots:
    """Arrays have an entry for each output time and interior point.

    Attributes:
        least_chances: For each point, a lower bound of its chance to get far; inf if it is far.
    """

    def __init__(self, query: QueryPoints, settings: Settings) -> None:
        self._query, self._settings, self._power = query, settings, query.problem.alpha / 2
        chances = query.relative(query.depths) ** self._power
        self.least_chances = np.where(chances < _NEAR, chances, np.inf)

    def leaving_the_boundary(self, mean: Floats | None) -> tuple[Floats, Floats, Array]:
        """For the rung that adds most to the variance: the chance to get there, the scores' mean
        squared deviation from `mean`, and whether enough pilots agree on that. Without a `mean`,
        the deviation is from the lowest rung's.
        """
        chance, size, is_resolved = np.zeros(
            (3, len(self._query.constant_g), len(self._query.depths))
        )
        if (ladders := self._ladders) is None:
            return chance, size, is_resolved > 0
        rows, which, own = ladders.rows, ladders.which, self._query.depths[ladders.rows]
        level = ladders.tally[:, which, -1, MEAN] if mean is None else mean[:, rows]
        for rung in range(ladders.depths.shape[1]):
            depths, found = ladders.depths[which, rung], ladders.tally[:, :, rung][:, which]
            chances = np.where(2 * own < depths, (own / depths) ** self._power, 0.0)
            sizes = found[..., SQUARES] / ladders.paths + (found[..., MEAN] - level) ** 2
            chances = chances * self._in_time(depths) * self._despite_drift(own, depths)
            # A lower rung's pilots include those that go on to the higher ones.
            is_more = chances * sizes > 2 * chance[:, rows] * size[:, rows]
            resolved = found[..., NONZERO] >= ladders.paths / 16
            for kept, new in ((chance, chances), (size, sizes), (is_resolved, resolved)):
                kept[:, rows] = np.where(is_more, new, kept[:, rows])
        return chance, size, is_resolved > 0

    def _despite_drift(self, *depths: Floats) -> Floats | float:
        """The chances hold only at depths where the jumps outweigh the drift."""
        problem, motion = self._query.problem, motion_of(self._query.problem)
        if motion.drift is None:
            return 1.0
        lengths = np.array(depths) * self._query.unit.scaling.scale
        speed = scales_of(problem.domain, problem.alpha, motion).speed
        shares = speed * unit_exit_time(problem) * lengths ** (problem.alpha - 1)
        return np.asarray(np.exp(-shares.max(axis=0)))

    def _in_time(self, depths: Floats) -> Floats | float:
        """Of the walks that would reach these depths, about the share that does by each time."""
        if (times := self._settings.times) is None:
            return 1.0
        problem, lengths = self._query.problem, depths * self._query.unit.scaling.scale
        spans = (
            np.array(times)[:, None] ** getattr(problem, "beta", 1)
            * problem.diffusivity
            / lengths**problem.alpha
        )
        by_jump = np.sqrt(spans) * min(2 - problem.alpha, 1)
        return np.asarray(np.minimum(by_jump + 2 * np.exp(-1 / (4 * spans)), 1))

    @functools.cached_property
    def _ladders(self) -> _Ladders | None:
        query, problem = self._query, self._query.problem
        rungs = _RUNGS if query.timed else 3  # without a clock, the deepest rungs decide
        block_walks = walks_per_block(problem, len(query.constant_g))
        paths = int(np.clip(block_walks // rungs, _FEWEST_PATHS, _PATHS))
        most = int(np.clip(block_walks // (rungs * paths), 2, _MOST_LADDERS))
        near = np.flatnonzero(np.isfinite(self.least_chances))
        near = near[np.argsort(query.depths[near], kind="stable")]
        points, which, starts = query.starts(near)[0], np.full(len(near), -1), list[Floats]()
        gaps = np.full(len(near), np.inf)
        while len(starts) < most and np.isinf(gaps).any():
            first = int(np.argmax(gaps))
            starts.append(ladder := self._ladder(points[first], rungs))
            distances = np.linalg.norm(points - points[first], axis=1)
            # In high dimensions all points are far apart, and alike.
            reach = query.unit.depth(ladder[:1])[0] if problem.dim <= 3 else np.inf
            nearer = (distances <= reach) & (distances < gaps)
            which[nearer], gaps[nearer] = len(starts) - 1, distances[nearer]
        if not starts:
            return None
        flat = np.concatenate(starts)
        depths = query.unit.depth(flat).clip(query.eps)
        tally = pilot_tally(problem, query, self._settings, flat, paths)
        tally = tally.reshape(len(tally), len(starts), rungs, -1)
        return _Ladders(
            near[which >= 0], which[which >= 0], depths.reshape(-1, rungs), tally, paths
        )

    def _ladder(self, point: Floats, rungs: int) -> Floats:
        """Points on the way inward, from where the depth stops growing down towards `point`."""
        unit, depth = self._query.unit, self._query.unit.depth(point[None])
        direction = inward_slopes(unit, point[None], depth)[0]
        direction /= np.linalg.norm(direction) or 1.0
        lengths = depth[0] * (np.exp2(np.arange(0, 1 - np.log2(depth[0]), 0.25)) - 1)
        depths = unit.depth(point + lengths[:, None] * direction)
        top = lengths[np.argmax(np.append(np.diff(depths) <= 0, True))]
        shares = _RUNG_FACTOR ** (-np.arange(rungs) / self._power)
        return np.asarray(point + (top * shares)[:, None] * direction)


def pilot_tally(
    problem: Any, query: QueryPoints, settings: Settings, starts: Floats, paths: int
) -> Floats:
    """Walks that share no random numbers with the run's own. `starts` are in unit coordinates."""
    # Pilots must end soon, whatever the problem.
    steps = min(settings.max_steps, 500 * (problem.dim + 2))
    runner = Process(problem).runner(query, dataclasses.replace(settings, max_steps=steps))
    depths, labels = query.unit.depth(starts).clip(query.eps), np.arange(len(starts))
    key = stream_key(settings.seed, _PILOT_STREAM)
    blocks = [
        Block(own, Launch(starts[own], depths[own], own, key, 0, paths))
        for own in in_groups(labels, paths, walks_per_block(problem, len(query.constant_g)))
    ]
    return np.concatenate(run_blocks(runner, blocks), axis=1)
