"""Airfoil tables that list each side from the leading edge, as Lednicer's layout does."""

import numpy as np

from ..._base.arrays import Floats
from .notes import Notes

# The two sides of an airfoil start and end within this share of the chord of each other.
_NEAR = 0.05
_LEAST_UNCOUNTED = 5


def joined_sides(rows: Floats, notes: Notes) -> Floats | None:
    """One ring, or None if the rows are not two sides. The first row may count their points."""
    if len(rows) < 5 or not np.isfinite(rows).all():
        return None
    counts, points = rows[0], rows[1:]
    if (counts >= 2).all() and (counts % 1 == 0).all():
        if counts.sum() == len(points) and _are_sides(*np.split(points, [int(counts[0])])):
            return _ring(*np.split(points, [int(counts[0])]))
        if counts[0] > 2 * points[:, 0].max() and (sides := _split_at_return(points)):
            notes.add(
                f"The airfoil announces {counts[0]:g} and {counts[1]:g} points for its sides, but "
                f"lists {len(sides[0])} and {len(sides[1])}. Check that no row is lost."
            )
            return _ring(*sides)
    sides = _split_at_return(rows)
    if not sides or min(map(len, sides)) < _LEAST_UNCOUNTED:
        return None
    upper, lower = sides
    if np.abs(upper[[0, -1]] - lower[[0, -1]]).max() > _NEAR * np.ptp(upper[:, 0]):
        return None
    notes.add("The rows run from left to right twice, and were joined as the two sides of a ring.")
    return _ring(upper, lower)


def _split_at_return(points: Floats) -> list[Floats] | None:
    sides = np.split(points, [int(np.diff(points[:, 0]).argmin()) + 1])
    return sides if _are_sides(*sides) else None


def _are_sides(upper: Floats, lower: Floats) -> bool:
    near = _NEAR * (upper[-1, 0] - upper[0, 0])
    if near <= 0 or len(lower) < 2 or np.abs(upper[[0, -1], 0] - lower[[0, -1], 0]).max() > near:
        return False
    return all((np.maximum.accumulate(x) - x).max() < near for x in (upper[:, 0], lower[:, 0]))


def _ring(upper: Floats, lower: Floats) -> Floats:
    return np.vstack([upper[::-1], lower])
