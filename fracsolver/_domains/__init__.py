"""Domains: shapes, their booleans, and the arrays that the kernel reads them from.

The names imported here are the package's interface: the public classes, `unit_domain` and
`step_outside` for the solver, `cut_outline` for grids, `Cover` for random points, and `DATA_FORMS`
and the limits for files.
"""

# ruff: noqa: F401

from .ball import Annulus, Ball
from .base import (
    MAX_NESTING,
    MAX_PARTS,
    MAX_POLYGONS,
    Difference,
    Domain,
    Intersection,
    Union,
    as_domain,
    is_geometry,
    unit_domain,
    with_notes,
)
from .boundary import inward_slopes, step_outside
from .box import Box
from .cover import Cover
from .cut import cut_outline
from .data_form import DATA_FORMS
from .exterior import Exterior, bounded_part, require_bounded
from .features import default_eps
from .implicit import Implicit
from .mesh import MAX_TRIANGLES, Mesh, check_triangle_count
from .polygon import MAX_VERTICES, Polygon
from .region import Region, ellipsoid, was_retraced
from .skin import surface_of
from .unit import UnitDomain
