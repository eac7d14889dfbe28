"""From a point near the boundary to the nearest point just outside, where g is defined."""

import numpy as np

from .._base.arrays import Array, Floats
from .unit import UnitDomain

_ATTEMPTS = 12


def step_outside(unit: UnitDomain, points: Floats) -> tuple[Floats, Array]:
    """Newton's method on the depth, overshooting by `unit.nudge`; all in unit coordinates.

    Returns the moved points, and the indices of those that found no outside nearby: at a seam.
    """
    points, nudge = np.array(points, order="F"), unit.nudge
    askew = _askew(points.shape[1])
    pending, depths = np.arange(len(points)), unit.depth(points)
    for attempt in range(_ATTEMPTS):
        inward = inward_slopes(unit, points[pending], depths)
        steepness = np.sqrt((inward**2).sum(axis=1))
        level = steepness < 1e-6
        inward[level], steepness[level] = askew, 1.0
        lengths = np.minimum(np.maximum(depths, 0) / steepness, 2.0) + nudge * 2**attempt
        points[pending] -= inward * (lengths / steepness)[:, None]
        depths = unit.depth(points[pending])
        pending, depths = pending[depths > 0], depths[depths > 0]
        if not len(pending):
            break
    return points, pending


def _askew(dim: int) -> Floats:
    """A direction along no axis or diagonal, to step off ridges, where the depth has no slope."""
    askew = np.sin(np.arange(1, dim + 1) * 2.3)
    return askew / np.linalg.norm(askew)


def inward_slopes(unit: UnitDomain, points: Floats, depths: Floats) -> Floats:
    """The gradient of the depth at each point, by differences."""
    (count, dim), steps = points.shape, np.clip(depths / 16, unit.nudge, 1e-7 + unit.nudge)
    slopes = np.empty((count, dim))
    chunk = max(1, 2**19 // dim**2)
    offsets = np.vstack([np.zeros(dim), np.eye(dim)]) + 8 * _askew(dim)
    for first in range(0, count, chunk):
        part = slice(first, first + chunk)
        probes = points[part].T[:, None] + offsets.T[:, :, None] * steps[part]
        depths = unit.depth(probes.reshape(dim, -1).T).reshape(dim + 1, -1)
        slopes[part] = ((depths[1:] - depths[0]) / steps[part]).T
    return slopes
