"""Lattice rules for the mean over one ball: even sets of directions and radii.

A random rotation and shift make each point exactly uniform, so any rule is unbiased.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array, Floats

_GOLDEN = (math.sqrt(5) - 1) / 2
_CANDIDATES = 160
# A step in the radius's number changes the integrand about this much more than one in angle.
_STRETCH = 2.2


class Rule(NamedTuple):
    """Each direction stands for its opposite too, and has two 32-bit offsets for radii."""

    directions: Floats  # with three columns in any dimension
    offsets: Array


@functools.lru_cache(maxsize=64)
def rule(dim: int, pairs: int) -> Rule:
    steps, directions = np.arange(pairs), np.zeros((pairs, 3))
    coordinates: list[Array] = [steps / pairs, steps * _GOLDEN % 1][: dim - 1]
    if dim == 3:
        heights, angles = (steps + 0.5) / pairs, 2 * math.pi * coordinates[1]
        widths = np.sqrt(1 - heights**2)
        directions[:] = np.transpose([widths * np.cos(angles), widths * np.sin(angles), heights])
    else:
        angles = math.pi * steps / pairs * (dim - 1)
        directions[:, 0], directions[:, 1] = np.cos(angles), np.sin(angles)
    for _ in range(2):
        coordinates.append(_most_even(coordinates, pairs))
    return Rule(directions, (np.array(coordinates[-2:]) * 2.0**32).astype(np.uint32))


def _most_even(coordinates: list[Floats], pairs: int) -> Floats:
    """The coordinate k·z / pairs mod 1 that keeps the other points farthest from point 0."""

    def squares(shares: Floats) -> Floats:
        return np.minimum(shares, 1 - shares)[..., 1:] ** 2

    tried = np.unique((np.arange(_CANDIDATES) * _GOLDEN % 1 * pairs / 2).astype(int) | 1)
    factors = [z for z in tried.tolist() if math.gcd(z, pairs) == 1]
    candidates = np.outer(factors, np.arange(pairs)) % pairs / pairs
    closeness = 1 / (_STRETCH**2 * squares(candidates) + sum(map(squares, coordinates)))
    return candidates[(closeness * closeness * closeness).sum(axis=1).astype(np.float32).argmin()]
