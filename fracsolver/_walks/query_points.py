"""The points of a run: which of them need walks, and the values of the rest."""

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.arrays import Array, Floats, frozen
from .._domains import step_outside, unit_domain
from .._domains.grid import Grid
from .._equations import Equation, HeatProblem, field_of
from .motion import unit_exit_time

MAX_POINTS = 4096**2
# With constant data, staying or leaving is counted this much more often in the variance.
# Without that, an event that has come up a few times or never gets too short an interval.
_UNSEEN_WALKS = 2


class QueryPoints:
    """A problem at some points and output times. Lengths are in unit coordinates.

    Arrays with rows have one for each output time, or a single one for a steady problem.

    Attributes:
        timed: Whether walks carry a weight. It multiplies g, so then no constant is left out.
        interior: The points deeper than ε, by their place in the flattened array.
        depths: The depths of those points.
        layer: The depths of the other points inside.
        constant_f: Rows: f if it is constant, or else NaN; 0 for timed walks.
        constant_g: Rows: the constant that scores leave out.
        data_vary: Rows: whether scores can differ by more than the walks' lengths and fates.
        fixed_values: For each row and point, u if it needs no walks.
        known: The rows that need no walks at any point.
        unseen: For each row, or also each point: what to add to the sum of squares for the kinds
            of walk that may not have come up yet. None for nothing.
        at_seam: How many of the points that need no walks lie on a seam.
    """

    def __init__(
        self,
        problem: Equation,
        where: Grid | ArrayLike,
        eps: float,
        times: tuple[float, ...] | None = None,
        *,
        timed: bool = False,
    ) -> None:
        self.where: Grid | Floats
        if isinstance(where, Grid):
            if where.domain.dim != problem.dim:
                raise ValueError(
                    f"The grid has dimension {where.domain.dim} and the problem {problem.dim}. "
                    "Build the grid from problem.domain."
                )
            self.where, self.points = where, where.points
        else:
            self.where = self.points = frozen(check.points("The points", where, problem.dim))
        self._flat = flat = self.points.reshape(-1, problem.dim)
        self.problem, self.timed = problem, timed
        self.result_shape = () if times is None else (len(times),)
        column = np.array(times or [np.inf])[:, None]
        if len(column) * len(flat) > MAX_POINTS:
            what = "points" if times is None else "values (times × points)"
            raise ValueError(
                f"One run takes {MAX_POINTS:,} {what} at most, not {len(column) * len(flat):,}. "
                "Solve fewer at once."
            )
        self.unit = unit = unit_domain(problem.domain)
        depths, self.eps = (
            problem.domain.distance(flat) / unit.scaling.scale,
            eps / unit.scaling.scale,
        )
        self.interior = np.flatnonzero(depths > self.eps)
        self.depths, self.deepest = depths[self.interior], float(depths.max(initial=0.0))
        self.layer = depths[(depths > unit.nudge) & (depths <= self.eps)]
        self.at_seam, self.known = 0, np.flatnonzero(column == 0)
        self.unseen: Floats | None = None
        self._read_constants(column)
        self.fixed_values = self._fixed_values(depths, times)

    def starts(self, rows: Array) -> tuple[Floats, Floats, Array]:
        """Some of the interior points: their unit coordinates, depths and labels."""
        labels = self.interior[rows]
        return self.unit.scaling.inward(self._flat[labels]), self.depths[rows], labels

    def judged(self, doubtful: Array) -> Array:
        """Of the rows and points that seem doubtful, those that are to be doubted.

        Some output time is always too early or too late for much to be seen at a point.
        """
        return np.asarray(doubtful & (doubtful | ~self.data_vary).all(axis=0))

    def relative(self, depths: Floats) -> Floats:
        """Depths as fractions of half the bounding box's shortest side."""
        domain = self.problem.domain
        return depths * (2 * self.unit.scaling.scale / (domain.upper - domain.lower).min())

    def at_all_points(self, walked: Array, elsewhere: Array | float) -> Array:
        """A read-only array shaped like the points. Rows for times become a leading axis."""
        whole = np.full((*walked.shape[:-1], len(self._flat)), elsewhere, walked.dtype)
        for row, own in zip(np.atleast_2d(whole), np.atleast_2d(walked), strict=True):
            row[self.interior] = own  # four times as fast as all rows at once
        if walked.ndim > 1 and len(self.known):
            whole[self.known] = np.broadcast_to(elsewhere, whole.shape)[self.known]
        whole.flags.writeable = False
        return whole.reshape(self.result_shape * (walked.ndim > 1) + self.points.shape[:-1])

    def _read_constants(self, times: Floats) -> None:
        problem = self.problem
        f, g, c = (_constant(problem, name) for name in "fgc")
        if not self.timed:
            self.constant_f, self.constant_g = np.array([[f]]), np.nan_to_num([[g]])
            self.data_vary = np.isnan([[f]]) | np.isnan(g)
            return
        heat = problem if isinstance(problem, HeatProblem) else None
        u0 = _constant(heat, "u0") if heat else g
        self.constant_f = self.constant_g = np.zeros(times.shape)
        is_at_rest = u0 == g and f == c * g  # then u = g, and so is every score
        is_decay = heat is not None and g == 0 and heat.beta == 1
        has_two_scores = f == 0 and np.isfinite(u0 - g + c) and (c == 0 or is_decay)
        self.data_vary = (times > 0) & (not is_at_rest) & (not has_two_scores)
        if heat and np.isfinite([f, g, c, u0]).all():
            self.unseen = _UNSEEN_WALKS * self._gaps(f - c * g, c, u0 - g, times, heat.beta) ** 2

    @np.errstate(over="ignore", invalid="ignore")
    def _gaps(self, gain: float, c: float, initial: float, times: Floats, beta: float) -> Floats:
        """With constant data, about how far a walk that stays scores from one that leaves."""
        problem, spans = self.problem, times**beta
        gaps = abs(initial) * np.exp(np.minimum(-c * spans, 230)) * (times > 0)
        if gain:
            depths = self.depths * self.unit.scaling.scale
            stays = unit_exit_time(problem) * depths**problem.alpha
            # Once most walks have left, their scores scatter enough.
            gaps = gaps + abs(gain) * (spans < stays) * spans / (1 + abs(c) * spans)
        return np.fmin(gaps, 1e150)

    def _fixed_values(self, depths: Floats, times: tuple[float, ...] | None) -> Floats:
        problem = self.problem
        if times is None or not isinstance(problem, HeatProblem):
            return self._g_at_rest(depths)[None]
        # First on few points: in 1-D, x * t has the shape (m, m), which can fill the memory.
        inside = self._flat[self.interior[:1]]
        outside = problem.domain.upper[None] + self.unit.scaling.scale / 9
        for name, point in {"f": inside, "c": inside, "g": outside}.items():
            if len(point):
                field_of(problem, name)(point.repeat(2, axis=0), times[0])
        if field_of(problem, "g").varies_in_time:
            fixed = np.array([self._g_at_rest(depths, time) for time in times])
        else:
            fixed = np.array([self._g_at_rest(depths)] * len(times))
        if len(self.known) and len(rows := np.flatnonzero(depths > self.unit.nudge / 16)):
            fixed[self.known[:, None], rows] = field_of(problem, "u0").finite(self._flat[rows])
        return fixed

    def _g_at_rest(self, depths: Floats, time: float | None = None) -> Floats:
        """g at points outside or on the boundary, and at the nearest outside for the ε-layer."""
        unit, resting, fixed = self.unit, depths <= self.eps, np.zeros(len(depths))
        g, outside = field_of(self.problem, "g"), resting & (depths <= unit.nudge / 16)
        if outside.any():
            fixed[outside] = g(self._flat[outside], time)
        near = resting & (depths > -unit.nudge)
        needs_outside = near & (~outside | ~np.isfinite(fixed))
        moved = near if unit.may_have_seams else needs_outside
        if moved.any():
            nearest, at_seam = step_outside(unit, unit.scaling.inward(self._flat[moved]))
            self.at_seam = len(at_seam)
            if needs_outside.any():
                points = unit.scaling.outward(nearest[needs_outside[moved]])
                fixed[needs_outside] = g.finite(points, time)
        g.check(self._flat, fixed, time)
        return fixed


def _constant(problem: Equation, name: str) -> float:
    """NaN for a function that varies."""
    if (value := field_of(problem, name).constant) is not None and not np.isfinite(value):
        raise ValueError(f"{name} is {value} everywhere. It must be finite.")
    return np.nan if value is None else value
