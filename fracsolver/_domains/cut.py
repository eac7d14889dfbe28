"""The outline of a domain's cut with a plane or a line, for drawing."""

from typing import Any

import numpy as np

from .._arrays import Floats
from .base import Domain
from .regions import AllOf, AnyOf, Brick, Outline, Region, Sphere, Supplied

_CONTOUR_CELLS = 256


def cut_outline(domain: Domain, axes: tuple[int, ...], through: Floats) -> list[Floats]:
    """Closed polylines in the two axes; for one axis, the ends of each interval."""
    import shapely

    scaling, gap = domain._scaling, 1000 * min(domain._nudge, 1e-12)
    shape = _Plane(domain, axes, scaling.inward(through)).cut(domain._region(scaling))
    shape = shape.buffer(gap, join_style="mitre").buffer(-gap, join_style="mitre")
    parts = [part for part in shapely.get_parts(shape.simplify(gap / 16)) if part.area > 0]
    if len(axes) == 1:
        rings = sorted((np.array(part.bounds)[::2, None] for part in parts), key=np.min)
    else:
        rings = [np.array(ring.coords) for ring in shapely.get_rings(parts)] if parts else []
    return [scaling.centre[list(axes)] + scaling.scale * ring for ring in rings]


class _Plane:
    """In unit coordinates. A line is a plane in which nothing depends on y."""

    def __init__(self, domain: Domain, axes: tuple[int, ...], through: Floats) -> None:
        import shapely

        self.scaling, self.axes, self.through = domain._scaling, list(axes), through
        self.others = np.setdiff1d(np.arange(domain.dim), axes)
        self.world = shapely.box(-4, -4, 4, 4)

    def cut(self, region: Region) -> Any:
        import shapely

        if isinstance(region, AllOf | AnyOf):
            combine = shapely.intersection_all if isinstance(region, AllOf) else shapely.union_all
            return combine([self.cut(part) for part in region.parts])
        solid = shapely.Polygon()
        if isinstance(region, Sphere):
            square = region.radius**2 - ((self.through - region.centre)[self.others] ** 2).sum()
            if square > 0:
                solid = shapely.Point(region.centre[self.axes]).buffer(square**0.5, quad_segs=48)
        elif isinstance(region, Brick):
            within = np.minimum(self.through - region.lower, region.upper - self.through)
            if (within[self.others] >= 0).all():
                lower, upper = [*region.lower[self.axes], -4], [*region.upper[self.axes], 4]
                solid = shapely.box(*lower[:2], *upper[:2])
        elif isinstance(region, Outline):
            solid = shapely.transform(region.geometry, lambda xy: xy[:, self.axes])
        else:
            solid = self._contour(region)
        return solid if region.sign > 0 else self.world - solid

    def _contour(self, region: Supplied) -> Any:
        import contourpy
        import shapely

        cells = max(32, min(_CONTOUR_CELLS, int((2**22 / len(self.through)) ** 0.5)))
        spots = np.linspace(-0.01, 1.01, cells)
        lines = [region.lower[a] + spots * (region.upper - region.lower)[a] for a in self.axes]
        xs, ys = np.meshgrid(*[*lines, np.array([-4.0, 4.0])][:2])
        points = np.tile(self.through, (xs.size, 1))
        points[:, self.axes] = np.column_stack([xs.ravel(), ys.ravel()])[:, : len(self.axes)]
        depths = region.depth(self.scaling.outward(points)).reshape(xs.shape)
        filled: Any = contourpy.contour_generator(xs, ys, depths).filled(0.0, np.inf)
        parts = [np.split(xy, starts[1:-1]) for xy, starts in zip(*filled, strict=True)]
        return shapely.union_all(
            [shapely.Polygon(outer, holes).buffer(0) for outer, *holes in parts]
        )
