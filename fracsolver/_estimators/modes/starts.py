"""Points spread evenly over a domain, from which the walks start."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Floats
from ..._domains import Domain, unit_domain

_CHUNK = 1 << 13
_LEAST_FILL, _TRIES_TO_JUDGE_BY = 2e-5, 1 << 22


class Starts(NamedTuple):
    """Points in unit coordinates, their depths, and the volume that each stands for."""

    points: Floats
    depths: Floats
    volume: float


def spread(domain: Domain, count: int, rng: np.random.Generator) -> Generator[None, None, Starts]:
    """The first `count` of the bounding box's scrambled Sobol points that are inside."""
    from scipy.stats import qmc

    unit = unit_domain(domain)
    sides = (domain.upper - domain.lower) / unit.scaling.scale
    sobol = qmc.Sobol(domain.dim, bits=40, rng=rng)
    points, depths, found, tried = [], [], 0, 0
    while found < count:
        candidates = (sobol.random(_CHUNK) - 0.5) * sides
        depth = unit.depth(candidates)
        inside = np.flatnonzero(depth > unit.nudge)[: count - found]
        points.append(candidates[inside])
        depths.append(depth[inside])
        found += len(inside)
        tried += _CHUNK if found < count else int(inside[-1]) + 1
        if tried > _TRIES_TO_JUDGE_BY and found < _LEAST_FILL * tried:
            raise ValueError(
                f"The domain fills less than {_LEAST_FILL:g} of its bounding box, too little to "
                "spread walks over it. Turn it along an axis, or bring its parts closer together."
            )
        yield
    return Starts(np.concatenate(points), np.concatenate(depths), float(sides.prod() / tried))
