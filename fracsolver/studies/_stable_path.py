"""The α-stable process itself, and the few balls that walk-on-spheres puts in its place."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.arrays import Array, Floats
from .._domains import Domain
from .._walks.motion import typical_time
from .._walks.particles import Particles, checked_domain
from ._batches import checked_seed
from ._places import checked_start
from ._results import Result

_POINTS_PER_EXIT = 1500  # in the mean time to leave the ball at the deep point
_BATCH = 512
_FIRST_POINTS = 8192


@dataclass(frozen=True, eq=False)
class StablePath(Result):
    """A path of the α-stable process, and the balls that a walk would put in its place.

    Made by `stable_path`. Each ball is the largest one around the first of the points that lies
    outside the ball before it.

    Attributes:
        points: The path, of shape (k, n).
        time_step: The time from one point to the next. The exit comes sooner.
        left: Whether the path left the domain. If so, its last point is where it landed.
        ball_indices: Ball i has its centre at `points[ball_indices[i]]`.
        radii: The radius of each ball.
        times: The time of each point. If the path left, the last is its exit time.
    """

    points: Floats
    time_step: float
    left: bool
    ball_indices: Array
    radii: Floats
    times: Floats = field(default_factory=lambda: np.zeros(0))


def stable_path(
    domain: Domain,
    alpha: float,
    start: ArrayLike | None = None,
    *,
    time_step: float | None = None,
    max_steps: int = 20_000,
    seed: int | None = None,
) -> StablePath:
    """Draw one path of the process with generator −(−Δ)^{α/2}, until it leaves the domain.

    The path is exact, and so is its exit, even between two points. `time_step` only says how
    often its position is noted.

    Args:
        domain: The domain to leave.
        alpha: The order α, from 0.01 to 2.
        start: A point inside the domain. By default halfway from `Domain.deep_point` to the
            boundary.
        time_step: The time between points. By default 1/1,500 of the mean time to leave the largest
            ball around `Domain.deep_point`.
        max_steps: The path ends after this many × `time_step`, even if it is still inside.
        seed: The same seed gives the same path. By default a fresh one.

    Returns:
        The path with its balls.
    """
    domain = checked_domain(domain)
    alpha, origin = check.order(alpha), checked_start(domain, start)
    max_steps = check.whole("max_steps", max_steps, 1, 10**8 // domain.dim)
    if time_step is None:
        time_step = typical_time(domain, alpha) / _POINTS_PER_EXIT
    time_step = check.positive("time_step", time_step)
    particles, count = Particles(domain, alpha, origin, checked_seed(seed)), _FIRST_POINTS
    while True:  # More times only add to a path, so memory is spent as the path needs it.
        times: Floats = np.arange(min(count, max_steps) + 1, dtype=float) * time_step
        positions, (exit_time,), exits = particles.paths(times, 0, 1)[0]
        if (left := bool(exit_time < np.inf)) or count >= max_steps:
            break
        count *= 8
    points = positions[~np.isnan(positions[:, 0, 0]), 0]
    if left:
        points, times = np.vstack([points, exits]), np.append(times[: len(points)], exit_time)
    return StablePath(points, time_step, left, *_balls_along(domain, points), times)


def _balls_along(domain: Domain, points: Floats) -> tuple[Array, Floats]:
    depths = domain.distance(points)
    chosen, first = [0], 1
    while first < len(points):
        window = slice(first, first + _BATCH)
        moved = np.linalg.norm(points[window] - points[chosen[-1]], axis=1)
        beyond = first + np.flatnonzero((moved >= depths[chosen[-1]]) & (depths[window] > 0))
        chosen += beyond[:1].tolist()
        first = chosen[-1] + 1 if len(beyond) else window.stop
    return np.array(chosen), depths[chosen]
