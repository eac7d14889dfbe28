"""Special functions on arrays of equal length: SciPy's, except where those are wrong or slow.

Parameters beyond the limits in `limits` give NaN, because the time grows with them.
"""

from collections.abc import Callable

import numpy as np
from scipy import special
from scipy.special import erf, erfc, gamma
from scipy.special import gammaln as lgamma

from .._base.arrays import Array, Floats
from .hypergeometric import MAX_CONFLUENT, confluent_values, gauss_values
from .limits import within_limits

__all__ = ["besselj", "erf", "erfc", "gamma", "hyp1f1", "hyp2f1", "lgamma"]

_FAR_BESSEL = 1e12  # SciPy loses the phase near 1e16
_FAR_CONFLUENT = 1e4  # SciPy's time can grow in proportion to the argument
_TOO_FAR_CONFLUENT = 1e5  # so SciPy is never called beyond this
_MODERATE = 100  # nor when a and b − a are both beyond this, where it is slow and can be wrong
_TAIL_TERMS = 200


def besselj(order: Floats, t: Floats) -> Floats:
    values = np.full(len(t), np.nan)
    allowed = within_limits("besselj", order)
    near, far = allowed & (np.abs(t) <= _FAR_BESSEL), allowed & (np.abs(t) > _FAR_BESSEL)
    values[near] = special.jv(order[near], t[near])
    order, t = order[far], t[far]
    # Hankel's expansion. The phase is a factor of its own: subtracted from t it would be lost.
    wave = np.exp(1j * np.abs(t)) * np.exp(-0.5j * np.pi * np.remainder(order + 0.5, 4))
    wave = wave.real - wave.imag * (4 * order**2 - 1) / (8 * np.abs(t))
    values[far] = np.sign(t) ** order * np.sqrt(2 / np.pi / np.abs(t)) * wave
    return values


def hyp1f1(a: Floats, b: Floats, t: Floats) -> Floats:
    values = np.full(len(t), np.nan)
    allowed = within_limits("hyp1f1", a, b) & np.isfinite(t)
    _fill(values, allowed & (np.abs(t) <= MAX_CONFLUENT) & ~_is_pole(b), confluent_values, a, b, t)
    far = allowed & (np.abs(t) > _FAR_CONFLUENT)
    values[far] = _far_hyp1f1(a[far], b[far], t[far])
    rest = allowed & np.isnan(values) & (np.abs(t) <= _TOO_FAR_CONFLUENT)
    rest &= np.minimum(np.abs(a), np.abs(b - a)) <= _MODERATE
    values[rest] = special.hyp1f1(a[rest], b[rest], t[rest])
    return values


def _far_hyp1f1(a: Floats, b: Floats, t: Floats) -> Floats:
    """Γ(b)/Γ(b − a) (−t)^(−a) (1 + O(1/t)), after Kummer's transformation for a growing one."""
    growing = (t > 0) & ~_is_pole(a)
    a, growth, s = np.where(growing, b - a, a), np.where(growing, t, 0), np.where(growing, t, -t)
    term, tail, size = np.ones((3, len(t)))
    for k in range(_TAIL_TERMS):
        term = np.where(np.abs(term) > 1e-17, term * (a + k) * (a - b + 1 + k) / ((k + 1) * s), 0)
        tail, size = tail + term, size + np.abs(term)
        if not term.any():
            break
    tail[(term != 0) | (size > 1e4 * np.abs(tail))] = np.nan  # too slow, or too much cancels
    logarithm = lgamma(b) - lgamma(b - a) - a * np.log(np.abs(s)) + growth + np.log(np.abs(tail))
    sign = special.gammasgn(b) * special.gammasgn(b - a) * np.sign(s) ** a * np.sign(tail)
    # Without its algebraic part, the function is e^t times a polynomial: it underflows.
    return np.where(_is_pole(b - a) & ~_is_pole(b), 0.0, sign * np.exp(logarithm))


def _is_pole(value: Floats) -> Array:
    return (value <= 0) & (value == np.floor(value))


def hyp2f1(a: Floats, b: Floats, c: Floats, t: Floats) -> Floats:
    values = np.full(len(t), np.nan)
    allowed = within_limits("hyp2f1", a, b, c) & np.isfinite(t)
    _fill(values, allowed, gauss_values, a, b, c, t)
    return values


def _fill(values: Floats, chosen: Array, loop: Callable[..., None], *arguments: Floats) -> None:
    results = np.empty(np.count_nonzero(chosen))
    loop(*(argument[chosen] for argument in arguments), results)
    values[chosen] = results
