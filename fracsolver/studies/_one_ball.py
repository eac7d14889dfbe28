"""u(x) = ∫ G(x, y) f(y) dy + ∫ P(x, z) g(z) dz on a ball, by quadrature.

Both integrals are taken in variables that absorb their singular ends and the heavy tail, with
double-exponential rules. The nodes double until the sums settle, so rough data converge too.
"""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._base import checks as check
from .._base.arrays import Floats
from .._domains import Ball
from .._equations import Problem
from .._laws.ball_kernels import jump_constant, log_unit_green
from .._walks.growth import check_growth
from ._batches import snapshots
from ._places import checked_start, plain_domain_of

_NODE_COUNTS = {1: [2**k for k in range(6, 17)], 2: [2**k for k in range(5, 11)]}
_SETTLED = 1e-10
_NODES_PER_BLOCK = 8192
_LOG_FARTHEST = math.log(1e60)  # g is read no farther out, so that its formula stays finite

Rule = tuple[Floats, Floats]  # points of the unit ball's space (m, n) and their weights (m,)


@dataclass(frozen=True)
class OneBall:
    """The two integrals whose sum is u at a point of a ball. Made by `one_ball_formula`.

    Attributes:
        source_part: ∫ G(x, y) f(y) dy over the ball, with G the `green_function`.
        exterior_part: ∫ P(x, z) g(z) dz outside it, with P the `poisson_kernel`.
        change: How much the two moved when the nodes last doubled. It is a guide to the error, not
            a bound.
        progress: The fraction of the work that is done; 1 in the last result.
    """

    source_part: float
    exterior_part: float
    change: float
    progress: float

    @property
    def value(self) -> float:
        """u at the point: the sum of the two parts."""
        return self.source_part + self.exterior_part


