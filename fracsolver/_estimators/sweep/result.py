"""A sweep's result, partial or final."""

import itertools
import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..._base.arrays import Array, Floats
from ..._runs.frames import Labelled, labelled
from ..._runs.result import Result
from ..._runs.summary import Summary, readings, spread
from .family import Family

_MOST_LINES = 24


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Result):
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
        steps: The mean steps of a walk, shaped like `mean`. None for an integral.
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
    _degrees_of_freedom: Floats
    _family: Family
    _places: Array
    steps: Floats | None = None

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

    def _stored_fields(self) -> dict[str, Any]:
        fields = super()._stored_fields()
        fields["_family"], fields["_places"] = self._family.stored(), list(self._places.flat)
        return fields | ({"where": None} if callable(self.where) else {})

    @classmethod
    def _from_stored_fields(cls, fields: dict[str, Any]) -> Self:
        family = Family.from_stored(**fields["_family"])
        places = np.fromiter(fields["_places"], object).reshape(family.shape)
        fields.update(_family=family, _places=places)
        return cls(**fields)

    def _summary(self) -> Summary:
        family = self._family
        what = self.where if isinstance(self.where, str) else "u"
        axes = " × ".join(f"{len(values)} of {name}" for name, values in family.over.items())
        head = (
            f"Sweep of {what} over {axes or 'nothing'}: {self.paths:,} paths each, "
            + self._seed_and_progress()
        )
        times = [""] if self.times is None else [f"t = {time:g}" for time in self.times]
        if self.mean.size != math.prod(family.shape) * len(times) or self.mean.size > _MOST_LINES:
            return Summary(head, spread(what, self.mean, self.stderr), self.warnings)
        pairs = itertools.product(map(family.label, np.ndindex(family.shape)), times)
        labels = (", ".join(filter(None, pair)) for pair in pairs)
        return Summary(head, readings(labels, self.mean, self.stderr), self.warnings, ": ")

    def _labelled(self) -> Labelled:
        has_places = any(place is not None for place in self._places.flat)
        name = (
            "u"
            if has_places or (np.isnan(self.mean).all() and self.steps is not None)
            else "integral"
        )
        values = {name: self.mean, "stderr": self.stderr}
        if self.times is None:
            return labelled(self, values, self.over, self._places)
        places = self._places[..., None].repeat(len(self.times), axis=-1)
        return labelled(self, values, self.over | {"t": self.times}, places)
