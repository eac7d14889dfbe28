"""∇u, from pairs of walks that start on opposite sides of a point."""

from .run import Gradient, gradient

__all__ = ["Gradient", "gradient"]
