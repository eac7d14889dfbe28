"""The results of `fracsolver.studies`."""

import functools
from dataclasses import replace
from typing import Any

import numpy as np

from .. import studies
from .._arrays import Array, Floats
from .._display.numbers import with_error
from .._display.words import number_text, point_text
from .colours import INK, SEQUENTIAL, SERIES, TEXT
from .fields import coordinate, with_interval
from .sketch import Axis, Dots, Line, Mark, Paths, Raster, Scale, Shapes, Sketch, Words
from .story import Heading, Indices, Story, still

_MOST_POINTS, _MOST_BALLS = 2000, 200
_TURN = np.linspace(0, 2 * np.pi, 65)


@functools.singledispatch
def study_story(study: Any) -> Story | None:
    """None if it is no study's result."""
    return None


def _log(label: str) -> Axis:
    return Axis(label, log=True)


def _positive(values: Array) -> Floats:
    return np.where(values > 0, values, np.nan)


def _dotted(x: Array, y: Floats) -> list[Mark]:
    return [Line(x, y), Dots(x, y)]


def _fitted(fit: studies.PowerLaw | None) -> list[Mark]:
    if fit is None:
        return []
    ends, label = np.array([fit.low, fit.high]), f"slope {with_error(fit.exponent, fit.stderr)}"
    return [Line(ends, fit(ends), colour=SERIES[4], dash="dashed", label=label)]


def _sizes(x: Floats, y: Floats, stderr: Floats, clear: Array) -> list[Mark]:
    """|y| for logarithmic axes: with two standard errors where it is `clear`, else hollow."""
    size, reach = _positive(np.abs(y)), 2 * stderr[clear]
    ends = size[clear] - reach, size[clear] + reach
    marks = with_interval(x[clear], size[clear], ends, is_curve=False, label="± 2 standard errors")
    noise = Dots(x[~clear], size[~clear], fill=None, colour=INK, label="lost in the noise")
    return marks * bool(clear.any()) + [noise] * (not clear.all())


def _bars(edges: Array, tops: Floats, bottom: float = 0.0) -> Shapes:
    bars = [
        np.array([[left, bottom], [right, bottom], [right, top], [left, top]])
        for left, right, top in zip(edges[:-1], edges[1:], tops, strict=True)
        if top != 0
    ]
    return Shapes(bars, fill_alpha=0.6, colour=None)


@study_story.register
def _(fit: studies.PowerLaw) -> Story:
    return still(Heading("Power law"), Sketch(_log("x"), _log("y"), _fitted(fit)))


@study_story.register
def _(study: studies.BoundaryLayer) -> Story:
    clear = np.abs(study.rise) > 4 * study.stderr
    marks = _sizes(study.distance, study.rise, study.stderr, clear) + _fitted(study.fit)
    sketch = Sketch(_log("distance to the boundary"), _log("|u − g there|"), marks)
    return still(Heading("Boundary layer"), sketch)


@study_story.register
def _(study: studies.DimensionCost) -> Story:
    x = _log("dimension n")
    return still(
        Heading("Cost against dimension"),
        Sketch(x, Axis("mean steps", limits=(0, None)), _dotted(study.dims, study.steps)),
        Sketch(x, _log("microseconds a walk"), _dotted(study.dims, _positive(1e6 * study.seconds))),
    )


@study_story.register
def _(study: studies.EpsBias) -> Story:
    marks = _sizes(study.eps, study.bias, study.stderr, study.resolved) + _fitted(study.fit)
    return still(
        Heading("Bias and cost against ε"),
        Sketch(_log("ε"), _log("|bias|"), marks),
        Sketch(_log("ε"), Axis("mean steps", limits=(0, None)), _dotted(study.eps, study.steps)),
    )


@study_story.register
def _(study: studies.ErrorCurve) -> Story:
    y = _log("RMS error" if study.against_exact else "RMS standard error")
    marks = _dotted(study.paths, _positive(study.error)) + _fitted(study.fit)
    return still(Heading("Error against paths"), Sketch(_log("paths a point"), y, marks))


@study_story.register
def _(study: studies.Landings) -> Story:
    grid, density = study.grid, _positive(study.density)
    if density.ndim == 1:
        ends = Sketch(coordinate(0), _log("density"), _dotted(grid.x, density))
    else:
        high = float(study.density.max()) or 1.0
        scale = Scale("density", SEQUENTIAL, high / 1e4, high, log=True)
        marks = [Raster(density, grid.extent), Paths(grid.outline(), colour=SERIES[4], width=1.2)]
        x, y = map(coordinate, grid.axes)
        ends = Sketch(x, y, marks, scale, equal=True, grid=False)
    shares = study.step_counts / max(study.walks, 1)
    shares = shares[: np.searchsorted(np.cumsum(shares), 0.999) + 1]
    bars = _bars(np.arange(len(shares) + 1) - 0.5, shares)
    counts = Sketch(Axis("steps", whole=True), Axis("share", limits=(0, None)), [bars])
    return still(Heading("Where walks land, and after how many steps"), ends, counts)


@study_story.register
def _(study: studies.OneBall) -> Story:
    parts = np.array([study.source_part, study.exterior_part, study.value])
    bars = _bars(np.array([-0.3, 0.3, 0.7, 1.3, 1.7, 2.3]), np.insert(parts, [1, 2], 0))
    words = Words(np.arange(3), parts.clip(0), [*map(number_text, parts)], colour=TEXT)
    x = Axis(limits=(-0.5, 2.5), ticks={0: "∫ G f", 1: "∫ P g", 2: "u"})
    return still(Heading("u as the sum of two integrals"), Sketch(x, Axis("value"), [bars, words]))


