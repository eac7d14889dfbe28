"""`gradient`, its streaming form and its result."""

import itertools
from collections.abc import Generator, Iterator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._base import checks as check
from ..._base.arrays import Array, Floats, frozen
from ..._base.notices import Notice
from ..._domains.grid import Grid
from ..._equations import Problem
from ..._runs.calls import result_of, stream_of, with_stream
from ..._runs.frames import Labelled, labelled
from ..._runs.result import Result
from ..._runs.run import Run, StepOutcome
from ..._runs.summary import Summary, reading, spread
from ..._walks.dispatch import Dispatcher
from ..._walks.growth import check_growth
from ..._walks.pool import Pool
from ..._walks.process import Process
from ..._walks.query_points import QueryPoints
from ..._walks.schedule import in_groups, round_ends, walks_per_block
from ..._walks.settings import DEFAULT_MAX_STEPS, choose_settings
from ..judge import MOST_JUDGED_EARLY, Judge, Scatter
from ..points.advice import ONE_PATH, about_zeros, faults
from .pairs import PairRunner, Pairs

# These sizes decide the bits of a seeded result.
_MOST_PAIRS, _MOST_COORDINATES = 1 << 14, 1 << 16
# Within this many ε of the boundary, the layer changes ∇u by more than about 2%.
_NEAR_LAYER = 50


@dataclass(frozen=True, eq=False, repr=False)
class Gradient(Result):
    """∇u at some points, as `gradient` returns it. It is immutable.

    Attributes:
        mean: The estimate, of shape (…, n). It is NaN outside the domain, within ε of its
            boundary, and where a partial result has had no walks yet.
        stderr: The standard error of each component.
        counts: Each point's paths so far, of shape (…). A path is a pair of walks.
        warnings: Sentences about what makes the result doubtful.
        progress: How much of the run is done, from 0 to 1.
        finished: Whether this is the run's last result.
        seed: The seed that was given, or else the one that was drawn.
        problem: What was solved.
        where: The `Grid` or the points.
    """

    mean: Floats
    stderr: Floats
    counts: Array
    warnings: tuple[str, ...]
    progress: float
    finished: bool
    seed: int
    problem: Problem
    where: Grid | Floats
    _degrees_of_freedom: Floats

    def __setstate__(self, state: dict[str, Any]) -> None:
        before = np.broadcast_to(state["counts"][..., None] - 1.0, state["mean"].shape)
        super().__setstate__({"_degrees_of_freedom": before} | state)

    def _summary(self) -> Summary:
        size, dim = self.counts.size, self.problem.dim
        head = (
            f"Gradient at {size:,} point{'s' * (size != 1)}: α = {self.problem.alpha:g}, "
            f"n = {dim}, {self.counts.max(initial=0):,} paths each, " + self._seed_and_progress()
        )
        if size > 6:
            return Summary(head, spread("component", self.mean, self.stderr), self.warnings)
        points, rows = self.where.points if isinstance(self.where, Grid) else self.where, []
        arrays = (each.reshape(size, dim) for each in (points, self.mean, self.stderr))
        for point, mean, stderr in zip(*arrays, strict=True):
            parts = [*map(reading, mean[:6], stderr), *["..."] * (dim > 6)]
            rows.append((f"∇u{check.point_text(point)}", f"({', '.join(parts)})"))
        return Summary(head, rows, self.warnings)

    def _labelled(self) -> Labelled:
        values = {"gradient": self.mean, "stderr": self.stderr}
        return labelled(
            self, values, {}, self.where, {"component": np.arange(self.problem.dim) + 1}
        )


