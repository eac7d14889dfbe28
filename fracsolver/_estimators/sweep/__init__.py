"""One quantity of a problem, against the numbers that the problem is made of."""

from .result import Sweep
from .sweep import sweep

__all__ = ["Sweep", "sweep"]
