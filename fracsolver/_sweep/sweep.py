"""`sweep`, and its streaming form."""

import math
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import closing
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._arrays import frozen
from .._equations import Equation
from .._grid import Grid
from .._solver.execution.executors import check_workers
from .._solver.settings import MAX_PATHS, chosen_seed
from .._streaming import last_of, paced, with_stream
from .._uncertain import kind_of
from .family import Family, Maker
from .jobs import AtPoints, Job, OverDomain, Reading
from .largest import Largest
from .result import Sweep
from .sizes import padded

Place = Grid | ArrayLike | str
Indices = tuple[int, ...]

MAX_NUMBERS = 2**23
# Each pass over the values multiplies their paths by this. Starting a turn costs a millisecond.
_GROWTH = 4


class _Run:
    def __init__(self, family: Family, where: Any, options: dict[str, Any]) -> None:
        self._family, self._options = family, options
        self._where = where if callable(where) else _place(where)
        self._jobs: dict[Indices, Job | None] = dict.fromkeys(family.coarse_to_fine())
        self._refusals: dict[Indices, ValueError] = {}
        self._warnings: dict[Indices, tuple[str, ...]] = {}
        self._progress, self._places = np.zeros(family.shape), np.full(family.shape, None)
        self._point_shape = None if callable(where) else self._checked_shape(self._where)
        # The means, errors and freedoms. An equation may add axes, which its first reading shows.
        self._times = (
            None if options.get("times") is None else frozen(check.times(options["times"]))
        )
        shape = (() if self._times is None else self._times.shape) + (self._point_shape or ())
        self._check_size(shape)
        self._arrays: Any = np.full((3, *family.shape, *shape), np.nan)
        self._has_readings = False

    def advance(self, pace: dict[str, Any]) -> Generator[bool, None, None]:
        """Yields often, and True after each pass."""
        # A first turn is too short to gain from other workers.
        alone = pace | {"workers": 1, "executor": None} if len(self._jobs) > 1 else pace
        goal = 0.0
        while self._jobs:
            for at in list(self._jobs):
                if goal == 0 or self._progress[at] < goal:
                    yield from self._turn(at, goal, pace if goal else alone)
            if len(self._refusals) == self._progress.size:
                raise self._refusals[min(self._refusals)]
            yield True
            goal = min(1.0, _GROWTH * max(goal, float(self._progress.min()), 1 / MAX_PATHS))

    def snapshot(self) -> Sweep:
        mean, stderr, freedom = (frozen(each) for each in self._arrays)
        return Sweep(
            mean=mean,
            stderr=stderr,
            where=self._where,
            warnings=tuple(self._grouped_warnings()),
            progress=min(float(self._progress.mean()), 1 - 1e-9) if self._jobs else 1.0,
            finished=not self._jobs,
            seed=self._options["seed"],
            paths=self._options["paths"],
            times=self._times,
            _freedom=freedom,
            _family=self._family,
            _places=self._places.copy(),
        )

    def _turn(self, at: Indices, goal: float, pace: dict[str, Any]) -> Iterator[bool]:
        try:
            job = self._jobs[at] = self._jobs[at] or self._job(at)
            seen = job.reading
            with closing(job.turn(goal, pace)) as turn:
                for _ in turn:
                    if job.reading is not None and job.reading is not seen:
                        self._take(at, seen := job.reading)
                    yield False
        except ValueError as error:
            self._refusals[at], self._progress[at], self._places[at] = error, 1.0, None
            self._arrays[:, *at], self._warnings[at] = np.nan, (f"There is no result. {error}",)
            if len(self._refusals) < self._progress.size:
                yield False
        if self._progress[at] == 1:
            del self._jobs[at]

    def _job(self, at: Indices) -> Job:
        problem = self._family.problem_at(at)
        place = _place(self._where(problem)) if callable(self._where) else self._where
        self._checked_shape(place)
        if isinstance(place, str):
            return (Largest if place == "max" else OverDomain)(problem, self._options)
        if "dim" in self._family.over and not isinstance(place, Grid):
            place = padded(place, problem.dim)
        return AtPoints(problem, place, self._options)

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

    def _take(self, at: Indices, reading: Reading) -> None:
        shape, expected = reading.mean.shape, self._arrays.shape[1 + len(at) :]
        if shape != expected and self._has_readings:
            raise ValueError(
                f"Its points have the shape {shape}, and those of other values {expected}. "
                "Give all as many points."
            )
        if shape != expected:
            self._check_size(shape)
            self._arrays = np.full((3, *self._family.shape, *shape), np.nan)
        self._arrays[:, *at], self._has_readings = reading[:3], True
        self._progress[at], self._places[at] = reading.progress, reading.place
        if reading.warnings or at in self._warnings:
            self._warnings[at] = reading.warnings

    def _grouped_warnings(self) -> Iterator[str]:
        """One sentence for each kind, in the words of the first value that has it."""
        groups: dict[str, list[tuple[Indices, str]]] = {}
        for at in sorted(self._warnings):
            for text in self._warnings[at]:
                groups.setdefault(kind_of(text), []).append((at, text))
        for (at, text), *others in groups.values():
            more = f" and {len(others):,} more value{'s' * (len(others) > 1)}" if others else ""
            yield f"For {self._family.label(at)}{more}: {text}" if at else text


