"""The histogram of the walks' scores, and their running mean."""

import numpy as np

from .. import studies
from .drawing import EXACT, band, bars, dots
from .plot_spec import Axis, Line, PlotSpec

# Odd, so that scores which are all alike get the middle bar.
_BINS = 41


def histogram_plot(study: studies.RunningMean) -> tuple[PlotSpec, int]:
    """With the number of scores that lie beyond its axis."""
    # A few wild scores must not squeeze all others into one bar.
    low, high = np.quantile(study.scores[:20_000], [0.002, 0.998], method="nearest")
    slack = 0.0 if high - low > 1e-13 * abs(high) else abs(high) / 2 or 0.5
    heights, edges = np.histogram(study.scores, _BINS, (low - slack, high + slack))
    marks = [bars(edges[:-1], edges[1:], heights, name="scores")]
    plot = PlotSpec(Axis("score"), Axis("walks", limits=(0, None), whole=True), marks)
    return plot, len(study.scores) - int(heights.sum())


def mean_plot(study: studies.RunningMean, exact: float | None = None) -> PlotSpec:
    walks = np.unique(np.geomspace(1, len(study.scores), 600).round().astype(int))
    mean, margin = study.mean[walks - 1], 2 * np.nan_to_num(study.stderr[walks - 1])
    ends = np.array([1, max(walks[-1], 10)])
    marks = [
        band(walks, mean, mean - margin, mean + margin, sets_limits=True),
        Line(walks, mean, name="mean", label="mean"),
        dots(walks[-1], mean[-1]),
    ]
    if exact is not None:
        marks.append(Line(ends, np.full(2, exact), name="exact", label="exact", **EXACT))
    return PlotSpec(Axis("walks", log=True, limits=(0.9, 1.2 * ends[1])), Axis("mean score"), marks)
