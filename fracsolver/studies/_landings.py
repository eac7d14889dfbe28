"""Where the walks from one point end, and after how many steps."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.arrays import Array, Floats
from .._domains.grid import Grid
from .._equations import Problem
from ._batches import checked_seed, snapshots, walk_batches
from ._places import checked_start, plain_domain_of
from ._results import Result


@dataclass(frozen=True, eq=False)
class Landings(Result):
    """Where walks ended, and after how many steps. Made by `landings`.

    Attributes:
        grid: The cells in which the ends are counted. For n > 2 the ends are projected on its two
            axes.
        density: The fraction of all walks that ended in each cell, divided by the cell's area.
        in_view: The fraction of the walks that ended on the grid.
        step_counts: Entry k is the number of walks that took k steps.
        walks: The number of walks made.
        progress: The fraction of the work that is done; 1 in the last result.
    """

    grid: Grid
    density: Floats
    in_view: float
    step_counts: Array
    walks: int
    progress: float


def landings(
    problem: Problem,
    start: ArrayLike | None = None,
    *,
    grid: Grid | None = None,
    walks: int = 1_000_000,
    seed: int | None = None,
    eps: float | None = None,
    every: float = 0.1,
) -> Generator[Landings, None, None]:
    """Count where the walks from one point end, and how many steps they take.

    Args:
        problem: The problem to study.
        start: A point inside the domain. By default halfway from `Domain.deep_point` to the
            boundary.
        grid: The cells to count in. By default 96 along the longer side, over about twice the
            domain's bounding box.
        walks: The number of walks.
        seed: The same seed gives the same last result. By default a fresh one.
        eps: A walk stops this close to the boundary. The default is that of `solve`.
        every: The seconds between partial results.

    Returns:
        A generator of `Landings` results, each based on more work than the one before.
    """
    origin = checked_start(plain_domain_of(problem), start)
    walks = check.whole("walks", walks, 1, 10**12)
    seed, every = checked_seed(seed), check.positive("every", every)
    eps = None if eps is None else check.positive("eps", eps)
    cells = Grid(problem.domain, 96, margin=0.5) if grid is None else grid
    if not isinstance(cells, Grid) or cells.points.shape[-1] != problem.dim:
        raise ValueError(f"grid must be a Grid in {problem.dim} dimensions, like the problem.")
    axes, corner, sizes = list(cells.axes), cells.extent[: len(cells.axes)], cells.cell
    hits, step_counts = np.zeros(cells.shape), np.zeros(1, dtype=int)

    def count() -> Iterator[float]:
        nonlocal step_counts
        for batch in walk_batches(problem, origin, walks, seed, eps):
            places = np.floor((batch.exits[:, axes] - corner) / sizes)[:, ::-1]
            seen = np.all((places >= 0) & (places < cells.shape), axis=1)
            np.add.at(hits, tuple(places[seen].astype(int).T), 1)
            new = np.bincount(batch.steps.astype(int), minlength=len(step_counts))
            step_counts = new + np.pad(step_counts, (0, len(new) - len(step_counts)))
            yield float(step_counts.sum() / walks)

    def result(progress: float) -> Landings:
        done = int(step_counts.sum())
        density = hits / (done * np.prod(sizes))
        return Landings(cells, density, float(hits.sum() / done), step_counts, done, progress)

    return snapshots(count(), result, every)
