"""A run of ever larger stages. Each samples u, fits a function, and measures its error."""

import dataclasses
import math
from collections.abc import Generator
from typing import Any

import numpy as np

from ..._base import checks as check
from ..._base.arrays import Array, Floats, frozen
from ..._base.notices import Notice
from ..._domains import require_bounded, unit_domain
from ..._equations import Problem, field_of
from ..._kernel.random.draws import stream_key
from ..._runs.run import Run, StepOutcome
from ..._walks.growth import check_growth
from ..._walks.pool import Pool
from ..._walks.process import Process
from ..._walks.settings import MAX_PATHS, choose_settings
from ..shared.budget import rounded_pairs
from ..shared.lattice import lattice_over
from ..shared.residuals import SurrogateFit
from ..shared.spots import find_spots
from ..shared.surrogate import Places, fitted, places_of
from . import network, training
from .result import Approximation
from .samples import Sampler, Starts, Work

_FEWEST_WALKS, _GROWTH = 4096, 4
# The share of a stage's walks that measure its error, and from how many points.
_CHECK_SHARE, _CHECKED_POINTS, _CHECKED_WITH_RESIDUALS = 1 / 8, 128, 1024
# A stage of W walks has this factor × W^power starts, where each is worth many jumps.
_STARTS_FACTOR, _STARTS_POWER, _MOST_PAIRS = 8, 0.45, 1 << 14
_MOST_STARTS, _MOST_COORDINATES, _SOURCE_PROBES = 1 << 18, 1 << 26, 1 << 18
_STARTS, _WALKS, _CHECK, _TRAINING = range(4)
_POOR, _NOISES, _WITH_BIAS = 0.2, 1.5, 1.2


