"""The size of a domain's smallest part or hole, which the ε-layer must not swallow."""

import functools

from .base import Domain
from .exterior import bounded_part
from .tree import leaves

# ε over half the bounding box's shortest side, and at most over half the smallest feature.
_OF_BOX, _OF_FEATURE = 1e-6, 1e-4


@functools.lru_cache(maxsize=64)
def default_eps(domain: Domain) -> float:
    domain = bounded_part(domain)
    scaling = domain._scaling
    smallest = min(leaf.smallest_feature() for leaf in leaves(domain._tree(scaling)))
    # A finer layer would be lost in the rounding of the coordinates.
    for_feature = max(_OF_FEATURE * smallest / 2, 10 * domain._nudge) * scaling.scale
    return min(_OF_BOX * float(((domain.upper - domain.lower) / 2).min()), for_feature)
