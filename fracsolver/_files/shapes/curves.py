"""How closely straight edges follow a curve."""

import math

# The most that an edge strays from its curve, as a share of the size of its ring.
_FLATNESS, _COARSE_FLATNESS = 5e-5, 1e-3
_FINE_VERTICES = 30_000


def flatness_for(curved_rings: int) -> float:
    """A coarser flatness for many curved rings, so that their vertices stay few."""
    vertices = curved_rings * 2.5 / math.sqrt(_FLATNESS)  # What a circle takes.
    return min(_FLATNESS * max(1, vertices / _FINE_VERTICES) ** 2, _COARSE_FLATNESS)
