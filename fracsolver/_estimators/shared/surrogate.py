"""A function v that is close to u and cheap to evaluate. A poor one adds noise, and no bias.

On each cell it is a quadratic plus d^(α/2) × a sum of 1, the coordinates, d and d², where d is the
depth. u − g grows like that power from the boundary, and depends mostly on d in thin parts.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array, Floats
from ..._kernel.random import tables
from ..._kernel.shared import pieces
from ..._laws import plain as laws
from .lattice import Lattice, lattice_over

# Where samples are few, a cell keeps what it had: that counts as this share of a sample.
_INERTIA = 0.01
# The noise is found from this many sets of random signs, and counted a little too large.
_SIGNS, _CAUTION = 3, 1.3
_MOST_CELLS, _SAMPLES_TO_HALVE, _SIGNAL_TO_HALVE = 1 << 16, 48, 0.3


class Places(NamedTuple):
    """Points inside, in unit coordinates."""

    columns: Floats
    depths: Floats
    powers: Floats  # depth^(α/2)


def places_of(columns: Floats, depths: Floats, alpha: float) -> Places:
    m = len(depths)
    powers, scratch = np.empty(m + tables.LANES), np.empty(m + tables.LANES, np.uint32)
    tables.look_up(laws.power_table(alpha / 2), m, depths, scratch, powers)
    return Places(columns, depths, powers[:m])


class Surrogate(NamedTuple):
    """Each cell's slot is its row of coefficients, as `pieces.evaluate` reads them."""

    lattice: Lattice
    slots: Array
    rows: Floats

    def at(self, places: Places) -> Floats:
        found, cells = np.empty(len(places.depths)), self.lattice.locate(places.columns)
        pieces.evaluate(len(found), *places, cells, self.slots, self.rows, found)
        return found


def level(halves: Floats, value: float) -> Surrogate:
    """A constant, on the box from −halves to halves."""
    terms = len(halves) + 1
    rows = np.zeros((1, terms * (terms + 3) // 2 + 2))
    rows[0, 0] = value
    return Surrogate(lattice_over(halves, 1), np.zeros(1, np.uint32), rows)


def fitted(
    halves: Floats, places: Places, values: Floats, walks: Array, most_cells: int | None
) -> Generator[None, None, Surrogate]:
    """Fit samples of u on one cell, then what is left on its halves, and so on.

    With `most_cells`, all cells are halved up to that number. Otherwise a cell keeps as much of
    its fit as stands out from the noise, and is halved only if that is much. `walks` has a random
    word for each sample, the same for those whose noise is related.
    """
    with np.errstate(all="ignore"):
        found = level(halves, values.mean())
    while True:
        yield None
        lattice, slots, rows = found
        cells = lattice.locate(places.columns)
        counts = np.bincount(cells, minlength=lattice.size)
        met, owners = np.flatnonzero(counts), (np.cumsum(counts > 0) - 1)[cells]
        with np.errstate(all="ignore"):  # the snapshot reports an overflow
            samples = places, values - found.at(places), walks
            changes, signal = _least_squares(
                owners, lattice.centres(met), lattice.sides / 2, *samples
            )
            signal[:] = signal if most_cells is None else 1.0
            rows = np.concatenate([rows, rows[slots[met]] + signal[:, None] * changes])
        slots[met] = np.arange(len(rows) - len(met), len(rows))
        going = ((signal > _SIGNAL_TO_HALVE) & (counts[met] >= _SAMPLES_TO_HALVE))[owners]
        factors = np.where(lattice.sides > 0.7 * lattice.sides.max(), 2, 1)
        finer = Lattice(lattice.origin, lattice.sides / factors, lattice.counts * factors)
        if not going.any() or finer.size > (most_cells or _MOST_CELLS):
            used, numbers = np.unique(slots, return_inverse=True)
            return Surrogate(lattice, numbers.astype(np.uint32), rows[used])
        slots = np.kron(slots.reshape(lattice.counts), np.ones(factors, np.uint32)).ravel()
        found = Surrogate(finer, slots, rows)
        if not going.all():
            places = Places(*(each.compress(going, axis=-1) for each in places))
            values, walks = values[going], walks[going]


def _least_squares(
    owners: Array, centres: Floats, halves: Floats, places: Places, gaps: Floats, walks: Array
) -> tuple[Floats, Floats]:
    """A row of coefficients for each centre, and the share of each fit that is not noise.

    The noise is what the same fit finds when each walk's gaps get a random sign.
    """
    count, dim = centres.shape
    first, second = np.triu_indices(dim + 1)
    size = len(first) + dim + 3
    (deepest, largest), products = np.zeros((2, count)), np.zeros((count, size + 1 + _SIGNS, size))
    pieces.add_products(owners, *places, gaps, walks, centres, halves, deepest, largest, products)
    lower, sides = products[:, :size], products[:, size:].swapaxes(1, 2)
    normal = lower + np.tril(lower, -1).swapaxes(1, 2) + _INERTIA * np.eye(size)
    # Matrices this small stay below the size at which LAPACK starts threads.
    solved = np.linalg.solve(normal, sides)
    found, explained = solved[..., 0], (solved * sides).sum(axis=1)
    noise = _CAUTION * explained[:, 1:].mean(axis=1) / explained[:, 0]

    to_local = np.tile(np.diag([1, *(1 / halves)]), (count, 1, 1))
    to_local[:, 1:, 0] = -centres / halves
    form, steep = np.zeros_like(to_local), found[:, len(first) :] / largest[:, None]
    form[:, first, second] = found[:, : len(first)]
    form = np.einsum("cai,caj->cij", to_local, np.einsum("cab,cbj->caj", form, to_local))
    quadratic = form[:, first, second] + (first != second) * form[:, second, first]
    linear = np.einsum("cai,ca->ci", to_local, steep[:, :-2])
    in_depth = steep[:, -2] / deepest, steep[:, -1] / deepest**2
    return np.column_stack([quadratic, linear, *in_depth]), np.nan_to_num(1 - noise).clip(0, 1)
