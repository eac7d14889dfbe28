"""A sweep's result, partial or final."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Array, Floats
from .._uncertain import Uncertain
from .family import Family

_MOST_LINES = 24


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Uncertain):
    """A quantity at each combination of values, as `sweep` returns it. It is immutable.

    Attributes:
        mean: An axis for each name in `over`, and then the axes of one value's result. It is NaN
            at values that are refused or not reached yet.
        stderr: Its standard errors. Those of different values are not independent.
        where: As given; points are an array.
        warnings: Sentences about what makes the result doubtful, with the values that they are for.
        progress: How much of the sweep is done, from 0 to 1.
        finished: Whether this is the sweep's last result.
        seed: The seed that was given, or else the one that was drawn.
        paths: As given.
        times: As given for a `HeatProblem`, whose results have an axis for them; or else None.
    """

    mean: Floats
    stderr: Floats
    where: Any
    warnings: tuple[str, ...]
    progress: float
    finished: bool
    seed: int
    paths: int
    times: Floats | None
    _freedom: Floats
    _family: Family
    _places: Array

    @property
    def over(self) -> dict[str, Array]:
        """The values of each name, in the order of the axes."""
        return dict(self._family.over)

    def problem_at(self, *indices: int) -> Any:
        """The problem at some of the values.

        Args:
            *indices: One for each name in `over`.

        Returns:
            The `Problem`.
        """
        return self._family.problem_at(indices)

    def where_at(self, *indices: int) -> Any:
        """Where u was estimated at some of the values.

        Args:
            *indices: One for each name in `over`.

        Returns:
            The points or the `Grid`; for "max", the point that was found. None for an integral,
            and where `mean` is NaN.
        """
        self._family.values_at(indices)
        return self._places[indices]

    def __repr__(self) -> str:
        family = self._family
        what = self.where if isinstance(self.where, str) else "u"
        axes = " × ".join(f"{len(values)} of {name}" for name, values in family.over.items())
        lines = [
            f"Sweep of {what} over {axes or 'nothing'}: {self.paths:,} paths each, seed {self.seed}"
            + ("" if self.finished else f", {self.progress:.0%} done")
        ]
        if self.mean.shape == family.shape and self.mean.size <= _MOST_LINES:
            for at in np.ndindex(family.shape):
                value = f"{self.mean[at]:.6g} ± {self.stderr[at]:.2g}"
                lines.append(f"{family.label(at)}: {value}" if at else value)
        elif (known := ~np.isnan(self.mean)).any():
            mean, stderr = self.mean[known], self.stderr[known]
            lines.append(f"from {mean.min():.6g} to {mean.max():.6g}, ± {stderr.max():.2g} at most")
        return "\n  ".join(lines + [f"Warning: {warning}" for warning in self.warnings])
