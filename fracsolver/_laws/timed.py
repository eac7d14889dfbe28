"""The laws of one step with a clock, as tables. docs/method.md names the variables; b is α/2."""

import functools
import math

import numpy as np
from scipy import special

from .._base.arrays import Floats
from .._kernel.random import tables
from .._kernel.timed import step as timed
from .plain import fine_bits, log_beta_quantile, squeezed

# The power that one table of radii holds to full accuracy.
_STEEPEST_POWER = 4
_ANGLES = 1 << 15


def _table(below: tables.Quantile, above: tables.Quantile) -> Floats:
    return tables.quantile_table(below, above, 5)


@functools.lru_cache(maxsize=16)
def step_laws(alpha: float, dim: int) -> Floats:
    """The rows of `Clock.laws`."""
    laws = _laws_of_dimension(dim).copy()
    if (b := alpha / 2) < 1:
        laws[: timed.REST] = mittag_leffler_factors(b)
        laws[timed.REST] = _table(  # √(1 − B)
            lambda p: np.sqrt(-np.expm1(log_beta_quantile(b, 1 - b, p))),
            lambda p: np.exp(log_beta_quantile(1 - b, b, p) / 2),
        )
    return laws


@functools.lru_cache(maxsize=8)
def _laws_of_dimension(dim: int) -> Floats:
    def of_gamma(shape: float, function: tables.Quantile) -> Floats:
        return _table(
            lambda p: function(special.gammaincinv(shape, p)),
            lambda p: function(special.gammainccinv(shape, p)),
        )

    wait = _table(lambda p: -np.log1p(-p), lambda p: -np.log(p))
    laws, half = np.zeros((timed.WAIT + 1, len(wait))), dim / 2
    laws[timed.WAIT] = wait
    # In a ball of radius 1, with z = G/half: √(2n·T), and √(2n·T·z), where the heat ball is left.
    laws[timed.SIZE] = of_gamma(half + 1, lambda g: np.exp((1 - g / half) / 2))
    laws[timed.REACH] = of_gamma(half + 1, lambda g: np.sqrt(g / half * np.exp(1 - g / half)))
    laws[timed.INNER] = _table(lambda p: p ** (1 / dim), lambda p: (1 - p) ** (1 / dim))
    # N/√n: its coordinate along the move, and the length of the rest.
    along = _table(special.ndtri, lambda p: -special.ndtri(p))
    laws[timed.ALONG] = along / math.sqrt(dim)
    if dim > 1:
        laws[timed.ACROSS] = of_gamma(half - 0.5, lambda g: np.sqrt(g / half))
    return laws


@functools.lru_cache(maxsize=16)
def mittag_leffler_factors(b: float) -> Floats:
    """B^b, G^(1−b) and 1/K(A). Their product is Mittag-Leffler of index b."""
    undershoot = _table(
        lambda p: np.exp(b * log_beta_quantile(b, 1 - b, p)),
        lambda p: np.exp(b * _log_beta_above(b, p)),
    )
    gamma = _table(
        lambda p: special.gammaincinv(2 - b, p) ** (1 - b),
        lambda p: special.gammainccinv(2 - b, p) ** (1 - b),
    )
    return np.array([undershoot, gamma, _angle_table(b)])


def _log_beta_above(b: float, p: Floats) -> Floats:
    """ln B at the quantile 1 − p, from whichever of B and 1 − B is the smaller."""
    log_rest = log_beta_quantile(1 - b, b, p)
    small = log_rest > -math.log(2)
    log_b = np.log1p(-np.exp(np.where(small, -1.0, log_rest)))
    log_b[small] = log_beta_quantile(b, 1 - b, 1 - p[small])
    return log_b


def _angle_table(b: float) -> Floats:
    """1/K(A), where A has a density in proportion to it.

    It falls to 0 in a thin layer at A = π, so it is integrated over ln(π − A).
    """
    gaps = math.pi * np.exp(np.linspace(-28, -1e-9, _ANGLES))
    angles = math.pi - gaps

    def sine(share: float) -> Floats:
        return np.sin(np.minimum(share * angles, (1 - share) * math.pi + share * gaps))

    heights = sine(1.0) / (sine(b) ** b * sine(1 - b) ** (1 - b))
    areas = heights * gaps
    log_sums = np.log(np.cumsum(areas) - areas / 2)

    def quantile(p: Floats) -> Floats:
        return np.exp(np.interp(np.log(p) + log_sums[-1], log_sums, np.log(heights)))

    return _table(quantile, lambda p: quantile(1 - p))


@functools.lru_cache(maxsize=16)
def overshoot_table(alpha: float) -> Floats:
    """√(U^(−1/b) − 1). It has no entries at α = 2, where nothing overshoots."""
    if alpha == 2:
        return np.zeros(0)

    def root(log_u: Floats) -> Floats:
        power = -2 / alpha * log_u
        return squeezed((power + np.log(-np.expm1(-power))) / 2)

    return tables.quantile_table(
        lambda p: root(np.log1p(-p)), lambda p: root(np.log(p)), fine_bits(alpha)
    )


@functools.lru_cache(maxsize=16)
def share_root(alpha: float) -> tuple[Floats, int]:
    """A table, and how often to square its values to get share^(1/α)."""
    squarings = max(0, math.ceil(-math.log2(_STEEPEST_POWER * alpha)))
    return tables.radius_table(lambda share: share ** (0.5**squarings / alpha)), squarings
