"""The leaf where a polynomial of degree 1 or 2 is positive: an ellipse, a half-space, a cone."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Array, Floats
from .._kernel.depth import program
from .scaling import Scaling
from .tracing.outline import traced_outline
from .tracing.samples import Samples
from .tree import WORLD, KernelArrays, Leaf, Plane

_CUT_CELLS, _CUT_TOLERANCE = 96, 0.005


@dataclass(frozen=True, eq=False)
class Quadric(Leaf):
    """Where (1, y)ᵀ form (1, y) is positive, with y = frame.inward(x).

    Only its part between `lower` and `upper` is drawn, so it belongs in a tree with that box.
    """

    form: Floats
    frame: Scaling
    lower: Floats
    upper: Floats

    @functools.cached_property
    def ellipsoid(self) -> tuple[Floats, Floats] | None:
        """If it is one: its centre, and the matrix that maps the unit ball onto it."""
        bends, axes = np.linalg.eigh(-self.form[1:, 1:])
        if bends[0] <= 1e-13 * abs(bends[-1]):
            return None
        centre = axes @ (self.form[0, 1:] @ axes / bends)
        peak = max(self.form[0, 0] + self.form[0, 1:] @ centre, 0.0)
        return self.frame.outward(centre), axes * np.sqrt(peak / bends) * self.frame.scale

    def bounds(self) -> tuple[Floats, Floats]:
        if self.ellipsoid is None:
            return np.full(len(self.lower), -WORLD), np.full(len(self.lower), WORLD)
        centre, reach = self.ellipsoid[0], np.linalg.norm(self.ellipsoid[1], axis=1)
        return centre - reach, centre + reach

    def holds(self, points: Floats) -> Array:
        y = self.frame.inward(points)
        slopes = y @ self.form[1:, 1:] + 2 * self.form[0, 1:]
        return np.asarray(np.einsum("ij,ij->i", slopes, y) > -self.form[0, 0])

    def cut(self, plane: Plane) -> Any:
        def holds(xy: Floats) -> Array:
            points = np.tile(plane.through, (len(xy), 1))
            points[:, plane.axes] = xy
            return self.holds(points)

        samples = Samples(holds, self.lower[plane.axes], self.upper[plane.axes], _CUT_CELLS)
        return traced_outline(samples, _CUT_TOLERANCE)

    def kernel_arrays(self) -> KernelArrays:
        bends, axes = np.linalg.eigh(self.form[1:, 1:])
        scale = self.frame.scale
        rows = np.column_stack([bends / scale**2, 2 * self.form[0, 1:] @ axes / scale, axes.T])
        header = [self.form[0, 0], rows[0, 0], rows[-1, 0], *self.frame.centre]
        return KernelArrays(program.QUADRIC, np.append(header, rows))

    def covers(self, other: Leaf, gap: float) -> bool:
        return isinstance(other, Quadric) and np.array_equal(
            self.kernel_arrays().reals, other.kernel_arrays().reals
        )
