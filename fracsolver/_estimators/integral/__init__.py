"""∫u over the domain: its volume times the mean score of walks from uniform points."""

from .integral import Integral, IntegralRun, integral

__all__ = ["Integral", "IntegralRun", "integral"]
