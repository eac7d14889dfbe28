"""The figures of scores, fits, functions and single numbers."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._base.numbers import symbol, with_error
from .._domains import Box
from .._domains.grid import Grid
from .._equations.words import number_text
from .._estimators.approximation import Approximation
from .._estimators.fit import Fit
from .._formula import Table
from .._walks.trace import WalkSample
from .colours import GREY
from .fields import Values, field_figure, with_interval
from .figure_spec import FigureSpec, Heading, heading_of, still
from .plot_spec import Axis, Dots, Line, PlotSpec

_RESOLUTION, _MOST_DOTS = 256, 5000


def sample_figure(sample: WalkSample) -> FigureSpec:
    dots = Dots(sample.steps[:_MOST_DOTS], sample.scores[:_MOST_DOTS], colour=None, size=4)
    return still(Heading("Scores of walks"), PlotSpec(Axis("steps"), Axis("score"), [dots]))


def fit_figure(fit: Fit) -> FigureSpec:
    if np.isnan(fit.mean).any():
        raise ValueError("This result has no values to plot yet.")
    found = zip(fit.names, fit.mean, fit.stderr, strict=True)
    heading = heading_of("Measurements against the fit", fit.problem, fit.names)
    facts = [f"{symbol(name)} = {with_error(value, error)}" for name, value, error in found]
    ends = np.array([fit.fitted.min(), fit.fitted.max()])
    interval = fit.values - 2 * fit.sigma, fit.values + 2 * fit.sigma
    marks = [Line(ends, ends, colour=GREY, dash="dashed")]
    dots = with_interval(fit.fitted, fit.values, interval, is_curve=False)
    plot = PlotSpec(Axis("fitted u"), Axis("measured u, ± 2σ"), [*marks, *dots])
    return still(replace(heading, facts=[*facts, *heading.facts]), plot)


def function_figure(function: Approximation | Table, *, surface: bool) -> FigureSpec:
    if isinstance(function, Table):
        grid, heading = Grid(Box(function.lower, function.upper), _RESOLUTION), Heading("Table")
    else:
        grid, heading = (
            Grid(function.problem.domain, _RESOLUTION),
            heading_of("u", function.problem),
        )
        error = f"relative error {number_text(function.error, 2)}"
        heading = replace(heading, title="Approximation of u", facts=[*heading.facts, error])
    values = Values({"mean": function(grid.points)}, None, lambda at: grid)
    return field_figure(heading, values, surface=surface)


def number_figure(result: Any) -> FigureSpec:
    """An integral or a capacity, with its interval."""
    problem, times = getattr(result, "problem", None), getattr(result, "times", None)
    name, x = "∫u" if problem else "capacity", np.zeros(1) if times is None else times
    order = np.argsort(x)
    mean, *ends = (np.ravel(each)[order] for each in (result.mean, *result.interval()))
    marks = with_interval(x[order], mean, ends, is_curve=len(x) > 1)
    axis = Axis(visible=False) if times is None else Axis("t")
    return still(heading_of(name, problem), PlotSpec(axis, Axis(name), marks))
