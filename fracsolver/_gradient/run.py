"""`gradient`, its streaming form and its result."""

import itertools
from collections.abc import Generator, Iterator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._arrays import Array, Floats, frozen
from .._display.summary import Summary, reading, spread
from .._equations import Problem, needs_clock
from .._grid import Grid
from .._solver.advice import about_zeros, faults
from .._solver.execution.dispatch import Dispatcher
from .._solver.execution.schedule import in_groups, round_ends, walks_per_block
from .._solver.growth import check_growth
from .._solver.settings import DEFAULT_MAX_STEPS, Settings, choose_settings
from .._solver.sites import Sites
from .._streaming import last_of, paced, with_stream
from .._uncertain import Uncertain
from .pairs import PairRunner, Pairs

# These sizes decide the bits of a seeded result.
_MOST_PAIRS, _MOST_COORDINATES = 1 << 14, 1 << 16
# Within this many ε of the boundary, the layer changes ∇u by more than about 2%.
_NEAR_LAYER = 50


@dataclass(frozen=True, eq=False, repr=False)
class Gradient(Uncertain):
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

    @property
    def _freedom(self) -> Floats:  # type: ignore[override]
        return np.broadcast_to(self.counts[..., None] - 1.0, self.mean.shape)

    def _summary(self) -> Summary:
        size, dim = self.counts.size, self.problem.dim
        head = (
            f"Gradient at {size:,} point{'s' * (size != 1)}: α = {self.problem.alpha:g}, "
            f"n = {dim}, {self.counts.max(initial=0):,} paths each, seed {self.seed}"
        ) + ("" if self.finished else f", {self.progress:.0%} done")
        if size > 6:
            return Summary(head, spread("component", self.mean, self.stderr), self.warnings)
        points, rows = self.where.points if isinstance(self.where, Grid) else self.where, []
        arrays = (each.reshape(size, dim) for each in (points, self.mean, self.stderr))
        for point, mean, stderr in zip(*arrays, strict=True):
            parts = [*map(reading, mean[:6], stderr), *["..."] * (dim > 6)]
            rows.append((f"∇u{check.point_text(point)}", f"({', '.join(parts)})"))
        return Summary(head, rows, self.warnings)


class _Run:
    def __init__(self, problem: Problem, where: Grid | ArrayLike, settings: Settings) -> None:
        self._problem, self._settings = problem, settings
        self._sites = sites = Sites(problem, where, settings.eps)
        self._warnings = (*problem.domain.notes, *check_growth(problem))
        self._counts = np.zeros(len(sites.walking), np.int64)
        self._mean, self._squares = np.zeros((2, len(sites.walking), problem.dim))
        self._cut_off = self._at_seam = 0

    def advance(self, dispatcher: Dispatcher) -> Generator[bool, None, None]:
        """Works until finished. Yields often, and True once every point has a value."""
        is_blank = True
        with closing(dispatcher):
            for outcome in dispatcher.results(self._plan()):
                if outcome is not None:
                    (rows, _, _, before, paths), new = outcome
                    share = paths / (before + paths)
                    with np.errstate(all="ignore"):
                        gap = new.mean - self._mean[rows]
                        self._mean[rows] += share * gap
                        self._squares[rows] += new.squares + before * share * gap**2
                    self._counts[rows] += paths
                    self._cut_off += new.cut_off
                    self._at_seam += new.at_seam
                was_blank, is_blank = is_blank, self._counts[-1] == 0
                yield was_blank and not is_blank

    def _plan(self) -> Iterator[Pairs]:
        sites, dim = self._sites, self._problem.dim
        points = sites.points.reshape(-1, dim)[sites.walking]
        radii, rows = sites.depths * sites.unit.scaling.scale, np.arange(len(points))
        most = min(walks_per_block(self._problem) // 2, _MOST_PAIRS, _MOST_COORDINATES // dim)
        ends = round_ends(self._settings.paths, len(rows), most, fine=False) if len(rows) else []
        for begin, end in itertools.pairwise([0, *ends]):
            for first in range(begin, end, most):
                paths = min(most, end - first)
                for group in in_groups(rows, paths, most):
                    yield Pairs(group, points[group], radii[group], first, paths)

    def snapshot(self) -> Gradient:
        sites, counts = self._sites, self._counts[:, None]
        if not np.isfinite(self._squares).all():
            raise ValueError("The scores overflow double precision. Scale f and g down.")
        stderr = np.sqrt(self._squares / np.maximum(counts * (counts - 1.0), 1))
        both = np.full((2, sites.points.size // self._problem.dim, self._problem.dim), np.nan)
        walked = self._mean, np.where(counts > 1, stderr, np.inf)
        both[:, sites.walking] = np.where(counts > 0, walked, np.nan)
        finished = bool((counts == self._settings.paths).all())
        progress = 1.0 if finished else min(float(counts.mean()) / self._settings.paths, 0.999)
        broken = faults(2 * int(counts.sum()), self._cut_off, self._at_seam)
        return Gradient(
            mean=frozen(both[0].reshape(sites.points.shape)),
            stderr=frozen(both[1].reshape(sites.points.shape)),
            counts=sites.at_all_points(self._counts, 0),
            warnings=(*self._warnings, *broken, *(self._doubts() if finished else ())),
            progress=progress,
            finished=finished,
            seed=self._settings.seed,
            problem=self._problem,
            where=sites.where,
        )

    def _doubts(self) -> Iterator[str]:
        sites, settings = self._sites, self._settings
        if settings.paths == 1:
            yield "One path gives no error bar, so the standard error is infinite. Use more paths."
        elif sites.data_vary.any() and (zero := (self._squares == 0) & (self._mean == 0)).any():
            yield (
                f"At {zero.any(axis=1).sum():,} of {len(zero):,} points every path scored zero. "
                + about_zeros(self._problem.alpha)
            )
        near = (sites.depths < _NEAR_LAYER * sites.eps).sum() + len(sites.layer)
        # Every grid has a few pixels near the boundary.
        if near > isinstance(sites.where, Grid) * 0.02 * len(sites.depths):
            yield (
                f"eps = {settings.eps:.3g} is not small beside the distance to the boundary of "
                f"{near:,} points, so the gradient there is biased or NaN. Lower eps."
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
    if not isinstance(problem, Problem) or needs_clock(problem):
        raise ValueError(
            "gradient takes only a steady Problem with c = 0. For any other, solve at points on "
            "both sides and take the difference."
        )
    settings = choose_settings(
        problem, paths=paths, seed=seed, eps=eps, sampler="random", max_steps=max_steps
    )
    run, every = _Run(problem, where, settings), check.positive("every", every)
    dispatcher = Dispatcher(PairRunner(problem, settings), workers, executor)
    return paced(run.advance(dispatcher), run.snapshot, every)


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
    partials = stream(
        problem,
        where,
        paths=paths,
        seed=seed,
        eps=eps,
        max_steps=max_steps,
        workers=workers,
        executor=executor,
    )
    return last_of(partials, progress)
