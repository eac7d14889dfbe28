"""A sweep as a curve, a map, or a picture for each value. Times count as one more name."""

import contextlib
import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.arrays import Array, Floats
from .._base.numbers import symbol
from .._domains.grid import Grid
from .._equations.words import facts, number_text, point_text
from .._estimators.points.estimate import Estimate
from .._estimators.sweep import Sweep
from .colours import SERIES, TEXT
from .fields import FIELDS, TITLES, Values, estimate_values, field_figure, scale_for, with_interval
from .figure_spec import FigureSpec, Heading, Indices, heading_of, still, value_texts
from .plot_spec import Axis, Cells, Dots, Mark, PlotSpec

# Positive values whose ends differ by more than this factor get a logarithmic axis.
_WIDE = 1e4


def sweep_figure(sweep: Sweep, field: str, *, surface: bool, moving: bool = False) -> FigureSpec:
    """If it is `moving`, a curve or a map gets a frame for each value, with a mark there."""
    if field == "steps" and sweep.steps is None:
        raise ValueError('This sweep has no step counts: field must be "mean" or "stderr".')
    over, swept = sweep.over, len(sweep.over)
    columns = {name: getattr(sweep, name) for name in (field, "mean", "stderr")}
    interval = sweep.interval() if field == "mean" else None
    values = Values(columns, interval, lambda at: sweep.where_at(*at[:swept]), over)
    if sweep.times is not None and len(sweep.times) == 1:
        values = _rearranged(values, over, lambda array: array.squeeze(swept))
    elif sweep.times is not None:
        values = replace(values, over=(over := over | {"t": sweep.times}))
    shape = tuple(map(len, over.values()))
    count = sweep.mean.size // math.prod(shape)
    on_grid = any(isinstance(place, Grid) for place in sweep._places.flat)
    if surface or on_grid or count > (len(SERIES) if len(shape) == 1 else 1) or not shape:
        if isinstance(sweep.where, str):
            raise ValueError(f"This sweep of {sweep.where!r} cannot be drawn so: print it instead.")
        frames = field_figure(_heading(sweep, TITLES[field]), values, surface=surface)
        return (not moving and frames.as_curves()) or frames

    labels, names = _quantities(sweep.where, count), list(over)
    quantity = _quantity(field, labels)
    heading = _heading(sweep, f"{quantity} against {' and '.join(map(symbol, names[-2:]))}")
    if swept == 1 and len(shape) == 2 and min(shape) <= len(SERIES) and not moving:
        return still(heading, _family_of_curves(values, quantity))
    pictures: dict[Indices, PlotSpec] = (
        {(): _curves(values, quantity, labels)} if len(shape) == 1 else _maps(values, quantity)
    )
    if not moving:
        return FigureSpec(
            heading, lambda at: [pictures[at]], {name: over[name] for name in names[:-2]}
        )

    def marked(at: Indices) -> list[PlotSpec]:
        here = [over[name][[index]] for name, index in zip(names, at, strict=True)][-2:]
        heights = np.ravel(values.columns[field][at])
        x, y = here if len(here) == 2 else (here[0].repeat(count), heights)
        mark = Dots(x, y, fill=SERIES[4], colour=TEXT, width=1, size=13, sets_limits=False)
        return [replace(pictures[at[:-2]], marks=[*pictures[at[:-2]].marks, mark])]

    return FigureSpec(heading, marked, over)


def history_figure(estimate: Estimate, field: str) -> FigureSpec | None:
    """u against t. None unless there are several times, and few points."""
    count, times = estimate.counts.size, estimate.times
    if field == "steps" or times is None or len(times) < 2 or not 0 < count <= len(SERIES):
        return None
    labels = _quantities(estimate.points, count)
    quantity = _quantity(field, labels)
    curves = _curves(estimate_values(estimate, field), quantity, labels)
    return still(heading_of(f"{quantity} against t", estimate.problem), curves)


def _rearranged(
    values: Values, over: Mapping[str, Array], arranged: Callable[[Floats], Floats]
) -> Values:
    columns = {name: arranged(each) for name, each in values.columns.items()}
    ends = values.interval and (arranged(values.interval[0]), arranged(values.interval[1]))
    return Values(columns, ends, values.where, over)


def _family_of_curves(values: Values, quantity: str) -> PlotSpec:
    """Along the name with more values, and one for each value of the other."""
    first, second = values.over.items()
    turn = len(second[1]) >= len(first[1])
    along, (name, few) = (second, first) if turn else (first, second)
    values = _rearranged(values, dict([along]), lambda array: array.swapaxes(0, int(turn)))
    return _curves(values, quantity, [f"{symbol(name)} = {text}" for text in value_texts(few)])


