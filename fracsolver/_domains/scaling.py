"""The change between the user's coordinates and unit coordinates."""

from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats


@dataclass(frozen=True, eq=False)
class Scaling:
    """In unit coordinates the bounding box is centred at the origin and its longest side is 2.

    Walks run in them, so that a result depends on neither units nor position.
    """

    centre: Floats
    scale: float

    def inward(self, points: Floats) -> Floats:
        """From the user's coordinates to unit coordinates."""
        return (points - self.centre) / self.scale

    def outward(self, points: Floats) -> Floats:
        """From unit coordinates to the user's."""
        return self.centre + self.scale * points

    @property
    def rounding(self) -> float:
        """A few times the rounding error of the user's coordinates, as a unit length."""
        return 2e-15 * (1 + float(np.abs(self.centre).max()) / self.scale)
