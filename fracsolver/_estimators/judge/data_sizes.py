"""How much rare walks would score, read from the problem's data without any walks."""

import functools
from typing import Any

import numpy as np
from scipy import special

from ..._base.arrays import Floats
from ..._domains import step_outside, unit_domain
from ..._equations import drift_of, field_of, has_time
from ..._laws.plain import ball_weight
from ..._walks.event_rate import potential_range, time_scale
from ..._walks.motion import probes, unit_exit_time
from ..._walks.query_points import QueryPoints

# Jumps are tried at this many lengths, in unit coordinates, from the shortest to the longest.
_JUMPS, _SHORTEST, _LONGEST = 32, 1e-3, 30.0
_POINTS_AT_ONCE = 1 << 16
# From this share of the typical exit time on, survivors may be anywhere in the domain.
_LATE = 0.1
# Above this α, walks also leave a ball in time without any long jump.
NEARLY_BROWNIAN = 1.8


class DataSizes:
    """Sizes are squares, in columns with a row for each output time."""

    def __init__(self, problem: Any, times: tuple[float, ...] | None) -> None:
        self._problem, self._times = problem, times
        self._spans = np.array(times or [np.inf])[:, None] ** getattr(problem, "beta", 1)

    def meeting_the_data(self) -> Floats:
        """Of a walk that meets a narrow f or u0."""
        problem, points = self._problem, self._probes
        stays = unit_exit_time(problem) * self._depths**problem.alpha
        stays = stays / (1 + stays * np.maximum(field_of(problem, "c")(points, self._last), 0))
        sources = field_of(problem, "f")(points, self._last)
        size = np.minimum(_typical(sources * stays), _typical(sources) * self._spans)
        survivors = np.minimum(self._survival, 1) * self._initial**2
        return np.asarray(np.fmax(size**2, survivors))

    def returning(self) -> float:
        """Of a walk that meets an obstacle, beside one that escapes."""
        problem = self._problem
        found = field_of(problem, "g")(probes(problem.domain.obstacle))
        return _typical(found - problem.at_infinity) ** 2

    def late_survivors(self) -> tuple[Floats, Floats]:
        """An upper bound of the chance to be still inside, and the size of such a walk's score."""
        is_late = self._spans > _LATE * time_scale(self._problem)
        is_late &= not unit_domain(self._problem.domain).obstacle_radius
        return self._survival * is_late, self._initial**2

    @functools.cached_property
    def _survival(self) -> Floats:
        """No walk stays longer, on average, than from the centre of a ball around the domain."""
        problem, unit = self._problem, unit_domain(self._problem.domain)
        if drift_of(problem) is not None:
            return np.ones(self._spans.shape)
        reach = unit.reach * unit.scaling.scale
        spans = self._spans / (unit_exit_time(problem) * reach**problem.alpha)
        return np.asarray(2 * (np.exp(-spans) if getattr(problem, "beta", 1) == 1 else 1 / spans))

    @functools.cached_property
    def _initial(self) -> Floats:
        problem = self._problem
        if not has_time(problem):
            return np.zeros((1, 1))
        g = field_of(problem, "g").constant or 0.0
        decay = -potential_range(problem, self._times)[0] * self._spans * (problem.beta == 1)
        size = _typical(field_of(problem, "u0")(self._probes) - g)
        return np.asarray(size * np.exp(np.minimum(decay, 0)) * (self._spans > 0))

    @functools.cached_property
    def _probes(self) -> Floats:
        return probes(self._problem.domain)

    @functools.cached_property
    def _depths(self) -> Floats:
        return np.asarray(self._problem.domain.distance(self._probes))

    @property
    def _last(self) -> float | None:
        return max(self._times) if self._times else None


def _typical(values: Floats) -> float:
    """The size of those values that make up the sum of squares."""
    sizes = np.abs(values[np.isfinite(values)])
    if not sizes.any():
        return 0.0
    shares = sizes / sizes.max()
    return float(sizes.max() * np.sqrt((shares**4).sum() / (shares**2).sum()))


def early_jumps(query: QueryPoints, times: tuple[float, ...] | None) -> tuple[Floats, Floats]:
    """The chance of a jump that changes the score before a walk's time is up, and its size.

    Without jumps a walk scores u0 at its start, or f/c where a strong c ends it at once.
    """
    problem, rows = query.problem, np.arange(len(query.interior))
    parts = np.array_split(rows, 1 + len(rows) * problem.dim // _POINTS_AT_ONCE)
    found = np.hstack([_jump_moments(query, query.starts(own)[0]) for own in parts])
    squares, fourths, mismatch, c = found
    spans = np.array(times or [np.inf])[:, None] ** getattr(problem, "beta", 1)
    # A score's square has the weight exp(−2cs) after the time s.
    spans = np.minimum(spans, 1 / (2 * np.maximum(c, 0))) / query.unit.scaling.scale**problem.alpha
    spans = spans * problem.diffusivity
    variance, fourth = spans * squares, spans * fourths
    if problem.alpha > NEARLY_BROWNIAN:
        half, far = problem.dim / 2, query.depths**problem.alpha / (4 * spans)
        leaves = 2 * special.gammaincc(half, far) if times else 1 / special.hyp0f1(half, far)
        variance, fourth = variance + leaves * mismatch**2, fourth + leaves * mismatch**4
    is_early = spans < ball_weight(problem.alpha, problem.dim) * query.depths**problem.alpha
    return np.nan_to_num(variance**2 / fourth) * is_early, np.nan_to_num(fourth / variance)


def _jump_moments(query: QueryPoints, points: Floats) -> Floats:
    """Rows: ∫Δ² and ∫Δ⁴ over the Lévy measure, Δ across the nearest boundary, and c."""
    problem, unit, alpha = query.problem, query.unit, query.problem.alpha
    start = 0.0 if has_time(problem) else None

    def score(at: Floats) -> Floats:
        inside, at, found = unit.depth(at) > 0, unit.scaling.outward(at), np.empty(len(at))
        if not inside.all():
            found[~inside] = field_of(problem, "g")(at[~inside], start)
        if inside.any() and has_time(problem):
            found[inside] = field_of(problem, "u0")(at[inside])
        elif inside.any():
            found[inside] = field_of(problem, "f")(at[inside]) / field_of(problem, "c")(at[inside])
        return found

    moments, here = np.zeros((4, len(points))), score(points)
    moments[3] = field_of(problem, "c")(unit.scaling.outward(points), start)
    if alpha > NEARLY_BROWNIAN:
        outside = step_outside(unit, points)[0]
        moments[2] = np.nan_to_num(score(outside) - score(0.999 * outside + 0.001 * points))
    edges = np.geomspace(_SHORTEST, _LONGEST, _JUMPS)
    # The rate of jumps longer than each edge.
    longer = 2**alpha * special.poch(problem.dim / 2, alpha / 2) * special.rgamma(1 - alpha / 2)
    rates = -np.diff(longer * edges**-alpha, append=0)
    directions = np.random.default_rng(0).standard_normal((_JUMPS, problem.dim))
    directions[1::2] = -directions[::2]
    for edge, rate, direction in zip(edges, rates, directions, strict=True) if alpha < 2 else ():
        changes = score(points + 1.15 * edge * direction / np.linalg.norm(direction)) - here
        changes = np.where(np.isfinite(changes), changes, 0.0) ** 2
        moments[:2] += rate * changes, rate * changes**2
    return moments
