"""The work for one of a sweep's values. It goes on in turns, and holds no buffers between them.

Where a turn ends changes no bit of the finished result.
"""

from collections.abc import Generator
from contextlib import closing
from typing import Any, NamedTuple, Protocol

import numpy as np

from .._arrays import Floats
from .._equations import Equation
from .._integral import Integral, IntegralRun
from .._solver import Estimate, stream

Turn = Generator[None, None, None]


class Reading(NamedTuple):
    """What a job has found so far, and at which points."""

    mean: Floats
    stderr: Floats
    freedom: Floats
    warnings: tuple[str, ...]
    progress: float
    place: Any


def reading_of(result: Estimate | Integral) -> Reading:
    place = result.where if isinstance(result, Estimate) else None
    arrays = result.mean, result.stderr, result._freedom
    return Reading(*arrays, result.warnings, result.progress, place)


class Job(Protocol):
    reading: Reading | None

    def turn(self, goal: float, pace: dict[str, Any]) -> Turn:
        """Work until there is a whole reading, and its progress is at least `goal`.

        `pace` holds `workers`, `executor` and `every`.
        """


class AtPoints:
    def __init__(self, problem: Equation, where: Any, options: dict[str, Any]) -> None:
        self._problem, self._where, self._options = problem, where, options
        self._estimate: Estimate | None = None
        self.reading: Reading | None = None

    def turn(self, goal: float, pace: dict[str, Any]) -> Turn:
        keywords: dict[str, Any] = self._options | pace | {"resume": self._estimate}
        with closing(stream(self._problem, self._where, **keywords)) as partials:
            for estimate in partials:
                self._estimate, self.reading = estimate, reading_of(estimate)
                yield
                if estimate.progress >= goal and not np.isnan(estimate.mean).any():
                    return


class OverDomain:
    def __init__(self, problem: Equation, options: dict[str, Any]) -> None:
        others = {key: value for key, value in options.items() if key not in ("paths", "seed")}
        self._run = IntegralRun(problem, options["paths"], options["seed"], others)
        self.reading: Reading | None = None

    def turn(self, goal: float, pace: dict[str, Any]) -> Turn:
        with closing(self._run.advance(pace["workers"], pace["executor"])) as work:
            for _ in work:
                if self._run.progress > (self.reading.progress if self.reading else 0):
                    self.reading = reading_of(self._run.snapshot())
                yield
                if self.reading and self.reading.progress >= goal:
                    return
