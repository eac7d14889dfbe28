"""Limits on the special functions, whose time grows with their parameters."""

import numpy as np

from .._base.arrays import Array, Floats

# The range of each parameter of the costly functions, and how many calls a formula may hold.
_WIDE, _LOWER = (-2000, 2000), (-100, 2000)
PARAMETER_RANGES = {
    "besselj": (_WIDE,),
    "hyp1f1": (_WIDE, _LOWER),
    "hyp2f1": (_WIDE, _WIDE, _LOWER),
}
MAX_CALLS = {"besselj": 32, "hyp1f1": 4, "hyp2f1": 4}


def within_limits(name: str, *parameters: Floats) -> Array:
    ranges = zip(parameters, PARAMETER_RANGES[name], strict=True)
    return np.logical_and.reduce([(low <= p) & (p <= high) for p, (low, high) in ranges])
