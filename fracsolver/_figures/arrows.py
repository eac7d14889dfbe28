"""A field of vectors as arrows of one length on a grid."""

from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._domains.grid import Grid
from .._equations import drift_of

_ACROSS = 16
# An arrow of length 1 about the origin, as complex numbers.
_ARROW = np.array([-0.5, 0.5, 0.2 + 0.17j, 0.5, 0.2 - 0.17j])


def arrows(grid: Grid, vectors: Floats, least: Any = 0.0) -> list[Floats]:
    """Polylines for the vectors whose part in the grid's plane is longer than `least`."""
    step = max(max(grid.shape) // _ACROSS, 1)
    some = tuple(slice(min(step, count) // 2, None, step) for count in grid.shape)
    places, flat = (
        each[some][..., grid.axes[0]] + 1j * each[some][..., grid.axes[1]]
        for each in (grid.points, vectors)
    )
    clear = np.abs(flat) > np.broadcast_to(least, grid.shape)[some]
    turns = 0.7 * step * max(grid.cell) * flat[clear] / np.abs(flat[clear])
    lines = places[clear][:, None] + turns[:, None] * _ARROW
    return list(np.stack([lines.real, lines.imag], axis=-1))


def drift_arrows(problem: Any, grid: Grid) -> list[Floats]:
    """None without a drift, or on a line."""
    if (drift := drift_of(problem)) is None or len(grid.axes) < 2:
        return []
    coarse = Grid(grid.domain, _ACROSS, axes=grid.axes, offset=grid.offset, window=grid.extent)
    vectors = np.zeros(coarse.points.shape)
    if coarse.inside.any():
        vectors[coarse.inside] = drift(coarse.points[coarse.inside])
    return arrows(coarse, np.nan_to_num(vectors, posinf=0, neginf=0))
