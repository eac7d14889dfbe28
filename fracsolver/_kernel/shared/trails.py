"""Following walks through a list of their balls, in which each walk's come in order."""

import numpy as np

from ..._base.arrays import Array, Floats
from ..jit import hot
from ..random.draws import word

_ENDED = -1


@hot
def follow(
    walks: Array, ends: Array, steps: Array, walk_keys: Array, places: Array, keys: Array
) -> int:
    """List the balls after a walk's first and before one that `ends` it, each with a key.

    `steps` counts each walk's balls from call to call.
    """
    count = 0
    for i in range(len(walks)):
        walk = walks[i]
        step = steps[walk]
        goes_on = (step == 0) | ((step > 0) & ~ends[i])
        steps[walk] = step + 1 if goes_on else _ENDED
        places[count], keys[count] = i, word(walk_keys[walk], step)
        count += goes_on & (step > 0)
    return count


@hot
def sum_onward(walks: Array, terms: Floats, totals: Floats) -> None:
    """Replace each ball's term by the sum from there to its walk's end, and total each walk's."""
    for i in range(len(walks) - 1, -1, -1):
        totals[walks[i]] += terms[i]
        terms[i] = totals[walks[i]]


@hot
def name_walks(key: np.uint64, labels: Array, keys: Array) -> None:
    """Fill a row of `keys` for each label."""
    for start in range(len(labels)):
        own = word(key, labels[start])
        for path in range(keys.shape[1]):
            keys[start, path] = word(own, path)
