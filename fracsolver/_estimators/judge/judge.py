"""Which kinds of rare walk count for an estimate, and what they add to its error bar."""

import functools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..._base.arrays import Floats
from ..._walks.query_points import QueryPoints
from ..._walks.settings import Settings
from .data_sizes import DataSizes, early_jumps
from .peak_walks import PeakWalks, peak_walks
from .pilots import Pilots

# Judging more values takes longer than a round, so it waits for a run's last snapshot.
MOST_JUDGED_EARLY = 2048
# From this many walks of a kind on, their own scatter is enough.
_ENOUGH = 20
# Sizes that are read from the data alone may be far too large, so they fade out sooner.
_ENOUGH_FOR_DATA, _ENOUGH_FOR_PEAKS = 8, 4
# A kind that should have come up this often is not rare, whatever the scores' scatter.
_SURELY_ENOUGH = 60
# A kind is rare only if it has less than this share of the walks.
_RARE_SHARE = 1 / 4
# With k walks of a rare kind, Student's t with this + k degrees of freedom has about the reach of
# Poisson's law.
_LEAST_FREEDOM = 3
# The measured relative error of shared walks with one carrier; the paths from which few carriers
# mean narrow data.
_SHARED_ERROR, _SHARED_PATHS = 0.4, 128


class Scatter(NamedTuple):
    """What is known of some scores. The arrays broadcast to (times, points).

    Attributes:
        squares: Their sum of squares about the mean.
        carriers: (Σ|score|)² / Σ score², about how many walks make up the mean.
    """

    counts: Floats
    mean: Floats
    squares: Floats
    carriers: Floats


class Rare(NamedTuple):
    """A kind of walk: how many should have come up, and their mean squared deviation."""

    expected: Any
    size: Any
    enough: float = _ENOUGH


@np.errstate(all="ignore")
def widened(scatter: Scatter, kinds: list[Rare]) -> tuple[Floats, Floats]:
    """What to add to the sum of squares, and the most degrees of freedom that it has."""
    counts, mean, squares, carriers = scatter
    # Where few walks carry the mean, one more like them may have been missed.
    is_few = (carriers > 0) & (carriers < _RARE_SHARE * counts)
    like_those = np.where(is_few, (squares + counts * mean**2) / carriers, 0.0)
    unseen, fewest = np.zeros(squares.shape), np.full(squares.shape, np.inf)
    for expected, size, enough in [Rare(carriers, like_those), *kinds]:
        seen = squares / size
        counts_here = (size > 0) & (expected > 0) & (expected < _SURELY_ENOUGH)
        counts_here = counts_here & (seen < np.minimum(enough, _RARE_SHARE * counts))
        more = np.minimum(expected, 1) * size * (1 - seen / enough)
        more = np.where(counts_here, np.fmin(more, 1e300), 0.0)
        unseen = np.maximum(unseen, more)
        # A kind with a negligible share of the squares leaves the degrees of freedom alone.
        share = np.minimum((more + np.minimum(expected * size, squares)) / (more + squares), 1)
        fewest = np.fmin(fewest, np.where(counts_here, (_LEAST_FREEDOM + seen) / share**2, np.inf))
    return unseen, fewest


