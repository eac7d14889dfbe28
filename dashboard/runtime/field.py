"""The run behind the heatmap and the profile. This part runs on the workers."""

from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

import fracsolver as fs

from ..model.choices import Choices
from ..model.scene import Scene, outline_of
from .executors import stream_in_turns
from .scheduler import SHORT_TURN_SECONDS

Floats = NDArray[np.float64]

PREVIEW_PATHS = 32


@dataclass(frozen=True)
class Picture:
    """An estimate on a grid. Pixels that it has not reached yet come from a coarse preview."""

    estimate: fs.Estimate
    grid: fs.Grid
    outline: list[Floats]
    exact: Floats | None
    preview: fs.Estimate | None = None
    gradient: Any = None

    def values(self, quantity: str) -> Floats:
        """ "mean", "stderr", "steps", "error" or the length of the "gradient", at every pixel."""
        if quantity == "gradient":
            if self.gradient is None:
                return np.full(self.grid.shape, np.nan)
            # The noise would lengthen it on average.
            squares = np.sum(self.gradient.mean**2 - self.gradient.stderr**2, axis=-1)
            return self._on_pixels(np.sqrt(np.maximum(squares, 0)))
        if quantity == "error":
            assert self.exact is not None
            return self.values("mean") - self.exact
        values: Floats = getattr(self.estimate, quantity)
        if self.preview is None:
            return values
        coarse = self._on_pixels(getattr(self.preview, quantity))
        return np.where(np.isnan(self.estimate.mean), coarse, values)

    def _on_pixels(self, coarse: Floats) -> Floats:
        nearest = [
            (2 * np.arange(fine) + 1) * rough // (2 * fine)
            for fine, rough in zip(self.grid.shape, coarse.shape, strict=True)
        ]
        return coarse[np.ix_(*nearest)]


def field_run(
    problem: fs.Problem, scene: Scene, choices: Choices, done: fs.Estimate | None
) -> Iterator[Picture | None]:
    how: dict[str, Any] = {"seed": choices.seed, "eps": choices.eps, **choices.method()}
    grid = scene.picture_grid(choices.resolution)
    if done is not None:
        assert isinstance(done.where, fs.Grid)
        grid, how = done.where, {"resume": done}
    outline, exact = outline_of(grid), None
    if problem.exact is not None:
        exact = problem.exact(grid.points.reshape(-1, problem.dim)).reshape(grid.shape)
    estimates = stream_in_turns(problem, grid, paths=choices.paths, tol=choices.tol, **how)
    previews, preview, last = _previews(problem, scene, choices), None, None
    with closing(estimates), closing(previews):
        for estimate in estimates:
            is_new, last = estimate is not last, estimate
            if not np.isnan(estimate.mean).any():
                yield Picture(estimate, grid, outline, exact) if is_new else None
                continue
            # The preview comes first, and sharpens whenever the run itself has nothing to show.
            if preview is None or preview.paths < PREVIEW_PATHS or not is_new:
                for preview in previews:
                    if is_new := not np.isnan(preview.mean).any():
                        break
                    yield Picture(estimate, grid, outline, exact, preview)
            yield Picture(estimate, grid, outline, exact, preview) if is_new else None


def _previews(
    problem: fs.Problem, scene: Scene, choices: Choices
) -> Generator[fs.Estimate, None, None]:
    """Plain walks on a coarse grid."""
    grid = scene.picture_grid(min(choices.resolution, 32 if problem.dim <= 10 else 12))
    how: dict[str, Any] = {"seed": choices.seed, "eps": choices.eps, "sampler": "random"}
    how |= {"workers": 1, "every": SHORT_TURN_SECONDS}
    yield from fs.stream(problem, grid, paths=choices.paths, **how)


@dataclass(frozen=True)
class Surroundings:
    """g around the domain, NaN inside it, and the box that shows it best."""

    grid: fs.Grid
    values: Floats
    box: tuple[float, ...]


def surroundings(problem: fs.Problem, scene: Scene) -> Iterator[Surroundings]:
    grid = scene.grid(240 if problem.dim <= 10 else 120, margin=1.0)
    values = np.full(grid.shape, np.nan)
    values[~grid.inside] = problem.g(grid.points[~grid.inside])
    values[~np.isfinite(values)] = np.nan
    lower, upper = np.reshape(scene.plane.extent, (2, -1))
    margin = (upper - lower).max()
    # Where g lives on a patch, take in the whole patch; otherwise a strip all round.
    patch = grid.points[np.nan_to_num(values) != 0][:, scene.axes]
    if 0 < len(patch) < values.size / 4:
        lower, upper = np.minimum(lower, patch.min(0)), np.maximum(upper, patch.max(0))
        margin /= 4
    yield Surroundings(grid, values, (*(lower - 0.3 * margin), *(upper + 0.3 * margin)))
