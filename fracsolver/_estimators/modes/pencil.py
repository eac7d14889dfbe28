"""G and the identity in a basis, as the matrices A and M, and the largest μ of A·v = μ·M·v.

Both are sums over the same starts. A is not made symmetric: G·v − μ·v is small at every start,
so the solutions of the plain A hardly depend on where the starts lie, while those of Aᵀ do.
"""

import functools
import math
from collections.abc import Generator

import numpy as np

from ..._base.arrays import Floats
from ..._kernel.modes import algebra
from ..._kernel.modes.algebra import product
from .basis import Basis, as_matrix

# Keeps a function that only grazes a few starts from taking wild values between them. It is this
# part of a start's weight, at the function's own depth.
_RIDGE = 1e-3
_ROWS_AT_ONCE = 128
_MOST_SWEEPS, _MOST_DEGREE, _MOST_GROWTH = 40, 16, 1e4


class Pencil:
    """Vectors of coefficients are columns. Inner products are plain sums over the starts.

    Attributes:
        values: The basis at the starts, as a sparse matrix Ψ. M is ΨᵀΨ.
    """

    def __init__(self, basis: Basis, points: Floats) -> None:
        self.basis, self._stencils = basis, basis.at(points)
        self.values = as_matrix(*self._stencils, basis.size)
        self._green = np.zeros((basis.size, basis.size))

    def factorise(self) -> Generator[None, None, None]:
        """Must be run through before any other method."""
        self._mass = self.values.T @ self.values
        yield
        envelopes = self._stencils[1].sum(axis=1)
        typical = (self.values.T @ envelopes) / (self.values.T @ (1 / envelopes) + 1e-300)
        self._factor = self._mass.toarray(order="C")
        self._factor[np.diag_indices(self.basis.size)] += _RIDGE * (typical + 1e-9)
        self._firsts = np.argmax(self._factor != 0, axis=1)
        for row in range(0, self.basis.size, _ROWS_AT_ONCE):
            end = min(row + _ROWS_AT_ONCE, self.basis.size)
            algebra.factorise(self._factor, self._firsts, row, end)
            yield

    def add(self, places: slice, images: Floats) -> None:
        """Add to A some starts' estimates of G × each function."""
        slots, values = self._stencils
        algebra.add_outer(self._green, slots[places], values[places], images)

    @functools.cached_property
    def floor(self) -> float:
        """The mean μ of the lattice's shortest waves along its axes, once A is complete.

        What the basis misses is rougher still, so its μ is smaller.
        """
        places = np.unravel_index(self.basis.kept, tuple(self.basis.cells + 2))
        waves: Floats = 1.0 - 2.0 * (np.array(places, float).T % 2)
        images = product(waves.T, product(self._green, waves))
        # Noise can outweigh so small a μ. Single splines are at most 8 times smoother.
        least = np.trace(self._green) / self._mass.trace() * 8**-self.basis.alpha
        return float(max(np.mean(np.diag(images) / np.diag(self.overlaps(waves, waves))), least))

    def fit(self, samples: Floats) -> Floats:
        """The coefficients of the least-squares fit to each column of values at the starts."""
        return self._divide(self.values.T @ samples)

    def overlaps(self, left: Floats, right: Floats) -> Floats:
        return product(left.T, self._mass @ right)

    def ritz(self, vectors: Floats) -> tuple[Floats, Floats]:
        """The best μ in the vectors' span, falling, and their orthonormal vectors."""
        vectors = self.orthonormal(vectors)
        small = product(vectors.T, product(self._green, vectors))
        # LAPACK does not use threads on matrices this small.
        values, turn = np.linalg.eigh(-(small + small.T) / 2)
        return -values, product(vectors, turn)

    def orthonormal(self, vectors: Floats) -> Floats:
        """Orthonormal vectors of the same span."""
        gram = self.overlaps(vectors, vectors)
        scales = np.diag(gram) ** -0.5
        sizes, turn = np.linalg.eigh(gram * scales * scales[:, None])
        return product(vectors * scales, turn / np.sqrt(np.maximum(sizes, 1e-14)))

    def largest(
        self, vectors: Floats, wanted: int, tolerance: float
    ) -> Generator[None, None, tuple[Floats, Floats]]:
        """Improve the vectors by Chebyshev's iteration, until the first `wanted` μ have settled."""
        values, vectors = self.ritz(vectors)
        # About the least μ in the basis. Noise scatters the unwanted μ to both sides of it.
        centre = self.floor * 3**-self.basis.alpha
        for sweep in range(_MOST_SWEEPS):
            radius = max(values[-1], self.floor * 1.5**-self.basis.alpha) - centre
            growth = math.acosh(max((values[0] - centre) / radius, 1.01))
            degree = min(max(int(math.log(_MOST_GROWTH) / growth), 1), _MOST_DEGREE, 2 << sweep)
            before, earlier = values, None
            for _ in range(degree):
                # Shifted first, so that the functions which the ridge damps end at the centre.
                shifted = product(self._green, vectors) - centre * (self._mass @ vectors)
                image = self._divide(shifted) / radius
                earlier, vectors = vectors, image if earlier is None else 2 * image - earlier
                yield
            values, vectors = self.ritz(vectors)
            change = np.abs(values - before)[:wanted]
            if sweep >= 3 and (change <= tolerance * (values[0] - centre)).all():
                break
        return values, vectors

    def _divide(self, vectors: Floats) -> Floats:
        rows = np.array(vectors.T, order="C")
        algebra.substitute(self._factor, self._firsts, rows)
        return rows.T
