"""The layers of a small network. Points are columns, so each gets the same bits in any company."""

import numpy as np

from .._base.arrays import Array
from .jit import hot

# The columns of one call: whole vectors, and few enough for the first-level cache.
COLUMNS = 64


@hot
def layer(weights: Array, inputs: Array, is_hidden: bool, out: Array) -> None:
    """For each chunk, x = weights × (inputs, 1). A hidden layer gives x·(1 + x/√(1 + x²))/2."""
    one, half, count = np.float32(1), np.float32(0.5), inputs.shape[1]
    for chunk in range(len(inputs)):
        given = inputs[chunk]
        for unit in range(len(weights)):
            row, own = out[chunk, unit], weights[unit]
            for i in range(COLUMNS):
                row[i] = own[count]
            for k in range(0, count, 4):
                a, b, c, d = given[k], given[k + 1], given[k + 2], given[k + 3]
                wa, wb, wc, wd = own[k], own[k + 1], own[k + 2], own[k + 3]
                for i in range(COLUMNS):
                    row[i] += wa * a[i] + wb * b[i] + (wc * c[i] + wd * d[i])
            for i in range(COLUMNS if is_hidden else 0):
                row[i] *= half + half * row[i] / np.sqrt(one + row[i] * row[i])
