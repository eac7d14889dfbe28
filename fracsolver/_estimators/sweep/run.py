"""A sweep's run. Each value has a child run, and these take turns of whole rounds.

Where a turn ends changes no bit of the finished result.
"""

import math
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from typing import Any

import numpy as np

from ..._base import checks as check
from ..._base.arrays import frozen
from ..._base.notices import Notice
from ..._domains.grid import Grid
from ..._runs.run import Run, StepOutcome
from ..._walks.pool import Pool
from ..._walks.settings import MAX_PATHS, chosen_seed
from ..integral import IntegralRun
from ..points.run import PointsRun
from .family import Family
from .largest import LargestRun
from .result import Sweep
from .sizes import padded

Indices = tuple[int, ...]

MAX_NUMBERS = 2**23
# Each pass over the values multiplies their paths by this. Starting a turn costs a millisecond.
_GROWTH = 4
_INTEGRAL = "integral"


class SweepRun(Run[Sweep]):
    def __init__(
        self, family: Family, where: Any, paths: int, seed: int | None, options: dict[str, Any]
    ) -> None:
        if "resume" in options:
            raise ValueError("A sweep cannot be resumed. Leave resume out.")
        self._family, self._options = family, options
        self._paths, self._seed = check.whole("paths", paths, 1, MAX_PATHS), chosen_seed(seed)
        self._where = where if callable(where) else _place(where)
        self._children: dict[Indices, Run[Any] | None] = dict.fromkeys(family.coarse_to_fine())
        self._refusals: dict[Indices, ValueError] = {}
        self._notices: dict[Indices, tuple[Notice, ...]] = {}
        self._unread: Indices | None = None  # a child that has more to show than the arrays do
        self._progress, self._places = np.zeros(family.shape), np.full(family.shape, None)
        self._point_shape = None if callable(where) else self._checked_shape(self._where)
        self._times = (
            None if options.get("times") is None else frozen(check.times(options["times"]))
        )
        shape = (() if self._times is None else self._times.shape) + (self._point_shape or ())
        self._check_size(shape)
        # The means, errors, degrees of freedom and steps.
        self._arrays: Any = np.full((4, *family.shape, *shape), np.nan)
        self._has_readings = False

    def advance(self, pool: Pool) -> Generator[StepOutcome, None, None]:
        # A first turn is too short to gain from other workers.
        alone = Pool(1) if len(self._children) > 1 else pool
        goal = 0.0
        while self._children:
            for at in list(self._children):
                if goal == 0 or self._progress[at] < goal:
                    yield from self._turn(at, goal, pool if goal else alone)
            if len(self._refusals) == self._progress.size:
                raise self._refusals[min(self._refusals)]
            yield StepOutcome.ROUND_ENDED
            goal = min(1.0, _GROWTH * max(goal, float(self._progress.min()), 1 / MAX_PATHS))

    def snapshot(self) -> Sweep:
        if self._unread is not None:
            with suppress(ValueError):  # the end of its turn reports it
                self._read(self._unread)
        mean, stderr, freedom, steps = (frozen(each) for each in self._arrays)
        return Sweep(
            mean=mean,
            stderr=stderr,
            where=self._where,
            warnings=tuple(self._grouped_warnings()),
            progress=min(float(self._progress.mean()), 1 - 1e-9) if self._children else 1.0,
            finished=not self._children,
            seed=self._seed,
            paths=self._paths,
            times=self._times,
            _degrees_of_freedom=freedom,
            _family=self._family,
            _places=self._places.copy(),
            steps=None if self._where is _INTEGRAL else steps,
        )

    def _turn(self, at: Indices, goal: float, pool: Pool) -> Iterator[StepOutcome]:
        """Until the end of the first round after which the child's progress has reached `goal`."""
        try:
            child = self._children[at] = self._children[at] or self._child(at)
            with closing(child.advance(pool)) as work:
                for outcome in work:
                    self._unread = at if outcome else self._unread
                    if outcome is StepOutcome.ROUND_ENDED and self._read(at) >= goal:
                        break
                    yield min(outcome, StepOutcome.CHANGED)
                else:
                    self._read(at)
        except ValueError as error:
            self._refusals[at], self._progress[at], self._places[at] = error, 1.0, None
            self._arrays[:, *at], self._unread = np.nan, None
            # Refusals that differ only in their numbers are one kind.
            kind = "".join(filter(str.isalpha, str(error)))
            self._notices[at] = (Notice(kind, f"There is no result. {error}"),)
        if self._progress[at] == 1:
            del self._children[at]
        if len(self._refusals) < self._progress.size:
            yield StepOutcome.CHANGED

    def _child(self, at: Indices) -> Run[Any]:
        problem = self._family.problem_at(at)
        place = _place(self._where(problem)) if callable(self._where) else self._where
        if place is _INTEGRAL:
            return IntegralRun(problem, self._paths, self._seed, self._options)
        choices: dict[str, Any] = self._options | {"paths": self._paths, "seed": self._seed}
        if isinstance(place, str):
            return LargestRun(problem, choices)
        if not isinstance(place, Grid):
            over_dim = "dim" in self._family.over
            place = padded(place, problem.dim) if over_dim else place
            place = check.points("The points", place, problem.dim)
        self._checked_shape(place)
        return PointsRun(problem, place, **choices)

    def _checked_shape(self, place: Any) -> tuple[int, ...]:
        is_array = isinstance(place, np.ndarray)
        shape = place.shape[:-1] if is_array else place.shape if isinstance(place, Grid) else ()
        self._check_size(shape)
        return shape

    def _check_size(self, shape: tuple[int, ...]) -> None:
        if (size := self._progress.size * math.prod(shape)) > MAX_NUMBERS:
            raise ValueError(
                f"A sweep holds {MAX_NUMBERS:,} numbers (values × points) at most, not {size:,}. "
                "Use fewer values or points."
            )

    def _read(self, at: Indices) -> float:
        """Copy a child's snapshot into the arrays, and return its progress."""
        child = self._children[at]
        assert child is not None
        result = child.snapshot()
        shape, expected = result.mean.shape, self._arrays.shape[1 + len(at) :]
        if shape != expected and self._has_readings:
            raise ValueError(
                f"Its points have the shape {shape}, and those of other values {expected}. "
                "Give all as many points."
            )
        if shape != expected:
            self._check_size(shape)
            self._arrays = np.full((4, *self._family.shape, *shape), np.nan)
        steps = np.broadcast_to(getattr(result, "steps", np.nan), shape)
        self._arrays[:, *at] = result.mean, result.stderr, result._degrees_of_freedom, steps
        self._progress[at], self._places[at] = result.progress, getattr(result, "where", None)
        self._has_readings, self._unread = True, None
        if result._notices or at in self._notices:
            self._notices[at] = result._notices
        return float(result.progress)

    def _grouped_warnings(self) -> Iterator[Notice]:
        """One sentence for each kind, in the words of the first value that has it."""
        groups: dict[str, list[tuple[Indices, Notice]]] = {}
        for at in sorted(self._notices):
            for notice in self._notices[at]:
                groups.setdefault(notice.code, []).append((at, notice))
        for (at, text), *others in groups.values():
            more = f" and {len(others):,} more value{'s' * (len(others) > 1)}" if others else ""
            yield Notice(text.code, f"For {self._family.label(at)}{more}: {text}") if at else text


def _place(where: Any) -> Any:
    if isinstance(where, str) and where in ("max", _INTEGRAL):
        return "max" if where == "max" else _INTEGRAL
    if isinstance(where, Grid):
        return where
    if isinstance(where, str) or not (points := check.finite_array("The points", where)).ndim:
        raise ValueError(
            f'where must be points, a Grid, "max" or "integral", not {check.shown(where)}.'
        )
    return frozen(points)
