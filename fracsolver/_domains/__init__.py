"""Domains: shapes, their booleans, and the arrays that the kernel reads them from.

Besides the public classes, other packages use `unit_domain`, `step_outside` and `cut_outline`.
"""

from .base import Difference, Domain, Intersection, Union, unit_domain
from .boundary import step_outside
from .cut import cut_outline
from .implicit import Implicit
from .polygon import Polygon
from .shapes import Annulus, Ball, Box
from .unit import UnitDomain

__all__ = [
    "Annulus",
    "Ball",
    "Box",
    "Difference",
    "Domain",
    "Implicit",
    "Intersection",
    "Polygon",
    "Union",
    "UnitDomain",
    "cut_outline",
    "step_outside",
    "unit_domain",
]
