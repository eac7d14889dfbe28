"""A result, partial or final."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .. import _checks as check
from .._arrays import Array, Floats, frozen
from .._equations import Problem
from .._grid import Grid
from .._kernel.tally import COUNT, CUT_OFF, MEAN, STEPS
from .._spelling import spelled_out
from .advice import warnings_of
from .growth import check_growth
from .plain import PlainWalks
from .settings import Settings
from .shared import SharedWalks
from .sites import Sites
from .statistics import Statistics, stored


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """u at some points. Immutable; each array is shaped like the points, less their last axis.

    `counts` has each point's own paths, 0 where it needed none. `paths` is the paths per point so
    far; in a run with `tol` it is `counts`. `cut_off` counts the walks that met the step cap.
    """

    mean: Floats
    stderr: Floats
    steps: Floats
    counts: Array
    paths: int | Array
    warnings: tuple[str, ...]
    cut_off: int
    progress: float
    finished: bool
    problem: Problem
    where: Grid | Floats
    settings: Settings
    _freedom: Floats
    _tally: Floats

    @property
    def seed(self) -> int:
        return self.settings.seed

    @property
    def points(self) -> Floats:
        return self.where.points if isinstance(self.where, Grid) else self.where

    @property
    def walks(self) -> int:
        """Paths summed over the points."""
        return int(self.counts.sum())

    def interval(self, level: float = 0.95) -> tuple[Floats, Floats]:
        """(low, high) for each point, from Student's t."""
        if not 0 < check.real("level", level) < 1:
            raise ValueError(f"level must lie between 0 and 1, such as 0.95, not {level}.")
        freedoms, which = np.unique(np.maximum(self._freedom, 1), return_inverse=True)
        factors = special.stdtrit(freedoms, (1 + level) / 2)[which].reshape(self.mean.shape)
        return self.mean - factors * self.stderr, self.mean + factors * self.stderr

    def __repr__(self) -> str:
        size, paths = self.mean.size, int(np.max(self.paths, initial=0))
        where = " × ".join(map(str, self.mean.shape[::-1] or (1,)))
        bound = "" if self.settings.tol is None else "up to "
        lines = [
            f"Estimate at {where} point{'s' * (size != 1)}: α = {self.problem.alpha:g}, "
            f"n = {self.problem.dim}, {bound}{paths:,} paths each, seed {self.seed}"
            + ("" if self.finished else f", {self.progress:.0%} done")
        ]
        known = ~np.isnan(self.mean)
        if size <= 6:
            points = self.points.reshape(size, self.problem.dim)
            for point, u, error in zip(points, self.mean.flat, self.stderr.flat, strict=True):
                lines.append(f"u{check.point_text(point)} = {u:.6g} ± {error:.2g}")
        elif known.any():
            mean, stderr = self.mean[known], self.stderr[known]
            lines.append(
                f"u from {mean.min():.6g} to {mean.max():.6g}, ± {stderr.max():.2g} at most"
            )
        return "\n  ".join(lines + [f"Warning: {warning}" for warning in self.warnings])

    def __str__(self) -> str:
        """What `print` can write even where standard output has no Greek letters."""
        return spelled_out(repr(self), getattr(sys.stdout, "encoding", None) or "utf-8")

    @property
    def _state(self) -> dict[str, Array]:
        return stored(self._tally)

    @staticmethod
    def _restore(
        problem: Problem, where: Grid | ArrayLike, settings: Settings, state: Mapping[str, Array]
    ) -> "Estimate":
        statistics = begin(problem, where, settings)
        statistics.take_up(state)
        return snapshot(statistics, check_growth(problem))


def begin(problem: Problem, where: Grid | ArrayLike, settings: Settings) -> Statistics:
    kind = SharedWalks if settings.share else PlainWalks
    return kind(Sites(problem, where, settings.eps), settings)


def snapshot(statistics: Statistics, standing_warnings: tuple[str, ...]) -> Estimate:
    sites, settings, tally = statistics.sites, statistics.settings, frozen(statistics.tally)
    if not np.isfinite(tally).all():
        raise ValueError("The scores overflow double precision. Scale f and g down.")
    counts, unfinished = tally[:, COUNT], statistics.unfinished()
    stderr, freedom = statistics.errors(tally)
    reached = np.where(counts > 0, 1.0, np.nan)
    needed = np.full(len(unfinished), float(settings.paths))
    if settings.tol is not None:
        expected = counts[unfinished].clip(1) * (stderr[unfinished] / settings.tol) ** 2
        needed = np.where(expected > 0, np.clip(expected, counts[unfinished] + 1, needed), needed)
    finished, done = not len(unfinished), counts.sum()
    own_counts = sites.spread(counts.astype(np.int64), 0)
    level = settings.paths if finished else int(done) // len(counts)
    return Estimate(
        mean=sites.spread(reached * (tally[:, MEAN] + sites.constant_g), sites.fixed_values),
        stderr=sites.spread(reached * stderr, 0.0),
        steps=sites.spread(reached * tally[:, STEPS] / counts.clip(1), 0.0),
        counts=own_counts,
        paths=level if settings.tol is None else own_counts,
        warnings=(*standing_warnings, *warnings_of(statistics, finished=finished)),
        cut_off=int(tally[:, CUT_OFF].sum()),
        progress=1.0 if finished else float(done / (done + (needed - counts[unfinished]).sum())),
        finished=finished,
        problem=sites.problem,
        where=sites.where,
        settings=settings,
        _freedom=sites.spread(freedom, 1.0),
        _tally=tally,
    )
