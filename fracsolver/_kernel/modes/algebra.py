"""Dense linear algebra in serial loops.

BLAS would start threads that compete with the walks, and its last bits depend on their number.
"""

import numpy as np

from ..._base.arrays import Array, Floats
from ..jit import hot, summing


def product(left: Array, right: Array) -> Floats:
    """left @ right."""
    out = np.empty((left.shape[0], right.shape[1]))
    _dots(np.require(left, float, ["C", "W"]), np.require(right.T, float, ["C", "W"]), out)
    return out


@summing
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@hot
def _dots(rows: Floats, others: Floats, out: Floats) -> None:
    for i in range(len(rows)):
        for j in range(len(others)):
            out[i, j] = _dot(rows[i], others[j])


@hot
def add_outer(matrix: Floats, slots: Array, values: Floats, rows: Floats) -> None:
    """Add Ψᵀ·rows, where row i of Ψ has `values[i]` in the columns `slots[i]`."""
    for i in range(len(rows)):
        row = rows[i]
        for k in range(slots.shape[1]):
            if slots[i, k] < len(matrix):
                target, value = matrix[slots[i, k]], values[i, k]
                for j in range(len(row)):
                    target[j] += value * row[j]


@hot
def factorise(matrix: Floats, firsts: Array, begin: int, end: int) -> None:
    """Turn some rows into those of the Cholesky factor. Row i is zero before column `firsts[i]`."""
    for i in range(begin, end):
        row = matrix[i]
        for j in range(firsts[i], i + 1):
            first = max(firsts[i], firsts[j])
            rest = row[j] - _dot(row[first:j], matrix[j][first:j])
            row[j] = rest / matrix[j, j] if j < i else np.sqrt(rest)


@hot
def substitute(factor: Floats, firsts: Array, vectors: Floats) -> None:
    """Replace each row b of `vectors` by the solution of factor·factorᵀ·x = b."""
    for i in range(len(factor)):
        row = factor[i][firsts[i] : i]
        for x in vectors:
            x[i] = (x[i] - _dot(row, x[firsts[i] : i])) / factor[i, i]
    for i in range(len(factor) - 1, -1, -1):
        row = factor[i][firsts[i] : i]
        for x in vectors:
            value, before = x[i] / factor[i, i], x[firsts[i] : i]
            x[i] = value
            for j in range(len(row)):
                before[j] -= value * row[j]