class _GradientRun(Run[Gradient]):
    def __init__(self, problem: Problem, where: Grid | ArrayLike, **choices: Any) -> None:
        Process(problem).require("gradient")
        settings = choose_settings(problem, sampler="random", **choices)
        self._problem, self._settings = problem, settings
        self._query = query = QueryPoints(problem, where, settings.eps)
        self._warnings = (*problem.domain.notes, *check_growth(problem))
        self._counts = np.zeros(len(query.interior), np.int64)
        self._mean, self._squares, self._sizes = np.zeros((3, len(query.interior), problem.dim))
        self._has_met, self._judge = np.zeros(len(query.interior), bool), Judge(query, settings)
        self._cut_off = self._at_seam = 0

    def advance(self, pool: Pool) -> Generator[StepOutcome, None, None]:
        with closing(Dispatcher(PairRunner(self._problem, self._settings), pool)) as dispatcher:
            for outcome in dispatcher.results(self._plan()):
                if outcome is not None:
                    (rows, _, _, before, paths), new = outcome
                    share = paths / (before + paths)
                    with np.errstate(all="ignore"):
                        gap = new.mean - self._mean[rows]
                        self._mean[rows] += share * gap
                        self._squares[rows] += new.squares + before * share * gap**2
                        self._sizes[rows] += new.sizes
                    self._counts[rows] += paths
                    self._has_met[rows] |= new.has_met
                    self._cut_off += new.cut_off
                    self._at_seam += new.at_seam
                if outcome is None or not self._counts[-1]:
                    yield StepOutcome.STILL_BLANK if outcome else StepOutcome.UNCHANGED
                else:
                    is_last = rows[-1] == len(self._counts) - 1
                    yield StepOutcome.ROUND_ENDED if is_last and not before else StepOutcome.CHANGED

    def _plan(self) -> Iterator[Pairs]:
        query, dim = self._query, self._problem.dim
        points = query.points.reshape(-1, dim)[query.interior]
        radii, rows = query.depths * query.unit.scaling.scale, np.arange(len(points))
        most = min(walks_per_block(self._problem) // 2, _MOST_PAIRS, _MOST_COORDINATES // dim)
        ends = round_ends(self._settings.paths, len(rows), most, fine=False) if len(rows) else []
        for begin, end in itertools.pairwise([0, *ends]):
            for first in range(begin, end, most):
                paths = min(most, end - first)
                for group in in_groups(rows, paths, most):
                    yield Pairs(group, points[group], radii[group], first, paths)

    def snapshot(self) -> Gradient:
        query, counts = self._query, self._counts[:, None]
        if not np.isfinite(self._squares).all():
            raise ValueError("The scores overflow double precision. Scale f and g down.")
        finished = bool((counts == self._settings.paths).all())
        squares, freedom = self._squares, np.broadcast_to(counts - 1.0, self._mean.shape)
        if (counts > 1).any() and (finished or counts.size <= MOST_JUDGED_EARLY):
            with np.errstate(all="ignore"):
                carriers = np.nan_to_num(self._sizes**2 / (squares + counts * self._mean**2))
            scatter = Scatter(self._counts.astype(float), self._mean.T, squares.T, carriers.T)
            unseen, fewest = self._judge.unseen_slopes(scatter)
            squares, freedom = squares + unseen.T, np.minimum(freedom, fewest.T)
        stderr = np.sqrt(squares / np.maximum(counts * (counts - 1.0), 1))
        arrays = np.full((3, query.points.size // self._problem.dim, self._problem.dim), np.nan)
        walked = self._mean, np.where(counts > 1, stderr, np.inf), freedom
        arrays[:, query.interior] = np.where(counts > 0, walked, np.nan)
        progress = 1.0 if finished else min(float(counts.mean()) / self._settings.paths, 0.999)
        broken = faults(2 * int(counts.sum()), self._cut_off, self._at_seam)
        return Gradient(
            mean=frozen(arrays[0].reshape(query.points.shape)),
            stderr=frozen(arrays[1].reshape(query.points.shape)),
            counts=query.at_all_points(self._counts, 0),
            warnings=(*self._warnings, *broken, *(self._doubts() if finished else ())),
            progress=progress,
            finished=finished,
            seed=self._settings.seed,
            problem=self._problem,
            where=query.where,
            _degrees_of_freedom=frozen(np.nan_to_num(arrays[2]).reshape(query.points.shape)),
        )

    def _doubts(self) -> Iterator[Notice]:
        query, settings = self._query, self._settings
        if settings.paths == 1:
            yield ONE_PATH
        elif query.data_vary.any() and (zero := ~self._has_met & ~self._sizes.all(axis=1)).any():
            yield Notice(
                "zeros",
                f"At {zero.sum():,} of {len(zero):,} points every path scored zero. "
                + about_zeros(self._problem.alpha),
            )
        near = (query.depths < _NEAR_LAYER * query.eps).sum() + len(query.layer)
        # Every grid has a few pixels near the boundary.
        if near > isinstance(query.where, Grid) * 0.02 * len(query.depths):
            yield Notice(
                "thick layer",
                f"eps = {settings.eps:.3g} is not small beside the distance to the boundary of "
                f"{near:,} points, so the gradient there is biased or NaN. Lower eps.",
            )


def stream(
    problem: Problem,
    where: Grid | ArrayLike,
    *,
    paths: int,
    seed: int | None = None,
    eps: float | None = None,
    max_steps: int = DEFAULT_MAX_STEPS,
    workers: int | None = None,
    executor: Executor | None = None,
    every: float = 0.1,
) -> Generator[Gradient, None, None]:
    """Like `gradient`, but yields a result about `every` seconds apart. The last is finished."""
    run = _GradientRun(problem, where, paths=paths, seed=seed, eps=eps, max_steps=max_steps)
    return stream_of(run, Pool(workers, executor), every)


@with_stream(stream)
def gradient(
    problem: Problem,
    where: Grid | ArrayLike,
    *,
    paths: int,
    seed: int | None = None,
    eps: float | None = None,
    max_steps: int = DEFAULT_MAX_STEPS,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> Gradient:
    """Estimate ∇u, in any dimension and without a step size.

    For α < 2 it usually grows like depth^(α/2 − 1) towards the boundary, and so do its errors.
    `gradient.stream(…, every=0.1)` yields partial results instead, as `stream` does.

    Args:
        problem: A steady `Problem` with c = 0.
        where: A `Grid`, or points of shape (…, n).
        paths: Pairs of walks per point.
        seed: The same seed gives the same bits, whoever does the work. By default a fresh one.
        eps: As in `solve`.
        max_steps: As in `solve`.
        workers: As in `solve`.
        executor: As in `solve`.
        progress: Show a progress bar.

    Returns:
        A result with `mean` and `stderr` of shape (…, n), which are NaN outside the domain. It
        also has `interval()`, `counts`, `warnings`, `progress`, `finished`, `seed`, `problem`
        and `where`.

    Raises:
        ValueError: If an argument is wrong, or the problem has a potential or a time.

    Example:
        >>> import fracsolver as fs
        >>> problem = fs.example("ball", alpha=2.0)  # u = 1 − |x|²
        >>> fs.gradient(problem, [0.5, -0.2], paths=100_000, seed=1).mean.round(1)
        array([-1. ,  0.4])
    """
    run = _GradientRun(problem, where, paths=paths, seed=seed, eps=eps, max_steps=max_steps)
    return result_of(run, Pool(workers, executor), progress)
