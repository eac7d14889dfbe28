"""What `approximate` returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._base import checks as check
from ..._base.arrays import Array, Floats
from ..._domains import unit_domain
from ..._domains.grid import Grid
from ..._equations import Problem, field_of, stated_functions
from ..._runs.result import Outcome
from ..._runs.summary import Summary
from ..._walks.scoring import writable
from ..shared.lattice import Lattice
from ..shared.surrogate import Surrogate, level, places_of
from . import network

_COORDINATES_AT_ONCE = 1 << 18


@dataclass(frozen=True, eq=False, repr=False)
class Approximation(Outcome):
    """u as a function of any points, as `approximate` returns it. It is immutable.

    Attributes:
        error: Its measured RMS error over the RMS of u, inside the domain. Above three dimensions
            the points for this lie evenly along rays from the deepest point. NaN before a fit.
        walks: The walks so far.
        warnings: Sentences about what makes the result doubtful.
        progress: How much of the run is done, from 0 to 1.
        finished: Whether this is the run's last result.
        seed: The seed that was given, or else the one that was drawn.
        problem: What was solved. A file keeps only the domain, α and g of one with Python code.
    """

    error: float
    walks: int
    warnings: tuple[str, ...]
    progress: float
    finished: bool
    seed: int
    problem: Any
    # u is level + size × the model. A network's arrays are its layers, a surrogate's its fields.
    _arrays: tuple[Array, ...] = ()
    _level: float = 0.0
    _size: float = 1.0
    _deepest: float = 1.0

    def __call__(self, points: Grid | ArrayLike) -> Floats:
        """Evaluate u. A point gets the same value whatever else is asked.

        Args:
            points: A `Grid`, or an array of shape (…, n).

        Returns:
            The values, of shape (…). Outside the domain they are g, and inside NaN before a fit.
        """
        domain = self.problem.domain
        given = points.points if isinstance(points, Grid) else points
        shaped = check.points("The points", given, domain.dim)
        flat, unit = shaped.reshape(-1, domain.dim), unit_domain(domain)
        found, size = np.empty(len(flat)), _COORDINATES_AT_ONCE // domain.dim
        for first in range(0, len(flat), size):
            some, own = flat[first : first + size], found[first : first + size]
            inward = np.clip(unit.scaling.inward(some), -1e100, 1e100)
            inside = (depths := unit.depth(inward)) > unit.nudge / 16
            own[inside] = self._inside(inward[inside], depths[inside])
            if not inside.all():
                own[~inside] = field_of(self.problem, "g")(some[~inside])
        return found.reshape(shaped.shape[:-1])

    def _inside(self, points: Floats, depths: Floats) -> Floats:
        """In unit coordinates."""
        problem, arrays = self.problem, self._arrays
        if not arrays or not len(points):
            return np.full(len(points), np.nan)
        if problem.dim > 3:
            reach = unit_domain(problem.domain).reach
            rows = network.features(points, depths, problem.alpha, self._deepest, reach)
            return self._level + self._size * network.evaluated(arrays, rows)
        origin, sides, counts, slots, rows = writable(arrays)
        surrogate = Surrogate(Lattice(origin, sides, counts), slots.astype(np.uint32), rows)
        places = places_of(np.array(points.T, order="C"), depths, problem.alpha)
        return self._level + surrogate.at(places)

    def _summary(self) -> Summary:
        problem = self.problem
        head = f"Approximation: α = {problem.alpha:g}, n = {problem.dim}, {self.walks:,} walks, "
        rows = [("relative RMS error", f"{self.error:.2g}")]
        return Summary(head + self._seed_and_progress(), rows, self.warnings)

    def _stored_fields(self) -> dict[str, Any]:
        problem = self.problem
        if not all(each.is_data for each in stated_functions(problem).values()):
            problem = Problem(problem.domain, problem.alpha, g=problem.g)
        return super()._stored_fields() | {"problem": problem}

    def _check_whole(self) -> None:
        """Compiled loops index with the arrays, so their shapes and ranges are checked."""
        super()._check_whole()
        dim, found = self.problem.dim, [each.shape for each in self._arrays]
        if dim > 3 or not found:
            fits = found in ([], network.shapes(dim + 3 + -(dim + 3) % 4))
        else:
            _, _, counts, slots, rows = self._arrays
            columns = level(np.ones(dim), 0).rows.shape[1]
            fits = found == [(dim,)] * 3 + [(counts.prod(dtype=float),), (len(rows), columns)]
            fits &= [each.dtype.kind for each in self._arrays] == list("ffiif")
            fits &= bool(counts.min() > 0 and 0 <= slots.min() <= slots.max() < len(rows))
        if not fits:
            raise ValueError
        self(self.problem.domain.deep_point())
