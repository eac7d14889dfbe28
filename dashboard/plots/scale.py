"""Colour limits that hold still while the noise settles."""

import math

import numpy as np
from numpy.typing import NDArray


class SteadyScale:
    """Limits are round numbers, and move only when the data has clearly left them."""

    def __init__(self) -> None:
        self._limits: tuple[float, float] | None = None

    def forget(self) -> None:
        self._limits = None

    def limits(self, values: NDArray[np.float64], *, final: bool = False) -> tuple[float, float]:
        """A `final` picture gets limits that depend on it alone, not on the frames before it."""
        values = values[np.isfinite(values)]
        if values.size == 0:
            return self._limits or (0.0, 1.0)
        # A few wild pixels must not set the scale.
        low, high = np.quantile(values[:: values.size // 2000 + 1], [0.002, 0.998])
        if low == high:
            low, high = values.min(), values.max()
        elif final:
            slack = (high - low) / 4
            low, high = max(values.min(), low - slack), min(values.max(), high + slack)
        wanted = _rounded(float(low), float(high))
        if self._limits is not None and not final:
            shown_low, shown_high = self._limits
            span = shown_high - shown_low
            spills = low < shown_low - 0.15 * span or high > shown_high + 0.15 * span
            if not spills and wanted[1] - wanted[0] > 0.78 * span:
                return self._limits
        self._limits = wanted
        return wanted


def _rounded(low: float, high: float) -> tuple[float, float]:
    if high - low <= 1e-13 * max(abs(low), abs(high)) or high - low < 1e-300:
        return (0.0, 1.0) if abs(high) < 1e-300 else (low - abs(low) / 2, high + abs(high) / 2)
    if 0 < low < 0.2 * high:
        low = 0.0
    step = 10.0 ** math.floor(math.log10((high - low) / 4))
    return math.floor(low / step + 0.2) * step, math.ceil(high / step - 0.2) * step
