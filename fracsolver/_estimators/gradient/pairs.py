"""Samples of ∇u at x, in the largest ball about it, of radius r.

    ∇u = n·E[θ (u(x + rRθ) − u(x − rRθ)) / (2rR)]
       + n ζ′ r^α·E[θ′ (f(x + rρθ′) − f(x − rρθ′)) / (2rρ)]

R is the usual jump. ρ and ζ′ are the source radius and the weight of dimension n + 2.
"""

from collections.abc import Generator, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..._base.arrays import Array, Floats
from ..._equations import Problem, field_of
from ..._kernel.layout import Launch
from ..._kernel.random.draws import stream_key
from ..._kernel.tally import AT_SEAM, CUT_OFF, MEAN
from ..._laws import plain as laws
from ..._walks.motion import unit_exit_time
from ..._walks.query_points import QueryPoints
from ..._walks.runner import Block, BlockRunner
from ..._walks.settings import Settings

# For small α, ρ underflows. A difference over this part of the radius is as good as a derivative.
_LEAST_SOURCE_RADIUS = 1e-5


class Pairs(NamedTuple):
    """The paths first, …, first + paths − 1 of some points, in the user's coordinates."""

    rows: Array
    points: Floats
    radii: Floats
    first: int
    paths: int


class Sums(NamedTuple):
    """For each point and axis, the samples' mean and their sum of squares about it, and the sum of
    their sizes. For each point, whether its walks have met data that could give a slope.
    """

    mean: Floats
    squares: Floats
    sizes: Floats
    has_met: Array
    cut_off: int
    at_seam: int


class PairRunner:
    """Runs pairs for a `Dispatcher`, from any number of threads."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._problem, self._settings = problem, settings
        self._runner = BlockRunner(problem, settings.eps, settings.max_steps)
        self.stopped = self._runner.stopped

    def __reduce__(self) -> tuple[Any, ...]:
        return PairRunner, (self._problem, self._settings)

    def run(self, pairs: Pairs) -> Iterator[tuple[Pairs, Sums] | None]:
        """Yields None after each slice of the work, and at last the pairs with their sums."""
        problem, key = self._problem, stream_key(self._settings.seed, pairs.rows[0], pairs.first)
        rng = np.random.default_rng(key)
        centres, radii = (np.repeat(each, pairs.paths, 0) for each in (pairs.points, pairs.radii))
        directions = _directions(rng, *centres.shape)
        lengths = radii * laws.jump_radius(problem.alpha, rng.random(len(radii)))
        moves = lengths[:, None] * directions
        ends = np.concatenate([centres + moves, centres - moves])
        scores, cut_off, at_seam = yield from self._scores(ends, key)
        with np.errstate(all="ignore"):  # an overflow is reported with the result
            samples = directions * ((scores[0] - scores[1]) / (2 * lengths))[:, None]
            by_path = scores.reshape(2, -1, pairs.paths)
            # Without jumps, all walks from a ball's centre can end on one value of g.
            has_met = np.ptp(by_path, axis=(0, 2)) > 0
            has_met |= by_path.any(axis=(0, 2)) & (problem.alpha == 2)
            if field_of(problem, "f").constant is None:
                terms, f = self._source_term(rng, centres, radii)
                samples += terms
                has_met |= f.reshape(by_path.shape).any(axis=(0, 2))
            by_point = np.array(samples.T, order="C").reshape(problem.dim, -1, pairs.paths)
            by_point *= problem.dim
            mean = by_point.mean(axis=2)
            squares = ((by_point - mean[..., None]) ** 2).sum(axis=2)
        yield (
            pairs,
            Sums(mean.T, squares.T, np.abs(by_point).sum(axis=2).T, has_met, cut_off, at_seam),
        )

    def _scores(
        self, ends: Floats, key: np.uint64
    ) -> Generator[None, None, tuple[Floats, int, int]]:
        """A walk from each end, without a constant g. The two of a pair draw the same numbers."""
        query = QueryPoints(self._problem, ends, self._settings.eps)
        scores, cut_off, at_seam = (query.fixed_values - query.constant_g)[0], 0, query.at_seam
        yield
        if len(rows := np.arange(len(query.interior))):
            starts, depths, labels = query.starts(rows)
            launch = Launch(starts, depths, labels % (len(ends) // 2), key, 0, 1)
            for outcome in self._runner.run(Block(rows, launch)):
                if outcome is not None:
                    tally = outcome[1][0]
                    scores[query.interior] = tally[:, MEAN]
                    cut_off = int(tally[:, CUT_OFF].sum())
                    at_seam += int(tally[:, AT_SEAM].sum())
                yield
        return scores.reshape(2, -1), cut_off, at_seam

    def _source_term(
        self, rng: np.random.Generator, centres: Floats, radii: Floats
    ) -> tuple[Floats, Floats]:
        """Also returns the values of f."""
        alpha, (count, dim) = self._problem.alpha, centres.shape
        directions = _directions(rng, count, dim)
        rho = np.sqrt(rng.beta(dim / 2 + 1, alpha / 2, count)) * rng.random(count) ** (1 / alpha)
        lengths = radii * np.maximum(rho, _LEAST_SOURCE_RADIUS)
        moves = lengths[:, None] * directions
        points = np.concatenate([centres + moves, centres - moves])
        f = field_of(self._problem, "f").finite(points)
        weights = unit_exit_time(self._problem) * dim / (dim + alpha) * radii**alpha
        return directions * (weights * (f[:count] - f[count:]) / (2 * lengths))[:, None], f


def _directions(rng: np.random.Generator, count: int, dim: int) -> Floats:
    normals = rng.standard_normal((count, dim))
    return normals / np.sqrt(np.einsum("ij,ij->i", normals, normals))[:, None]
