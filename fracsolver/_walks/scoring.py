"""Applies the equation's functions, in batches, to the points that the kernel has emitted."""

from typing import Any, Protocol

import numpy as np

from .._base.arrays import Array, Floats
from .._domains import UnitDomain, step_outside, unit_domain
from .._equations import Equation, field_of
from .._kernel.layout import Output
from .._kernel.tally import add_terms

_NO_WEIGHTS = np.zeros(0)


class Recorder(Protocol):
    """Sees what the scores are made of. The arrays are valid only during the call."""

    wants_balls: bool

    def balls(self, walks: Array, balls: Floats, sources: Floats, terms: Floats) -> None: ...
    def exits(self, walks: Array, points: Floats, depths: Floats, scores: Floats) -> None: ...
    def finish(self, scores: Floats, steps: Array) -> None: ...


class Scorer:
    """Adds f's and g's terms to the walks' scores.

    A constant g is left out and added to the mean later, where it costs no digits.

    Attributes:
        factor: The constant f, if the kernel can score the balls by itself; otherwise None.
        needs_exits: Whether anything depends on where a walk ends.
    """

    def __init__(self, problem: Equation, recorder: Recorder | None) -> None:
        self._f, self._g = field_of(problem, "f"), field_of(problem, "g")
        self.unit = unit_domain(problem.domain)
        self.recorder, self.tracing = recorder, recorder is not None and recorder.wants_balls
        self.factor = None if self.tracing else self._f.constant
        self._g_varies = self._g.constant is None
        self.needs_exits = self._g_varies or self.unit.may_have_seams or recorder is not None

    def score_sources(self, out: Output, count: int) -> None:
        points, weights = out.sources[:, :count].T, out.source_weights[:count]
        found = writable(self._f(points))
        if not add_terms(out.scores[0], out.source_walks, weights, found):
            self._f.check(points, found)
        if self.recorder is not None and self.tracing:
            balls = out.balls[:, :count].T
            self.recorder.balls(out.source_walks[:count], balls, points, weights * found)

    def score_exits(self, out: Output, count: int) -> Array:
        """Returns the walks that ended at a seam, from where no way led outside."""
        points, at_seam = exit_points(self.unit, out, count)
        if self._g_varies or self.recorder is not None:
            found = writable(self._g(points))
        if self._g_varies and not add_terms(out.scores[0], out.exit_walks, _NO_WEIGHTS, found):
            self._g.check(points, found)
        if self.recorder is not None:
            self.recorder.exits(out.exit_walks[:count], points, out.exit_depths[:count], found)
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