class Judge:
    """Knows the rare walks of one run's points. It looks for them only when first asked."""

    def __init__(self, query: QueryPoints, settings: Settings) -> None:
        self._query, self._settings = query, settings
        self._pilots = Pilots(query, settings)

    def unseen(self, scatter: Scatter) -> tuple[Floats, Floats]:
        """See `widened`. The scores are those of `solve`."""
        with np.errstate(all="ignore"):
            return widened(scatter, list(self._kinds(scatter)))

    @np.errstate(all="ignore")
    def unseen_slopes(self, scatter: Scatter) -> tuple[Floats, Floats]:
        """The same for `gradient`, whose samples have a row for each axis."""
        query, kinds = self._query, []
        radii = query.depths * query.unit.scaling.scale
        if (scatter.counts * self._pilots.least_chances < _SURELY_ENOUGH).any():
            chance, size, _ = self._pilots.leaving_the_boundary(None)
            # A sample is n × a direction × the difference of two scores over their distance.
            factor = query.problem.dim * query.problem.alpha / 2
            size = factor * size / (2 * radii) ** 2
            kinds.append(Rare(2 * scatter.counts * chance, size))
        few = scatter.carriers < np.minimum(_ENOUGH_FOR_DATA, _RARE_SHARE * scatter.counts)
        if not kinds and (few := few & (scatter.carriers > 0) & query.data_vary).any():
            size = self._sizes.meeting_the_data() * query.problem.dim / (2 * radii) ** 2
            kinds.append(Rare(few * (1 - scatter.carriers / _ENOUGH_FOR_DATA), size))
        kinds += self._meeting_peaks(scatter, query.problem.dim / radii**2)
        return widened(scatter, kinds)

    @np.errstate(all="ignore")
    def unseen_overall(self, scatter: Scatter) -> tuple[Floats, Floats]:
        """The same for one column of scores, whose starts are spread like the judge's points."""
        return widened(scatter, list(self._meeting_peaks(scatter, pooled=True)))

    @np.errstate(all="ignore")
    def least_shared_error(self, scatter: Scatter, rounds: Floats, stderr: Floats) -> Floats:
        """Rounds agree through their surrogate even if few of their jumps meet the data.

        A round counts as two carriers at most, so only fewer than that say anything.
        """
        counts, mean, _, carriers = scatter
        few = (
            (carriers < np.minimum(1.6 * rounds, _ENOUGH / 2))
            & (carriers > 0)
            & (counts >= _SHARED_PATHS)
        )
        few = few & self._query.data_vary
        # Far below one carrier, the mean itself is typically much too small.
        relative = _SHARED_ERROR * np.hypot(carriers**-0.5, 1 / (4 * carriers))
        least, sources = np.zeros(mean.shape), [w for w in self._peak_walks if w.name == "f"]
        # The carriers make up all of u, or only what a peak adds to its background.
        for carried in (
            abs(mean),
            *(np.minimum(abs(mean), w.effect) for w in sources if few.any()),
        ):
            # Where the rounds agree closely, points drawn on a narrow source have done their job.
            if np.sum(stderr > _SHARED_ERROR / 8 * carried) > mean.size / 4:
                least = np.fmax(least, few * relative * carried)
        # Points are drawn on the peaks of f, but those of g are met only by jumps.
        for walks in (each for each in self._peak_walks if each.name == "g"):
            for share, score in walks.levels:
                expected = counts * share * walks.effect / score
                relative = np.minimum(_SHARED_ERROR / expected**0.5, 1)
                is_rare = expected < _ENOUGH_FOR_PEAKS
                least = np.fmax(least, is_rare * relative * share * walks.effect)
        return least

    def _kinds(self, scatter: Scatter) -> Iterator[Rare]:
        query, counts = self._query, scatter.counts
        is_explained = np.zeros(scatter.mean.shape, bool)
        if (counts * self._pilots.least_chances < _SURELY_ENOUGH).any():
            chance, size, is_resolved = self._pilots.leaving_the_boundary(scatter.mean)
            yield Rare(counts * chance, size)
            is_explained = is_resolved & (counts * chance < _SURELY_ENOUGH)
        if query.timed and query.unseen is None:
            chance, size = self._early_jumps
            yield Rare(counts * chance, size)
            chance, size = self._sizes.late_survivors()
            is_rare = ~is_explained & (scatter.squares < counts * size / _ENOUGH)
            yield Rare(np.minimum(counts * chance, 1) * is_rare, size)
        if (radius := query.unit.obstacle_radius) and not query.timed:
            distances = np.linalg.norm(query.starts(np.arange(len(counts)))[0], axis=1)
            excess, square = query.problem.dim - query.problem.alpha, self._sizes.returning()
            chance = (radius / distances) ** excess * (excess > 0)
            is_rare = ~is_explained & (scatter.squares < counts * square / _ENOUGH)
            yield Rare(np.minimum(counts * chance, 1) * is_rare, square)
        few = scatter.carriers < np.minimum(_ENOUGH_FOR_DATA, _RARE_SHARE * counts)
        # A steady u can be exactly 0. There a warning is given instead.
        few &= query.data_vary & ~is_explained & (query.timed | (scatter.carriers > 0))
        if few.any():
            fading = 1 - scatter.carriers / _ENOUGH_FOR_DATA
            yield Rare(few * fading, self._sizes.meeting_the_data(), _ENOUGH_FOR_DATA)
        yield from self._meeting_peaks(scatter)

    def _meeting_peaks(
        self, scatter: Scatter, factor: Any = 1.0, *, pooled: bool = False
    ) -> Iterator[Rare]:
        """A peak on a background. A sample's square is about `factor` times a score's."""
        judged = scatter.carriers >= _ENOUGH_FOR_DATA
        for walks in self._peak_walks if judged.any() else ():
            for share, score in walks.levels:
                if (judged & (scatter.squares < _ENOUGH_FOR_PEAKS * factor * score**2)).any():
                    effect = walks.effect.mean(axis=1, keepdims=True) if pooled else walks.effect
                    expected = judged * scatter.counts * share * effect / score
                    # With less than one expected, the bar need only reach the missing mean.
                    expected *= np.minimum(expected, 1)
                    yield Rare(expected, factor * score**2, _ENOUGH_FOR_PEAKS)

    @functools.cached_property
    def _peak_walks(self) -> list[PeakWalks]:
        return list(peak_walks(self._query, self._settings))

    @functools.cached_property
    def _sizes(self) -> DataSizes:
        return DataSizes(self._query.problem, self._settings.times)

    @functools.cached_property
    def _early_jumps(self) -> tuple[Floats, Floats]:
        return early_jumps(self._query, self._settings.times)
