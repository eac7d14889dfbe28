"""The search of a fit: a scan over the ranges, and then Gauss–Newton steps within them.

With one seed, u is smooth in the unknowns but for tiny jumps. Slopes are taken over steps that are
long beside those. Slopes and weights use a second seed: if they shared the residuals' noise, the
fit would prefer values at which that noise is small.
"""

from collections.abc import Generator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._base import checks as check
from ..._base.arrays import Floats, frozen
from ..._base.notices import Notice
from ..._equations import Equation
from ..._runs.run import Run, StepOutcome
from ..._walks.pool import Pool
from ..._walks.settings import MAX_PATHS, chosen_seed
from ..sweep.family import MAX_AXES, Family, Maker, check_names
from .errors import Errors, doubts, errors_of
from .measurements import Measurements, Prediction
from .result import Fit

Work = Generator[StepOutcome, None, Any]

# The step of a slope over the unknown's size. It is longer below this many paths.
_SLOPE_STEP, _SMOOTH_PATHS, _FEWEST_PATHS = 0.025, 20_000, 256
_SCANNED_PER_UNKNOWN, _SCAN_SHARE, _EARLY_SHARE = 16, 32, 8
_MOST_STEPS, _MOST_HALVINGS = 12, 4
# The search ends with a step below this many standard errors.
_SETTLED = 0.2
# A positive range whose ends differ by more than this factor is scanned on a logarithmic scale.
_WIDE = 20


