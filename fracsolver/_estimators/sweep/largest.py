"""The largest u: a search for its place, and then new walks from there.

The largest of many noisy estimates is too high. An estimate from walks that had no part in choosing
the point is not.
"""

import dataclasses
import itertools
from collections.abc import Generator, Iterator
from contextlib import closing
from typing import Any

import numpy as np

from ..._base.arrays import Floats
from ..._base.notices import Notice
from ..._domains import require_bounded
from ..._equations import Equation
from ..._equations.words import varying_data
from ..._runs.run import Run, StepOutcome
from ..._walks.pool import Pool
from ..points.estimate import Estimate
from ..points.run import PointsRun
from .landmarks import apart, landmarks

_LARGEST = 1e300  # sums of a few such values do not overflow
_HOPEFUL, _LEADERS, _CLIMBS, _MOST_DIRECTIONS = 12, 4, 9, 6
_FEWEST_PATHS, _FIRST_READING_PATHS = 32, 512
# The part of `progress` that the search stands for.
_SEARCH_SHARE = 0.7
# A difference of this many standard errors is taken as real.
_CLEAR = 4.0
# The search's least path counts grow until the highest point's relative error is below this.
_ROUGH = 1 / 4
_UNSURE = Notice(
    "unsure",
    "Few walks meet the data, so the search may have missed where u is largest. Use more paths.",
)


