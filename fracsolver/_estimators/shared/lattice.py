"""Equal cells over a domain's bounding box, in unit coordinates."""

import math
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array, Floats
from ..._kernel.shared import pieces


class Lattice(NamedTuple):
    origin: Floats
    sides: Floats
    counts: Array

    @property
    def size(self) -> int:
        return math.prod(self.counts.tolist())

    def locate(self, columns: Floats, count: int | None = None) -> Array:
        """The cell of each of the first `count` points, by default of all."""
        cells = np.empty(columns.shape[1] if count is None else count, np.uint32)
        pieces.locate(len(cells), columns, *self, cells)
        return cells

    def centres(self, cells: Array) -> Floats:
        places = np.stack(np.unravel_index(cells, tuple(self.counts)), axis=1)
        return self.origin + (places + 0.5) * self.sides

    def shifted(self, shares: Floats) -> "Lattice":
        """Moved down by these shares of a cell, with one more cell to cover the same box."""
        return Lattice(self.origin - shares * self.sides, self.sides, self.counts + 1)


def lattice_over(halves: Floats, cells: float) -> Lattice:
    """About this many cells between −halves and halves, as near to cubes as the box allows."""
    counts, left = np.ones(len(halves), np.int64), max(cells, 1.0)
    order = np.argsort(halves, kind="stable")
    for done, axis in enumerate(order):
        # Rounded, so that the last bits of a domain's size decide nothing.
        shape = round(float(np.prod(halves[axis] / halves[order[done:]])), 9)
        counts[axis] = max(round((left * shape) ** (1 / (len(order) - done))), 1)
        left /= counts[axis]
    return Lattice(-halves, 2 * halves / counts, counts)
