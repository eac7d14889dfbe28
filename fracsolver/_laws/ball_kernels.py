"""The Green function, Poisson kernel and mean exit time of a ball centred at the origin.

Everything is computed in logarithms: in 1,000 dimensions the kernels leave the range of a float.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._base import checks as check
from .._base.arrays import Floats
from .plain import ball_weight

_ON_SPHERE = 1e-9  # relative slack for points of the sphere, where P lives at α = 2
_SERIES_TERMS = 56  # of a series in powers of 1/2


def green_function(
    x: ArrayLike, y: ArrayLike, alpha: float, *, radius: float = 1.0, log: bool = False
) -> Floats:
    """G(x, y): the time per unit volume that the process from x spends at y before it leaves.

    Args:
        x: Start points, of shape (…, n).
        y: Points of shape (…, n), which broadcast with x.
        alpha: The order α, from 0.01 to 2.
        radius: The radius of the ball, which is centred at the origin.
        log: Return the natural logarithm, which does not overflow in high dimensions.

    Returns:
        G, of shape (…). It is 0 if either point is outside the ball, and infinite at x = y unless n
        < α.

    Example:
        >>> round(float(fs.green_function([0.0], [0.5], alpha=2)), 12)  # (1 − |y|)/2
        0.25
    """
    alpha, radius = check.order(alpha), check.positive("radius", radius)
    x, y = _point_pair(x, y, "y")
    dim = x.shape[-1]
    with np.errstate(all="ignore"):
        log_depths = _log_depth(x, radius) + _log_depth(y, radius)
        log_gap = np.log(_norm(x - y) / radius)
        value = log_unit_green(log_gap, log_depths, alpha, dim) + (alpha - dim) * math.log(radius)
        return value if log else np.exp(value)


def poisson_kernel(
    x: ArrayLike, z: ArrayLike, alpha: float, *, radius: float = 1.0, log: bool = False
) -> Floats:
    """P(x, z): the density of the place z where the process from x lands on leaving the ball.

    At α = 2 it is the classical kernel: a density on the sphere, and 0 off it.

    Args:
        x: Start points, of shape (…, n).
        z: Landing places of shape (…, n), which broadcast with x.
        alpha: The order α, from 0.01 to 2.
        radius: The radius of the ball, which is centred at the origin.
        log: Return the natural logarithm, which does not overflow in high dimensions.

    Returns:
        P, of shape (…). It is 0 unless x is inside the ball and z is not.

    Example:
        >>> fs.poisson_kernel([0.5], [[-1], [1]], alpha=2).round(12).tolist()
        [0.25, 0.75]
    """
    alpha, radius = check.order(alpha), check.positive("radius", radius)
    x, z = _point_pair(x, z, "z")
    dim = x.shape[-1]
    with np.errstate(all="ignore"):
        log_depth, reach = _log_depth(x, radius), _norm(z) / radius
        value = math.lgamma(dim / 2) - dim / 2 * math.log(math.pi) - dim * np.log(_norm(x - z))
        if alpha == 2:
            lands = np.abs(reach - 1) <= _ON_SPHERE
            value = value + log_depth + math.log(radius / 2)
        else:
            lands = reach >= 1
            log_height = np.log(reach - 1) + np.log(reach + 1)
            value = value + math.log(jump_constant(alpha)) + alpha / 2 * (log_depth - log_height)
        value = np.where(lands & np.isfinite(log_depth), value, -np.inf)[()]
        return value if log else np.exp(value)


def mean_exit_time(x: ArrayLike, alpha: float, *, radius: float = 1.0) -> Floats:
    """The mean time that the process takes to leave a ball: ζ (radius² − ‖x‖²)^(α/2).

    This is ∫ G(x, y) dy, and the solution for f = 1 and g = 0. ζ is `ball_weight`.

    Args:
        x: Start points, of shape (…, n).
        alpha: The order α, from 0.01 to 2.
        radius: The radius of the ball, which is centred at the origin.

    Returns:
        The times, of shape (…); 0 outside the ball.

    Example:
        >>> round(float(fs.mean_exit_time([0.6], alpha=1)), 12)
        0.8
    """
    alpha, radius = check.order(alpha), check.positive("radius", radius)
    x = _points(x, "x")
    scale = ball_weight(alpha, x.shape[-1]) * radius**alpha
    with np.errstate(all="ignore"):
        return scale * np.exp(alpha / 2 * _log_depth(x, radius))


def log_unit_green(log_gap: Floats, log_depths: Floats, alpha: float, dim: int) -> Floats:
    """ln G in the unit ball, from ln |x − y| and ln((1 − |x|²)(1 − |y|²))."""
    a, b = alpha / 2, dim / 2
    constant = math.lgamma(b) - alpha * math.log(2) - b * math.log(math.pi) - 2 * math.lgamma(a)
    with np.errstate(all="ignore"):
        value = (alpha - dim) * log_gap + _log_integral(log_depths - 2 * log_gap, a, b)
        diagonal = (a - b) * log_depths - math.log(a - b) if a > b else np.inf
        value = np.where(np.isneginf(log_gap), diagonal, value)
    return np.where(np.isneginf(log_depths), -np.inf, constant + value)[()]


def jump_constant(alpha: float) -> float:
    """sin(πα/2)/π, accurate near α = 2 as well."""
    return math.sin(math.pi * min(alpha, 2 - alpha) / 2) / math.pi


def _log_integral(log_w: Floats, a: float, b: float) -> Floats:
    """ln ∫₀ʷ t^(a−1) (1 + t)^(−b) dt, the incomplete Beta integral B(w/(1 + w); a, b − a)."""
    c = b - a
    if c >= 0.5:
        return special.betaln(a, c) + np.log(_regularised_beta(log_w, a, c))
    # The complete integral is huge or infinite: integrate up to w = 1, then a series in 1/(1 + w).
    lower = special.expit(np.minimum(log_w, 0))
    total = lower**a / a * special.hyp2f1(a, 1 - c, a + 1, lower)
    span = np.logaddexp(0, np.maximum(log_w, 0)) - math.log(2)
    coefficient = 0.5**c
    for k in range(_SERIES_TERMS):
        total = total + coefficient * span * special.exprel(-(c + k) * span)
        coefficient *= (k + 1 - a) / (2 * (k + 1))
    return np.log(total)


def _regularised_beta(log_w: Floats, a: float, c: float) -> Floats:
    """I(w/(1 + w); a, c), from the other end where the argument would round to 1."""
    far = log_w > 5
    share = np.empty(np.shape(log_w))
    share[~far] = special.betainc(a, c, special.expit(log_w[~far]))
    share[far] = 1 - special.betainc(c, a, special.expit(-log_w[far]))
    return share


def _norm(points: Floats) -> Floats:
    return np.hypot.reduce(np.abs(points), axis=-1)


def _log_depth(points: Floats, radius: float) -> Floats:
    """ln(1 − |x/radius|²), and −∞ outside the ball."""
    reach = np.minimum(_norm(points) / radius, 1)
    return np.log1p(-reach) + np.log1p(reach)


def _points(values: ArrayLike, name: str) -> Floats:
    points = check.finite_array(name, values)
    if points.ndim == 0 or points.shape[-1] == 0:
        raise ValueError(
            f"{name} has no axis of coordinates. Give it the shape (…, n), such as [0.5, 0] or, "
            "for n = 1, [0.5]."
        )
    return points


def _point_pair(x: ArrayLike, other: ArrayLike, name: str) -> tuple[Floats, Floats]:
    first, second = _points(x, "x"), _points(other, name)
    pairs = zip(first.shape[::-1], second.shape[::-1], strict=False)
    if first.shape[-1] != second.shape[-1] or any(i != j and 1 not in (i, j) for i, j in pairs):
        raise ValueError(
            f"x has shape {first.shape} and {name} has shape {second.shape}. Give both the same "
            "number of coordinates on the last axis, and other axes that broadcast."
        )
    return first, second
