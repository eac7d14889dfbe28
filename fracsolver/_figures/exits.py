"""When and where the process leaves a domain."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import studies
from .._base.numbers import axis_name, with_error
from .colours import GREY, SEQUENTIAL, SERIES
from .drawing import (
    EXACT,
    band,
    bars,
    curve,
    errors,
    outline,
    outline_of,
    plane_plot,
    positive,
)
from .fields import coordinate
from .plot_spec import Axis, Line, Mark, PlotSpec, Raster, Rule, Scale

_BAND = "± 2 standard errors"
_MOST_BARS = 60
_FEWEST_FOR_A_RATE = 20


def rate_texts(study: studies.Survival) -> tuple[str, str]:
    """The fitted rate and λ₁. Each is empty while it is unknown."""
    if not np.isfinite(study.rate):
        return "", ""
    rate = f"fitted rate {with_error(study.rate, study.rate_stderr)}"
    if not np.isfinite(study.eigenvalue):
        return rate, ""
    return rate, f"λ₁ = {with_error(study.eigenvalue, study.eigenvalue_stderr)}"


def survival_plots(study: studies.Survival) -> tuple[PlotSpec, PlotSpec, PlotSpec]:
    rate, lowest = rate_texts(study)
    return _times_plot(study), _survival_plot(study, rate), _decay_plot(study, lowest)


def _times_plot(study: studies.Survival) -> PlotSpec:
    # The longest few would squeeze all others into a corner.
    last = int(np.argmax(study.surviving <= 0.005))
    stride = math.ceil(last / min(_MOST_BARS, math.sqrt(study.walks)))
    picks = np.minimum(np.arange(0, last + stride, stride), len(study.times) - 1)
    edges = study.times[picks]
    tops = -np.diff(study.surviving[picks]) / np.diff(edges)
    marks = [
        bars(edges[:-1], edges[1:], tops, name="density"),
        Rule(study.mean, colour=GREY, dash="dashed"),
    ]
    return PlotSpec(Axis("exit time"), Axis("density", limits=(0, None)), marks)


def _survival_plot(study: studies.Survival, rate: str) -> PlotSpec:
    t, shares, stderr = study.times[:-1], study.surviving[:-1], study.surviving_stderr[:-1]
    floor = 0.5 / study.walks
    low, high = (np.maximum(shares + sign * stderr, floor) for sign in (-2, 2))
    marks = [
        band(t, shares, low, high, label=_BAND),
        Line(t, positive(shares), name="surviving", label="measured", extras=errors(stderr)),
    ]
    if rate:
        waits = np.array([0, math.log(study.tail_share * study.walks) / study.rate])
        tail = study.tail_share * np.exp(-study.rate * waits)
        marks.append(Line(study.tail_start + waits, tail, name="fit", label=rate, **EXACT))
    share = Axis("share still inside", log=True, limits=(floor, 1.5))
    return PlotSpec(Axis("t", limits=(0, study.times[-1])), share, marks)


def _decay_plot(study: studies.Survival, lowest: str) -> PlotSpec:
    """At each time, the rate that is fitted to the walks that outlast it."""
    if not np.isfinite(study.rate):
        return PlotSpec(Axis("t"), Axis("decay rate"), [])
    inside = study.surviving * study.walks
    waited = (np.cumsum(inside[::-1])[::-1] - inside / 2) * study.times[1]
    enough = inside >= _FEWEST_FOR_A_RATE
    t, rates = study.times[enough], inside[enough] / waited[enough]
    stderr, end = rates / np.sqrt(inside[enough]), t.max(initial=study.times[1])
    marks: list[Mark] = [
        band(t, rates, rates - 2 * stderr, rates + 2 * stderr, label=_BAND),
        Line(t, rates, name="rates", label="measured", extras=errors(stderr)),
    ]
    if lowest:
        level, error = np.full(2, study.eigenvalue), errors(np.full(2, study.eigenvalue_stderr))
        style: Any = {"colour": SERIES[2], "dash": "dashed", "name": "lowest", "label": lowest}
        marks.append(Line(np.array([0, end]), level, extras=error, **style))
    heights = [study.rate, study.eigenvalue]
    limits = (0.4 * np.nanmin(heights), 1.6 * np.nanmax(heights))
    return PlotSpec(Axis("t", limits=(0, end)), Axis("decay rate", limits=limits), marks)


def landings_plot(study: studies.Landings, overlay: Sequence[Mark] = ()) -> PlotSpec:
    grid, density = study.grid, positive(study.density)
    if density.ndim == 1:
        # It has dots, since at α = 2 only two are left.
        marks = curve(grid.x, density, name="density")
        return PlotSpec(coordinate(0), Axis("density", log=True), marks)
    high = 10 ** np.ceil(np.log10(np.nanmax(density))) if study.in_view else 1.0
    # A projection covers the outline with colours, in which grey is lost.
    edge = outline(outline_of(grid), colour=SERIES[4] if grid.domain.dim > 2 else GREY)
    marks = [Raster(density, grid.extent, name="density"), edge, *overlay]
    scale = Scale("density", SEQUENTIAL, high / 1e4, high, log=True)
    return plane_plot([*map(axis_name, grid.axes)], grid.extent, marks, scale)


def step_counts_plot(study: studies.Landings) -> PlotSpec:
    shares = study.step_counts / max(study.walks, 1)
    longest = max(int(np.searchsorted(np.cumsum(shares), 0.999)), 5)
    width = -(-longest // _MOST_BARS)
    edges = np.arange(0 if shares[0] else 1, longest + width + 1, width) - 0.5
    tops = np.histogram(np.arange(len(shares)), edges, weights=shares)[0]
    counts = bars(edges[:-1] + 0.05 * width, edges[1:] - 0.05 * width, tops, name="share")
    return PlotSpec(Axis("steps", whole=True), Axis("share", limits=(0, None)), [counts])
