"""The field that shared walks read: cell averages of u, with slopes.

Walks start anywhere in a cell, so its average is unbiased however rough u is. What is left of the
interpolation's bias is only how the landing density varies within one cell.
"""

import numpy as np

from .._arrays import Array, Floats
from .._domains import Domain, unit_domain

# A cell is read only where its centre is this many half diagonals inside.
_MARGIN = 1.6


class Cells:
    """A lattice over the unit domain, with an unreadable border. n = 1 has one row."""

    def __init__(self, domain: Domain, sides: Floats) -> None:
        dim, lower = domain.dim, unit_domain(domain).scaling.inward(domain.lower)
        counts = np.ceil(-2 * lower / sides - 1e-6).astype(int) + 2
        origin = lower - sides
        lines = [origin[a] + (np.arange(counts[a]) + 0.5) * sides[a] for a in range(dim)]
        centres = np.stack(np.meshgrid(*lines), axis=-1).reshape(-1, dim)
        depths = unit_domain(domain).depth(centres)
        self.sides = sides
        self.readable = np.flatnonzero(depths > _MARGIN * np.linalg.norm(sides) / 2)
        self.centres, self.depths = centres[self.readable], depths[self.readable]
        self.frame = np.array([[0.0, 0.0], [0.0, 0.0], [1.0, 1.0]])
        self.frame[:, :dim] = origin, 1 / sides, counts
        self.frame = self.frame.ravel()
        self._shape = int(self.frame[5]), int(self.frame[4])

    def field(self, averages: Floats) -> Floats:
        """The rows that `read_field` takes, from the readable cells' averages."""
        rows = np.zeros((self._shape[0] * self._shape[1], 4))
        rows[self.readable, 0], rows[self.readable, 3] = averages, 1.0
        value, known = rows[:, 0], rows[:, 3]
        for column, stride in enumerate((1, self._shape[1])[: len(self.sides)], 1):
            rows[self.readable, column] = _slopes(value, known, self.readable, stride)
        return rows


@np.errstate(over="ignore", invalid="ignore")  # the snapshot reports an overflow
def _slopes(value: Floats, known: Floats, cells: Array, stride: int) -> Floats:
    """Central differences; one-sided where a neighbour is unreadable."""
    has_next, has_last = known[cells + stride], known[cells - stride]
    rise = has_next * (value[cells + stride] - value[cells])
    rise += has_last * (value[cells] - value[cells - stride])
    return rise / np.maximum(has_next + has_last, 1)
