"""The cells that shared walks read: averages of u, with slopes.

Walks start anywhere in a cell, so its average is unbiased however rough u is. The bias that is left
comes only from how the density of landings varies within one cell.
"""

import numpy as np

from ..._arrays import Array, Floats
from ..._domains import Domain, unit_domain
from ..._kernel.layout import AVERAGE, READABLE, X_SLOPE, Lattice

# A cell is read only where its centre is this many half diagonals inside.
_MARGIN = 1.6


class Cells:
    """A lattice over the unit domain, with an unreadable border. For n = 1 it has one row."""

    def __init__(self, domain: Domain, sides: Floats) -> None:
        dim, lower = domain.dim, unit_domain(domain).scaling.inward(domain.lower)
        counts = np.ceil(-2 * lower / sides - 1e-6) + 2
        origin = lower - sides
        lines = [origin[a] + (np.arange(counts[a]) + 0.5) * sides[a] for a in range(dim)]
        self._centres = np.stack(np.meshgrid(*lines), axis=-1).reshape(-1, dim)
        self._depths = unit_domain(domain).depth(self._centres)
        self.sides = sides
        self.readable = np.flatnonzero(self._depths > _MARGIN * np.linalg.norm(sides) / 2)
        self._empty = Lattice(
            origin=(*origin.tolist(), 0.0)[:2],
            cells_per_unit=(*(1 / sides).tolist(), 0.0)[:2],
            counts=(*counts.tolist(), 1.0)[:2],
        )

    def starts(self, rows: Array) -> tuple[Floats, Floats, Array]:
        """Some of the readable cells: their centres, depths and labels."""
        labels = self.readable[rows]
        return self._centres[labels], self._depths[labels], labels

    def lattice(self, averages: Floats) -> Lattice:
        """What the kernel reads, given the readable cells' averages."""
        cells = np.zeros((len(self._centres), 4))
        cells[self.readable, AVERAGE], cells[self.readable, READABLE] = averages, 1.0
        for axis, stride in enumerate((1, int(self._empty.counts[0]))[: len(self.sides)]):
            cells[self.readable, X_SLOPE + axis] = _slopes(cells, self.readable, stride)
        return self._empty._replace(cells=cells)


@np.errstate(over="ignore", invalid="ignore")  # the snapshot reports an overflow
def _slopes(cells: Floats, at: Array, stride: int) -> Floats:
    """Central differences; one-sided where a neighbour is unreadable."""
    value = cells[:, AVERAGE]
    has_next, has_last = cells[at + stride, READABLE], cells[at - stride, READABLE]
    rise = has_next * (value[at + stride] - value[at]) + has_last * (value[at] - value[at - stride])
    return rise / np.maximum(has_next + has_last, 1)
