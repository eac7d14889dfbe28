"""The run behind heatmaps, films and profiles. This runs on the workers."""

import dataclasses
import functools
import time
from collections.abc import Collection, Generator, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import ndimage

import fracsolver as fs
from fracsolver._base.arrays import Floats
from fracsolver._estimators.points.run import PointsRun
from fracsolver._runs.run import StepOutcome
from fracsolver._walks.pool import Pool
from fracsolver._walks.process import Process

from ..model.choices import HEAT, Choices
from ..model.scene import Scene
from .executors import stream_in_turns
from .scheduler import SHORT_TURN_SECONDS

# The preview is shown once it has this many paths, or has taken this long.
PREVIEW_PATHS, PREVIEW_SECONDS = 16, 0.03
# A film is 32 pictures, so it is sent again only when it has become visibly sharper.
SECONDS_BETWEEN_FILMS, GROWTH_BETWEEN_FILMS = 0.7, 1.3
SECONDS_BETWEEN_CURVES = 0.4


@dataclass(frozen=True)
class Sampling:
    """The keywords of `fs.stream` for a field."""

    paths: int
    tol: float | None
    seed: int
    eps: float | None
    share: bool
    sampler: str | None
    times: tuple[float, ...] | None

    @classmethod
    def of(cls, choices: Choices, uncompiled: Collection[str] = ()) -> "Sampling":
        """Until the loops of shared walks are compiled, plain ones stand in."""
        share = choices.share and choices.can_share and "shared" not in uncompiled
        sampler = "random" if choices.plain else None
        return cls(
            choices.paths, choices.tol, choices.seed, choices.eps, share, sampler, choices.times()
        )


@dataclass(frozen=True, eq=False)
class Picture:
    """Values on a grid, with a first axis for any `times`.

    Attributes:
        columns: "mean", and where they are known "stderr", "steps" and "exact".
        estimate: What they come from, unless that is a preview.
        scales: What the plots keep from one picture of a run to the next.
    """

    problem: Any
    grid: fs.Grid
    columns: Mapping[str, Floats]
    times: tuple[float, ...] | None = None
    estimate: Any = None
    scales: dict[Any, Any] = field(default_factory=dict)

    @property
    def finished(self) -> bool:
        return self.estimate is not None and bool(self.estimate.finished)

    def values(self, quantity: str = "mean") -> Floats:
        """NaN outside the domain. The quantity may also be the true "error"."""
        columns = self.columns
        shown = columns["mean"] - columns["exact"] if quantity == "error" else columns[quantity]
        return np.where(self.grid.inside, shown, np.nan)


@dataclass(frozen=True, eq=False)
class Solved:
    """A field's run so far. `picture` may lag behind `estimate`, and `for_curves` behind that."""

    picture: Picture
    for_curves: Picture
    estimate: fs.Estimate | None
    seconds: float

    @property
    def progress(self) -> float:
        return self.estimate.progress if self.estimate else 0.0


def field_grid(choices: Choices, scene: Scene) -> fs.Grid:
    """That of the Solve tab. A film holds 32 pictures, so it has fewer pixels."""
    most = (128 if choices.dim <= 10 else 42) if choices.equation == HEAT else choices.resolution
    return scene.picture_grid(min(choices.resolution, most), choices.window)


def field_run(
    problem: Any, grid: fs.Grid, sampling: Sampling, resume: fs.Estimate | None = None
) -> Iterator[Solved | None]:
    began, shown, curves, shown_at, curves_at = time.monotonic(), None, None, 0.0, 0.0
    with closing(_pictures(problem, grid, sampling, resume)) as pictures:
        for picture in pictures:
            if picture is None:
                yield None
                continue
            now, is_urgent = time.monotonic(), picture.finished or not (shown and shown.estimate)
            if is_urgent or not sampling.times or _is_sharper(picture, shown, now - shown_at):
                shown, shown_at = picture, now
            if is_urgent or now - curves_at > SECONDS_BETWEEN_CURVES:
                curves, curves_at = shown, now
            assert shown
            assert curves
            yield Solved(shown, curves, picture.estimate, now - began)


def _is_sharper(new: Picture, old: Any, seconds: float) -> bool:
    growth = new.estimate.walks / max(old.estimate.walks, 1)
    return seconds > SECONDS_BETWEEN_FILMS and growth > GROWTH_BETWEEN_FILMS