class ApproximationRun(Run[Approximation]):
    def __init__(
        self, problem: Problem, walks: int, seed: int | None, options: dict[str, Any]
    ) -> None:
        if not isinstance(problem, Problem):
            raise ValueError(f"approximate needs a steady Problem, not {type(problem).__name__}.")
        require_bounded(problem.domain, "approximate", "Use solve on a Grid, and a Table of that.")
        for name in sorted(options.keys() - {"eps", "max_steps"}):
            raise TypeError(f"approximate takes no argument {name!r}.")
        choices = {"paths": 1, "seed": seed, "eps": None, "sampler": "random"} | options
        settings, self._problem = choose_settings(problem, **choices), problem
        self._walks = check.whole("walks", walks, 1, MAX_PATHS)
        if problem.dim > 3:
            training.require_library()
        self._sampler, self._seed = Sampler(problem, settings), settings.seed
        self._standing = (*problem.domain.notes, *check_growth(problem))
        self._latest = Approximation(math.nan, 0, (), 0.0, False, self._seed, problem)
        self._halves = (problem.domain.upper - problem.domain.lower) / (2 * self._scale)
        self._fit = SurrogateFit()
        self._samples: list[Array] = []
        self._scatter: float | None = None  # the surrogate's variance, from fits to two halves

    @property
    def _scale(self) -> float:
        return unit_domain(self._problem.domain).scaling.scale

    def advance(self, pool: Pool) -> Generator[StepOutcome, None, None]:
        plan = [max(self._walks - self._walks // _GROWTH, _FEWEST_WALKS)]
        while plan[0] >= _GROWTH * _FEWEST_WALKS:
            plan.insert(0, plan[0] // _GROWTH)
        problem, is_shared = self._problem, Process(self._problem).supports("share")
        stage = self._train if problem.dim > 3 else self._correct if is_shared else self._regress
        for number, walks in enumerate(plan):
            fields = yield from stage(number, int(walks * (1 - _CHECK_SHARE)), pool)
            fields = {"_level": self._sampler.level} | fields
            found = dataclasses.replace(self._latest, **fields)
            error = yield from self._error(found, number, int(walks * _CHECK_SHARE), pool)
            done = sum(plan[: number + 1])
            self._latest = dataclasses.replace(
                found,
                error=error,
                walks=done,
                progress=done / sum(plan),
                finished=done == sum(plan),
            )
            yield StepOutcome.ROUND_ENDED

    def snapshot(self) -> Approximation:
        notices = [*self._standing, *self._sampler.notices]
        if self._latest.finished and not self._latest.error < _POOR:
            text = f"The error is {self._latest.error:.0%} of u, so the function is rough. Use more"
            notices.append(Notice("poor", f"{text} walks."))
        return dataclasses.replace(self._latest, warnings=tuple(notices))

    def _correct(self, number: int, walks: int, pool: Pool) -> Work:
        """Fit the last surrogate plus its residuals. A pair of jumps counts as a walk."""
        if number == 0 and field_of(self._problem, "f").constant is None:
            probing = find_spots(self._problem, lattice_over(self._halves, _SOURCE_PROBES))
            self._fit = SurrogateFit(spots=(yield from _unchanged(probing)))
        count = min(max(_STARTS_FACTOR * walks**_STARTS_POWER, walks / _MOST_PAIRS), _MOST_STARTS)
        starts = yield from self._sampler.spread(int(count), self._rng(_STARTS, number))
        key = stream_key(self._seed, _WALKS, number)
        pairs = rounded_pairs(walks / count)
        where, values, names, _ = yield from self._sampler.corrected(
            starts, pairs, self._fit, key, pool
        )
        return (yield from self._surrogate(where[:-1], where[-1], values, names))

    def _regress(self, number: int, walks: int, pool: Pool) -> Work:
        """Fit the scores of unshared walks."""
        count = min(walks // 16, _MOST_STARTS // 4)
        starts = yield from self._sampler.spread(count, rng := self._rng(_STARTS, number))
        key = stream_key(self._seed, _WALKS, number)
        values = yield from self._sampler.scores(starts, walks // count, key, pool)
        new = [starts.points, starts.depths, values, rng.integers(256, size=count, dtype=np.uint8)]
        # Earlier samples are kept while they have as many walks each.
        points, *others = self._kept(new, count == walks // 16)
        return (yield from self._surrogate(np.array(points.T, order="C"), *others))

    def _surrogate(self, columns: Floats, depths: Floats, values: Floats, names: Array) -> Work:
        _check_finite(values)
        places = places_of(columns, depths, self._problem.alpha)
        surrogate = yield from _unchanged(fitted(self._halves, places, values, names, None))
        halves = []
        for own in (names < 128, names >= 128):
            part = Places(*(each.compress(own, axis=-1) for each in places))
            half = yield from _unchanged(fitted(self._halves, part, values[own], names[own], None))
            halves.append(half.at(places))
        # A half's fit differs from the whole's by about the whole's noise, and part of its bias.
        self._scatter = _WITH_BIAS * float(np.mean((halves - surrogate.at(places)) ** 2))
        self._fit = self._fit._replace(surrogate=surrogate)
        arrays = *surrogate.lattice, surrogate.slots.astype(np.int64), surrogate.rows
        return {"_arrays": tuple(frozen(each, each.dtype) for each in arrays)}

    def _train(self, number: int, walks: int, pool: Pool) -> Work:
        problem, sampler = self._problem, self._sampler
        paths = max(2, -(-self._walks * problem.dim // _MOST_COORDINATES))
        reach, new = unit_domain(problem.domain).reach, []
        size = _MOST_COORDINATES // 16 // problem.dim  # so that few are held as doubles
        for part, first in enumerate(range(0, count := max(walks // paths, 1), size)):
            rng = self._rng(_STARTS, number, part)
            starts: Starts = yield from sampler.spread(min(size, count - first), rng)
            key = stream_key(self._seed, _WALKS, number, part)
            values = yield from sampler.scores(starts, paths, key, pool)
            new.append((network.features(*starts, problem.alpha, sampler.deepest, reach), values))
        rows, values = self._kept([np.concatenate(each) for each in zip(*new, strict=True)], True)
        new.clear()
        _check_finite(values)
        rng, layers = self._rng(_TRAINING, number), list(self._latest._arrays)
        level, scale = self._latest._level - sampler.level, self._latest._size
        if not layers:
            level = 0.0 if field_of(problem, "g").constant is not None else float(values.mean())
            scale = float(np.sqrt(np.mean((values - level) ** 2)))
            layers = training.first_layers(rows.shape[1], rng)
        # The scores' variance falls towards the boundary like depth^(α/2).
        weights = 1 / (rows[:, 2] + 0.3)
        targets = (values - level) / (scale or 1.0)
        work = training.trained(layers, rows, targets, weights / weights.mean(), rng)
        arrays = tuple(map(frozen, (yield from _unchanged(work))))
        level += sampler.level
        return {"_arrays": arrays, "_level": level, "_size": scale, "_deepest": sampler.deepest}

    def _kept(self, new: list[Array], with_earlier: bool) -> list[Array]:
        pairs = zip(self._samples, new, strict=False)
        self._samples = [*map(np.concatenate, pairs)] if with_earlier and self._samples else new
        return self._samples

    def _error(self, found: Approximation, number: int, walks: int, pool: Pool) -> Work:
        """Two independent estimates of a point's error have its square as their mean product.

        Within that measurement's noise, the scatter between different fits decides.
        """
        sampler, rng = self._sampler, self._rng(_CHECK, number)
        has_residuals = self._problem.dim <= 3 and Process(self._problem).supports("share")
        count = _CHECKED_WITH_RESIDUALS if has_residuals else _CHECKED_POINTS
        many = yield from sampler.spread(8 * _CHECKED_POINTS, rng)
        values, gaps = found._inside(*many), []
        starts = Starts(*(each[:count] for each in many))
        for half in range(2):
            key, share = stream_key(self._seed, _CHECK, number, half), walks / count / 2
            if has_residuals:
                fresh = yield from sampler.corrected(
                    starts, rounded_pairs(share), self._fit, key, pool
                )
                truths = fresh[1][fresh[3]]
            else:
                truths = yield from sampler.scores(starts, max(int(share), 1), key, pool)
            gaps.append(truths + sampler.level - values[:count])
        products = gaps[0] * gaps[1]
        mean, noise = products.mean(), _NOISES * products.std() / math.sqrt(count)
        expected = self._scatter
        if expected is None:  # the stage before had about twice this one's error
            changes = values - self._latest._inside(*many)
            expected = np.mean(changes**2) / (_GROWTH - 1) if number else mean + noise
        square = max(min(expected, max(mean, 0) + noise), mean - noise)
        return float(np.sqrt(square / np.mean(values**2))) if values.any() else float(square**0.5)

    def _rng(self, *purpose: int) -> np.random.Generator:
        return np.random.default_rng(stream_key(self._seed, 1 << 22, *purpose))


def _check_finite(values: Floats) -> None:
    if not np.abs(values).max() < 1e150:
        raise ValueError("The scores overflow double precision. Scale f and g down.")


def _unchanged(work: Generator[None, None, Any]) -> Work:
    while True:
        try:
            next(work)
        except StopIteration as end:
            return end.value
        yield StepOutcome.UNCHANGED
