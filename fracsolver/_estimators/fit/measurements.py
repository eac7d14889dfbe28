"""Measurements in one form, and u at them for any values of the unknowns."""

from collections.abc import Generator, Mapping
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..._base import checks as check
from ..._base.arrays import Floats
from ..._domains.grid import Grid
from ..._equations import Equation
from ..._runs.run import StepOutcome
from ..._walks.pool import Pool
from ..points.estimate import Estimate
from ..points.run import PointsRun


class Prediction(NamedTuple):
    """u and its standard error for each measurement, and the run that gave them."""

    mean: Floats
    stderr: Floats
    estimate: Estimate


class Measurements:
    """Each array has an entry for each measurement. Gaps are left out.

    Attributes:
        walks: Measurements with the same number here share their walks.
    """

    def __init__(
        self, points: Any, values: ArrayLike, sigma: Any, times: ArrayLike | None, dim: int
    ) -> None:
        given = points.points if isinstance(points, Grid) else points
        places = check.points("points", given, dim)
        shape, places = places.shape[:-1], places.reshape(-1, dim)
        try:
            heights = np.asarray(values, np.float64)
        except (TypeError, ValueError):
            raise ValueError(f"values must be real numbers, not {check.shown(values)}.") from None
        moments = None if times is None else np.atleast_1d(check.finite_array("times", times))
        if moments is not None and (len(moments) == 1 or heights.shape == (len(moments), *shape)):
            shape, places = (len(moments), *shape), np.tile(places, (len(moments), 1))
            moments = moments.repeat(len(places) // len(moments))
        if heights.size != len(places) or (moments is not None and moments.shape != (len(places),)):
            with_times = ", or the shape (times, points)" * (times is not None)
            raise ValueError(
                f"values has the shape {heights.shape}, and there are {len(places):,} points. Give "
                f"one value{' and time' * (times is not None)} for each point{with_times}."
            )
        if np.isinf(heights).any():
            raise ValueError("values must be finite. Write NaN for a missing one.")
        kept = ~np.isnan(heights.ravel())
        self.points, self.values, self.sigma = places[kept], heights.ravel()[kept], None
        self.times = None if moments is None else moments[kept]
        if sigma is not None:
            noise = check.finite_array("sigma", sigma)
            if noise.shape not in ((), heights.shape, heights.shape[-1:]) or (noise <= 0).any():
                raise ValueError("sigma must be one positive number, or one for each value.")
            self.sigma = np.broadcast_to(noise, heights.shape).ravel()[kept]
        self._distinct, walks = np.unique(self.points, axis=0, return_inverse=True)
        self.walks = walks.ravel()

    def predicted(
        self, problem: Equation, choices: Mapping[str, Any], pool: Pool
    ) -> Generator[StepOutcome, None, Prediction]:
        options: dict[str, Any] = dict(choices)
        at: tuple[Any, ...] = (self.walks,)
        if self.times is not None:
            options["times"], moments = np.unique(self.times, return_inverse=True)
            at = (moments, self.walks)
        run = PointsRun(problem, self._distinct, **options)
        with closing(run.advance(pool)) as work:
            yield from (StepOutcome.UNCHANGED for _ in work)
        estimate = run.snapshot()
        return Prediction(estimate.mean[at], estimate.stderr[at], estimate)
