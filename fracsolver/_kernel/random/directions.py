"""Uniform directions from 32-bit uniforms.

Single precision doubles the vector width. Lengths are set in double precision afterwards, so
only the angle carries the error of 10⁻⁷.
"""

import math
from typing import Any

import numpy as np

from ..._base.arrays import Array, Floats
from ..jit import inlined, inner
from ..layout import Streams
from .draws import draw

_f = np.float32
_SIN = tuple(_f((-1) ** k / math.factorial(2 * k + 1)) for k in range(6))
_COS = tuple(_f((-1) ** k / math.factorial(2 * k)) for k in range(7))
_ATANH = tuple(_f(2 / (2 * k + 1)) for k in range(4))
_ROOT_HALF_PATTERN = int(_f(math.sqrt(0.5)).view(np.int32))


@inlined
def _padded(m: int) -> int:
    """m rounded up to whole vectors. Spare lanes cost less than a scalar loop for the rest."""
    return m + -m % 8


@inlined
def start_of(axis: int, m: int) -> int:
    """Of m directions, the even axes follow each other in row 0, and the odd ones in row 1."""
    return (axis >> 1) * _padded(m)


@inlined
def _on_circle(uniform: Any) -> tuple[Any, Any]:
    """Cosine and sine by way of the half angle, where short Taylor series suffice."""
    half = _f(np.int32(uniform)) * _f(math.pi / 2**32)
    z = half * half
    s = half * (
        _SIN[0] + z * (_SIN[1] + z * (_SIN[2] + z * (_SIN[3] + z * (_SIN[4] + z * _SIN[5]))))
    )
    c = _COS[3] + z * (_COS[4] + z * (_COS[5] + z * _COS[6]))
    c = _COS[0] + z * (_COS[1] + z * (_COS[2] + z * c))
    return (c - s) * (c + s), _f(2) * s * c


@inlined
def _rayleigh(uniform: Any) -> Any:
    """√(−ln u), kept above zero."""
    u = (_f(np.int32(uniform >> 1)) + _f(0.5)) * _f(2.0**-31)
    pattern = _f(u).view(np.int32)
    exponent = np.int32(np.int32(pattern - _ROOT_HALF_PATTERN) >> 23)
    mantissa = np.int32(pattern - np.int32(exponent << 23)).view(np.float32)
    t = (mantissa - _f(1)) / (mantissa + _f(1))
    z = t * t
    series = t * (_ATANH[0] + z * (_ATANH[1] + z * (_ATANH[2] + z * _ATANH[3])))
    return np.sqrt(_f(1e-12) + abs(series + _f(exponent) * _f(math.log(2))))


@inner
def circle_points(m: int, uniforms: Array, first: Array, second: Array) -> None:
    for i in range(m):
        first[i], second[i] = _on_circle(uniforms[i])


@inner
def normal_pairs(m: int, high: Array, low: Array, first: Array, second: Array) -> None:
    """Box–Muller, up to a common factor."""
    for i in range(m):
        length = _rayleigh(high[i])
        cosine, sine = _on_circle(low[i])
        first[i], second[i] = length * cosine, length * sine


@inner
def draw_directions(dim: int, streams: Streams, counter: int, m: int, directions: Array) -> None:
    """For n ≤ 2 from the `low` uniforms drawn last; above that, from words `counter` and on."""
    high, low, even, odd, m = streams.high, streams.low, directions[0], directions[1], _padded(m)
    if dim == 1:
        for i in range(m):
            even[i] = _f(1) if np.int32(low[i]) < 0 else _f(-1)
    elif dim == 2:
        circle_points(m, low, even, odd)
    else:
        # With few walkers, many axes go through one loop, so that it still fills the vectors.
        pairs, group = (dim + 1) // 2, len(high) // m
        for first in range(0, pairs, group):
            count = min(group, pairs - first)
            for k in range(count):
                draw(streams, counter + first + k, m, k * m)
            normal_pairs(count * m, high, low, even[first * m :], odd[first * m :])


@inner
def normalise(dim: int, m: int, directions: Array, squares: Floats, lengths: Floats) -> None:
    """Scale `lengths` so that length × direction has the length that was asked for."""
    if dim == 2:
        first, second = directions[0], directions[1]
        for i in range(m):
            a, b = np.float64(first[i]), np.float64(second[i])
            lengths[i] *= 1.5 - 0.5 * (a * a + b * b)  # Newton's step for 1/√s at s ≈ 1
    elif dim > 2:
        for i in range(m):
            squares[i] = 0.0
        for axis in range(dim):
            row = directions[axis & 1][start_of(axis, m) :]
            for i in range(m):
                squares[i] += np.float64(row[i]) * np.float64(row[i])
        for i in range(m):
            lengths[i] /= np.sqrt(squares[i])