def _curves(values: Values, quantity: str, labels: list[str]) -> PlotSpec:
    """One for each point."""
    ((name, given),) = values.over.items()
    order, marks = np.argsort(given, kind="stable"), list[Mark]()

    def curve(array: Floats, point: int) -> Floats:
        return array.reshape(len(given), -1)[order, point]

    for k, label in enumerate(labels):
        x, (y, extras) = given[order], values.shown((), functools.partial(curve, point=k))
        ends = values.interval and [curve(end, k) for end in values.interval]
        style = {"colour": SERIES[k], "label": label * (len(labels) > 1), "extras": extras}
        marks += with_interval(x, y, ends, is_curve=len(x) > 1, **style)
        marks.append(Dots(x, y, fill=SERIES[k], colour=None, size=5))
    heights = values.columns[values.name]
    heights = heights[np.isfinite(heights)]
    is_wide = bool(heights.size and 0 < _WIDE * heights.min() < heights.max())
    return PlotSpec(_axis(name, given), Axis(quantity, values.name, log=is_wide), marks)


def _maps(values: Values, quantity: str) -> dict[Indices, PlotSpec]:
    """Over the last two names, for each combination of the others."""
    *sliders, (x_name, xs), (y_name, ys) = values.over.items()
    x, y = (replace(_axis(*each), padded=False) for each in ((x_name, xs), (y_name, ys)))
    edges, order = (
        (cell_edges(np.sort(xs), x), cell_edges(np.sort(ys), y)),
        np.ix_(xs.argsort(), ys.argsort()),
    )
    scale, maps = scale_for(values.columns[values.name], quantity, values.name), {}
    for at in np.ndindex(*(len(each) for _, each in sliders)):
        cells, extras = values.shown(at, lambda array: array.reshape(len(xs), -1)[order].T)
        maps[at] = PlotSpec(x, y, [Cells(*edges, cells, extras=extras)], scale, grid=False)
    return maps


def _heading(sweep: Sweep, title: str) -> Heading:
    """It states only what is the same for the first, the middle and the last problem."""
    every, problems = list(np.ndindex(sweep._family.shape)), []
    every = [at for at in every if not np.isnan(sweep.mean[at]).all()] or every
    for at in (every[0], every[len(every) // 2], every[-1]):
        with contextlib.suppress(ValueError):  # The sweep's warnings name the refused values.
            problems.append(sweep.problem_at(*at))
    if not problems:
        return Heading(title)
    first, *others = map(facts, problems)
    varied = [name for name in first if any(each.get(name) != first[name] for each in others)]
    heading = heading_of(title, problems[0], [*varied, *sweep.over])
    if sweep.times is not None and len(sweep.times) == 1:
        return replace(heading, facts=[*heading.facts, f"t = {number_text(sweep.times[0])}"])
    return heading


def _quantity(field: str, labels: list[str]) -> str:
    opening = {"mean": "", "stderr": "standard error of ", "steps": "mean steps for "}[field]
    return opening + (labels[0] if len(labels) == 1 else "u")


def _quantities(where: Any, count: int) -> list[str]:
    if isinstance(where, np.ndarray) and where.size == count * where.shape[-1]:
        return [f"u{point_text(point)}" for point in where.reshape(count, -1)]
    name = {"max": "largest u", "integral": "∫u"}[where] if isinstance(where, str) else "u"
    return [name] if count == 1 else [f"{name}, no. {k}" for k in range(count)]


def _axis(name: str, values: Array) -> Axis:
    """Logarithmic if that spaces the values more evenly."""
    rising, log = np.unique(values), False
    if len(rising) > 2 and 0 < 10 * rising[0] <= rising[-1]:
        log = np.diff(np.log(rising)).max() / np.ptp(np.log(rising)) < 0.9 * (
            np.diff(rising).max() / np.ptp(rising)
        )
    # The prefix keeps a parameter apart from the columns of the result.
    column = name if name not in FIELDS else f"parameter {name}"
    return Axis(symbol(name), column, log=bool(log), whole=values.dtype.kind == "i")


def cell_edges(centres: Array, axis: Axis) -> Floats:
    places = np.log(centres) if axis.log else centres.astype(float)
    gaps = np.diff(places) if len(places) > 1 else np.array([abs(places[0]) / 5 or 1.0])
    edges = np.append(
        places[0] - gaps[0] / 2, places + np.append(gaps, gaps[-1])[: len(places)] / 2
    )
    return np.exp(edges) if axis.log else edges
