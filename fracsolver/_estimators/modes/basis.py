"""The functions that modes are made of: a power of the depth × the splines of a lattice."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.arrays import Array, Floats
from ..._domains import Domain, unit_domain
from ..._kernel.modes import splines
from ..._kernel.random import tables
from ..._laws import plain as laws
from ..._walks.scoring import writable
from .starts import Starts

MAX_LATTICE = 1 << 20
_POINTS_AT_ONCE = 1 << 14
# A domain with this many times more boundary across one direction gets a lattice turned to it.
_ELONGATED = 2.0
_MOST_STRETCH = 100.0


@dataclass(frozen=True, eq=False)
class Basis:
    """Lengths are in unit coordinates.

    Attributes:
        deepest: About the domain's greatest depth.
        transform: transform·x − origin is a point's place in the lattice, counted in cells.
        cells: The number of cells along each of the lattice's axes.
        kept: The flat indices of the splines that reach into the domain, rising.
    """

    domain: Domain
    alpha: float
    deepest: float
    transform: Floats
    origin: Floats
    cells: Array
    kept: Array

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Basis, tuple(getattr(self, name) for name in self.__dataclass_fields__)

    @property
    def size(self) -> int:
        return len(self.kept)

    def add(self, table: Floats, rows: Array, points: Floats, weights: Floats) -> None:
        """Add weight × each function to a point's row of the table. Points are columns."""
        envelopes = self._envelope(points.T)
        weights = np.multiply(weights, envelopes, out=envelopes)
        splines.deposit(
            table, rows, weights, *self._locate(points), writable(self.cells), self._slots
        )

    def at(self, points: Floats) -> tuple[Array, Floats]:
        """The 3ⁿ functions at each point: their numbers, `size` for a dropped one, and values."""
        corners, fractions = self._locate(points.T)
        values = self._envelope(points)[:, None]
        for fraction in fractions:
            heights = np.stack(splines.heights.py_func(fraction), axis=1)  # type: ignore[attr-defined]
            values = (values[:, :, None] * heights[:, None, :]).reshape(len(points), -1)
        return self._slots[corners[:, None] + _stencil(self.cells)], values

    def combine(self, coefficients: Floats, points: Floats) -> Floats:
        """The functions whose coefficients are the columns, with a row for each point inside."""
        out = np.empty((len(points), coefficients.shape[1]))
        for first in range(0, len(points), _POINTS_AT_ONCE):
            part = slice(first, first + _POINTS_AT_ONCE)
            out[part] = as_matrix(*self.at(points[part]), self.size) @ coefficients
        return out

    @functools.cached_property
    def _slots(self) -> Array:
        slots = np.full(np.prod(self.cells + 2), self.size, np.uint32)
        slots[self.kept] = np.arange(self.size)
        return slots

    def _locate(self, columns: Floats) -> tuple[Array, Floats]:
        return splines.locate(*map(writable, (columns, self.transform, self.origin, self.cells)))

    def _envelope(self, points: Floats) -> Floats:
        """Like depth^(α/2) at the boundary, as modes are. It is flat at the deepest ridge."""
        m, bases = len(points), unit_domain(self.domain).depth(points)
        splines.flatten(bases, self.deepest, tables.SMALLEST_RADIUS)
        powers, scratch = np.empty(m + tables.LANES), np.empty(m + tables.LANES, np.uint32)
        tables.look_up(laws.power_table(self.alpha / 2), m, bases, scratch, powers)
        return powers[:m]


def as_matrix(slots: Array, values: Floats, size: int) -> Any:
    """What `Basis.at` returns, as a sparse matrix with a column for each function."""
    from scipy import sparse

    kept, ends = slots < size, np.arange(0, slots.size + 1, slots.shape[1])
    entries = (values * kept).ravel(), (slots * kept).ravel().astype(np.int64), ends
    return sparse.csr_array(entries, shape=(len(slots), size))


def lattice_axes(domain: Domain, starts: Starts) -> Floats:
    """Rows along the lattice's axes. They are longer where cells should be shorter.

    A thin domain needs narrow cells across it. The depth's slopes tell which way that is.
    """
    unit, steps = unit_domain(domain), 1e-3 * starts.depths
    moved = [unit.depth(starts.points + steps[:, None] * axis) for axis in np.eye(domain.dim)]
    slopes = np.clip((np.array(moved) - starts.depths) / steps, -1, 1)
    shares, directions = np.linalg.eigh(np.einsum("as,bs->ab", slopes, slopes))
    if shares[-1] <= _ELONGATED * shares[0]:
        return np.eye(domain.dim)
    return np.sqrt(np.maximum(shares / shares[-1], _MOST_STRETCH**-2))[:, None] * directions.T


def fit_basis(domain: Domain, alpha: float, starts: Starts, axes: Floats, size: int) -> Basis:
    """The basis of about `size` functions, each of which reaches a start."""
    columns = np.array(starts.points.T, order="C")
    along = np.einsum("ab,bs->as", axes, columns)
    low, sides, dim = along.min(axis=1), np.ptp(along, axis=1), domain.dim
    density, deepest = 1 / sides.max(), float(starts.depths.max())
    best = None
    while np.prod((cells := np.ceil(density * sides).astype(np.int64)) + 2) <= MAX_LATTICE:
        transform, origin = axes * (cells / sides)[:, None], low * cells / sides
        reached = np.zeros(np.prod(cells + 2), bool)
        reached[splines.locate(columns, transform, origin, cells)[0]] = True
        reached[np.flatnonzero(reached)[:, None] + _stencil(cells)] = True
        best = Basis(domain, alpha, deepest, transform, origin, cells, np.flatnonzero(reached))
        if best.size >= 0.9 * size:
            break
        density *= max((size / best.size) ** (1 / dim), 1.03)
    assert best is not None
    return best


def _stencil(cells: Array) -> Array:
    """The flat indices of the splines of the lattice's first cell."""
    return np.ravel_multi_index(tuple(np.indices((3,) * len(cells))), tuple(cells + 2)).ravel()
