"""The runs behind a sweep's plot, its film and its fit. This runs on the workers."""

import functools
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

import fracsolver as fs
from fracsolver._base.arrays import Floats

from ...model.checks import measured_in
from ...model.choices import Choices
from ...runtime.scheduler import TURN_SECONDS
from ...runtime.turns import in_turn
from ..quantities import where_to_sweep
from .axes import axes_of, changes_to

Over = dict[str, tuple[float, ...]]


@dataclass(frozen=True, eq=False)
class Request:
    """`time` is for the heat equation, where t is not swept."""

    choices: Choices
    quantity: str
    start: tuple[float, ...]
    over: Over
    time: float | None
    paths: int

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Request) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @functools.cached_property
    def _key(self) -> Hashable:
        """Without the swept choices' own values, so that a click does not start the run again."""
        choices, axes = self.choices, axes_of(self.choices)
        others = {key: axes[key].current for key in axes if key not in (*self.over, "t")}
        terms = {name: term for name, term in choices.terms.items() if name not in self.over}
        tables = (tuple(table.items()) for table in (terms, choices.tables, others, self.over))
        shape = choices.shape, choices.outline, choices.outside, choices.measured
        run = self.quantity, self.start, self.time, self.paths, choices.seed, choices.eps
        return choices.equation, choices.example, *shape, *tables, *run

    @property
    def times(self) -> tuple[float, ...] | None:
        return self.over.get("t", None if self.time is None else (self.time,))

    @functools.cached_property
    def keys(self) -> dict[str, str]:
        """Those of the swept choices, by their labels."""
        return {axes_of(self.choices)[key].label: key for key in self.over if key != "t"}

    def problem_at(self, **values: float) -> fs.Problem:
        changes = changes_to(
            self.choices, {self.keys[label]: value for label, value in values.items()}
        )
        return self.choices.changed(**changes, exact="").problem()

    def how(self, paths: int, times: Any) -> dict[str, Any]:
        chosen = {"seed": self.choices.seed, "eps": self.choices.eps, "times": times}
        return chosen | {"paths": paths, "workers": 1, "every": TURN_SECONDS}

    def stream(self, where: Any, paths: int, times: Any) -> Iterator[Any]:
        over = {label: self.over[key] for label, key in self.keys.items()}
        return fs.sweep.stream(self.problem_at, where, over=over, **self.how(paths, times))


@dataclass(frozen=True, eq=False)
class Swept:
    """The arrays have an axis for each of `values`, and NaN where no value is known yet."""

    values: list[Floats]
    mean: Floats
    stderr: Floats
    low: Floats
    high: Floats
    warnings: tuple[str, ...]
    progress: float


def sweep_run(request: Request) -> Iterator[Swept | None]:
    where, times, quantity = (
        where_to_sweep(request.quantity, request.start),
        request.times,
        request.quantity,
    )
    values = [np.array(each) for each in request.over.values()]
    if quantity == "misfit":
        yield from _misfit_run(request, values)
        return
    # One set of walks serves all times, but the largest u is at another place at each.
    groups = [(t,) for t in times] if times and quantity == "max" else [times]
    shape = [len(each) for key, each in request.over.items() if key != "t"]
    arrays = np.full((4, *shape, len(times or [0])), np.nan)
    taken: dict[int, Any] = {}
    for several in in_turn(
        range(len(groups)), lambda i: request.stream(where, request.paths, groups[i])
    ):
        if several is None:
            yield None
            continue
        if several.refusals:
            raise ValueError(*list(several.refusals.values())[:1])
        for i, result in several.results.items():
            if taken.get(i) is not result:
                taken[i], columns = result, slice(i, i + len(groups[i] or [0]))
                parts = [result.mean, result.stderr, *result.interval()]
                if quantity == "steps":
                    parts = [result.steps, *np.full((3, *result.steps.shape), np.nan)]
                arrays[..., columns] = np.reshape(parts, (4, *shape, -1))
        if "t" in request.over:
            mean, stderr, low, high = np.moveaxis(
                arrays, -1, 1 + list(request.over).index("t")
            ).copy()
        else:
            mean, stderr, low, high = arrays[..., 0].copy()
        warnings = [words for each in taken.values() for words in each.warnings]
        if several.progress == 1 and quantity in ("start", "steps"):
            warnings[:0] = _about_the_start(request, taken[0])
        yield Swept(
            values, mean, stderr, low, high, tuple(dict.fromkeys(warnings)), several.progress
        )


def _about_the_start(request: Request, result: Any) -> list[str]:
    every = list(np.ndindex(*map(len, result.over.values())))
    solved = [at for at in every if result.where_at(*at) is not None]
    outside = sum(
        not result.problem_at(*at).domain.contains(result.where_at(*at)).all() for at in solved
    )
    words = (
        f"At {outside} of {len(every)} values the start point is outside the domain, where u is g."
    )
    return [words] * bool(outside)


def _misfit_run(request: Request, values: list[Floats]) -> Iterator[Swept]:
    """The RMS of u minus the measurements, in units of their σ if they have one."""
    points, measured, times, sigma = _measurements(request)
    moments, which = (None, None) if times is None else np.unique(times, return_inverse=True)
    for result in request.stream(points, request.paths, moments):
        at = (...,) if which is None else (..., which, np.arange(len(points)))
        scale = 1.0 if sigma is None else sigma
        misses, noise = (result.mean[at] - measured) / scale, result.stderr[at] / scale
        misfit = np.sqrt(np.mean(misses**2, axis=-1))
        stderr = np.sqrt(np.mean((misses * noise) ** 2, axis=-1) / len(points)) / (misfit + 1e-300)
        yield Swept(
            values,
            misfit,
            stderr,
            misfit - 2 * stderr,
            misfit + 2 * stderr,
            result.warnings,
            result.progress,
        )


def fit_run(request: Request) -> Iterator[Any]:
    points, measured, times, sigma = _measurements(request)
    unknown = {
        label: (min(request.over[key]), max(request.over[key]))
        for label, key in request.keys.items()
    }
    how = request.how(request.paths, times)
    for fit in fs.fit.stream(
        request.problem_at, points, measured, unknown=unknown, sigma=sigma, **how
    ):
        yield fit if fit.finished else None


def _measurements(request: Request) -> tuple[Any, ...]:
    found, choices = measured_in(request.choices.measured), request.choices
    if found.points.shape[1] != choices.dim or request.over.keys() & {"dim", "t"}:
        raise ValueError(
            f"The measurements have {found.points.shape[1]} coordinates. Use that dimension, "
            "and sweep neither it nor t."
        )
    if (found.times is None) != (choices.times() is None):
        raise ValueError("Measurements need a column t for the heat equation, and only for that.")
    return found
