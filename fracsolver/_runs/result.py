"""What all results share, and what those with error bars do."""

import dataclasses
import sys
from typing import Any, Self

import numpy as np
from scipy import special

from .._base import checks as check
from .._base.arrays import Floats
from .._base.notices import Notice, as_notices
from .._base.spelling import spelled_out
from .frames import Labelled
from .summary import Summary


class Outcome:
    """The base of frozen dataclasses that have these fields and a `_summary`.

    A run passes its notices as `warnings`. They become plain sentences there, and stay whole in
    `_notices` for a run that this one is part of.
    """

    warnings: tuple[str, ...]
    progress: float
    finished: bool
    seed: int
    _notices: tuple[Notice, ...]

    def __post_init__(self) -> None:
        notices = as_notices(self.warnings)
        vars(self).update(_notices=notices, warnings=tuple(map(str, notices)))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_notices"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        old_names = {"_freedom": "_degrees_of_freedom"}
        vars(self).update({old_names.get(name, name): value for name, value in state.items()})
        Outcome.__post_init__(self)

    def _stored_fields(self: Any) -> dict[str, Any]:
        """What a file holds of the result."""
        return {each.name: getattr(self, each.name) for each in dataclasses.fields(self)}

    @classmethod
    def _from_stored_fields(cls, fields: dict[str, Any]) -> Self:
        return cls(**fields)

    def _check_whole(self) -> None:
        """Raises some error if the fields, which may come from a damaged file, do not fit."""
        self._summary()

    def _summary(self) -> Summary:
        raise NotImplementedError

    def _seed_and_progress(self) -> str:
        """How the first line of every summary ends."""
        return f"seed {self.seed}" + ("" if self.finished else f", {self.progress:.0%} done")

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()

    def __str__(self) -> str:
        """What `print` can write even where standard output has no Greek letters."""
        return spelled_out(repr(self), getattr(sys.stdout, "encoding", None) or "utf-8")


class Result(Outcome):
    """An outcome that has numbers with error bars, and names their axes in `_labelled`."""

    mean: Floats
    stderr: Floats
    _degrees_of_freedom: Floats

    def interval(self, level: float = 0.95) -> tuple[Floats, Floats]:
        """Confidence intervals, from Student's t.

        Args:
            level: The share of intervals that should hold the true value.

        Returns:
            The lower ends and the upper ends, each shaped like `mean`.
        """
        if not 0 < check.real("level", level) < 1:
            raise ValueError(f"level must lie between 0 and 1, such as 0.95, not {level}.")
        freedoms, which = np.unique(np.maximum(self._degrees_of_freedom, 1), return_inverse=True)
        factors = special.stdtrit(freedoms, (1 + level) / 2)[which].reshape(self.mean.shape)
        return self.mean - factors * self.stderr, self.mean + factors * self.stderr

    def to_pandas(self) -> Any:
        """The result as a table, with a row for each entry of `mean`.

        Returns:
            A `pandas.DataFrame` with the columns of the result's CSV file: any swept names, t and
            x1…xn, then the estimated quantity and stderr.
        """
        return self._labelled().to_pandas()

    def to_xarray(self) -> Any:
        """The result as labelled arrays. It needs the package xarray.

        Returns:
            An `xarray.Dataset` with the names of `to_pandas`. Its dimensions are the axes of
            `mean`: any swept names and t, and then a grid's axes or `point`.
        """
        return self._labelled().to_xarray()

    def _check_whole(self) -> None:
        shapes = {np.shape(each) for each in (self.stderr, self._degrees_of_freedom)}
        if shapes != {self.mean.shape}:
            raise ValueError
        self._summary()
        self._labelled()

    def _labelled(self) -> Labelled:
        raise NotImplementedError
