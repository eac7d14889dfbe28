"""Special functions with constant parameters, as piecewise polynomials of checked accuracy.

The cells of a table cut each octave of 1 + |t| into equal parts, so the leading bits of that float
are the cell's index. A table is one array: the number of those bits, the number of cells on each
side of 0, then each cell's coefficients. A cell that failed its check holds NaN.
"""

import functools
import math

import numpy as np

from .._base.arrays import Array, Floats, frozen
from .._kernel.jit import inner
from .elementary import bits_of, from_bits, polynomial
from .operations import OPERATIONS
from .pointers import pointer_to

_TOLERANCE = 1e-11  # relative to the largest value in the cell
_TERMS = 10
_HEADER = 2
# (index bits, octaves): Bessel functions oscillate, and need short cells.
LAYOUTS = {"besselj": (6, 7), "hyp1f1": (4, 13), "hyp2f1": (4, 13)}

_NODES = np.cos(np.pi * (np.arange(_TERMS) + 0.5) / _TERMS)
# Interpolation is worst half-way between the nodes and at the ends.
_CHECKS = np.cos(np.pi * np.array([_TERMS, _TERMS // 2, 0]) / _TERMS)
_ONE_BITS = int(np.float64(1).view(np.int64))


@functools.lru_cache(maxsize=64)
def tabulated(name: str, parameters: tuple[float, ...], signs: tuple[int, ...]) -> Floats:
    """The table of `name(*parameters, t)`, for the arguments whose sign is in `signs`."""
    bits, octaves = LAYOUTS[name]
    cells = np.arange((octaves << bits) + 1)
    edges = np.ldexp(1 + cells % 2**bits / 2**bits, cells >> bits) - 1
    places = (np.concatenate([_NODES, _CHECKS]) + 1) / 2
    arguments = edges[:-1, None] + np.diff(edges)[:, None] * places
    sides = np.full((2, len(arguments), _TERMS), np.nan)
    with np.errstate(all="ignore"):
        for sign in signs:
            constants = (np.full(arguments.size, parameter) for parameter in parameters)
            values = OPERATIONS[name](*constants, sign * arguments.ravel())
            sides[int(sign < 0)] = _fitted(values.reshape(arguments.shape))
    sides[:, -1] = np.nan  # arguments beyond the table fall in the last cell
    return frozen(np.concatenate([[bits, len(arguments)], sides.ravel()]))


def _fitted(values: Floats) -> Floats:
    """Each cell's polynomial on [−1, 1], lowest power first, from values at nodes and checks."""
    # Newton's divided differences use no BLAS, whose rounding may vary with its threads.
    differences = values[:, :_TERMS].copy()
    for k in range(1, _TERMS):
        differences[:, k:] = np.diff(differences[:, k - 1 :]) / (_NODES[k:] - _NODES[:-k])
    coefficients = np.zeros_like(differences)
    for k in reversed(range(_TERMS)):
        raised = np.column_stack([differences[:, k], coefficients[:, :-1]])
        coefficients = raised - _NODES[k] * coefficients
    checked = np.polynomial.polynomial.polyval(_CHECKS, coefficients.T)
    scale = np.abs(values).max(axis=1)
    scale[0] = np.abs(values[0]).min()  # J₅(r)/r⁵ needs all digits of the small values near 0
    error = np.abs(checked - values[:, _TERMS:]).max(axis=1)
    coefficients[~(np.isfinite(error) & (error <= _TOLERANCE * scale))] = np.nan
    return coefficients


@inner
def look_up(table: Floats, arguments: Floats, out: Floats, scratch: Array, missed: Array) -> int:
    """Read the table into `out`; mark and count the arguments that it does not cover."""
    bits, cells = int(table[0]), int(table[1])
    # The cell and the place in it first, since this part vectorises.
    for i in range(len(out)):
        pattern = bits_of(1.0 + abs(arguments[i]))
        cell = min(((pattern & (2**63 - 1)) - _ONE_BITS) >> (52 - bits), cells - 1)
        scratch[i] = _HEADER + (cell + cells if arguments[i] < 0 else cell) * _TERMS
        out[i] = 2.0 * from_bits((pattern << bits) & (2**52 - 1) | _ONE_BITS) - 3.0
    for i in range(len(out)):
        t, c = out[i], pointer_to(table, scratch[i])
        square = t * t
        out[i] = polynomial(c, t) + (c[8] + c[9] * t) * (square * square) ** 2
    misses = 0
    for i in range(len(missed)):
        missed[i] |= math.isnan(out[i])
        misses += math.isnan(out[i])
    return misses
