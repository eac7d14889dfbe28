"""The outline of a domain's cut with a plane or a line, for drawing."""

import numpy as np

from .._base.arrays import Floats
from .base import Domain
from .exterior import bounded_part
from .tree import Plane


def cut_outline(domain: Domain, axes: tuple[int, ...], through: Floats) -> list[Floats]:
    """Closed polylines in the two axes; for one axis, the ends of each interval."""
    import shapely

    domain = bounded_part(domain)
    scaling, gap = domain._scaling, 1000 * min(domain._nudge, 1e-12)
    shape = Plane(axes, scaling.inward(through)).cut(domain._tree(scaling), gap)
    parts = [part for part in shapely.get_parts(shape) if part.area > 0]
    if len(axes) == 1:
        rings = sorted((np.array(part.bounds)[::2, None] for part in parts), key=np.min)
    else:
        rings = [np.array(ring.coords) for ring in shapely.get_rings(parts)] if parts else []
    return [scaling.centre[list(axes)] + scaling.scale * ring for ring in rings]