@study_story.register
def _(study: studies.RadiusHistograms) -> Story:
    floor = study.jump_density[study.jump_density > 0].min(initial=1.0) / 10
    jumps = _bars(study.jump_edges - 1, study.jump_density, floor)
    sources = _bars(study.source_edges, study.source_density)
    beyond, density = _log("R − 1, the jump beyond the ball"), Axis("density", limits=(0, None))
    return still(
        Heading("The radii of a step"),
        Sketch(beyond, Axis("density", log=True, limits=(floor, None)), [jumps]),
        Sketch(Axis("ρ, the source's radius"), density, [sources]),
    )


@study_story.register
def _(study: studies.RunningMean) -> Story:
    walks = np.unique(np.geomspace(1, max(len(study.mean), 1), _MOST_POINTS).round()).astype(int)
    walks = walks[walks <= len(study.mean)]
    mean, reach = study.mean[walks - 1], 2 * np.nan_to_num(study.stderr[walks - 1])
    marks = with_interval(walks, mean, (mean - reach, mean + reach))
    sketch = Sketch(_log("walks"), Axis("mean score"), marks)
    return still(Heading("The mean score, ± 2 standard errors"), sketch)


@study_story.register
def _(path: studies.StablePath) -> Story:
    heading, is_flat = Heading("A stable path and its balls"), path.points.shape[1] == 1
    points = np.column_stack([path.points, path.times])[:, :2]
    balls = zip(points[path.ball_indices[:_MOST_BALLS]], path.radii, strict=False)
    if is_flat:
        spans = [centre + radius * np.array([[-1, 0], [1, 0]]) for centre, radius in balls]
        drawn: Mark = Paths(spans, colour=SERIES[1], width=3, label="balls")
    else:
        circle = np.column_stack([np.cos(_TURN), np.sin(_TURN)])
        discs = [centre + radius * circle for centre, radius in balls]
        tint = SERIES[1]
        drawn = Shapes(discs, fill=tint, fill_alpha=0.12, colour=tint, width=1, label="balls")
    # The last jump can be of any length.
    inside = points[: len(points) - path.left]
    marks = [drawn, Line(*inside.T, width=1.2, label="path")]
    x0, y0 = points[:1].T
    marks.append(Dots(x0, y0, fill="white", colour=TEXT, width=1, size=9, label="start"))
    if path.left:
        marks.append(Line(*points[-2:].T, colour=SERIES[4], label="last jump", sets_limits=False))
    y = Axis("time") if is_flat else coordinate(1)
    return still(heading, Sketch(coordinate(0), y, marks, equal=not is_flat))


@study_story.register
def _(study: studies.StepBound) -> Story:
    eps, steps = np.ravel(study.eps), np.ravel(study.steps)
    sketch = Sketch(_log("ε"), _log("1 + q*/(1 − p*)²"), _dotted(eps, steps))
    return still(Heading("Bound on the mean steps"), sketch)


@study_story.register
def _(green: studies.PointSource) -> Story:
    grid, facts = green.grid, [f"source at {point_text(green.source)}"]
    heading = Heading("Green function", facts=facts)
    if len(grid.axes) == 1:
        ends = green.mean - 2 * green.stderr, green.mean + 2 * green.stderr
        curve = with_interval(grid.x, green.mean, ends)
        return still(heading, Sketch(coordinate(0), Axis("G"), curve))
    # G is singular at the source, and spans decades away from it.
    reached = green.mean[green.mean > 0] if green.mean.any() else np.ones(1)
    scale = Scale("G", SEQUENTIAL, np.quantile(reached, 0.05), 1.01 * reached.max(), log=True)
    outline = Paths(grid.outline(), colour=TEXT, width=1.2, sets_limits=False)
    marks = [Raster(_positive(green.mean), grid.extent), outline]
    x, y = map(coordinate, grid.axes)
    return still(heading, Sketch(x, y, marks, scale, equal=True, grid=False))


@study_story.register
def _(study: studies.Survival) -> Story:
    time, reach = Axis("time t"), 2 * study.surviving_stderr
    bars = _bars(study.times, study.density)
    ends = np.maximum(study.surviving - reach, 0.5 / study.walks), study.surviving + reach
    marks = with_interval(study.times, _positive(study.surviving), ends)
    if np.isfinite(study.rate):
        tail = np.array([study.tail_start, study.times[-1]])
        fitted = study.tail_share * np.exp(-study.rate * (tail - study.tail_start))
        label = f"decay rate {with_error(study.rate, study.rate_stderr)}"
        marks.append(Line(tail, fitted, colour=SERIES[4], dash="dashed", label=label))
    return still(
        Heading("How long the process stays inside"),
        Sketch(time, Axis("density of the exit time", limits=(0, None)), [bars]),
        Sketch(time, _log("share still inside"), marks),
    )


@study_story.register
def _(cloud: studies.Cloud) -> Story:
    """The first two coordinates. For n = 1, each particle has a row of its own."""
    count, dim = cloud.exits.shape
    xs = cloud.positions[..., 0]
    ys = cloud.positions[..., 1] if dim > 1 else np.broadcast_to(np.arange(count), xs.shape)
    y = coordinate(1) if dim > 1 else Axis("particle", whole=True)
    whole = Sketch(coordinate(0), y, [Dots(xs.ravel(), ys.ravel())], equal=dim > 1)
    x_limits, y_limits = whole.limits()
    model = replace(whole, x=replace(whole.x, limits=x_limits), y=replace(y, limits=y_limits))

    def frame(at: Indices) -> list[Sketch]:
        return [replace(model, marks=[Dots(xs[at], ys[at], colour=None, size=3)])]

    return Story(Heading("The particles that are still inside"), frame, {"t": cloud.times})
