"""What plain and shared walks both keep and report."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..._base.arrays import Array, Floats
from ..._equations import walk_functions
from ..._kernel.tally import COUNT, EXTRA, NONZERO, STORED_NAMES
from ..._runs.run import StepOutcome
from ..._walks.dispatch import Dispatcher
from ..._walks.query_points import QueryPoints
from ..._walks.schedule import walks_per_block
from ..._walks.settings import Settings
from ..judge import Judge

# Below these, a small standard error is too likely to be luck.
_MIN_PATHS_TO_STOP = 128
_MIN_NONZERO_TO_STOP = 9.5


class Statistics(ABC):
    """A run's state. Its `tally`, of shape (times, interior points, columns), is all of it.

    A shared run's `surrogate_fits` follow from the seed, and are kept to save time.
    The methods that judge the tally return an array of shape (times, interior points).
    """

    def __init__(self, query: QueryPoints, settings: Settings, extra_columns: int) -> None:
        self.query, self.settings = query, settings
        self.tally = np.zeros((len(query.constant_g), len(query.interior), EXTRA + extra_columns))
        # None for a result that was stored before there was a judge, and keeps its error bars.
        self.judge: Judge | None = Judge(query, settings)
        self.drift_bias = 0.0
        self.surrogate_fits: list[Any] = []
        self.block_walks = walks_per_block(query.problem, len(self.tally))

    @abstractmethod
    def advance(self, dispatcher: Dispatcher) -> Iterator[StepOutcome]:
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
        """Each point's paths so far. All its times have the same."""
        return self.tally[0, :, COUNT]

    def agree_by_chance(self, stderr: Floats) -> Array:
        """Where all scores agree although they could differ.

        With constant data, equal scores are no accident if f = 0, α = 2, or at a ball's centre.
        """
        query = self.query
        off_centre = query.depths < (1 - 1e-6) * query.unit.reach
        balls_differ = (query.constant_f != 0) & (query.problem.alpha < 2) & off_centre
        return query.judged((stderr == 0) & (query.data_vary | balls_differ))

    def rest_on_few(self) -> Array:
        """Where so few walks make up the mean that a source may have been nearly missed."""
        few = self.tally[..., NONZERO] < _MIN_NONZERO_TO_STOP
        return self.query.judged(few & self.query.data_vary)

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
        used = walk_functions(self.query.problem).values()
        is_steady = all(each.is_data for each in used) and not self.query.unit.supplied
        alone = len(self.counts) == 1
        return self.settings.tol is None or (dispatcher.has_executor and (is_steady or alone))

    def take_up(self, state: Mapping[str, Array]) -> None:
        """Go on from what `stored` returned. It may come from a damaged file."""
        shape = (*self.query.result_shape, len(self.counts))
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


def stored(tally: Floats, is_judged: bool, drift_bias: float) -> dict[str, Array]:
    columns = {name: tally[..., column] for column, name in enumerate(STORED_NAMES)}
    return (
        columns
        | {"extra": tally[..., EXTRA:]}
        | ({"judged": np.array(True), "drift_bias": np.array(drift_bias)} if is_judged else {})
    )