def _place(where: Any) -> Any:
    if isinstance(where, Grid) or (isinstance(where, str) and where in ("max", "integral")):
        return where
    if isinstance(where, str) or not (points := check.finite_array("The points", where)).ndim:
        raise ValueError(
            f'where must be points, a Grid, "max" or "integral", not {check.shown(where)}.'
        )
    return frozen(points)


def stream(
    problem: Equation | Maker,
    where: Place | Callable[[Any], Place],
    *,
    over: Mapping[str, ArrayLike],
    paths: int,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    every: float = 0.1,
    **options: Any,
) -> Generator[Sweep, None, None]:
    """Like `sweep`, but yields a result about `every` seconds apart. The last is finished."""
    if "resume" in options:
        raise ValueError("A sweep cannot be resumed. Leave resume out.")
    options |= {"paths": check.whole("paths", paths, 1, MAX_PATHS), "seed": chosen_seed(seed)}
    check_workers(workers, executor)
    pace = {"workers": workers, "executor": executor, "every": check.positive("every", every)}
    run = _Run(Family(problem, over), where, options)
    # The solver waits up to four times as long when it has nothing to show.
    return paced(run.advance(pace | {"every": every / 4}), run.snapshot, every)


@with_stream(stream)
def sweep(
    problem: Equation | Maker,
    where: Place | Callable[[Any], Place],
    *,
    over: Mapping[str, ArrayLike],
    paths: int,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool = False,
    **options: Any,
) -> Sweep:
    """Estimate u at some points, its largest value or its integral, for many values of α or more.

    All values use the same random numbers, so curves are smooth. A value at which the problem is
    refused gives NaN and a warning. `sweep.stream(…, every=0.1)` yields partial results instead,
    from coarse to fine, with NaN where it has not been yet.

    Args:
        problem: A `Problem`, or a function that makes one from the keywords in `over`.
        where: Points, a `Grid`, "max", "integral", or a function from the problem to one of them.
            "max" searches the domain and its boundary, and then estimates u at the best point with
            new walks. So noise does not raise it, but the search can miss a narrow peak.
        over: Values for each name. A `Problem` has "alpha", its parameters, and what its domain
            has of "dim", "scale", "radius", "inner", "outer", "width", "height" and "depth".
            With "dim", points are filled up with zeros. `{}` gives a single result.
        paths: Walks for each value and point; for an integral, for each value.
        seed: The same seed gives the same bits, whoever does the work. By default a fresh one.
        workers: As in `solve`.
        executor: As in `solve`.
        progress: Show a progress bar.
        **options: Passed on to `solve`, such as `eps`, `tol`, `share` and `times`.

    Returns:
        A result whose `mean` and `stderr` have a leading axis for each name in `over`. It also has
        `interval()`, `over`, `where`, `warnings`, `progress`, `finished`, `seed`, `paths`,
        `problem_at(*indices)` and `where_at(*indices)`.

    Raises:
        ValueError: If an argument is wrong, or the problem is refused at every value.

    Example:
        >>> import fracsolver as fs
        >>> problem = fs.Problem(fs.Ball(2), alpha=2.0, f=1)  # u(0) = radius² / 4
        >>> fs.sweep(problem, [0, 0], over={"radius": [1, 2, 4]}, paths=100).mean.round(6)
        array([0.25, 1.  , 4.  ])
    """
    options |= {"paths": paths, "seed": seed, "workers": workers, "executor": executor}
    return last_of(stream(problem, where, over=over, **options), progress)
