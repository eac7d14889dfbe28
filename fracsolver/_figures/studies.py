"""The results of `fracsolver.studies`."""

import functools
from dataclasses import replace
from typing import Any

import numpy as np

from .. import studies
from .._base.numbers import with_error
from .._equations.words import number_text, point_text
from . import convergence, exits, kernels, scores
from .colours import SERIES, TEXT
from .drawing import (
    EXACT,
    START,
    balls_mark,
    bars,
    curve,
    dot_at,
    fitted,
)
from .fields import coordinate
from .figure_spec import FigureSpec, Heading, Indices, still
from .plot_spec import Axis, Dots, Line, PlotSpec, Words

_MOST_BALLS = 200


@functools.singledispatch
def study_figure(study: Any) -> FigureSpec | None:
    """None if it is no study's result."""
    return None


def _slope(fit: studies.PowerLaw | None) -> str:
    return f"slope {with_error(fit.exponent, fit.stderr)}" if fit else "no clear slope"


@study_figure.register
def _(fit: studies.PowerLaw) -> FigureSpec:
    x, y = Axis("x", log=True), Axis("y", log=True)
    return still(Heading("Power law"), PlotSpec(x, y, fitted(fit, label=_slope(fit), **EXACT)))


@study_figure.register
def _(study: studies.BoundaryLayer) -> FigureSpec:
    marks = convergence.layer_marks(study, "rise", _slope(study.fit), SERIES[0])
    return still(Heading("Boundary layer"), convergence.layer_plot(marks))


@study_figure.register
def _(study: studies.DimensionCost) -> FigureSpec:
    return still(Heading("Cost against dimension"), *convergence.dimension_plots(study))


@study_figure.register
def _(study: studies.EpsBias) -> FigureSpec:
    heading = Heading("Bias and cost against ε", facts=[_slope(study.fit)])
    return still(heading, convergence.bias_plot(study), convergence.eps_steps_plot(study))


@study_figure.register
def _(study: studies.ErrorCurve) -> FigureSpec:
    marks = convergence.error_marks(study, "error", "measured", SERIES[0])
    plot = convergence.error_plot(marks, [study], study.against_exact)
    return still(Heading("Error against paths"), plot)


@study_figure.register
def _(study: studies.Landings) -> FigureSpec:
    heading = Heading("Where walks land, and after how many steps")
    return still(heading, exits.landings_plot(study), exits.step_counts_plot(study))


@study_figure.register
def _(study: studies.OneBall) -> FigureSpec:
    at, parts = np.arange(3), np.array([study.source_part, study.exterior_part, study.value])
    words = Words(at, parts.clip(0), [*map(number_text, parts)], colour=TEXT)
    x = Axis(limits=(-0.5, 2.5), ticks={0: "∫ G f", 1: "∫ P g", 2: "u"})
    plot = PlotSpec(x, Axis("value"), [bars(at - 0.3, at + 0.3, parts), words])
    return still(Heading("u as the sum of two integrals"), plot)


@study_figure.register
def _(study: studies.RadiusHistograms) -> FigureSpec:
    heading = Heading("The radii of a step")
    return still(heading, kernels.jump_plot(study), kernels.source_plot(study))


@study_figure.register
def _(study: studies.RunningMean) -> FigureSpec:
    return still(Heading("The mean score, ± 2 standard errors"), scores.mean_plot(study))


@study_figure.register
def _(path: studies.StablePath) -> FigureSpec:
    heading, is_line = Heading("A stable path and its balls"), path.points.shape[1] == 1
    points = np.column_stack([path.points, path.times])[:, :2]
    centres, radii = points[path.ball_indices[:_MOST_BALLS]], path.radii[:_MOST_BALLS]
    marks = [
        balls_mark(centres, radii, is_line, colour=SERIES[1], label="balls"),
        Line(*points[: len(points) - path.left].T, width=1.2, label="path"),
        dot_at(points[0], label="start", **START),
    ]
    if path.left:
        # It can be of any length.
        marks.append(Line(*points[-2:].T, colour=SERIES[4], label="last jump", sets_limits=False))
    y = Axis("time") if is_line else coordinate(1)
    return still(heading, PlotSpec(coordinate(0), y, marks, equal=not is_line))


@study_figure.register
def _(study: studies.StepBound) -> FigureSpec:
    marks = curve(np.ravel(study.eps), np.ravel(study.steps))
    plot = PlotSpec(convergence.EPS, convergence.BOUND, marks)
    return still(Heading("Bound on the mean steps, 1 + q*/(1 − p*)²"), plot)


@study_figure.register
def _(green: studies.PointSource) -> FigureSpec:
    heading = Heading("Green function", facts=[f"source at {point_text(green.source)}"])
    is_line = len(green.grid.axes) == 1
    return still(
        heading, kernels.green_row_plot(green) if is_line else kernels.green_map_plot(green)
    )


@study_figure.register
def _(study: studies.Survival) -> FigureSpec:
    return still(Heading("How long the process stays inside"), *exits.survival_plots(study))


@study_figure.register
def _(cloud: studies.Cloud) -> FigureSpec:
    """The first two coordinates. For n = 1, each particle has a row of its own."""
    count, dim = cloud.exits.shape
    xs = cloud.positions[..., 0]
    ys = cloud.positions[..., 1] if dim > 1 else np.broadcast_to(np.arange(count), xs.shape)
    y = coordinate(1) if dim > 1 else Axis("particle", whole=True)
    whole = PlotSpec(coordinate(0), y, [Dots(xs.ravel(), ys.ravel())], equal=dim > 1)
    x_limits, y_limits = whole.limits()
    model = replace(whole, x=replace(whole.x, limits=x_limits), y=replace(y, limits=y_limits))

    def frame(at: Indices) -> list[PlotSpec]:
        return [replace(model, marks=[Dots(xs[at], ys[at], colour=None, size=3)])]

    return FigureSpec(Heading("The particles that are still inside"), frame, {"t": cloud.times})
