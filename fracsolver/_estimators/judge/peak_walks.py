"""The rare walks that meet a narrow peak of the data.

What the peaks add to u is measured by pilot walks. For those, the peaks are spread out so widely
that many walks meet them.
"""

import dataclasses
import functools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import special

from ..._base.arrays import Floats
from ..._equations import field_of, has_time
from ..._kernel.tally import MEAN
from ..._walks.event_rate import event_rate, potential_range
from ..._walks.motion import deepest, probes, unit_exit_time
from ..._walks.query_points import QueryPoints
from ..._walks.settings import Settings
from .data_sizes import NEARLY_BROWNIAN
from .peaks import Cells, Peaks, Side, find_peaks
from .pilots import pilot_tally

# Peaks are spread from this many places, over a width between these shares of the greatest depth.
_PLACES, _WIDTHS = 16, np.array([1 / 16, 1 / 4])
_STARTS, _FEWEST_PATHS, _MOST_PATHS = 256, 32, 1024
# The pilots are at most about this share of a large run's own walks.
_PILOT_SHARE = 1 / 16
# The peaks' cells are sorted into levels, each scoring this many times less than the one before.
_LEVELS, _LEVEL_FACTOR = 6, 4.0


def peak_walks(query: QueryPoints, settings: Settings) -> Iterator["PeakWalks"]:
    problem = query.problem
    # Above three dimensions, no lattice finds a narrow peak.
    if problem.dim > 3 or query.unit.obstacle_radius:
        return
    searches: dict[tuple[str, Side], bool] = {
        ("f", "inside"): True,
        ("u0", "inside"): has_time(problem),
        ("g", "boundary"): problem.alpha > NEARLY_BROWNIAN,
        ("g", "outside"): problem.alpha < 2,
    }
    last = _last(settings)
    for (name, side), is_met in searches.items():
        varies = is_met and field_of(problem, name).constant is None
        if varies and (peaks := find_peaks(problem.domain, field_of(problem, name), last, side)):
            yield PeakWalks(query, settings, name, peaks)


def _last(settings: Settings) -> float | None:
    return max(settings.times) if settings.times else None


