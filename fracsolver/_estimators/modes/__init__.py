"""The lowest eigenvalues and eigenfunctions of (−Δ)^{α/2} in a domain.

The solution operator G of the Poisson problem has the eigenvalues μ = 1/λ, and walks sample it.
All but `result.py` and `run.py` work with μ, in unit coordinates.
"""

from .result import Eigenmodes
from .run import eigenmodes

__all__ = ["Eigenmodes", "eigenmodes"]
