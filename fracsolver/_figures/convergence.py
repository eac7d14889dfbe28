"""Errors and costs against ε, the paths, the dimension and the distance to the boundary."""

from collections.abc import Iterable, Mapping

import numpy as np

from .. import studies
from .._base.numbers import signed
from .colours import GREY, SERIES
from .drawing import curve, dots, errors, fitted, positive
from .plot_spec import Axis, Band, Line, Mark, PlotSpec

EPS, BOUND = Axis("ε", log=True), Axis("mean steps", log=True)
_STEPS = Axis("mean steps", limits=(0, None))


def bias_plot(study: studies.EpsBias) -> PlotSpec:
    size, margin, clear = np.abs(study.bias), 2 * study.stderr, study.resolved
    x, y, signs = study.eps[clear], size[clear], {("bias", "bias"): study.bias[clear]}
    lost = {"name": "bound", "label": "lost in noise", "marker": "inverted_triangle", "fill": None}
    marks = [
        Band(x, y, y - margin[clear], y + margin[clear], whiskers=True, name="interval"),
        dots(x, y, name="bias", label="bias ± 2 SE", size=8, extras=signs),
        dots(study.eps[~clear], positive(size + margin)[~clear], GREY, size=8, **lost),
        *fitted(study.fit, colour=SERIES[4], name="fit", label="fit"),
    ]
    return PlotSpec(EPS, Axis("|bias|", log=True), marks)


def eps_steps_plot(study: studies.EpsBias) -> PlotSpec:
    return PlotSpec(EPS, _STEPS, curve(study.eps, study.steps, name="steps"))


def dimension_plots(
    study: studies.DimensionCost, ticks: Mapping[float, str] | None = None
) -> tuple[PlotSpec, PlotSpec]:
    """Steps and time. On an even axis, growth in proportion to n is a straight line."""
    x = Axis("dimension n", ticks=ticks, whole=not ticks)
    steps = curve(study.dims, study.steps, name="steps")
    times = curve(study.dims, positive(1e6 * study.seconds), SERIES[1], name="time")
    return PlotSpec(x, _STEPS, steps), PlotSpec(x, Axis("µs a walk", log=True), times)


def error_marks(study: studies.ErrorCurve, name: str, label: str, colour: str) -> list[Mark]:
    if study.fit:
        label += f": slope {signed(study.fit.exponent)}"
    elif len(study.error) and not study.error.any():
        label += ": no error at all"
    return curve(study.paths, positive(study.error), colour, name=name, label=label)


def error_plot(
    marks: list[Mark], curves: Iterable[studies.ErrorCurve], against_exact: bool
) -> PlotSpec:
    y = Axis("RMS error" if against_exact else "RMS standard error", log=True)
    return PlotSpec(Axis("paths a point, N", log=True), y, marks + _guide(curves))


def _guide(curves: Iterable[studies.ErrorCurve]) -> list[Mark]:
    """Just above the curves, so that it hides none."""
    if not (started := [each for each in curves if each.error.any()]):
        return []
    paths = np.array([started[0].paths[0], max(each.paths[-1] for each in started)])
    heights = 1.4 * max(each.error[0] for each in started) * np.sqrt(paths[0] / paths)
    return [Line(paths, heights, colour=GREY, dash="dashed", name="guide", label="guide 1/√N")]


def layer_marks(
    layer: studies.BoundaryLayer, name: str, label: str, colour: str, fit_name: str = "fit"
) -> list[Mark]:
    """The rise where it is clear of the noise, and its power law."""
    rise, extras = np.abs(layer.rise), errors(layer.stderr)
    clear = positive(np.where(rise > 2 * layer.stderr, rise, 0))
    points = dots(layer.distance, clear, colour, name=name, label=label, size=5, extras=extras)
    return [*fitted(layer.fit, colour=colour, name=fit_name), points]


def layer_plot(marks: list[Mark]) -> PlotSpec:
    return PlotSpec(Axis("distance to the boundary", log=True), Axis("|u − g|", log=True), marks)