class PeakWalks:
    """Those for one of the functions. Lengths are in unit coordinates.

    Attributes:
        name: The function's.
        levels: For each level, its share of what the peaks add to u, and the score of a walk that
            meets it, with a row for each output time.
    """

    def __init__(self, query: QueryPoints, settings: Settings, name: str, peaks: Peaks) -> None:
        self._query, self._settings, self.name = query, settings, name
        problem, cells, scale = query.problem, peaks.cells, query.unit.scaling.scale
        self._exit_time = unit_exit_time(problem) * scale**problem.alpha
        spans = np.array(settings.times or [np.inf])[:, None] ** getattr(problem, "beta", 1)
        highest = query.unit.scaling.outward(cells.centres[:1])
        least = potential_range(problem, settings.times)[0]
        loss = np.fmax(
            least if name == "g" else field_of(problem, "c")(highest, _last(settings)), 0
        )
        # How far a walk spreads from the peak by each time, or before c has ended it.
        self._reaches = (np.minimum(spans, 1 / loss) / self._exit_time) ** (1 / problem.alpha)
        widths = _WIDTHS * deepest(problem.domain)[1] / scale
        self._width = float(np.clip(self._reaches.max() / 2, *widths))

        masses = peaks.heights * cells.sides.prod(axis=1) * self._boundary_factors(cells)
        shares = (np.arange(_PLACES) + 0.5) / _PLACES
        chosen = np.searchsorted(np.cumsum(masses), shares * masses.sum())
        # Places that are close together count as one, to save time.
        rounded = np.round((cells.centres[chosen] - cells.centres[0]) / self._width)
        _, firsts, counts = np.unique(rounded, axis=0, return_index=True, return_counts=True)
        chosen, self._masses = chosen[firsts], masses.sum() * counts / _PLACES
        self._places, self._depths = cells.centres[chosen], cells.depths[chosen]

        scores, factors = peaks.heights, np.ones(spans.shape)
        if name == "g":
            masses /= (1 + np.linalg.norm(cells.centres, axis=1)) ** (problem.dim + problem.alpha)
        elif name == "f" and query.timed:
            factors = 1 / (event_rate(problem, settings.times) + 3 / spans)
        elif name == "f":
            scores = scores * self._exit_time * cells.depths**problem.alpha
        levels = np.log(scores.max() / scores) // np.log(_LEVEL_FACTOR)
        self.levels = [
            (own.sum() / masses.sum(), factors * np.average(scores, weights=own))
            for own in (masses * (levels == level) for level in range(_LEVELS))
            if own.any()
        ]

    @functools.cached_property
    def effect(self) -> Floats:
        """What the peaks add to u, for each output time and interior point."""
        from scipy.spatial import KDTree

        query, problem, unit = self._query, self._query.problem, self._query.unit
        points, depths, _ = query.starts(np.arange(len(query.depths)))
        starts = unit.scaling.inward(probes(problem.domain)[:_STARTS])
        starts = np.concatenate([starts, points]) if len(points) <= _STARTS else starts
        # From near the boundary, too few pilots would get anywhere.
        starts = starts[unit.depth(starts) >= np.quantile(unit.depth(starts[:_STARTS]), 0.25)]
        used, which = np.unique(KDTree(starts).query(points)[1], return_inverse=True)
        walks = np.clip(_PILOT_SHARE * self._settings.paths * len(points), _MOST_PATHS, _STARTS**2)
        paths = int(np.clip(walks // len(used), _FEWEST_PATHS, _MOST_PATHS))
        tally = pilot_tally(self._pilot_problem(), query, self._settings, starts[used], paths)
        nearness = np.minimum(depths / unit.depth(starts[used])[which], 1) ** (problem.alpha / 2)
        # Until walks have spread as far, a point on a spread peak says nothing of the narrow one.
        is_aside = self._squared_distances(points).min(axis=1) > (3 * self._width) ** 2
        is_valid = is_aside | (self._reaches > self._width)
        return np.asarray(tally[:, which, MEAN] * nearness * is_valid)

    def _boundary_factors(self, cells: Cells) -> Floats:
        """How the density of the walks' visits, or of their exits, varies near the boundary."""
        power = self._query.problem.alpha / 2
        if self.name != "g":
            return np.asarray(cells.depths**power)
        # It is distance^(−α/2) / Γ(1 − α/2), whose average across a cell has a limit at α = 2.
        far, side = abs(cells.depths), cells.sides.min(axis=1)
        within = np.where(far > side, (far - side) ** (1 - power), 0)
        average = (np.maximum(far, side) ** (1 - power) - within) / side * special.rgamma(2 - power)
        is_near = far < np.maximum(self._width, side)
        return np.where(is_near, average * self._width**power, special.rgamma(1 - power))

    def _pilot_problem(self) -> Any:
        problem, inward = self._query.problem, self._query.unit.scaling.inward
        spread = self._jump_rate() if self.name == "g" else self._gaussians()
        data: dict[str, Any] = {"f": 0, "g": 0, "exact": None}
        data |= {"u0": 0} if has_time(problem) else {}
        data["u0" if self.name == "u0" else "f"] = lambda points: spread(inward(points))
        return dataclasses.replace(problem, **data)

    def _gaussians(self) -> Callable[[Floats], Floats]:
        """Together they have the peaks' mass."""
        problem, unit, width = self._query.problem, self._query.unit, self._width
        offsets = np.random.default_rng(0).normal(0, width / 2**0.5, (64, problem.dim))
        depths = unit.depth((self._places[:, None] + offsets).reshape(-1, problem.dim)).clip(0)
        factors = (depths ** (problem.alpha / 2)).reshape(-1, len(offsets)).mean(axis=1)
        masses = (np.pi**0.5 * width) ** problem.dim * factors
        heights = np.where(masses > 0, self._masses / masses, 0)
        return lambda points: np.exp(-self._squared_distances(points) / width**2) @ heights

    def _jump_rate(self) -> Callable[[Floats], Floats]:
        """The rate of jumps onto the peaks, times g. As a source, that has the same effect on u.

        Peaks that are nearer to the domain than the width are moved out to it.
        """
        problem, scale = self._query.problem, self._query.unit.scaling.scale
        alpha, power = problem.alpha, (problem.dim + problem.alpha) / 2
        constant = alpha * 2 ** (alpha - 1) * special.gamma(power) / np.pi ** (problem.dim / 2)
        heights = constant * problem.diffusivity / scale**alpha * self._masses
        gaps = (self._width + self._depths).clip(0) ** 2
        return lambda points: (self._squared_distances(points) + gaps) ** -power @ heights

    def _squared_distances(self, points: Floats) -> Floats:
        from scipy.spatial.distance import cdist

        return np.asarray(cdist(points, self._places, "sqeuclidean"))
