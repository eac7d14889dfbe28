"""What plain and shared walks both keep and report."""

import enum
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..._arrays import Array, Floats
from ..._equations import walk_functions
from ..._formula import Formula
from ..._kernel.tally import COUNT, EXTRA, NONZERO, STORED_NAMES
from ..execution.dispatch import Dispatcher
from ..execution.schedule import walks_per_block
from ..settings import Settings
from ..sites import Sites

# Below these, a small standard error is too likely to be luck.
_MIN_PATHS_TO_STOP = 128
_MIN_NONZERO_TO_STOP = 9.5

# What has happened to the tally since a run last yielded.
News = enum.Enum("News", ["NOTHING", "MORE_WALKS", "ROUND_ENDED"])


class Statistics(ABC):
    """A run's state. Its `tally`, of shape (components, walking points, columns), is all of it.

    `guides` are the fits of a shared run. They follow from the seed, and are kept to save time.
    The methods that judge the tally return an array of shape (components, walking points).
    """

    def __init__(self, sites: Sites, settings: Settings, extra_columns: int) -> None:
        self.sites, self.settings = sites, settings
        self.tally = np.zeros((len(sites.constant_g), len(sites.walking), EXTRA + extra_columns))
        self.guides: list[Any] = []
        self.block_walks = walks_per_block(sites.problem, len(self.tally))

    @abstractmethod
    def advance(self, dispatcher: Dispatcher) -> Iterator[News]:
        """Work until finished, and yield often."""

    @abstractmethod
    def errors(self) -> tuple[Floats, Floats]:
        """Standard errors and their degrees of freedom. An unknown error is infinite."""

    @abstractmethod
    def may_stop(self) -> Array:
        """The points whose path count is one at which a tolerance is checked."""

    @abstractmethod
    def accepts(self, extra_columns: int) -> bool:
        """Whether a stored tally can be of this kind."""

    @property
    def counts(self) -> Floats:
        """Each point's paths so far. All its components have the same."""
        return self.tally[0, :, COUNT]

    def agree_by_chance(self, stderr: Floats) -> Array:
        """Where all scores agree although they could differ.

        With constant data, equal scores are no accident if f = 0, α = 2, or at a ball's centre.
        """
        sites = self.sites
        off_centre = sites.depths < (1 - 1e-6) * sites.unit.reach
        balls_differ = (sites.constant_f != 0) & (sites.problem.alpha < 2) & off_centre
        return sites.judged((stderr == 0) & (sites.data_vary | balls_differ))

    def rest_on_few(self) -> Array:
        """Where so few walks make up the mean that a source may have been nearly missed."""
        few = self.tally[..., NONZERO] < _MIN_NONZERO_TO_STOP
        return self.sites.judged(few & self.sites.data_vary)

    def within(self, tol: float) -> Array:
        """Where the standard error is below `tol`, and can be believed."""
        stderr = self.errors()[0]
        enough = self.counts >= min(_MIN_PATHS_TO_STOP, self.settings.paths)
        return ~(self.agree_by_chance(stderr) | self.rest_on_few()) & enough & (stderr < tol)

    def going(self) -> Array:
        """Whether each point needs more paths."""
        wanting = self.counts < self.settings.paths
        if self.settings.tol is not None:
            wanting &= ~(self.within(self.settings.tol).all(axis=0) & self.may_stop())
        return wanting

    def unfinished(self) -> Array:
        """The rows of the points that need more paths."""
        return np.flatnonzero(self.going())

    def may_guess(self, dispatcher: Dispatcher) -> bool:
        """Whether a round may start before it is known which points stop in the one before.

        Their walks are then dropped, but the others had other company in their blocks. A formula
        gives a point the same bits in any company; a function of the user's may not.
        """
        used = walk_functions(self.sites.problem).values()
        is_steady = all(isinstance(each, Formula) for each in used) and not self.sites.unit.supplied
        alone = len(self.counts) == 1
        return self.settings.tol is None or (dispatcher.has_executor and (is_steady or alone))

    def take_up(self, state: Mapping[str, Array]) -> None:
        """Go on from what `stored` returned. It may come from a damaged file."""
        shape = (*self.sites.result_shape, len(self.counts))
        columns = [np.asarray(state.get(name, ()))[..., None] for name in STORED_NAMES]
        columns.append(extra := np.asarray(state.get("extra", ())))
        fits = all(each.shape[:-1] == shape and each.dtype.kind in "iuf" for each in columns)
        if fits and self.accepts(extra.shape[-1]):
            tally = np.array(np.concatenate(columns, axis=-1), np.float64, order="C", ndmin=3)
            counts = tally[..., COUNT]
            whole = (counts >= 0) & (counts <= self.settings.paths) & (counts == counts[0] // 1)
            if whole.all() and np.isfinite(tally).all():
                self.tally = tally
                return
        raise ValueError(
            "The stored statistics do not fit this problem and these points. Start a new run."
        )


def stored(tally: Floats) -> dict[str, Array]:
    columns = {name: tally[..., column] for column, name in enumerate(STORED_NAMES)}
    return columns | {"extra": tally[..., EXTRA:]}
