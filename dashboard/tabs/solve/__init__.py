"""The first screen: the solution, a profile through it, some walks, and their step counts."""

from .overview import SolveTab

__all__ = ["SolveTab"]
