"""Shared walks: a walker that lands on a readable cell scores the estimate of u there, and ends."""

import numpy as np

from .._arrays import Floats
from .._jit import inlined
from .layout import AVERAGE, READABLE, X_SLOPE, Y_SLOPE, Lattice, Wave

# The depth given to a walker that has read a cell, so that it stops and is not scored with g.
HAS_READ = -1e300


@inlined
def read_lattice(lattice: Lattice, wave: Wave, scores: Floats, m: int) -> None:
    """The lattice's border cells are unreadable, so far walkers are clamped onto them."""
    numbers, across, up = wave.indices, wave.lengths, wave.spare
    for i in range(m):
        numbers[i] = 0
    for axis in range(1, -1, -1):
        row, within = wave.points[min(axis, len(wave.points) - 1)], up if axis else across
        origin, per_unit = lattice.origin[axis], lattice.cells_per_unit[axis]
        stride, last = np.int32(lattice.counts[axis]), lattice.counts[axis] - 0.5
        for i in range(m):
            place = (row[i] - origin) * per_unit
            place = place if place > 0.0 else 0.0
            place = place if place < last else last
            cell = np.int32(place)
            numbers[i] = np.int32(np.int32(numbers[i]) * stride) + cell
            within[i] = place - cell - 0.5
    cells, walks, depths = lattice.cells, wave.walks, wave.depths
    for i in range(m):
        cell = cells[numbers[i]]
        scores[walks[i]] += cell[AVERAGE] + across[i] * cell[X_SLOPE] + up[i] * cell[Y_SLOPE]
        depths[i] += HAS_READ * cell[READABLE]
