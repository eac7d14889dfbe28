"""Domains: shapes, their booleans, and the arrays that the kernel reads them from.

Besides the public classes, other packages use `unit_domain`, `step_outside`, `cut_outline`
and `DATA_FORMS`.
"""

from .ball import Annulus, Ball
from .base import Difference, Domain, Intersection, Union, unit_domain
from .boundary import step_outside
from .box import Box
from .cut import cut_outline
from .data_form import DATA_FORMS
from .implicit import Implicit
from .polygon import Polygon
from .unit import UnitDomain

__all__ = [
    "DATA_FORMS",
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
