"""Single walks, for drawing and for histograms. The code that solves makes them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._arrays import Array, Floats, frozen
from .._domains import step_outside
from .._equations import Problem
from .._kernel.draws import stream_key
from .buffers import MAX_BLOCK_WALKS
from .growth import check_growth
from .settings import MAX_PATHS, Settings, choose_settings
from .sites import Sites
from .walker import Block, Walker

MAX_TRACED_WALKS = 100_000
_MAX_TRACED_COORDINATES = 2**25


@dataclass(frozen=True, eq=False)
class Walk:
    """One walk of k balls: its score is the sum of `terms` and `exit_value`, which is g(exit).

    `ending` is "jump" (it left the domain), "layer" (it stopped within ε of the boundary), "cap"
    (it was cut off) or "outside" (it started there).
    """

    centres: Floats
    radii: Floats
    sources: Floats
    terms: Floats
    exit: Floats
    exit_value: float
    score: float
    ending: str

    @property
    def steps(self) -> int:
        return len(self.radii)


@dataclass(frozen=True, eq=False)
class WalkSample:
    """The score, step count and exit point of each of many walks."""

    scores: Floats
    steps: Array
    exits: Floats


def trace(
    problem: Problem,
    start: ArrayLike,
    *,
    walks: int,
    seed: int | None = None,
    eps: float | None = None,
    first: int = 0,
) -> tuple[Walk, ...]:
    """Whole walks from one point: those of `solve` with sampler="random", from number `first`."""
    walks = check.whole("walks", walks, 1, MAX_TRACED_WALKS)
    settings = choose_settings(problem, paths=walks, seed=seed, eps=eps, sampler="random")
    record = _Record(problem, start, settings, first=first, wants_balls=True)
    dim, table = problem.dim, np.concatenate(record.ball_rows)
    table = frozen(table[np.argsort(table[:, 0], kind="stable"), 1:])
    exits = frozen(record.exit_points)
    return tuple(
        Walk(
            centres=rows[:, :dim],
            radii=rows[:, dim],
            sources=rows[:, dim + 1 : -1],
            terms=rows[:, -1],
            exit=exits[number],
            exit_value=float(record.exit_values[number]),
            score=float(record.scores[number]),
            ending=_ending(float(record.exit_depths[number]), settings.eps, len(rows)),
        )
        for number, rows in enumerate(np.split(table, np.cumsum(record.steps)[:-1]))
    )


def sample_walks(
    problem: Problem,
    start: ArrayLike,
    *,
    walks: int,
    seed: int | None = None,
    eps: float | None = None,
    first: int = 0,
) -> WalkSample:
    """The outcomes of `trace`'s walks number first, …, first + walks − 1.

    A walk depends only on the seed and its number, so samples with different `eps` are coupled.
    """
    settings = choose_settings(problem, paths=1, seed=seed, eps=eps, sampler="random")
    walks = check.whole("walks", walks, 1, check.MAX_COORDINATES // (problem.dim + 4))
    settings = Settings(walks, settings.seed, settings.eps, settings.sampler)
    record = _Record(problem, start, settings, first=first, wants_balls=False)
    return WalkSample(frozen(record.scores), frozen(record.steps, int), frozen(record.exit_points))


def _ending(depth: float, eps: float, steps: int) -> str:
    if depth > eps:
        return "cap"
    return "layer" if depth > 0 else "jump" if steps else "outside"


class _Record:
    """Makes the walks, and keeps what the walker shows it."""

    def __init__(
        self, problem: Problem, start: ArrayLike, settings: Settings, first: int, wants_balls: bool
    ) -> None:
        point, count, domain = (
            check.vector("start", start, problem.dim),
            settings.paths,
            problem.domain,
        )
        first = check.whole("first", first, 0, MAX_PATHS)
        check_growth(problem)
        sites = Sites(problem, point, settings.eps)
        self.wants_balls, self._scale, self._done, self._size = (
            wants_balls,
            sites.unit.scaling.scale,
            0,
            0,
        )
        self.ball_rows = [np.zeros((0, 2 * problem.dim + 3))]
        self.scores, self.steps = np.full(count, sites.fixed_values[0]), np.zeros(count, int)
        self.exit_points, self.exit_values = np.tile(point, (count, 1)), self.scores.copy()
        self.exit_depths = np.full(count, domain.distance(point))
        if not len(sites.walking):
            if domain.contains(point):
                inward = sites.unit.scaling.inward(point[None])
                outside = step_outside(sites.unit, inward)[0]
                self.exit_points[:] = sites.unit.scaling.outward(outside)
            return
        walker, row = Walker(problem, settings.eps, settings.max_steps, self), np.zeros(1, int)
        key = stream_key(settings.seed)
        while self._done < count:
            part = slice(self._done, min(count, self._done + MAX_BLOCK_WALKS))
            paths = part.stop - part.start
            block = Block(row, sites.starts(row), sites.depths, row, key, first + part.start, paths)
            self.scores[part], self.steps[part] = walker.each_walk(block)
            self._done = part.stop
        self.scores += sites.constant_g

    def balls(self, walks: Array, balls: Floats, sources: Floats, terms: Floats) -> None:
        self._size += sources.size
        if self._size > _MAX_TRACED_COORDINATES:
            raise ValueError("These walks are too long to keep. Trace fewer, or use sample_walks.")
        self.ball_rows.append(np.column_stack([self._done + walks, balls, sources, terms]))

    def exits(self, walks: Array, points: Floats, depths: Floats, scores: Floats) -> None:
        places = self._done + walks
        self.exit_points[places], self.exit_values[places] = points, scores
        self.exit_depths[places] = depths * self._scale
