"""Chooses what the equation leaves open: each mode's sign, and the turn of modes with equal λ."""

import itertools

import numpy as np

from ..._base.arrays import Array, Floats
from ..._kernel.modes.algebra import product

_HIGHEST_DEGREE = {1: 30, 2: 8, 3: 5}
# A moment below this part of the largest may be nothing but noise.
_CLEAR_MOMENT = 0.3


def tied_groups(ties: Array) -> list[Array]:
    """The numbers of the modes in each run of ties. A mode without a tie is a group too."""
    return np.split(np.arange(len(ties)), np.flatnonzero(~ties[:-1]) + 1)


def turn_towards(overlaps: Floats, ties: Array) -> Floats:
    """The turn within each group of tied modes that brings them nearest to the earlier modes.

    `overlaps` has a row for each new mode and a column for each earlier one.
    """
    turn = np.zeros_like(overlaps)
    for group in tied_groups(ties):
        left, _, right = np.linalg.svd(overlaps[np.ix_(group, group)])
        turn[np.ix_(group, group)] = product(left, right)
    return turn


def first_turn(modes: Floats, points: Floats, ties: Array) -> Floats:
    """The turn that gives each mode a positive moment with the first of 1, x, y, x², … it can.

    So other seeds, and domains or orders α that differ a little, mostly give the same pictures.
    """
    dim = points.shape[1]
    highest = _HIGHEST_DEGREE[dim]
    powers = itertools.product(range(highest, -1, -1), repeat=dim)
    exponents = np.array(sorted((each for each in powers if sum(each) <= highest), key=sum))
    scaled = (points - points.mean(axis=0)) / points.std(axis=0)
    tables = [np.vander(each, highest + 1, increasing=True) for each in scaled.T]
    monomials = np.prod([table[:, own] for table, own in zip(tables, exponents.T, strict=True)], 0)
    moments = product(modes.T, monomials / np.sqrt((monomials**2).sum(axis=0)))
    turn = np.zeros((len(ties), len(ties)))
    for group in tied_groups(ties):
        left = moments[group]
        for mode in group:
            sizes = np.sqrt((left**2).sum(axis=0))
            first = np.argmax(sizes >= _CLEAR_MOMENT * sizes.max())
            turn[group, mode] = direction = left[:, first] / sizes[first]
            left = left - direction[:, None] * product(direction[None], left)
    return turn
