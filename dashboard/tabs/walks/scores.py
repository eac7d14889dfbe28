"""The histogram of the scores from the start point, and their running mean."""

import numpy as np

import fracsolver as fs

from ...plots.drawing import span_of, with_error
from ...runtime.field import Floats
from ...ui import SERIES
from ..view import View

HISTOGRAM_HINT = "More walks do not narrow it."
MEAN_HINT = "Band: ± 2 standard errors."
# Odd, so that scores which are all alike get the middle bar.
BINS = 41


class Scores:
    def __init__(self, view: View) -> None:
        histogram = view.chart("scores", "score", "walks")
        histogram.figure.y_range.start = 0
        histogram.count_upwards()
        self._bars = histogram.bars("scores")
        self._chart = mean = view.chart("mean", "walks", "mean score", x_log=True, boxed=True)
        self._band = mean.band("band")
        self._mean = mean.line("mean", label="mean")
        self._newest = mean.points("newest")
        self._exact = mean.line("exact", SERIES[4], label="exact", line_dash="dashed")
        self.cards = (
            view.card("Scores", HISTOGRAM_HINT, histogram),
            view.card("Mean", MEAN_HINT, mean),
        )

    def draw(self, problem: fs.Problem, start: Floats, study: fs.studies.RunningMean) -> None:
        count = len(study.scores)
        # A few wild scores must not squeeze all others into one bar.
        low, high = np.quantile(study.scores[:20_000], [0.002, 0.998], method="nearest")
        low, high = span_of([low, high])
        heights, edges = np.histogram(study.scores, BINS, (low, high))
        self._bars.set(left=edges[:-1], right=edges[1:], top=heights)
        beyond = count - heights.sum()
        self.cards[0].show(
            readout=f"{count:,} walk{'s' * (count > 1)}",
            hint=f"{beyond:,} more lie beyond the axis." if beyond else HISTOGRAM_HINT,
        )

        walks = np.unique(np.geomspace(1, count, 600).round().astype(int))
        mean, margin = study.mean[walks - 1], 2 * np.nan_to_num(study.stderr[walks - 1])
        self._mean.set(x=walks, y=mean)
        self._newest.set(x=walks[-1:], y=mean[-1:])
        self._band.set(x=walks, low=mean - margin, high=mean + margin)
        if problem.exact is not None:
            self._exact.set(x=[1, max(count, 10)], y=problem.exact(np.array([start, start])))
        low, high = span_of(mean - margin, mean + margin, self._exact.source.data["y"])
        self._chart.show_box(1, low, max(count, 10), high)
        self.cards[1].show(readout=with_error(study.mean[-1], study.stderr[-1]))
