"""∇u, from pairs of walks that start on opposite sides of a point."""

from .gradient import Gradient, gradient

__all__ = ["Gradient", "gradient"]
