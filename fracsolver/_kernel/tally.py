"""Running statistics: means and centred sums, never raw squares.

A tally has a row for each output time and point. Its columns are the stored result format.
"""

from typing import Any

import numpy as np

from .._base.arrays import Array, Floats
from .jit import hot, inlined, summing

# SQUARES is the sum of squares about the mean. NONZERO is (Σ|score|)² / Σ score²: the number of
# nonzero scores if they are alike, while those negligible beside the largest do not count.
# From EXTRA on, a Sobol run has for each replicate the sum of its scores about the mean.
COUNT, MEAN, SQUARES, STEPS, NONZERO, CUT_OFF, AT_SEAM, EXTRA = range(8)
STORED_NAMES = ("count", "mean", "spread", "steps", "nonzero", "cut_off", "at_seam")


@hot
def add_terms(scores: Floats, walks: Array, weights: Floats, values: Floats) -> bool:
    """Add weight × value to each walk's score; no weights mean 1. False if one is not finite."""
    finite = True
    for i in range(len(values)):
        finite &= abs(values[i]) < np.inf
    if len(weights):
        for i in range(len(values)):
            scores[walks[i]] += weights[i] * values[i]
    else:
        for i in range(len(values)):
            scores[walks[i]] += values[i]
    return finite


@summing
def _sums(scores: Floats, steps: Array) -> tuple[float, float, int]:
    total, squares, step_total = 0.0, 0.0, 0
    for i in range(len(scores)):
        total += scores[i]
        squares += scores[i] * scores[i]
        step_total += steps[i]
    return total, squares, step_total


@summing
def _magnitude(scores: Floats) -> float:
    total = 0.0
    for i in range(len(scores)):
        total += abs(scores[i])
    return total


@inlined
def _raw_squares(row: Floats) -> Any:
    """Σ score², clamped so that it can be divided by."""
    return min(max(row[SQUARES] + row[COUNT] * row[MEAN] ** 2, 1e-300), 1e280)


@inlined
def _paths_in(replicate: Any, replicates: Any, paths: Any) -> Any:
    """How many of the first `paths` paths belong to a replicate; their number is a power of 2."""
    whole = paths & -replicates
    return whole * (1.0 / replicates) + (replicate < paths - whole)


@inlined
def _deal(scores: Floats, mean: float, first: int, residuals: Floats) -> None:
    """Add the scores about their mean to the replicates in turn, beginning with path `first`."""
    length, mask = len(scores), len(residuals) - 1
    # Folding in half vectorises, and keeps each score with its replicate.
    while length & (2 * mask + 1) == 0:
        length, mean = length // 2, 2 * mean
        upper = scores[length:]
        for i in range(length):
            scores[i] += upper[i]
    for i in range(length):
        residuals[np.uint64((first + i) & mask)] += scores[i] - mean


@hot
def summarise(scores: Floats, steps: Array, first: int, paths: int, rows: Floats) -> None:
    """Fill one output time's zeroed rows from `paths` scores a point, which are overwritten."""
    replicates = rows.shape[1] - EXTRA
    for point in range(len(rows)):
        row, own = rows[point], scores[point * paths : (point + 1) * paths]
        shift, magnitude = own[0], _magnitude(own)
        for i in range(paths):
            own[i] -= shift
        total, squares, step_total = _sums(own, steps[point * paths : (point + 1) * paths])
        mean = total / paths
        row[COUNT], row[MEAN], row[SQUARES] = paths, shift + mean, max(squares - total * mean, 0.0)
        row[STEPS], row[NONZERO] = step_total, min(magnitude**2 / _raw_squares(row), paths)
        if replicates:
            _deal(own, mean, first, row[EXTRA:])


@hot
def merge(tally: Floats, points: Array, rows: Floats) -> None:
    """Add one output time's rows, which hold the next paths of these points."""
    replicates = tally.shape[1] - EXTRA
    for i in range(len(points)):
        old, new = tally[points[i]], rows[i]
        before, count = old[COUNT], old[COUNT] + new[COUNT]
        magnitude = np.sqrt(old[NONZERO] * _raw_squares(old)) + np.sqrt(
            new[NONZERO] * _raw_squares(new)
        )
        gap = new[MEAN] - old[MEAN]
        rise = gap * (new[COUNT] / count)
        for replicate in range(replicates):
            had = _paths_in(replicate, replicates, np.int64(before))
            got = _paths_in(replicate, replicates, np.int64(count)) - had
            old[EXTRA + replicate] += new[EXTRA + replicate] - had * rise + got * (gap - rise)
        old[COUNT], old[MEAN] = count, old[MEAN] + rise
        old[SQUARES] += new[SQUARES] + before * rise * gap
        for column in range(STEPS, EXTRA):
            old[column] += new[column]
        old[NONZERO] = min(magnitude**2 / _raw_squares(old), count)
