"""The points of a run: which of them need walks, and the values of the rest."""

from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._arrays import Array, Floats, frozen
from .._domains import step_outside, unit_domain
from .._equations import Equation, exteriors, result_shape, sources
from .._functions import OUTSIDE, AnyFunction, Function, constant_value, require_finite, values
from .._grid import Grid

MAX_POINTS = 4096**2


class Sites:
    """A problem at some points. Lengths are in unit coordinates.

    Attributes:
        walking: The points deeper than ε, by their place in the flattened array.
        depths: The depths of those points.
        layer: The depths of the other points inside.
        constant_f: A row for each component: its f if that is constant, or else NaN.
        constant_g: The same for g, but 0 where g varies. Scores leave it out.
        data_vary: A row for each component: whether its f or g varies.
        fixed_values: For each component and point, u if it needs no walks.
        known: The components that need no walks at any point.
        unseen: For each component, or also each point: what to add to the sum of squares for the
            kinds of walk that may not have come up yet. None for nothing.
        at_seam: How many of the points that need no walks lie on a seam.
    """

    def __init__(self, problem: Equation, where: Grid | ArrayLike, eps: float) -> None:
        self.known, self.unseen = np.zeros(0, int), cast("Floats | None", None)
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
        if len(flat) > MAX_POINTS:
            raise ValueError(f"One run takes {MAX_POINTS:,} points at most. Solve them in parts.")
        self.problem, self.result_shape = problem, result_shape(problem)
        self.unit = unit = unit_domain(problem.domain)
        depths, self.eps = (
            problem.domain.distance(flat) / unit.scaling.scale,
            eps / unit.scaling.scale,
        )
        self.walking = np.flatnonzero(depths > self.eps)
        self.depths, self.deepest = depths[self.walking], float(depths.max(initial=0.0))
        self.layer = depths[(depths > unit.nudge) & (depths <= self.eps)]
        self.at_seam = 0
        self._read_functions(depths)

    def _read_functions(self, depths: Floats) -> None:
        problem = self.problem
        self.constant_f, constant_g = constants(sources(problem)), constants(exteriors(problem))
        self.data_vary = np.isnan(self.constant_f) | np.isnan(constant_g)
        self.constant_g = np.nan_to_num(constant_g)
        self.fixed_values = np.array([self._g_at_rest(*g, depths) for g in exteriors(problem)])

    def starts(self, rows: Array) -> tuple[Floats, Floats, Array]:
        """Some of the walking points: their unit coordinates, depths and labels."""
        labels = self.walking[rows]
        return self.unit.scaling.inward(self._flat[labels]), self.depths[rows], labels

    def judged(self, doubtful: Array) -> Array:
        """Of the components and points that look doubtful, those that are to be doubted."""
        return doubtful

    def relative(self, depths: Floats) -> Floats:
        """Depths as fractions of half the bounding box's shortest side."""
        domain = self.problem.domain
        return depths * (2 * self.unit.scaling.scale / (domain.upper - domain.lower).min())

    def at_all_points(self, walked: Array, elsewhere: Array | float) -> Array:
        """A read-only array shaped like the points. Rows for components become leading axes."""
        whole = np.full((*walked.shape[:-1], len(self._flat)), elsewhere, walked.dtype)
        for row, own in zip(np.atleast_2d(whole), np.atleast_2d(walked), strict=True):
            row[self.walking] = own  # four times as fast as all rows at once
        if walked.ndim > 1 and len(self.known):
            whole[self.known] = np.broadcast_to(elsewhere, whole.shape)[self.known]
        whole.flags.writeable = False
        return whole.reshape(self.result_shape * (walked.ndim > 1) + self.points.shape[:-1])

    def _g_at_rest(
        self, name: str, g: AnyFunction, depths: Floats, time: float | None = None
    ) -> Floats:
        """g at points outside or on the boundary, and at the nearest outside for the ε-layer."""
        unit, resting, fixed = self.unit, depths <= self.eps, np.zeros(len(depths))
        outside = resting & (depths <= unit.nudge / 16)
        if outside.any():
            fixed[outside] = values(g, name, self._flat[outside], time)
        near = resting & (depths > -unit.nudge)
        needs_outside = near & (~outside | ~np.isfinite(fixed))
        moved = near if unit.may_have_seams else needs_outside
        if moved.any():
            nearest, at_seam = step_outside(unit, unit.scaling.inward(self._flat[moved]))
            self.at_seam = len(at_seam)
            if needs_outside.any():
                points = unit.scaling.outward(nearest[needs_outside[moved]])
                fixed[needs_outside] = values(g, name, points, time)
                require_finite(name, points, fixed[needs_outside], OUTSIDE, time)
        require_finite(name, self._flat, fixed, OUTSIDE, time)
        return fixed


def constants(functions: list[tuple[str, Function]]) -> Floats:
    for name, function in functions:
        if (value := constant_value(function)) is not None and not np.isfinite(value):
            raise ValueError(f"{name} is {value} everywhere. It must be finite.")
    return np.array([[constant_value(function)] for _, function in functions], float)