def _pictures(
    problem: Any, grid: fs.Grid, sampling: Sampling, resume: fs.Estimate | None
) -> Generator[Picture | None, None, None]:
    """A coarse preview comes first, and sharpens for as long as the run has nothing to show."""
    times, scales = sampling.times, dict[Any, Any]()
    how = dataclasses.asdict(sampling)
    if resume is not None and resume.where == grid:
        how = {"paths": sampling.paths, "tol": sampling.tol, "resume": resume}
    exact = functools.cache(lambda where: _exact(problem, where, times))

    def picture(estimate: Any, *, is_preview: bool = False) -> Picture:
        columns = {name: getattr(estimate, name) for name in ("mean", "stderr", "steps")}
        where = estimate.where if is_preview and times else grid
        if is_preview:
            # Its few paths would make the picture flicker as a slider moves.
            widths = [0] * bool(times) + [0.8] * len(grid.axes)
            mean = ndimage.gaussian_filter(estimate.mean, widths, mode="nearest")
            factors = np.divide(where.shape, estimate.where.shape)
            columns = {name: on_pixels(each, where) for name, each in columns.items()}
            columns["mean"] = (
                mean
                if times
                else ndimage.zoom(mean, factors, order=1, mode="nearest", grid_mode=True)
            )
        else:
            columns |= exact(where)
        return Picture(problem, where, columns, times, None if is_preview else estimate, scales)

    previews, last = _previews(problem, grid, sampling), None
    with closing(stream_in_turns(problem, grid, **how)) as estimates, closing(previews):
        if "resume" not in how:
            while (preview := next(previews)) is None:
                yield None
            yield picture(preview, is_preview=True)
        for estimate in estimates:
            if not np.isnan(estimate.mean).any():
                yield picture(estimate) if estimate is not last else None
                last = estimate
            else:
                preview = next(previews, None)
                yield preview and picture(preview, is_preview=True)


def _previews(problem: Any, grid: fs.Grid, sampling: Sampling) -> Generator[Any, None, None]:
    """Plain walks on a coarse grid. Each turn goes on until it has something new, if it can."""
    is_dear = problem.dim > 10 or Process(problem).drifts
    most = 12 if is_dear else 32 if sampling.times or problem.dim > 3 else 48
    plane: dict[str, Any] = {"axes": grid.axes, "offset": grid.offset, "window": grid.window}
    coarse = fs.Grid(problem.domain, min(grid.resolution, most), least=most // 4, **plane)
    first: dict[str, Any] = dataclasses.asdict(sampling) | {"share": False, "tol": None}
    first["paths"] = min(2 if is_dear else PREVIEW_PATHS, sampling.paths)
    # Not `fs.stream`, whose snapshots of the first rounds would cost as much as the walks.
    run = PointsRun(problem, coarse, **first)
    yield from _in_turns(run, PREVIEW_SECONDS)
    yield (estimate := run.snapshot())
    run = PointsRun(problem, coarse, resume=estimate, paths=sampling.paths)
    yield from _in_turns(run, PREVIEW_SECONDS if is_dear else SHORT_TURN_SECONDS)
    yield run.snapshot()


def _in_turns(run: PointsRun, least_seconds: float) -> Iterator[fs.Estimate | None]:
    began, is_new = time.thread_time(), False
    with closing(run.advance(Pool(1))) as work:
        for outcome in work:
            is_new |= outcome >= StepOutcome.CHANGED
            if time.thread_time() - began > (least_seconds if is_new else 2 * PREVIEW_SECONDS):
                yield run.snapshot() if is_new else None
                began, is_new = time.thread_time(), False


def on_pixels(coarse: Floats, grid: fs.Grid) -> Floats:
    """The nearest value for each of a finer grid's pixels."""
    for axis, fine in enumerate(grid.shape, -len(grid.shape)):
        coarse = coarse.take((2 * np.arange(fine) + 1) * coarse.shape[axis] // (2 * fine), axis)
    return coarse


def _exact(problem: Any, grid: fs.Grid, times: Any) -> dict[str, Floats]:
    return {} if problem.exact is None else {"exact": exact_values(problem, grid.points, times)}


def exact_values(problem: Any, points: Floats, times: Any) -> Floats:
    flat = points.reshape(-1, problem.dim)
    if times is None:
        return np.reshape(problem.exact(flat), points.shape[:-1])
    values = [problem.exact(flat, np.full(len(flat), moment)) for moment in times]
    return np.reshape(values, (len(times), *points.shape[:-1]))


@dataclass(frozen=True, eq=False)
class Surroundings:
    """g around the domain, NaN inside it, and the box that shows it best."""

    grid: fs.Grid
    values: Floats
    box: tuple[float, ...]


def surroundings(g: Any, scene: Scene) -> Iterator[Surroundings]:
    is_hole = isinstance(scene.domain, fs.Exterior)
    grid = scene.grid(240 if scene.domain.dim <= 10 else 120, margin=0.0 if is_hole else 1.0)
    values = np.full(grid.shape, np.nan)
    values[~grid.inside] = g(grid.points[~grid.inside])
    values[~np.isfinite(values)] = np.nan
    lower, upper = np.reshape(scene.plane.extent, (2, -1))
    margin = 0.0 if is_hole else (upper - lower).max()
    # Where g lives on a patch, take in the whole patch; otherwise a strip all round.
    patch = grid.points[np.nan_to_num(values) != 0][:, scene.axes]
    if 0 < len(patch) < values.size / 4:
        lower, upper = np.minimum(lower, patch.min(0)), np.maximum(upper, patch.max(0))
        margin /= 4
    yield Surroundings(grid, values, (*(lower - 0.3 * margin), *(upper + 0.3 * margin)))