def one_ball_formula(
    problem: Problem, point: ArrayLike, *, every: float = 0.1
) -> Generator[OneBall, None, None]:
    """Compute u at one point of a ball by quadrature, without any random walk.

    Args:
        problem: A problem on a `Ball` in one or two dimensions.
        point: A point inside the ball.
        every: The seconds between partial results.

    Returns:
        A generator of `OneBall` results, each based on more work than the one before.

    Example:
        >>> *_, sums = fs.studies.one_ball_formula(fs.example("ball", alpha=1), [0.6, 0])
        >>> round(sums.value, 6)  # √(1 − 0.6²)
        0.8
    """
    ball, alpha = plain_domain_of(problem), problem.alpha
    if not isinstance(ball, Ball) or ball.dim > 2:
        raise ValueError("The quadrature needs a Ball in one or two dimensions. Use solve instead.")
    point, every = checked_start(ball, point), check.positive("every", every)
    # Finite sums would hide a g that grows too fast for ∫Pg to exist.
    check_growth(problem)
    x = (point - ball.center) / ball.radius
    nudge = 1e-12 * (1 + np.abs(ball.center).max() / ball.radius)
    latest = OneBall(math.nan, math.nan, math.inf, 0.0)

    def integral(name: str, function: Callable[[Floats], Floats], rule: Rule) -> float:
        points = ball.center + ball.radius * rule[0]
        values = function(points)
        if not np.isfinite(values).all():
            place = points[np.argmin(np.isfinite(values))].tolist()
            raise ValueError(f"{name} is not finite at {place}. Give it a value there.")
        return float(rule[1] @ values)

    def refine() -> Iterator[float]:
        nonlocal latest
        counts = _NODE_COUNTS[ball.dim]
        for level, count in enumerate(counts):
            nodes = (np.arange(count) + 0.5) / count
            directions = _directions(ball.dim, count)
            source = exterior = 0.0
            for block in np.array_split(nodes, -(-count * len(directions) // _NODES_PER_BLOCK)):
                if level:
                    yield (level + block[0]) / len(counts)
                source += integral("f", problem.f, _green_rule(x, alpha, block, directions, nudge))
                rule = _poisson_rule(x, alpha, block, directions, nudge)
                exterior += integral("g", problem.g, rule)
            source *= ball.radius**alpha / (count * problem.diffusivity)
            exterior /= count
            change = abs(source - latest.source_part) + abs(exterior - latest.exterior_part)
            latest = OneBall(source, exterior, change if level else math.inf, 0.0)
            # Coarse rules can agree by all missing a small patch of the data.
            if level >= 3 and change < _SETTLED * (abs(source) + abs(exterior)):
                return

    return snapshots(refine(), lambda progress: replace(latest, progress=progress), every)


def _directions(dim: int, count: int) -> Floats:
    if dim == 1:
        return np.array([[-1.0], [1.0]])
    angles = 2 * np.pi * (np.arange(count) + 0.5) / count
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _green_rule(x: Floats, alpha: float, nodes: Floats, directions: Floats, nudge: float) -> Rule:
    """Along rays from x, with ln(gap/length) = −softplus(sinh τ): gaps may underflow harmlessly."""
    dim, depth, along = len(x), 1 - x @ x, directions @ x
    root = np.sqrt(along**2 + depth)
    ahead, behind = root - along, root + along
    # The integrand vanishes like gap^min(α, n) at x, and at least like the distance at the sphere.
    stretched, slope = _stretched(nodes, 40, 40 / min(alpha, dim))
    log_share = -np.logaddexp(0, stretched)[:, None]
    log_gap = log_share + np.log(ahead)
    gap = np.exp(log_gap)
    log_depths = np.log(depth * ahead * -np.expm1(log_share) * (gap + behind))
    weights = np.exp(log_unit_green(log_gap, log_depths, alpha, dim) + dim * log_gap)
    weights *= (special.expit(stretched) * slope)[:, None]
    weights *= (2 if dim == 1 else 2 * np.pi) / len(directions)
    # f may be singular at x and undefined on the sphere.
    points = x + np.clip(gap, nudge * ahead, (1 - nudge) * ahead)[..., None] * directions
    return points.reshape(-1, dim), weights.ravel()


def _poisson_rule(x: Floats, alpha: float, nodes: Floats, directions: Floats, nudge: float) -> Rule:
    """P is a law of |z| times the classical kernel of x/|z| for the direction.

    v = (|z|² − 1)/(1 − |x|²) has the density sin(πα/2)/π · v^(−α/2)/(1 + v).
    """
    a = alpha / 2
    reach, radial = np.ones(len(nodes)), np.ones(len(nodes))
    if a < 1:
        log_v, slope = _stretched(nodes, 40 / (1 - a), 400 / a)
        radial = jump_constant(alpha) * np.exp((1 - a) * log_v - np.logaddexp(0, log_v)) * slope
        reach = np.sqrt(1 + (1 - x @ x) * np.exp(np.minimum(log_v, 2 * _LOG_FARTHEST)))
    pole = x / reach[:, None]
    if len(x) == 1:
        landing = np.broadcast_to(directions, (len(nodes), 2, 1))
        shares = (1 + pole * directions.T) / 2
    else:
        # The Möbius map that moves 0 to the pole turns uniform angles into the classical kernel.
        uniform, centre = directions @ [1, 1j], (pole @ [1, 1j])[:, None]
        moved = (uniform + centre) / (1 + centre.conj() * uniform)
        landing = np.stack([moved.real, moved.imag], axis=-1)
        shares = np.full(moved.shape, 1 / len(directions))
    points = (reach + nudge)[:, None, None] * landing
    return points.reshape(-1, len(x)), (radial[:, None] * shares).ravel()


def _stretched(nodes: Floats, below: float, above: float) -> tuple[Floats, Floats]:
    """sinh τ and its derivative by the nodes, as they run over (0, 1) and it from −below up."""
    low, high = -math.asinh(below), math.asinh(above)
    tau = low + (high - low) * nodes
    return np.sinh(tau), np.cosh(tau) * (high - low)
