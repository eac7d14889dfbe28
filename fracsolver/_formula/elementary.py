"""sin, cos, exp and log without branches or calls, so that a loop over them vectorises.

Each is within about two units in the last place.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from .._kernel.jit import inlined

MAX_ANGLE = 1e6  # the multiple of π/2 must fit the 20 spare bits of its leading pieces


def _pieces(digits: str, count: int) -> tuple[float, ...]:
    """Floats that add up to a constant; all but the last have 33 bits, so multiples are exact."""
    rest, pieces = Fraction(digits), []
    for _ in range(count - 1):
        mantissa, exponent = math.frexp(rest)
        pieces.append(math.ldexp(math.floor(mantissa * 2**33), exponent - 33))
        rest -= Fraction(pieces[-1])
    return (*pieces, float(rest))


_HALF_PI = _pieces("1.57079632679489661923132169163975144209858469968755", 3)
_LN2 = _pieces("0.69314718055994530941723212145817656807550013436026", 2)
_ROUNDER = 1.5 * 2.0**52  # adding it rounds to a whole number, left in the low bits
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.int64))
_SQRT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))

# Taylor coefficients after the leading terms. Loops over them would keep LLVM from vectorising.
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(1, 9))
_COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in range(1, 9))
_EXP = tuple(1 / math.factorial(k) for k in range(2, 14))
_ATANH = tuple(2 / (2 * k + 1) for k in range(1, 11))


@inlined
def bits_of(value: float) -> int:
    return np.float64(value).view(np.int64)  # type: ignore[return-value]


@inlined
def from_bits(bits: int) -> float:
    return np.int64(bits).view(np.float64)


@inlined
def polynomial(c: Any, t: float) -> float:
    """c₀ + c₁ t + … + c₇ t⁷ by Estrin's scheme, whose products need not wait for each other."""
    square = t * t
    low = (c[0] + c[1] * t) + (c[2] + c[3] * t) * square
    high = (c[4] + c[5] * t) + (c[6] + c[7] * t) * square
    return low + high * (square * square)


@inlined
def sine(angle: float, quarter_turns: int) -> float:
    """sin(angle + quarter_turns · π/2), for |angle| ≤ MAX_ANGLE."""
    shifted = angle * (2 / math.pi) + _ROUNDER
    k, quadrant = shifted - _ROUNDER, bits_of(shifted) + quarter_turns
    t = angle - k * _HALF_PI[0] - k * _HALF_PI[1] - k * _HALF_PI[2]
    square = t * t
    odd = t + t * square * polynomial(_SINE, square)
    even = 1.0 + square * polynomial(_COSINE, square)
    return from_bits(bits_of(even if quadrant & 1 else odd) ^ ((quadrant & 2) << 62))


@inlined
def exponential(t: float) -> float:
    vanishes = t < -746.0
    t = 0.0 if vanishes else t  # arithmetic that underflows is slow on many processors
    t = 710.0 if t > 710.0 else t
    k = (t * (1 / math.log(2)) + _ROUNDER) - _ROUNDER
    t = t - k * _LN2[0] - k * _LN2[1]
    series = _EXP[2] + t * _EXP[3] + t * t * polynomial(_EXP[4:], t)
    series = _EXP[0] + t * _EXP[1] + t * t * series
    value = 1.0 + (t + t * t * series)
    # 2^k in two factors, since k goes beyond the exponents of a float at both ends.
    half = (0.5 * k + _ROUNDER) - _ROUNDER
    value = value * _power_of_two(half) * _power_of_two(k - half)
    return 0.0 if vanishes else value


@inlined
def _power_of_two(whole: float) -> float:
    return from_bits(bits_of(whole + (_ROUNDER + 1023)) << 52)


@inlined
def logarithm(t: float) -> float:
    subnormal = t < 2.0**-1022
    bits = bits_of(t * 2.0**54 if subnormal else t)
    biased = (bits - _SQRT_HALF_BITS + (1023 << 52)) >> 52 & 0xFFF
    f = from_bits(bits - ((biased - 1023) << 52)) - 1.0  # t = 2^k (1 + f), √½ ≤ 1 + f < √2
    k = from_bits(_ROUNDER_BITS + biased) - (_ROUNDER + (1023 + 54 if subnormal else 1023))
    s = f / (2.0 + f)  # log(1 + f) = 2 atanh(s), and 2s = f − sf
    square = s * s
    series = _ATANH[0] + square * (_ATANH[1] + square * polynomial(_ATANH[2:], square))
    value = k * _LN2[0] + (f - (s * (f - square * series) - k * _LN2[1]))
    value = value if t < math.inf else t
    return value if t > 0 else -math.inf if t == 0 else math.nan
