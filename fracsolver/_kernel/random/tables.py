"""Functions as piecewise cubics, indexed by the exponent and top mantissa bits of the argument.

The pieces shrink towards zero, so a power law is as accurate in its tail as in its bulk.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._base.arrays import Array, Floats
from ..jit import hot, inlined, inner
from .cubics import LANES, four_cubics

_OCTAVES = 64
SMALLEST_RADIUS, LARGEST_RADIUS = 2.0 ** (2 - _OCTAVES), 4.0
# Both ends are nodes, so that the pieces join and powers of two come out exact.
_NODES = np.array([0.0, 0.25, 0.75, 1.0])
_VALUES_TO_CUBIC = np.linalg.inv(np.vander(_NODES, increasing=True))[1:, 1:].T

Quantile = Callable[[Floats], Floats]


def quantile_table(below: Quantile, above: Quantile, bits: int) -> Floats:
    """The table of a law, from its quantiles at p and at 1 − p, for 0 < p ≤ 1/2."""
    half = _OCTAVES // 2
    return np.concatenate([_tabulate(side, -half - 1, half, bits) for side in (below, above)])


def radius_table(function: Quantile) -> Floats:
    """The table of a function of the ball's radius, from SMALLEST_RADIUS up to LARGEST_RADIUS."""
    return _tabulate(function, 2 - _OCTAVES, _OCTAVES, 5)


def _tabulate(function: Quantile, first_octave: int, octaves: int, bits: int) -> Floats:
    mantissas = 1 + (np.arange(1 << bits)[:, None] + _NODES) / (1 << bits)
    arguments = np.ldexp(mantissas, first_octave + np.arange(octaves)[:, None, None])
    values = function(arguments.reshape(-1, 4))
    rises = values[:, 1:] - values[:, :1]
    higher = np.einsum("pi,ij->pj", rises, _VALUES_TO_CUBIC)
    return np.column_stack([values[:, 0], higher]).ravel()


@inlined
def _mantissa_bits(table: Floats) -> Any:
    bits = 0
    while (4 * _OCTAVES) << bits < len(table):
        bits += 1
    return np.uint64(bits)


@inlined
def _place_in_piece(pattern: Any, bits: Any) -> Any:
    mantissa = (pattern << (bits + np.uint64(12))) >> np.uint64(12)
    return np.uint64(mantissa | np.uint64(0x3FF << 52)).view(np.float64) - 1.0


@inner
def _evaluate(table: Floats, m: int, pieces: Array, out: Floats) -> None:
    """Both arrays must have room for m rounded up to a multiple of LANES."""
    for i in range(m, m + -m % LANES):
        pieces[i], out[i] = 0, 0.0
    for first in range(0, m, LANES):
        four_cubics(table, pieces, out, first)


@hot
def sample(table: Floats, m: int, uniforms: Array, pieces: Array, out: Floats) -> None:
    """The tabulated quantiles at (uniforms + 1/2) / 2³²; `pieces` is scratch."""
    bits = _mantissa_bits(table)
    first = np.uint64(1022) << bits
    half = np.uint64(_OCTAVES // 2) << bits
    for i in range(m):
        upper = np.int32(np.int32(uniforms[i]) >> 31)
        from_end = np.int32(np.int32(uniforms[i]) ^ upper)
        pattern = np.float64(from_end + 0.5).view(np.uint64)
        pieces[i] = (pattern >> (np.uint64(52) - bits)) - first + (half & np.uint64(upper))
        out[i] = _place_in_piece(pattern, bits)
    _evaluate(table, m, pieces, out)


@hot
def look_up(table: Floats, m: int, radii: Floats, pieces: Array, out: Floats) -> None:
    """The tabulated function at each radius; `pieces` is scratch."""
    bits = np.uint64(5)
    first = np.uint64(1025 - _OCTAVES) << bits
    for i in range(m):
        pattern = np.float64(radii[i]).view(np.uint64)
        # The mask keeps a radius outside the table from reading outside it.
        pieces[i] = ((pattern >> np.uint64(47)) - first) & np.uint64(32 * _OCTAVES - 1)
        out[i] = _place_in_piece(pattern, bits)
    _evaluate(table, m, pieces, out)
