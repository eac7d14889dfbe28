"""The points of a run whose walks carry a clock. Its components are the times, if it has any."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, Floats
from .._equations import result_shape
from .._functions import INSIDE, may_vary_in_time, require_finite, values
from .._grid import Grid
from .._laws import ball_weight
from .sites import MAX_POINTS, Sites, constants

# With constant data, staying or leaving is counted this much more often in the variance.
# Without that, an event that has come up a few times or never gets too short an interval.
_UNSEEN_WALKS = 2


class TimedSites(Sites):
    """A weight multiplies g, so no constant is left out of the scores."""

    def __init__(
        self, problem: Any, where: Grid | ArrayLike, eps: float, times: tuple[float, ...] | None
    ) -> None:
        self._times = times
        super().__init__(problem, where, eps)
        self.result_shape = result_shape(problem, times)

    def judged(self, doubtful: Array) -> Array:
        """Some time of a film is always too early or too late for much to be seen at a point."""
        return np.asarray(doubtful & (doubtful | ~self.data_vary).all(axis=0))

    def _try_callables(self) -> None:
        """On few points: in 1-D, x * t has the shape (m, m), which for a batch fills the memory."""
        inside, domain = self._flat[self.walking[:1]], self.problem.domain
        places = {"f": inside, "c": inside, "g": domain.upper[None] + self.unit.scaling.scale / 9}
        for name, point in places.items():
            if self._times is not None and len(point):
                values(getattr(self.problem, name), name, point.repeat(2, axis=0), self._times[0])

    @np.errstate(over="ignore", invalid="ignore")
    def _gaps(self, gain: float, c: float, initial: float, times: Floats) -> Floats:
        """With constant data, about how far a walk that stays scores from one that leaves."""
        problem: Any = self.problem
        spans = times**problem.beta
        gaps = abs(initial) * np.exp(np.minimum(-c * spans, 230)) * (times > 0)
        if gain:
            depths = self.depths * self.unit.scaling.scale
            stays = ball_weight(problem.alpha, problem.dim) * depths**problem.alpha
            # Once most walks have left, their scores scatter enough.
            gaps = gaps + abs(gain) * (spans < stays) * spans / (1 + abs(c) * spans)
        return np.fmin(gaps, 1e150)

    def _read_functions(self, depths: Floats) -> None:
        problem: Any = self.problem
        times = np.array(self._times or [np.inf])[:, None]
        if times.size * len(depths) > MAX_POINTS:
            raise ValueError(
                f"One run takes {MAX_POINTS:,} values (times × points) at most, not "
                f"{times.size * len(depths):,}. Use fewer times or points."
            )
        names = ["f", "g", "c", "g" if self._times is None else "u0"]
        f, g, c, u0 = constants([(name, getattr(problem, name)) for name in names])[:, 0].tolist()
        self._try_callables()
        self.constant_f = self.constant_g = np.zeros(times.shape)
        # Then u = g, and so is every score.
        is_at_rest = u0 == g and f == c * g
        is_decay = self._times is not None and g == 0 and problem.beta == 1
        has_two_scores = f == 0 and np.isfinite(u0 - g + c) and (c == 0 or is_decay)
        self.data_vary = (times > 0) & (not is_at_rest) & (not has_two_scores)
        if self._times is not None and np.isfinite([f, g, c, u0]).all():
            self.unseen = _UNSEEN_WALKS * self._gaps(f - c * g, c, u0 - g, times) ** 2
        self.known = np.flatnonzero(times == 0)
        if self._times is not None and may_vary_in_time(problem.g):
            rows = [self._g_at_rest("g", problem.g, depths, time) for time in self._times]
        else:
            rows = [self._g_at_rest("g", problem.g, depths)] * times.size
        self.fixed_values = np.array(rows)
        if len(self.known) and len(inside := np.flatnonzero(depths > self.unit.nudge / 16)):
            initial = values(problem.u0, "u0", self._flat[inside])
            require_finite("u0", self._flat[inside], initial, INSIDE)
            self.fixed_values[self.known[:, None], inside] = initial
