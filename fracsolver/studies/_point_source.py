"""The Green function of a domain: the solution for a unit source at one point."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.arrays import Array, Floats
from .._domains import unit_domain
from .._domains.grid import Grid
from .._equations import Problem
from .._estimators.points.advice import faults
from .._kernel.layout import Launch
from .._kernel.random.draws import NET_SIZE, stream_key
from .._walks.process import Process
from .._walks.schedule import power_of_two_below
from .._walks.settings import choose_settings
from .._walks.sources import SourceBlock, SourceRunner
from ._batches import snapshots
from ._places import checked_start, depth_at, domain_of
from ._results import Result

_MAX_DIM = 3
# The errors come from the spread between groups of walks, each with Sobol points of its own.
_FEWEST_GROUPS = 64
_MOST_TABLE_ENTRIES = 1 << 18
# For small α many source points round to the start. Scattered by this share of a pixel, they
# fall fairly among the pixels that meet there.
_SCATTER = 1e-7


@dataclass(frozen=True, eq=False)
class PointSource(Result):
    """The Green function for one source point, as averages over pixels. Made by `point_source`.

    Attributes:
        grid: The pixels.
        source: The source point.
        mean: The average over each pixel, shaped like the grid. For n = 3, the average over a slab
            about the grid's plane that is as thick as a pixel is wide.
        stderr: Its standard error. It is 0 in a pixel that no walk has reached.
        warnings: Sentences about what makes the result doubtful.
        walks: The number of walks made.
        progress: The fraction of the work that is done; 1 in the last result.
    """

    grid: Grid
    source: Floats
    mean: Floats
    stderr: Floats
    warnings: tuple[str, ...]
    walks: int
    progress: float


class _Pixels:
    """A grid's cells as the columns of a table of source points."""

    def __init__(self, grid: Grid, problem: Problem, seed: int) -> None:
        scaling, axes = unit_domain(problem.domain).scaling, list(grid.axes)
        sides = np.full(problem.dim, min(grid.cell))
        corner, self._counts = grid.offset - sides / 2, np.ones(problem.dim, int)
        sides[axes], corner[axes] = grid.cell, grid.extent[: len(axes)]
        self._counts[axes], self._strides = grid.shape[::-1], np.zeros(problem.dim)
        self._strides[axes] = (1, grid.shape[-1])[: len(axes)]
        self._corner, self._sides = scaling.inward(corner), sides / scaling.scale
        self.size = int(self._counts.prod())
        self.to_density = scaling.scale**problem.alpha / sides.prod()
        self._rng = np.random.default_rng(seed)

    def add(self, table: Floats, rows: Array, points: Floats, weights: Floats) -> None:
        scatter = self._rng.uniform(-_SCATTER, _SCATTER, points.shape)
        places = np.floor((points - self._corner[:, None]) / self._sides[:, None] + scatter)
        seen = ((places >= 0) & (places < self._counts[:, None])).all(axis=0)
        columns = np.where(seen, (places * self._strides[:, None]).sum(axis=0), self.size)
        np.add.at(table.ravel(), rows * np.int64(self.size + 1) + columns.astype(int), weights)


def point_source(
    problem: Problem,
    source: ArrayLike | None = None,
    *,
    grid: Grid | None = None,
    walks: int = 10_000_000,
    seed: int | None = None,
    eps: float | None = None,
    every: float = 0.1,
) -> Generator[PointSource, None, None]:
    """Solve (−Δ)^{α/2} u = δ at `source`, with u = 0 outside: the domain's Green function.

    Args:
        problem: Gives the domain, of dimension up to 3, and α. Its f and g play no part, and
            c must be 0.
        source: A point inside the domain. By default halfway from `Domain.deep_point` to the
            boundary.
        grid: The pixels. By default 96 along the longer side, in a plane through the source.
        walks: The number of walks. It is rounded up to whole groups, by at most 2%.
        seed: The same seed gives the same last result. By default a fresh one.
        eps: A walk stops this close to the boundary. The default is that of `solve`.
        every: The seconds between partial results.

    Returns:
        A generator of `PointSource` results, each based on more work than the one before.

    Example:
        >>> import fracsolver as fs
        >>> problem = fs.Problem(fs.Ball(2), alpha=2.0)
        >>> *_, green = fs.studies.point_source(problem, [0, 0], walks=100_000, seed=1)
        >>> print(f"{green.mean.sum() * np.prod(green.grid.cell):.2f}")  # the mean exit time
        0.25
    """
    domain = domain_of(problem)
    Process(problem).require("study")
    if domain.dim > _MAX_DIM:
        raise ValueError(
            f"A point source needs a dimension of at most {_MAX_DIM}, not {domain.dim}: beyond "
            "that, hardly a walk meets a pixel. For a ball, use green_function."
        )
    origin = checked_start(domain, source, "source")
    walks, every = check.whole("walks", walks, 1, 10**12), check.positive("every", every)
    settings = choose_settings(problem, paths=walks, seed=seed, eps=eps, sampler="sobol")
    if depth_at(domain, origin) <= settings.eps:
        raise ValueError(f"source is within eps = {settings.eps:.3g} of the boundary. Lower eps.")
    cells = Grid(domain, 96, offset=origin) if grid is None else grid
    if not isinstance(cells, Grid) or cells.domain.dim != domain.dim:
        raise ValueError(f"grid must be a Grid in {domain.dim} dimensions, like the problem.")
    pixels = _Pixels(cells, problem, settings.seed)
    runner = SourceRunner(domain, problem.alpha, settings.eps)
    # A group has a row of pixels to itself, which must not cost more than its walks.
    largest = min(max(NET_SIZE, pixels.size / 2), runner.block_walks)
    paths = power_of_two_below(min(walks / _FEWEST_GROUPS, largest))
    groups = -(-walks // paths)
    at_once = max(min(runner.block_walks // paths, _MOST_TABLE_ENTRIES // pixels.size), 1)
    scaling, key = unit_domain(domain).scaling, stream_key(settings.seed)
    depth = depth_at(domain, origin) / scaling.scale
    total, squares = np.zeros((2, pixels.size))
    done = cut_off = at_seam = 0

    def count() -> Iterator[float]:
        nonlocal done, cut_off, at_seam, total, squares
        while done < groups:
            labels = np.arange(done, min(done + at_once, groups))
            starts = np.tile(scaling.inward(origin), (len(labels), 1))
            launch = Launch(starts, np.full(len(labels), depth), labels, key, 0, paths, 1)
            for outcome in runner.run(SourceBlock(slice(0), launch, pixels)):
                if outcome is not None:
                    sums = outcome[1]
                    table = sums.table[:, 0].astype(float)
                    total += table.sum(axis=0)
                    squares += np.einsum("gp,gp->p", table, table)
                    done += len(labels)
                    cut_off, at_seam = cut_off + sums.cut_off, at_seam + sums.at_seam
                if done:
                    yield done / groups

    def result(progress: float) -> PointSource:
        factor = pixels.to_density / (done * paths)
        spread = np.maximum(squares - total**2 / done, 0)
        stderr = np.sqrt(spread * done / (done - 1)) if done > 1 else np.full(pixels.size, np.inf)
        mean, stderr = ((factor * each).reshape(cells.shape) for each in (total, stderr))
        warnings = tuple(faults(done * paths, cut_off, at_seam))
        return PointSource(cells, origin, mean, stderr, warnings, done * paths, progress)

    return snapshots(count(), result, every)
