"""What both ways of solving keep and report."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping

import numpy as np

from .._arrays import Array, Floats
from .._functions import constant_value
from .._kernel.tally import COUNT, EXTRA, NONZERO
from .dispatch import Dispatcher
from .schedule import walks_per_block
from .settings import Settings
from .sites import Sites

# Below these, a small standard error is too likely to be luck.
_MIN_PATHS_TO_STOP = 128
_MIN_NONZERO_TO_STOP = 9.5
_COLUMN_NAMES = ("count", "mean", "spread", "steps", "nonzero", "cut_off", "at_seam")


class Statistics(ABC):
    """`tally` has a row for each walking point. It is all that a resumed run needs."""

    def __init__(self, sites: Sites, settings: Settings, extra_columns: int) -> None:
        self.sites, self.settings = sites, settings
        self.tally = np.zeros((len(sites.walking), EXTRA + extra_columns))
        self.block_walks = walks_per_block(sites.problem)
        problem = sites.problem
        self.constant_data = None not in (constant_value(problem.f), constant_value(problem.g))

    @abstractmethod
    def advance(self, dispatcher: Dispatcher) -> Iterator[bool | None]:
        """Work until finished. Yields often: whether a round has ended, or None for no news."""

    @abstractmethod
    def errors(self, tally: Floats) -> tuple[Floats, Floats]:
        """Standard errors and their degrees of freedom; infinite where nothing tells them."""

    @abstractmethod
    def is_level(self, counts: Floats) -> Array:
        """Which counts lie at the end of a round."""

    @abstractmethod
    def accepts(self, extra_columns: int) -> bool:
        """Whether a stored tally can be of this kind."""

    def agree_by_chance(self, stderr: Floats) -> Array:
        """Where all scores agree only because they have missed what varies."""
        problem = self.sites.problem
        if not self.constant_data:
            return stderr == 0
        if problem.alpha == 2 or constant_value(problem.f) == 0:
            return np.zeros(len(stderr), bool)
        return (stderr == 0) & (self.sites.depths < (1 - 1e-6) * self.sites.unit.reach)

    def rest_on_few(self, tally: Floats) -> Array:
        """Where so few walks carry the mean that a source may be all but unseen."""
        return (tally[:, NONZERO] < _MIN_NONZERO_TO_STOP) & (not self.constant_data)

    def within_tolerance(self, tally: Floats) -> Array:
        if self.settings.tol is None:
            return np.zeros(len(tally), bool)
        stderr = self.errors(tally)[0]
        seen = ~(self.agree_by_chance(stderr) | self.rest_on_few(tally))
        enough = tally[:, COUNT] >= min(_MIN_PATHS_TO_STOP, self.settings.paths)
        return seen & enough & (stderr < self.settings.tol)

    def unfinished(self) -> Array:
        """The rows that need more paths."""
        counts = self.tally[:, COUNT]
        wanting = counts < self.settings.paths
        if self.settings.tol is not None:
            wanting &= ~(self.within_tolerance(self.tally) & self.is_level(counts))
        return np.flatnonzero(wanting)

    def take_up(self, state: Mapping[str, Array]) -> None:
        """Go on from what `stored` returned. It may come from a damaged file."""
        rows = len(self.tally)
        columns = [np.asarray(state.get(name, ())) for name in _COLUMN_NAMES]
        extra = np.asarray(state.get("extra", ()))
        fits = all(column.shape == (rows,) for column in columns) and extra.shape[:-1] == (rows,)
        numeric = all(array.dtype.kind in "iuf" for array in (*columns, extra))
        if fits and numeric and self.accepts(extra.shape[1]):
            tally = np.ascontiguousarray(np.column_stack([*columns, extra]), np.float64)
            counts = tally[:, COUNT]
            whole = (counts >= 0) & (counts <= self.settings.paths) & (counts == np.floor(counts))
            if whole.all() and np.isfinite(tally).all():
                self.tally = tally
                return
        raise ValueError(
            "The stored statistics do not fit this problem and these points. Start a new run."
        )


def stored(tally: Floats) -> dict[str, Array]:
    return dict(zip(_COLUMN_NAMES, tally.T, strict=False)) | {"extra": tally[:, EXTRA:]}
