"""u as a function: piecewise polynomials for n ≤ 3, and a small network above that."""

from .approximate import approximate
from .result import Approximation

__all__ = ["Approximation", "approximate"]
