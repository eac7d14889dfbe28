"""A set sampled on a grid, and bisection between a point inside it and one outside."""

from collections.abc import Callable

import numpy as np

from ..._base.arrays import Array, Floats

Test = Callable[[Floats], Array]

_MAX_ZOOMS = 4
# The box begins this many cells into the grid. An odd share keeps the nodes off lines of symmetry.
_MARGIN = 1.382


class Samples:
    """The part of a set that lies in a box. Positions are counted in cells from the first node.

    The set is drawn out straight beyond the box for a cell, so that cutting it back with the box
    leaves exact faces and edges.

    Attributes:
        inside: Whether each node is in the set. The outermost never are.
    """

    def __init__(self, test: Test, lower: Floats, upper: Floats, cells: int) -> None:
        self._test, self._box, self._last = test, (lower, upper), cells + 3
        nodes = np.indices((cells + 4,) * len(lower), float).reshape(len(lower), -1).T
        for _ in range(_MAX_ZOOMS):
            self._cell = (upper - lower) / cells
            self._origin = lower - _MARGIN * self._cell
            self.inside = self.holds(nodes).reshape((cells + 4,) * len(lower))
            if not self.inside.any():
                break
            # A set that fills little of the box gets a finer grid around it.
            found = np.array([(each.min() - 2, each.max() + 2) for each in self.inside.nonzero()])
            if (np.diff(found) > 0.8 * cells).all():
                break
            lower, upper = np.clip(self.points(found.T), *self._box)

    def points(self, positions: Floats) -> Floats:
        return self._origin + positions * self._cell

    def look_up(self, flags: Array, points: Floats) -> Array:
        """The flag of each point's nearest node. It is False beyond the grid."""
        nodes = np.rint((points - self._origin) / self._cell)
        within = ((nodes >= 0) & (nodes <= self._last)).all(axis=1)
        return np.asarray(within & flags[tuple(nodes.clip(0, self._last).astype(int).T)])

    def holds(self, positions: Floats) -> Array:
        within = np.ones(len(positions), bool)
        for column in positions.T:
            within &= (column > 0.5) & (column < self._last - 0.5)
        return within & self._test(np.clip(self.points(positions), *self._box))

    def crossings(self, starts: Floats, ways: Floats, halvings: int) -> Floats:
        """The share of each way at which it leaves its start's side of the boundary."""
        starts, ways = np.asfortranarray(starts), np.asfortranarray(ways)
        side, shares = self.holds(starts), np.full(len(starts), 0.5)
        for halving in range(halvings):
            same = self.holds(starts + shares[:, None] * ways) == side
            shares += (same - 0.5) * 0.5 ** (halving + 1)
        return shares