class LargestRun(Run[Estimate]):
    """It may be broken off only at the end of a round, and has no snapshot before the first."""

    def __init__(self, problem: Equation, options: dict[str, Any]) -> None:
        require_bounded(problem.domain, '"max"', "There u lies between g and at_infinity.")
        self._problem, self._options = problem, options
        self._seeds = np.random.default_rng(options["seed"])
        self._search = self._searching()
        self._final: PointsRun | None = None
        self._pool = Pool(1)
        self._best_so_far: Estimate | None = None
        self._doubts: tuple[Notice, ...] = ()

    def advance(self, pool: Pool) -> Generator[StepOutcome, None, None]:
        self._pool = pool
        for ends_round in self._search:
            yield StepOutcome.ROUND_ENDED if ends_round else StepOutcome.UNCHANGED
        assert self._final is not None
        yield from self._final.advance(pool)

    def snapshot(self) -> Estimate:
        assert self._best_so_far is not None
        if self._final is None:
            return self._best_so_far
        final = self._final.snapshot()
        # The search's last estimate stays until this one is about as good.
        shown = final if final.progress >= 0.1 else self._best_so_far
        progress = 1 - (1 - _SEARCH_SHARE) * (1 - final.progress)
        return dataclasses.replace(shown, progress=progress, warnings=shown._notices + self._doubts)

    def _searching(self) -> Iterator[bool | None]:
        """Yields True after each new estimate."""
        paths, domain = self._options["paths"], self._problem.domain
        points, signposts = yield from landmarks(self._problem)
        # Three scans, the last of fewer points, which leave the highest point of each bump.
        fewest, scan = yield from self._first_scan(points)
        schedule = [fewest, *(max(fewest * 4**k, paths >> 9 - k) for k in (0, 1))]
        budgets = _budgets(paths, fewest)
        costs = np.cumsum([*(32 * each for each in schedule), *(2 * each for each in budgets)])
        progress = iter(_SEARCH_SHARE * costs / costs[-1])
        rim = points[:0]
        for round_, each in enumerate(schedule):
            points = np.vstack([points, rim])
            mean, stderr = (yield from self._heights(points, each)) if round_ else scan
            yield from self._read(points[mean.argmax()], _FIRST_READING_PATHS, next(progress))
            # Boundary points have no noise and cannot climb, so only the highest is kept.
            inner = domain.contains(points)
            rim = points[~inner][np.argsort(-mean[~inner])[:1]]
            points, mean, stderr = points[inner], mean[inner], stderr[inner]
            if round_ == 1:
                hopeful = np.argsort(-mean - stderr)[:_HOPEFUL]
                rows = np.union1d(
                    hopeful, apart(points, mean, domain.distance(points) / 3, _HOPEFUL)
                )
                points, mean = points[rows], mean[rows]
        strides = domain.distance(points) / 3
        rows = apart(points, mean, strides, _LEADERS)
        leaders, strides = points[rows], strides[rows]
        for budget in budgets:
            leaders, strides, best = yield from self._climb(
                leaders, strides, rim, signposts, budget
            )
            yield from self._read(best, max(budget // 4, _FIRST_READING_PATHS), next(progress))
        if len(rim):
            # A boundary value has no error bar, so it must win clearly.
            mean, stderr = yield from self._heights(np.vstack([rim, leaders[0]]), budget)
            best = rim[0] if mean[0] >= mean[1] + stderr[1] else leaders[0]
        self._final = PointsRun(self._problem, best, **self._options)

    def _first_scan(
        self, points: Floats
    ) -> Generator[None, None, tuple[int, tuple[Floats, Floats]]]:
        """Also returns its paths, which are more where few walks meet the data."""
        paths, is_inner = _FEWEST_PATHS, self._problem.domain.contains(points)
        while True:
            mean, stderr = yield from self._heights(points, paths)
            best = np.argmax(np.where(is_inner, mean, -np.inf))
            has_met = mean.any() or not varying_data(self._problem)
            if has_met and stderr[best] <= _ROUGH * np.abs(mean).max():
                return paths, (mean, stderr)
            if 16 * paths > self._options["paths"]:
                self._doubts = (_UNSURE,)
                return paths, (mean, stderr)
            paths *= 4

    def _climb(
        self, leaders: Floats, strides: Floats, rim: Floats, signposts: Floats, budget: int
    ) -> Generator[None, None, tuple[Floats, Floats, Floats]]:
        """A Newton step along each direction, from u a stride to either side.

        Returns the leaders that may still win, their strides, and the best point.
        """
        domain = self._problem.domain
        moves = np.array([_directions(leader, signposts) for leader in leaders])
        moves *= strides[:, None, None]
        stencil = leaders[:, None] + np.concatenate([moves, -moves, 0 * moves[:, :2]], axis=1)
        flat = np.vstack([stencil.reshape(-1, domain.dim), rim])
        mean, stderr = yield from self._heights(
            flat, max(budget // stencil.shape[1], _FEWEST_PATHS)
        )
        size, ways = len(flat) - len(rim), moves.shape[1]
        heights = mean[:size].reshape(len(leaders), -1)
        noise = np.sqrt((stderr[:size].reshape(heights.shape) ** 2).mean(axis=1, keepdims=True))
        ahead, behind, here = np.split(heights, [ways, 2 * ways], axis=1)
        here = here.mean(axis=1, keepdims=True)
        slope, drop = (ahead - behind) / 2, here - (ahead + behind) / 2
        with np.errstate(all="ignore"):
            # A slope within the noise moves nothing, so a start at the very peak stays there.
            trusted = slope * np.fmax(1 - (noise / slope) ** 2, 0)
            steps = np.nan_to_num(trusted / np.maximum(2 * drop, 2 * noise)).clip(-1, 1)
        tops = here[:, 0] + (steps * trusted - steps**2 * drop.clip(0)).sum(axis=1).clip(0)
        moved = leaders + np.einsum("lw,lwn->ln", steps, moves)
        moved = np.where(domain.contains(moved)[:, None], moved, leaders)
        travelling = np.abs(steps).max(axis=1) == 1
        # A parabola fits only near the peak, but a shorter stride would drown in the noise.
        steep = drop.max(axis=1) > 3 * _CLEAR * noise[:, 0]
        factors = np.where(travelling, 1.5, np.where(steep, 0.6, 1.0))
        strides = np.minimum(strides * factors, domain.distance(moved) / 2.5)
        alive = travelling | (tops + _CLEAR * noise[:, 0] >= tops.max())
        rows = np.flatnonzero(alive)[apart(moved[alive], tops[alive], strides[alive], _LEADERS)]
        on_rim = len(rim) and mean[-1] >= here[rows[0], 0]
        return moved[rows], strides[rows], rim[0] if on_rim else moved[rows[0]]

    def _read(self, point: Floats, paths: int, progress: float) -> Iterator[bool | None]:
        estimate = yield from self._walk(point, paths)
        self._best_so_far = dataclasses.replace(
            estimate, progress=progress, finished=False, warnings=()
        )
        yield True

    def _heights(self, points: Floats, paths: int) -> Generator[None, None, tuple[Floats, Floats]]:
        estimate = yield from self._walk(points, paths)
        if estimate.mean.size != len(points):
            raise ValueError('"max" needs one value of u at each point, such as that at one time.')
        if not np.abs(estimate.mean).max() < _LARGEST:
            raise ValueError(
                "u is too large for its highest point to be found. Scale the data down."
            )
        return estimate.mean.ravel(), estimate.stderr.ravel()

    def _walk(self, points: Floats, paths: int) -> Generator[None, None, Estimate]:
        own: dict[str, Any] = {
            "paths": paths,
            "seed": int(self._seeds.integers(2**63)),
            "tol": None,
        }
        run = PointsRun(self._problem, points, **self._options | own)
        with closing(run.advance(self._pool)) as work:
            for _ in work:
                yield
        return run.snapshot()


def _budgets(paths: int, fewest: int) -> list[int]:
    """The walks of a leader in each climb. The last climbs have the most."""
    return [max(paths >> min(_CLIMBS - 1 - climb, 4), 32 * fewest) for climb in range(_CLIMBS)]


def _directions(point: Floats, signposts: Floats) -> Floats:
    """Orthonormal rows: the axes or, if those are too many, the ways to signposts and some axes."""
    dim = len(point)
    if dim <= _MOST_DIRECTIONS:
        return np.eye(dim)
    found: list[Floats] = []
    for way in itertools.chain(signposts - point, np.eye(_MOST_DIRECTIONS + 1, dim)):
        rest = way - sum((way @ each) * each for each in found)
        if np.linalg.norm(rest) > 1e-6 * np.linalg.norm(way):
            found.append(rest / np.linalg.norm(rest))
    return np.array(found[:_MOST_DIRECTIONS])
