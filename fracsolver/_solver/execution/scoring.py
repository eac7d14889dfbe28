"""Applies the equation's functions, in batches, to the points that the kernel has emitted."""

from typing import Any, Protocol

import numpy as np

from ..._arrays import Array, Floats
from ..._domains import UnitDomain, step_outside, unit_domain
from ..._equations import Equation, exteriors, sources
from ..._functions import INSIDE, OUTSIDE, constant_value, require_finite, values
from ..._kernel.layout import Output
from ..._kernel.tally import add_terms

_NO_WEIGHTS = np.zeros(0)


class Recorder(Protocol):
    """Sees what the scores are made of. The arrays are valid only during the call."""

    wants_balls: bool

    def balls(self, walks: Array, balls: Floats, sources: Floats, terms: Floats) -> None: ...
    def exits(self, walks: Array, points: Floats, depths: Floats, scores: Floats) -> None: ...
    def finish(self, scores: Floats, steps: Array) -> None: ...


class Scorer:
    """Adds f's and g's terms to the walks' scores, for each component of the result.

    A constant g is left out and added to the mean later, where it costs no digits.

    Attributes:
        factor: The constant f, if the kernel can score the balls by itself; otherwise None.
        needs_exits: Whether anything depends on where a walk ends.
    """

    def __init__(self, problem: Equation, recorder: Recorder | None) -> None:
        self._sources, self._exteriors = sources(problem), exteriors(problem)
        self.unit, self.components = unit_domain(problem.domain), len(self._sources)
        self.recorder, self.tracing = recorder, recorder is not None and recorder.wants_balls
        is_simple = self.components == 1 and not self.tracing
        self.factor = constant_value(self._sources[0][1]) if is_simple else None
        g_varies = any(constant_value(g) is None for _, g in self._exteriors)
        self.needs_exits = g_varies or self.unit.may_have_seams or recorder is not None

    def score_sources(self, out: Output, count: int) -> None:
        points, weights = out.sources[:, :count].T, out.source_weights[:count]
        for scores, (name, f) in zip(out.scores, self._sources, strict=True):
            found = writable(values(f, name, points))
            if not add_terms(scores, out.source_walks, weights, found):
                require_finite(name, points, found, INSIDE)
            if self.recorder is not None and self.tracing:
                balls = out.balls[:, :count].T
                self.recorder.balls(out.source_walks[:count], balls, points, weights * found)

    def score_exits(self, out: Output, count: int) -> Array:
        """Returns the walks that ended at a seam, from where no way led outside."""
        points, at_seam = exit_points(self.unit, out, count)
        walks, depths = out.exit_walks, out.exit_depths[:count]
        for scores, (name, g) in zip(out.scores, self._exteriors, strict=True):
            varies = constant_value(g) is None
            if varies or self.recorder is not None:
                found = writable(values(g, name, points))
            if varies and not add_terms(scores, walks, _NO_WEIGHTS, found):
                require_finite(name, points, found, OUTSIDE)
            if self.recorder is not None:
                self.recorder.exits(walks[:count], points, depths, found)
        return at_seam


def exit_points(unit: UnitDomain, out: Output, count: int) -> tuple[Floats, Array]:
    """The emitted exits, moved outside where they are not; and the walks that ended at a seam."""
    points, at_seam = out.exits[:, :count].T, out.exit_walks[:0]
    if len(near := np.flatnonzero(out.exit_depths[:count] > -unit.nudge / 2)):
        outside, stuck = step_outside(unit, unit.scaling.inward(points[near]))
        points[near], at_seam = unit.scaling.outward(outside), out.exit_walks[near[stuck]]
    return points, at_seam


def writable(value: Any) -> Any:
    """A read-only or strided array, as a pickle may give, would make numba compile anew."""
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(writable, value))
    is_odd = isinstance(value, np.ndarray) and not value.flags.carray
    return value.copy(order="C") if is_odd else value