class FitRun(Run[Fit]):
    def __init__(
        self,
        problem: Equation | Maker,
        points: Any,
        values: ArrayLike,
        unknown: Mapping[str, Any],
        sigma: ArrayLike | None,
        paths: int,
        seed: int | None,
        options: dict[str, Any],
    ) -> None:
        self._maker, self._bounds = problem, _checked_bounds(unknown)
        self._names, self._ranges = tuple(unknown), self._bounds[1] - self._bounds[0]
        check_names(problem, list(self._names))
        self._best: Floats = self._bounds.mean(axis=0)
        self._paths, self._seed = check.whole("paths", paths, 2, MAX_PATHS), chosen_seed(seed)
        self._options = {name: value for name, value in options.items() if name != "times"}
        self._problem = problem if isinstance(problem, Equation) else self._problem_at(self._best)
        self._data = Measurements(points, values, sigma, options.get("times"), self._problem.dim)
        if len(self._data.values) < (least := len(self._names) + (sigma is None)):
            raise ValueError(f"This fit needs at least {least} measurements. Give more.")
        self._found: tuple[Prediction, Errors] | None = None
        self._progress, self._is_settled = 0.0, False

    def advance(self, pool: Pool) -> Generator[StepOutcome, None, None]:
        yield from self._scan(self._share(_SCAN_SHARE), pool)
        early = self._share(_EARLY_SHARE)
        for paths, done in {early: 0.4, self._paths: 0.99}.items():
            scales = yield from self._scales(paths, pool)
            found = yield from self._predict(self._best, paths, pool)
            for _ in range(_MOST_STEPS):
                found = yield from self._step(found, scales, paths, pool)
                self._progress += (done - self._progress) / 2
                yield StepOutcome.ROUND_ENDED
                if self._is_settled:
                    break
        self._progress = 1.0

    def snapshot(self) -> Fit:
        data, count, notices = self._data, len(self._names), []
        blank = np.full(len(data.values), np.nan)
        mean, covariance = np.full(count, np.nan), np.full((count, count), np.nan)
        fitted, sigma, freedom, problem = blank, blank, 1.0, self._problem
        if self._found is not None:
            (found, errors), mean = self._found, self._best
            fitted, problem, (covariance, sigma, freedom, _) = (
                found.mean,
                found.estimate.problem,
                errors,
            )
            notices = [each for each in found.estimate._notices if not each.about_points]
            if self._progress == 1:
                notices += doubts(data, found, errors, self._names, mean, self._bounds)
        if self._progress == 1 and not self._is_settled:
            text = "The search did not settle, so these may not be the best values."
            notices.append(Notice("unsettled", f"{text} Narrow the ranges, or use more paths."))
        return Fit(
            mean=frozen(mean),
            stderr=frozen(np.sqrt(np.diag(covariance))),
            covariance=frozen(covariance),
            names=self._names,
            problem=problem,
            points=frozen(data.points),
            times=None if data.times is None else frozen(data.times),
            values=frozen(data.values),
            fitted=frozen(fitted),
            sigma=frozen(sigma),
            warnings=tuple(notices),
            progress=self._progress,
            finished=self._progress == 1,
            seed=self._seed,
            paths=self._paths,
            _degrees_of_freedom=frozen(np.full(count, freedom)),
        )

    def _scan(self, paths: int, pool: Pool) -> Work:
        from scipy.stats import qmc

        (low, high), count = self._bounds, len(self._names)
        shares = qmc.Halton(count, rng=0).random(min(_SCANNED_PER_UNKNOWN * count, 64))
        is_wide = (low > 0) & (high > _WIDE * low)
        ratios = np.where(is_wide, high / np.where(is_wide, low, 1), 1)
        least, refusal = np.inf, None
        for values in np.where(is_wide, low * ratios**shares, low + shares * self._ranges):
            try:
                found = yield from self._predict(values, paths, pool)
            except ValueError as error:
                refusal = refusal or error
                continue
            scales = 1.0 if self._data.sigma is None else self._data.sigma
            if (squares := self._squares(found, scales)) < least:
                least, self._best = squares, values
        if refusal and least == np.inf:
            raise refusal

    def _scales(self, paths: int, pool: Pool) -> Work:
        """What each residual is divided by. Without a given sigma, all count alike."""
        if (data := self._data).sigma is None:
            return np.full(len(data.values), np.abs(data.values).max() or 1.0)
        other = yield from self._predict(self._best, paths, pool, second_seed=True)
        return np.hypot(data.sigma, other.stderr)

    def _step(self, found: Prediction, scales: Floats, paths: int, pool: Pool) -> Work:
        """Moves `_best` unless the misfit grows beyond its noise. Returns the prediction there."""
        from scipy import optimize

        slopes = yield from self._slopes(paths, pool)
        ranges = self._ranges
        system = slopes * ranges / scales[:, None], (self._data.values - found.mean) / scales
        room = tuple((self._bounds - self._best) / ranges)
        move = ranges * optimize.lsq_linear(*system, room, "bvls").x
        errors = errors_of(self._data, found, slopes, ranges, scales)
        # In standard errors, along whichever combination of the unknowns it is largest.
        length = np.sqrt(abs(move @ np.linalg.pinv(errors.covariance, 1e-14, True) @ move))
        self._is_settled = True
        allowed = self._squares(found, scales) + ((found.stderr / scales) ** 2).sum()
        for _ in range(_MOST_HALVINGS):
            values = np.clip(self._best + move, *self._bounds)
            trial = yield from self._attempt(values, paths, pool)
            is_small = length < _SETTLED
            if trial and (is_small or self._squares(trial, scales) < allowed):
                self._best, found, self._is_settled = values, trial, bool(length < 5 * _SETTLED)
                break
            move, length = move / 2, length / 2
        self._found = found, errors_of(self._data, found, slopes, ranges, scales)
        return found

    def _slopes(self, paths: int, pool: Pool) -> Work:
        """Central differences, or one-sided ones at a bound or beside a refused value."""
        share = _SLOPE_STEP * np.clip((_SMOOTH_PATHS / paths) ** 0.5, 1, 6)
        steps = share * np.clip(np.abs(self._best), self._ranges / 100, self._ranges)
        columns = []
        for step in np.diag(steps):
            ends = []
            for values in np.clip([self._best - step, self._best + step], *self._bounds):
                if there := (yield from self._attempt(values, paths, pool, second_seed=True)):
                    ends.append((values, there.mean))
                else:
                    here = yield from self._predict(self._best, paths, pool, second_seed=True)
                    ends.append((self._best, here.mean))
            (low, before), (high, after) = ends
            columns.append((after - before) / ((high - low).sum() or 1.0))
        return np.column_stack(columns)

    def _attempt(self, values: Floats, paths: int, pool: Pool, second_seed: bool = False) -> Work:
        try:
            return (yield from self._predict(values, paths, pool, second_seed))
        except ValueError:
            return None

    def _predict(self, values: Floats, paths: int, pool: Pool, second_seed: bool = False) -> Work:
        choices = self._options | {"paths": paths, "seed": self._seed ^ (second_seed << 30)}
        return self._data.predicted(self._problem_at(values), choices, pool)

    def _problem_at(self, values: Floats) -> Equation:
        over = {name: [float(value)] for name, value in zip(self._names, values, strict=True)}
        return Family(self._maker, over).problem_at((0,) * len(over))

    def _squares(self, found: Prediction, scales: Any) -> float:
        return float((((self._data.values - found.mean) / scales) ** 2).sum())

    def _share(self, divisor: int) -> int:
        return min(max(self._paths // divisor, _FEWEST_PATHS), self._paths)


def _checked_bounds(unknown: Any) -> Floats:
    """The lower ends and the upper ends, as two rows."""
    example = 'such as {"alpha": (0.5, 2)}'
    if not isinstance(unknown, Mapping) or not 1 <= len(unknown) <= MAX_AXES:
        raise ValueError(f"unknown must map 1 to {MAX_AXES} names to their ranges, {example}.")
    if "dim" in unknown:
        raise ValueError("The dimension cannot be fitted, since the points already have one.")
    ranges = [check.vector(f"The range of {name}", each) for name, each in unknown.items()]
    for name, ends in zip(unknown, ranges, strict=True):
        if len(ends) != 2 or ends[0] >= ends[1]:
            raise ValueError(f"The range of {name} must be (low, high) with low < high, {example}.")
    return np.array(ranges).T
