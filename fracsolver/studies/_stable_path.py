"""The α-stable process itself, and the few balls that walk-on-spheres puts in its place."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._arrays import Array, Floats
from .._ball_kernels import mean_exit_time
from .._domains import Domain, as_domain
from ._batches import checked_seed
from ._places import checked_start, depth_at
from ._results import Result

_STEPS_PER_EXIT = 1500  # time steps in the mean time to leave the ball at the deep point
_BATCH = 512
_LOG_LONGEST = math.log(1e100)  # keeps the jumps of small α finite


@dataclass(frozen=True, eq=False)
class StablePath(Result):
    """A path of the α-stable process, and the balls that a walk would put in its place.

    Made by `stable_path`. Each ball is the largest one around the point where the path left the
    ball before it.

    Attributes:
        points: The path, of shape (k, n).
        time_step: The time from one point to the next.
        left: Whether the path left the domain. If so, its last point is outside.
        ball_indices: Ball i has its centre at `points[ball_indices[i]]`.
        radii: The radius of each ball.
    """

    points: Floats
    time_step: float
    left: bool
    ball_indices: Array
    radii: Floats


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

    Args:
        domain: The domain to leave.
        alpha: The order α, from 0.01 to 2.
        start: A point inside the domain. By default halfway from `Domain.deep_point` to the
            boundary.
        time_step: The time between points. By default 1/1,500 of the mean time to leave the largest
            ball around `Domain.deep_point`.
        max_steps: The path ends after this many time steps, even if it is still inside.
        seed: The same seed gives the same path. By default a fresh one.

    Returns:
        The path with its balls.
    """
    domain = as_domain(domain)
    if not isinstance(domain, Domain):
        raise ValueError(f"domain must be one such as problem.domain, not {check.shown(domain)}.")
    alpha, origin = check.order(alpha), checked_start(domain, start)
    max_steps = check.whole("max_steps", max_steps, 1, 10**8 // domain.dim)
    if time_step is None:
        depth = depth_at(domain, domain.deep_point())
        exit_time = mean_exit_time(np.zeros(domain.dim), alpha, radius=depth)
        time_step = float(exit_time) / _STEPS_PER_EXIT
    time_step = check.positive("time_step", time_step)
    random = np.random.default_rng(checked_seed(seed))
    pieces, left = [origin[None]], False
    for first in range(0, max_steps, _BATCH):
        moves = _increments(random, alpha, time_step, min(_BATCH, max_steps - first), domain.dim)
        piece = pieces[-1][-1] + np.cumsum(moves, axis=0)
        outside = np.flatnonzero(~domain.contains(piece))
        left = len(outside) > 0
        pieces.append(piece[: outside[0] + 1] if left else piece)
        if left:
            break
    points = np.concatenate(pieces)
    return StablePath(points, time_step, left, *_balls_along(domain, points))


def _increments(
    random: np.random.Generator, alpha: float, time_step: float, count: int, dim: int
) -> Floats:
    """h^(1/α) √(2S) N, with S positive stable of index β = α/2 by Kanter's formula."""
    beta, log_s = alpha / 2, np.zeros(count)
    if beta < 1:
        angle, wait = random.uniform(2.0**-53, math.pi, count), random.exponential(size=count)
        log_s = np.log(np.sin(beta * angle)) - np.log(np.sin(angle)) / beta
        log_s += (1 - beta) / beta * np.log(np.sin((1 - beta) * angle) / wait)
    log_scale = math.log(time_step) / alpha + (math.log(2) + log_s) / 2
    return np.exp(np.minimum(log_scale, _LOG_LONGEST))[:, None] * random.normal(size=(count, dim))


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
