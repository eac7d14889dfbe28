"""The query points: which of them need walks, and the values of the rest."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._arrays import Array, Floats, frozen
from .._domains import step_outside, unit_domain
from .._equations import Problem
from .._functions import constant_value, finite_values, require_finite, values
from .._grid import Grid
from .walker import layer_width

MAX_POINTS = 4096**2


class Sites:
    """`walking` lists the points deeper than ε, by their place in the flattened array.

    `depths` has their depths in unit coordinates, and `layer` those of the other points inside.
    """

    def __init__(self, problem: Problem, where: Grid | ArrayLike, eps: float) -> None:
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
        self.problem, self.shape = problem, self.points.shape[:-1]
        self.unit = unit_domain(problem.domain)
        depths = problem.domain.distance(flat) / self.unit.scaling.scale
        self.walking = np.flatnonzero(depths > layer_width(problem, eps))
        self.depths = depths[self.walking]
        self.layer = depths[(depths > self.unit.nudge) & (depths <= layer_width(problem, eps))]
        self.deepest = float(depths.max(initial=0.0))
        for name, function in (("f", problem.f), ("g", problem.g)):
            if (value := constant_value(function)) is not None and not np.isfinite(value):
                raise ValueError(f"{name} is {value} everywhere. It must be finite.")
        self.constant_g = constant_value(problem.g) or 0.0
        self.at_seam = 0
        self.fixed_values = self._fixed_values(depths)

    def starts(self, rows: Array) -> Floats:
        """Some of the walking points, in unit coordinates."""
        return self.unit.scaling.inward(self._flat[self.walking[rows]])

    def relative(self, depths: Floats) -> Floats:
        """Depths as fractions of half the bounding box's shortest side."""
        domain = self.problem.domain
        return depths * (2 * self.unit.scaling.scale / (domain.upper - domain.lower).min())

    def spread(self, walked: Array, elsewhere: Array | float) -> Array:
        """A read-only array shaped like the points."""
        whole = np.empty(len(self._flat), walked.dtype)
        whole[:] = elsewhere
        whole[self.walking] = walked
        whole.flags.writeable = False
        return whole.reshape(self.shape)

    def _fixed_values(self, depths: Floats) -> Floats:
        """g at points outside or on the boundary, and at the nearest outside for the ε-layer."""
        unit, g, fixed = self.unit, self.problem.g, np.zeros(len(depths))
        resting = np.ones(len(depths), bool)
        resting[self.walking] = False
        outside = resting & (depths <= unit.nudge / 16)
        if outside.any():
            fixed[outside] = values(g, "g", self._flat[outside])
        near = resting & (depths > -unit.nudge)
        needs_outside = near & (~outside | ~np.isfinite(fixed))
        moved = near if unit.may_have_seams else needs_outside
        if moved.any():
            inward = unit.scaling.inward(self._flat[moved])
            nearest, at_seam = step_outside(unit, inward)
            self.at_seam = len(at_seam)
            if needs_outside.any():
                points = unit.scaling.outward(nearest[needs_outside[moved]])
                fixed[needs_outside] = finite_values(g, "g", points)
        require_finite("g", self._flat, fixed)
        return fixed
