"""A palette that spends most of its colours on the values near zero.

The colours move and the values do not, so the colour bar and the hover stay true.
"""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..ui import fields
from ..ui.fields import Field

# Enough for a value of a thousandth of the range to get a colour of its own.
SHADES = 1024


def faint_switch(example: str) -> Field:
    hint = "Stretch the colours near zero, so that faint values show. The colour bar stays true."
    return fields.switch("faint", "Faint", example in ("two-disks", "second-disk"), hint=hint)


class Shading:
    """Sets a mapper's limits and palette. Checking a palette is slow, so only a new one is set."""

    def __init__(self, mapper: Any) -> None:
        self._mapper, self._palette = mapper, mapper.palette

    def set(self, palette: Sequence[str], low: float, high: float, *, faint: bool) -> None:
        if faint:
            # Or the lowest values would be stretched as if they were zero, and show as a dark rim.
            low, high = min(low, 0), max(high, 0)
            zero = round(SHADES * float(np.clip(-low / (high - low), 0, 1)))
            palette = _stretched(tuple(palette), zero)
        self._mapper.update(low=low, high=high)
        if palette is not self._palette:
            self._mapper.palette = self._palette = palette


@functools.lru_cache(maxsize=32)
def _stretched(palette: tuple[str, ...], zero: int) -> tuple[str, ...]:
    """Colours go with the cube root of the distance from shade number `zero`."""
    roots = np.cbrt(np.arange(SHADES) - min(zero, SHADES - 1))
    places = np.rint((roots - roots[0]) / np.ptp(roots) * (len(palette) - 1))
    return tuple(palette[int(place)] for place in places)
