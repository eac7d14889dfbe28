"""Single walks, for drawing and for histograms. They are made by the same code that solves."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.arrays import Array, Floats, frozen
from .._domains import step_outside
from .._equations import Equation
from .._kernel.layout import Launch
from .._kernel.random.draws import stream_key
from .buffers import MAX_BLOCK_WALKS
from .growth import check_growth
from .parcels import run_blocks
from .process import Process
from .query_points import QueryPoints
from .runner import Block, BlockRunner
from .settings import MAX_PATHS, Settings, choose_settings

MAX_TRACED_WALKS = 100_000
_MAX_TRACED_COORDINATES = 2**25


@dataclass(frozen=True, eq=False)
class Walk:
    """One walk of k balls in n dimensions, as `trace` returns it.

    Attributes:
        centres: The balls' centres, of shape (k, n). The first is the start.
        radii: The k radii.
        sources: The point in each ball where f was evaluated, of shape (k, n).
        terms: What each ball added to the score.
        exit: Where g was evaluated.
        exit_value: g at `exit`.
        score: The sum of `terms` and `exit_value`.
        ending: "jump" if the walk left the domain, "layer" if it stopped within ε of the boundary,
            "cap" if it was cut off, "outside" if it started there, and "escape" if it left an
            obstacle for ever. Then `exit` is NaN.
        problem: The one that it walked in.
    """

    centres: Floats
    radii: Floats
    sources: Floats
    terms: Floats
    exit: Floats
    exit_value: float
    score: float
    ending: str
    problem: Any = field(default=None, repr=False)

    @property
    def steps(self) -> int:
        """The number of balls, k."""
        return len(self.radii)


@dataclass(frozen=True, eq=False)
class WalkSample:
    """The outcomes of many walks from one point, as `sample_walks` returns them.

    Attributes:
        scores: Each walk's score. Their mean estimates u.
        steps: Each walk's number of balls.
        exits: Where each walk evaluated g, of shape (walks, n).
    """

    scores: Floats
    steps: Array
    exits: Floats


@check.paths_or_walks
def trace(
    problem: Equation,
    start: ArrayLike,
    *,
    walks: int,
    seed: int | None = None,
    eps: float | None = None,
    first: int = 0,
) -> tuple[Walk, ...]:
    """Whole walks from one point: those that `solve` makes there with `sampler="random"`.

    Args:
        problem: The `Problem` to walk in.
        start: One point.
        walks: How many, up to 100,000.
        seed: As in `solve`.
        eps: As in `solve`.
        first: The number of the first walk, so that a later call can go on.

    Returns:
        A `Walk` for each.

    Example:
        >>> import fracsolver as fs
        >>> (walk,) = fs.trace(fs.example("ball", 1.0), [0.0, 0.0], walks=1, seed=1)
        >>> walk.steps, walk.ending  # from the centre, the first jump leaves the disk
        (1, 'jump')
    """
    Process(problem).require("trace")
    walks = check.whole("walks", walks, 1, MAX_TRACED_WALKS)
    settings = choose_settings(problem, paths=walks, seed=seed, eps=eps, sampler="random")
    record = _Record(problem, start, settings, first, walks, wants_balls=True)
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
            problem=problem,
        )
        for number, rows in enumerate(np.split(table, np.cumsum(record.steps)[:-1]))
    )


@check.paths_or_walks
def sample_walks(
    problem: Equation,
    start: ArrayLike,
    *,
    walks: int,
    seed: int | None = None,
    eps: float | None = None,
    first: int = 0,
) -> WalkSample:
    """The outcomes of the walks that `trace` makes, without their balls.

    A walk depends only on the seed and its number, so samples with different `eps` are coupled.

    Args:
        problem: The `Problem` to walk in.
        start: One point.
        walks: How many.
        seed: As in `solve`.
        eps: As in `solve`.
        first: The number of the first walk, so that a later call can go on.

    Returns:
        Their scores, step counts and exit points.

    Example:
        >>> import fracsolver as fs
        >>> fs.sample_walks(fs.example("ball", 1.0), [0.5, 0.0], walks=1000, seed=1).exits.shape
        (1000, 2)
    """
    Process(problem).require("trace")
    settings = choose_settings(problem, paths=1, seed=seed, eps=eps, sampler="random")
    walks = check.whole("walks", walks, 1, check.MAX_COORDINATES // (problem.dim + 4))
    record = _Record(problem, start, settings, first, walks, wants_balls=False)
    return WalkSample(frozen(record.scores), frozen(record.steps, int), frozen(record.exit_points))


def _ending(depth: float, eps: float, steps: int) -> str:
    if np.isnan(depth):
        return "escape"
    if depth > eps:
        return "cap"
    return "layer" if depth > 0 else "jump" if steps else "outside"


class _Record:
    """Makes the walks, and keeps what the scorer shows it."""

    def __init__(
        self,
        problem: Equation,
        start: ArrayLike,
        settings: Settings,
        first: int,
        count: int,
        wants_balls: bool,
    ) -> None:
        point = check.vector("start", start, problem.dim)
        first = check.whole("first", first, 0, MAX_PATHS)
        check_growth(problem)
        query = QueryPoints(problem, point, settings.eps)
        self.wants_balls, self._scaling = wants_balls, query.unit.scaling
        self._done = self._size = 0
        self.ball_rows = [np.zeros((0, 2 * problem.dim + 3))]
        self.scores, self.steps = np.full(count, query.fixed_values.item()), np.zeros(count, int)
        self.exit_points, self.exit_values = np.tile(point, (count, 1)), self.scores.copy()
        self.exit_depths = np.full(count, problem.domain.distance(point))
        if len(query.interior):
            if query.unit.obstacle_radius:  # what an escaped walk keeps
                self.exit_points[:] = self.exit_depths[:] = np.nan
                self.exit_values[:] = getattr(problem, "at_infinity", 0.0)
            runner = BlockRunner(problem, settings.eps, settings.max_steps, self)
            row, key = np.zeros(1, int), stream_key(settings.seed)
            for done in range(0, count, MAX_BLOCK_WALKS):
                paths = min(count - done, MAX_BLOCK_WALKS)
                run_blocks(
                    runner, [Block(row, Launch(*query.starts(row), key, first + done, paths))]
                )
            self.scores += query.constant_g.item()
        elif problem.domain.contains(point):
            outside = step_outside(query.unit, self._scaling.inward(point[None]))[0]
            self.exit_points[:] = self._scaling.outward(outside)

    def balls(self, walks: Array, balls: Floats, sources: Floats, terms: Floats) -> None:
        self._size += sources.size
        if self._size > _MAX_TRACED_COORDINATES:
            raise ValueError("These walks are too long to keep. Trace fewer, or use sample_walks.")
        self.ball_rows.append(np.column_stack([self._done + walks, balls, sources, terms]))

    def exits(self, walks: Array, points: Floats, depths: Floats, scores: Floats) -> None:
        places = self._done + walks
        self.exit_points[places], self.exit_values[places] = points, scores
        self.exit_depths[places] = depths * self._scaling.scale

    def finish(self, scores: Floats, steps: Array) -> None:
        places = slice(self._done, self._done + len(scores))
        self.scores[places], self.steps[places], self._done = scores, steps, places.stop
