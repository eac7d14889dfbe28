"""What the results of all studies share: frozen arrays, and a fitted power law."""

from dataclasses import dataclass, fields

import numpy as np

from .._base.arrays import Floats, frozen

# No point counts as known better than this, or the least noisy point would set the slope alone.
_LEAST_RELATIVE_ERROR = 0.02


@dataclass(frozen=True, eq=False)
class Result:
    """Keeps read-only copies of its arrays, since the study goes on changing the originals."""

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if isinstance(value, np.ndarray):
                object.__setattr__(self, field.name, frozen(value, value.dtype))


@dataclass(frozen=True)
class PowerLaw:
    """y ≈ factor · x^exponent, fitted as a straight line on logarithmic axes.

    Attributes:
        exponent: The slope of that line.
        stderr: The standard error of the exponent.
        factor: The law's value at x = 1.
        low: The least x among the fitted points.
        high: The greatest.
    """

    exponent: float
    stderr: float
    factor: float
    low: float
    high: float

    def __call__(self, x: Floats) -> Floats:
        """Evaluate the law.

        Args:
            x: Positive numbers.

        Returns:
            factor · x^exponent.
        """
        return self.factor * np.asarray(x, dtype=float) ** self.exponent


def fit_power_law(x: Floats, y: Floats, stderr: Floats | None = None) -> PowerLaw | None:
    """A weighted fit to the points that stand out of their noise; None with fewer than three."""
    noise = np.zeros(len(y)) if stderr is None else stderr
    clear = np.isfinite(y) & (y > 4 * noise) & (y > 0)
    if len(np.unique(x[clear])) < 3:
        return None
    x, y = x[clear], y[clear]
    weights = 1 / ((noise[clear] / y) ** 2 + _LEAST_RELATIVE_ERROR**2)
    centre, height = (np.average(np.log(values), weights=weights) for values in (x, y))
    across, up = np.log(x) - centre, np.log(y) - height
    leverage = weights @ across**2
    exponent = weights @ (across * up) / leverage
    misfit = weights @ (up - exponent * across) ** 2 / (len(x) - 2)
    return PowerLaw(
        exponent=float(exponent),
        stderr=float(np.sqrt(max(misfit, 1) / leverage)),
        factor=float(np.exp(height - exponent * centre)),
        low=float(x.min()),
        high=float(x.max()),
    )
