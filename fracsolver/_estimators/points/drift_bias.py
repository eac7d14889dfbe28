"""Measures the bias of a drifting step, from a second run whose steps are twice as long."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace

import numpy as np

from ..._kernel.random.draws import stream_key
from ..._kernel.tally import MEAN
from ..._runs.run import StepOutcome
from ..._walks.dispatch import Dispatcher
from ..._walks.drift.setup import scales_of
from ..._walks.motion import motion_of
from ..._walks.pool import Pool
from ..._walks.process import Process
from .plain import PlainWalks
from .statistics import Statistics

# A smooth drift's bias is below this share of u, so it matters only beside a smaller error.
_USUAL_BIAS = 0.003
_MOST_POINTS, _FEWEST_PATHS, _SURE = 8, 256, 3.5
_SECOND_RUN = 1 << 21


def drift_bias(statistics: Statistics, pool: Pool) -> Generator[StepOutcome, None, float]:
    """The largest bias that stands out of the noise and exceeds its error bar, or else 0."""
    query, settings, problem = statistics.query, statistics.settings, statistics.query.problem
    scales = scales_of(problem.domain, problem.alpha, motion_of(problem))
    mean, stderr = statistics.tally[..., MEAN], statistics.errors()[0]
    relative = np.where(stderr > 0, stderr / (np.abs(mean) + 1e-300), np.inf).min(axis=0)
    chosen = (scales.is_rough | (relative < _USUAL_BIAS)) & (statistics.counts >= _FEWEST_PATHS)
    rows = np.flatnonzero(chosen)[np.argsort(relative[chosen], kind="stable")[:_MOST_POINTS]]
    if not scales.steepness or not len(rows):
        return 0.0
    seed, paths = int(stream_key(settings.seed, _SECOND_RUN)), int(statistics.counts[rows].min())
    settings, process = replace(settings, paths=paths, seed=seed, tol=None), Process(problem)
    points = query.points.reshape(-1, problem.dim)[query.interior[rows]]
    coarse = PlainWalks(process.query_points(points, settings), settings)
    with closing(Dispatcher(process.runner(coarse.query, settings, 2.0), pool)) as dispatcher:
        yield from (StepOutcome.UNCHANGED for _ in coarse.advance(dispatcher))
    gaps = np.abs(coarse.tally[..., MEAN] - mean[:, rows])
    # The bias grows like the step for a drift with a jump, and otherwise like its square at least.
    biases = gaps / (1 if scales.is_rough else 3)
    is_clear = gaps > _SURE * np.hypot(coarse.errors()[0], stderr[:, rows])
    return float(biases[is_clear & (biases > stderr[:, rows])].max(initial=0.0))
