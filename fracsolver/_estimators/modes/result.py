"""What `eigenmodes` returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._base import checks as check
from ..._base.arrays import Floats
from ..._domains import Domain, unit_domain
from ..._domains.grid import Grid
from ..._runs.frames import Labelled, labelled
from ..._runs.result import Result
from ..._runs.summary import Summary, readings
from .basis import Basis


@dataclass(frozen=True, eq=False, repr=False)
class Eigenmodes(Result):
    """The lowest eigenvalues and their eigenfunctions, as `eigenmodes` returns them. Immutable.

    Attributes:
        values: The eigenvalues λ, rising. They are NaN until the first are known.
        stderr: Their errors, which cover the basis's bias as well as the noise.
        warnings: Sentences about what makes the result doubtful.
        walks: The walks that the result rests on.
        progress: How much of the run is done, from 0 to 1.
        finished: Whether this is the run's last result.
        seed: The seed that was given, or else the one that was drawn.
        domain: As given.
        alpha: As given.
        c: The potential, as a `Problem` holds it. None in a file for Python code.
    """

    values: Floats
    stderr: Floats
    warnings: tuple[str, ...]
    walks: int
    progress: float
    finished: bool
    seed: int
    domain: Domain
    alpha: float
    _basis: Basis | None
    _coefficients: Floats
    c: Any = 0

    @property
    def mean(self) -> Floats:  # type: ignore[override]
        """`values`, under the name that other results have."""
        return self.values

    @property
    def _degrees_of_freedom(self) -> Floats:  # type: ignore[override]
        """An error rests on a thousand starts or more."""
        return np.full(len(self.values), 1000.0)

    def __call__(self, where: Grid | ArrayLike) -> Floats:
        """The eigenfunctions, each of unit L² norm. They are 0 outside the domain.

        Args:
            where: A `Grid`, or points of shape (…, n).

        Returns:
            An array of shape (count, …). It is NaN while `values` is.
        """
        given = where.points if isinstance(where, Grid) else where
        points = check.points("The points", given, self.domain.dim)
        shape = len(self.values), *points.shape[:-1]
        if self._basis is None:
            return np.full(shape, np.nan)
        scaling = unit_domain(self.domain).scaling
        inside = self.domain.contains(points).ravel()
        inward = scaling.inward(points.reshape(-1, self.domain.dim)[inside])
        modes = np.zeros((len(self.values), len(inside)))
        modes[:, inside] = self._basis.combine(self._coefficients, inward).T
        return modes.reshape(shape) * scaling.scale ** (-self.domain.dim / 2)

    def _summary(self) -> Summary:
        head = (
            f"Eigenmodes: α = {self.alpha:g}, n = {self.domain.dim}, {self.walks:,} walks, "
            + self._seed_and_progress()
        )
        labels = (f"λ{number + 1}" for number in range(len(self.values)))
        return Summary(head, readings(labels, self.values, self.stderr), self.warnings)

    def _labelled(self) -> Labelled:
        values = {"lambda": self.values, "stderr": self.stderr}
        return labelled(self, values, {"mode": np.arange(len(self.values)) + 1})
