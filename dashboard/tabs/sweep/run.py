"""The runs behind a sweep's plot and its film. This runs on the workers."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

import fracsolver as fs

from ...model.choices import Choices
from ...runtime.field import Floats
from ...runtime.scheduler import TURN_SECONDS
from ...runtime.turns import in_turn
from ..films import film_file
from ..quantities import where_to_sweep
from .axes import axes_of, changes_to

FILM_RESOLUTION, MOST_FILM_PATHS = 96, 512

Over = dict[str, tuple[float, ...]]


@dataclass(frozen=True)
class Request:
    """`time` is for the heat equation, where t is not swept."""

    choices: Choices
    quantity: str
    start: tuple[float, ...]
    over: Over
    time: float | None
    paths: int

    @property
    def times(self) -> tuple[float, ...] | None:
        return self.over.get("t", None if self.time is None else (self.time,))

    @property
    def key(self) -> Hashable:
        """Without the swept choices' own values, so that a click does not start the run again."""
        choices, axes = self.choices, axes_of(self.choices)
        others = {key: axes[key].current for key in axes if key not in (*self.over, "t")}
        tables = (tuple(table.items()) for table in (choices.terms, others, self.over))
        problem = choices.equation, choices.example, choices.shape, choices.outline, *tables
        return problem, self.quantity, self.start, self.time, self.paths, choices.seed, choices.eps

    def stream(self, where: Any, paths: int, times: tuple[float, ...] | None) -> Iterator[Any]:
        choices = self.choices
        keys = {axes_of(choices)[key].label: key for key in self.over if key != "t"}

        def problem_at(**values: float) -> fs.Problem:
            changes = changes_to(choices, {keys[label]: value for label, value in values.items()})
            return choices.changed(**changes, exact="").problem()

        how: dict[str, Any] = {"seed": choices.seed, "eps": choices.eps, "times": times}
        over = {label: self.over[key] for label, key in keys.items()}
        return fs.sweep.stream(
            problem_at, where, over=over, paths=paths, **how, workers=1, every=TURN_SECONDS
        )


@dataclass(frozen=True)
class Swept:
    """The arrays have an axis for each of `values`, and NaN where no value is known yet."""

    values: list[Floats]
    mean: Floats
    stderr: Floats
    low: Floats
    high: Floats
    warnings: tuple[str, ...]
    progress: float

    @property
    def finished(self) -> bool:
        return self.progress == 1


def sweep_run(request: Request) -> Iterator[Swept | None]:
    where, times = where_to_sweep(request.quantity, request.start), request.times
    # One set of walks serves all times, but the largest u is at another place at each.
    groups = [(t,) for t in times] if times and request.quantity == "max" else [times]
    values = [np.array(each) for each in request.over.values()]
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
                parts = np.array([result.mean, result.stderr, *result.interval()])
                arrays[..., columns] = parts.reshape(4, *shape, -1)
        if "t" in request.over:
            mean, stderr, low, high = np.moveaxis(
                arrays, -1, 1 + list(request.over).index("t")
            ).copy()
        else:
            mean, stderr, low, high = arrays[..., 0].copy()
        warnings = tuple(dict.fromkeys(words for each in taken.values() for words in each.warnings))
        yield Swept(values, mean, stderr, low, high, warnings, several.progress)


def film_run(request: Request, ending: str) -> Iterator[bytes | None]:
    """The solution for each value of the one swept choice, beside the curve unless that is t."""
    results: dict[str, Any] = {}
    paths, times = min(request.choices.paths, MOST_FILM_PATHS), request.times
    for results["fields"] in request.stream(_film_grid, paths, times):
        yield None
    if "t" not in request.over:
        where = where_to_sweep(request.quantity, request.start)
        for results["curve"] in request.stream(where, request.paths, times):
            yield None
    yield from film_file(results["fields"], ending, results.get("curve"))


def _film_grid(problem: fs.Problem) -> fs.Grid:
    return fs.Grid(problem.domain, FILM_RESOLUTION if problem.dim <= 3 else FILM_RESOLUTION // 3)
