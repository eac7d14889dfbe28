"""The run behind a film: u at all its moments, from one set of walks. This runs on the workers."""

import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np

import fracsolver as fs

from ..model.choices import Choices
from ..model.scene import Scene, outline_of
from .executors import stream_in_turns
from .field import Floats

# A film is 32 pictures, so it is sent again only when it has become visibly sharper.
SECONDS_BETWEEN_FILMS, GROWTH_BETWEEN_FILMS = 0.7, 1.3


@dataclass(frozen=True)
class Film:
    """`estimate` is the newest. `shown` is the one to draw, and changes less often."""

    estimate: fs.Estimate
    shown: fs.Estimate
    grid: fs.Grid
    outline: list[Floats]
    exact: Floats | None

    def values(self, quantity: str = "mean") -> Floats:
        """Of shape (moments, …), and NaN outside the domain."""
        return np.where(self.grid.inside, getattr(self.shown, quantity), np.nan)


def film_run(
    problem: Any, scene: Scene, choices: Choices, resolution: int, done: fs.Estimate | None = None
) -> Iterator[Film | None]:
    how: dict[str, Any] = {"seed": choices.seed, "eps": choices.eps, **choices.method()}
    grid, exact = scene.picture_grid(resolution), None
    if problem.exact is not None:
        exact = exact_values(problem, grid.points, how["times"])
    if done is not None and done.where == grid:
        how = {"resume": done}
    outline, shown, due = outline_of(grid), None, 0.0
    estimates = stream_in_turns(problem, grid, paths=choices.paths, tol=choices.tol, **how)
    with closing(estimates):
        for estimate in estimates:
            is_sharper = shown is None or estimate.walks > GROWTH_BETWEEN_FILMS * shown.walks
            had_gaps = shown is not None and np.isnan(shown.mean[-1]).any()
            if estimate.finished or (is_sharper and (had_gaps or time.monotonic() >= due)):
                shown, due = estimate, time.monotonic() + SECONDS_BETWEEN_FILMS
            assert shown is not None
            yield Film(estimate, shown, grid, outline, exact)


def exact_values(problem: Any, points: Floats, times: Any) -> Floats:
    flat = points.reshape(-1, problem.dim)
    values = [problem.exact(flat, np.full(len(flat), moment)) for moment in times]
    return np.reshape(values, (len(times), *points.shape[:-1]))
