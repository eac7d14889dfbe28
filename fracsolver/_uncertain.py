"""What all results with error bars share."""

import re
import sys
from typing import Any

import numpy as np
from scipy import special

from . import _checks as check
from ._arrays import Floats
from ._display.summary import Summary
from ._display.tables import Labelled
from ._spelling import spelled_out


class Uncertain:
    """The base of results that have a mean, a standard error and its degrees of freedom."""

    mean: Floats
    stderr: Floats
    _freedom: Floats

    def interval(self, level: float = 0.95) -> tuple[Floats, Floats]:
        """Confidence intervals, from Student's t.

        Args:
            level: The share of intervals that should hold the true value.

        Returns:
            The lower ends and the upper ends, each shaped like `mean`.
        """
        if not 0 < check.real("level", level) < 1:
            raise ValueError(f"level must lie between 0 and 1, such as 0.95, not {level}.")
        freedoms, which = np.unique(np.maximum(self._freedom, 1), return_inverse=True)
        factors = special.stdtrit(freedoms, (1 + level) / 2)[which].reshape(self.mean.shape)
        return self.mean - factors * self.stderr, self.mean + factors * self.stderr

    def _summary(self) -> Summary:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()

    def __str__(self) -> str:
        """What `print` can write even where standard output has no Greek letters."""
        return spelled_out(repr(self), getattr(sys.stdout, "encoding", None) or "utf-8")


class Tabular(Uncertain):
    """The base of results with many values."""

    def to_pandas(self) -> Any:
        """The result as a table, with a row for each point and each combination of swept values.

        Returns:
            A `pandas.DataFrame` with the columns of the command's CSV: the swept names, x1…xn, u
            or integral, stderr, and for an estimate steps.
        """
        return self._labelled().to_pandas()

    def to_xarray(self) -> Any:
        """The result as labelled arrays. It needs the package xarray.

        Returns:
            An `xarray.Dataset` with the names of `to_pandas`. Its dimensions are the swept names,
            and then a grid's axes or `point`.
        """
        return self._labelled().to_xarray()

    def _labelled(self) -> Labelled:
        raise NotImplementedError


def kind_of(warning: str) -> str:
    """The same for warnings that differ only in their numbers."""
    return re.sub(r"-?\d[\d.,]*(e[-+]?\d+)?", "#", warning)
