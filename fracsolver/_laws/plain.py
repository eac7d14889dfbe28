"""The laws of one ball step: the jump R, the source radius ρ and the weight ζ."""

import functools
import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._base import checks as check
from .._base.arrays import Floats
from .._kernel.random import tables

# Longer jumps are squeezed to within a few thousand times this, so that powers of x stay finite.
LONGEST_JUMP = 1e50


def ball_weight(alpha: float, dim: int) -> float:
    """The weight ζ of a step: the mean time to leave the unit ball from its centre.

    Args:
        alpha: The order α.
        dim: The dimension n.

    Returns:
        ζ = Γ(n/2) / (2^α Γ(1 + α/2) Γ((n + α)/2)).

    Example:
        >>> import fracsolver as fs
        >>> fs.ball_weight(2, dim=2)
        0.25
    """
    alpha, dim = check.order(alpha), check.dimension(dim)
    return float(1 / (2**alpha * math.gamma(1 + alpha / 2) * special.poch(dim / 2, alpha / 2)))


def jump_radius(alpha: float, u: ArrayLike) -> Floats:
    """The length R of a jump from the centre of the unit ball, from the solver's own table.

    Args:
        alpha: The order α.
        u: Numbers from 0 to 1. Uniform ones give samples of R.

    Returns:
        The u-quantiles of R = B^(−1/2), where B ~ Beta(α/2, 1 − α/2). All are at least 1.

    Example:
        >>> import fracsolver as fs
        >>> print(f"{fs.jump_radius(1.0, 0.5):.4f}")  # the median
        1.4142
    """
    return np.maximum(_sample(jump_table(check.order(alpha)), "u", u), 1.0)


def source_radius(alpha: float, dim: int, u: ArrayLike, v: ArrayLike) -> Floats:
    """The distance ρ of a source point from the unit ball's centre, from the solver's own tables.

    Args:
        alpha: The order α.
        dim: The dimension n.
        u: Numbers from 0 to 1.
        v: More of them. Independent uniform `u` and `v` give samples of ρ.

    Returns:
        ρ = √V · u^(1/α), where V is the v-quantile of Beta(n/2, α/2).
    """
    alpha, dim = check.order(alpha), check.dimension(dim)
    product = _sample(root_table(alpha), "u", u) * _sample(beta_table(alpha, dim), "v", v)
    return np.clip(product, 0.0, 1.0)


def _sample(table: Floats, name: str, values: ArrayLike) -> Floats:
    uniforms = check.finite_array(name, values)
    if ((uniforms < 0) | (uniforms > 1)).any():
        raise ValueError(f"{name} must be uniform numbers, between 0 and 1.")
    words = np.minimum(uniforms.ravel() * 2.0**32, 2.0**32 - 1).astype(np.uint32)
    out = np.empty(len(words) + tables.LANES)
    tables.sample(table, len(words), words, np.empty(len(out), np.uint32), out)
    return out[: len(words)].reshape(uniforms.shape)


def fine_bits(alpha: float) -> int:
    """Powers 1/α are steep for small α, and need finer pieces."""
    return min(8, 5 + max(0, math.ceil(math.log2(0.2 / alpha))))


@functools.lru_cache(maxsize=64)
def jump_table(alpha: float) -> Floats:
    if alpha == 2:
        return tables.quantile_table(np.ones_like, np.ones_like, 5)

    def radius(tail: Floats) -> Floats:
        """P(R > radius) = tail."""
        return squeezed(-log_beta_quantile(alpha / 2, 1 - alpha / 2, tail) / 2)

    return tables.quantile_table(lambda p: radius(1 - p), radius, fine_bits(alpha))


def log_beta_quantile(a: float, b: float, p: Floats) -> Floats:
    """In logarithms, because a variable of the law Beta(a, b) underflows for small a."""
    logs = (np.log(p) + math.log(a) + special.betaln(a, b)) / a
    sizable = logs > -40
    logs[sizable] = np.log(special.betaincinv(a, b, p[sizable]))
    return logs


def squeezed(log_lengths: Floats) -> Floats:
    """Long jumps keep different lengths: at just one, an oscillating g would not average out."""
    excess = np.maximum(log_lengths - math.log(LONGEST_JUMP), 0)
    return np.exp(log_lengths - excess) * (1 + excess)


@functools.lru_cache(maxsize=64)
def beta_table(alpha: float, dim: int) -> Floats:
    """√V."""
    return tables.quantile_table(
        lambda p: np.sqrt(special.betaincinv(dim / 2, alpha / 2, p)),
        lambda p: np.sqrt(1 - special.betaincinv(alpha / 2, dim / 2, p)),
        5,
    )


def equilibrium_table(alpha: float, dim: int) -> Floats:
    """The radius at which a walker from infinity enters the unit ball: √Beta(n/2, 1 − α/2)."""
    return jump_table(alpha) if alpha == 2 else beta_table(2 - alpha, dim)


@functools.lru_cache(maxsize=64)
def root_table(alpha: float) -> Floats:
    """U^(1/α)."""
    return tables.quantile_table(
        lambda p: p ** (1 / alpha), lambda p: (1 - p) ** (1 / alpha), fine_bits(alpha)
    )


@functools.lru_cache(maxsize=64)
def power_table(alpha: float) -> Floats:
    """r^α."""
    return tables.radius_table(lambda r: r**alpha)
