"""A network's form, and its evaluation without the library that trains it.

With z a point in unit coordinates, d its relative depth and p = d^(α/2), the value is

    Σₖ (aₖ + p·bₖ) · (W z + w)ₖ

where a and b come from two hidden layers on (z, d, |z|², p). So a solution that is linear in z at
each depth needs few weights, which matters most in high dimensions.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..._base.arrays import Array, Floats
from ..._kernel import network as kernel

WIDTH, PROJECTIONS = 48, 4
_CHUNKS_AT_ONCE = 1 << 12  # times the inputs


def features(points: Floats, depths: Floats, alpha: float, deepest: float, reach: float) -> Array:
    """Rows of d, |z|², p and z, with zeros up to a multiple of four columns."""
    count, dim = points.shape
    rows = np.zeros((count, dim + 3 + -(dim + 3) % 4), np.float32)
    rows[:, 0], rows[:, 2] = 2 * depths / deepest - 1, (depths / deepest) ** (alpha / 2)
    rows[:, 1] = 2 * sum(column * column for column in points.T) / reach**2 - 1
    rows[:, 3 : 3 + dim] = points
    return rows


def shapes(inputs: int) -> list[tuple[int, int]]:
    """Those of the layers' weights, whose last column is the bias."""
    sizes = [(WIDTH, inputs), (WIDTH, WIDTH), (2 * PROJECTIONS, WIDTH), (PROJECTIONS, inputs)]
    return [(units, count + 1) for units, count in sizes]


def forward(layers: Sequence[Any], inputs: Any, layer: Callable[[Any, Any, bool], Any]) -> Any:
    """`inputs` has the features along its second axis. `layer` applies one layer's weights."""
    first, second, last, linear = layers
    gates = layer(last, layer(second, layer(first, inputs, True), True), False)
    projections, powers = layer(linear, inputs, False), inputs[:, 2]
    return sum(
        (gates[:, k] + powers * gates[:, PROJECTIONS + k]) * projections[:, k]
        for k in range(PROJECTIONS)
    )


def evaluated(layers: Sequence[Array], rows: Array) -> Floats:
    weights, found = [np.array(each, np.float32, order="C") for each in layers], np.empty(len(rows))
    size = kernel.COLUMNS * max(_CHUNKS_AT_ONCE // (rows.shape[1] + WIDTH), 1)
    for first in range(0, len(rows), size):
        some = rows[first : first + size]
        padded = np.pad(some, ((0, -len(some) % kernel.COLUMNS), (0, 0)))
        chunks = padded.reshape(-1, kernel.COLUMNS, rows.shape[1]).swapaxes(1, 2).copy()
        found[first : first + size] = forward(weights, chunks, _layer).ravel()[: len(some)]
    return found


def _layer(weights: Array, inputs: Array, is_hidden: bool) -> Array:
    out = np.empty((len(inputs), len(weights), kernel.COLUMNS), np.float32)
    kernel.layer(weights, inputs, is_hidden, out)
    return out
