"""Colours and lines that several views use."""

from collections.abc import Sequence

import numpy as np

from fracsolver._base.arrays import Floats
from fracsolver._figures.colours import SERIES

ALPHA_COLOURS = tuple(SERIES[index] for index in (5, 2, 1, 3, 4, 7))
POINTER = "#ff8a5c"


def joined(lines: Sequence[Floats]) -> Floats:
    """Polylines as one, with gaps between them."""
    if not len(lines):
        return np.zeros((0, 2))
    ends = np.cumsum([len(line) for line in lines])
    return np.insert(np.concatenate(lines).astype(float), ends, np.nan, axis=0)
