"""α, parameters and sizes from measured values of u."""

from .fit import fit
from .result import Fit

__all__ = ["Fit", "fit"]
