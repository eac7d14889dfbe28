"""What `fit` returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.arrays import Floats
from ..._base.numbers import symbol
from ..._runs.frames import Labelled, labelled
from ..._runs.result import Result
from ..._runs.summary import Summary, readings


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """The unknowns that fit some measurements best, as `fit` returns them. It is immutable.

    Attributes:
        mean: The best value of each unknown, in the order of `names`.
        stderr: Their standard errors, from the measurements' noise and the walks' error.
        covariance: That of `mean`.
        names: Those of the unknowns.
        problem: The problem with the best values.
        points: Where each measurement was taken, of shape (m, n).
        times: When each was taken, or None for a steady problem.
        values: The m measurements.
        fitted: u of `problem` for each.
        sigma: Each one's noise: as given, or estimated from the residuals.
        warnings: Sentences about what makes the result doubtful.
        progress: How much of the run is done, from 0 to 1.
        finished: Whether this is the run's last result.
        seed: The seed that was given, or else the one that was drawn.
        paths: As given.
    """

    mean: Floats
    stderr: Floats
    covariance: Floats
    names: tuple[str, ...]
    problem: Any
    points: Floats
    times: Floats | None
    values: Floats
    fitted: Floats
    sigma: Floats
    warnings: tuple[str, ...]
    progress: float
    finished: bool
    seed: int
    paths: int
    _degrees_of_freedom: Floats

    def _summary(self) -> Summary:
        head = f"Fit to {len(self.values):,} measurements: {self.paths:,} paths each, "
        rows = readings(map(symbol, self.names), self.mean, self.stderr)
        return Summary(head + self._seed_and_progress(), rows, self.warnings)

    def _labelled(self) -> Labelled:
        values = {"value": self.mean, "stderr": self.stderr}
        return labelled(self, values, {"name": np.array(self.names)})
