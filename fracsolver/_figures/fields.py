"""Values on a grid or at points, once or for each value of something."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._base.arrays import Array, Floats
from .._base.numbers import axis_name
from .._domains.grid import Grid
from .._equations.words import number_text, point_text
from .._estimators.points.estimate import Estimate
from .arrows import drift_arrows
from .colours import DIVERGING, TEXT, colour_range
from .figure_spec import FigureSpec, Heading, Indices, heading_of
from .plot_spec import Axis, Band, Dots, Extras, Line, Mark, Paths, PlotSpec, Raster, Scale
from .surface import surface_of

FIELDS = {"mean": "u", "stderr": "standard error", "steps": "mean steps"}
TITLES = {"mean": "Solution u", "stderr": "Standard error", "steps": "Mean steps"}
# Fewer points on the x axis are drawn one by one, with whiskers.
_LEAST_FOR_A_CURVE = 10


@dataclass(frozen=True)
class Values:
    """Arrays with an axis for each name in `over`, and then the axes of the points.

    `columns` are named as in `FIELDS`, and the first is shown. `where` gives a frame's `Grid` or
    points, or None if it has no result.
    """

    columns: Mapping[str, Floats]
    interval: tuple[Floats, Floats] | None
    where: Callable[[Indices], Any]
    over: Mapping[str, Array] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return next(iter(self.columns))

    def shown(self, at: Indices, arranged: Callable[[Floats], Floats]) -> tuple[Floats, Extras]:
        """A frame's first column, and the others for hovering."""
        columns = {(name, FIELDS[name]): arranged(each[at]) for name, each in self.columns.items()}
        return columns.pop((self.name, FIELDS[self.name])), columns


def estimate_figure(estimate: Estimate, field: str, *, surface: bool) -> FigureSpec:
    heading = heading_of(TITLES[field], estimate.problem)
    spec = field_figure(heading, estimate_values(estimate, field), surface=surface)
    if surface or not isinstance(estimate.where, Grid):
        return spec
    lines = drift_arrows(estimate.problem, estimate.where)
    more = [Paths(lines, colour="white", alpha=0.45, width=1, sets_limits=False)] * bool(lines)
    return replace(
        spec,
        plots=lambda at: [replace(each, marks=[*each.marks, *more]) for each in spec.plots(at)],
    )


def estimate_values(estimate: Estimate, field: str) -> Values:
    columns = {name: getattr(estimate, name) for name in (field, *FIELDS)}
    leading = estimate.mean.shape[: estimate.mean.ndim - estimate.counts.ndim]
    name, numbers = ("component", None) if estimate.times is None else ("t", estimate.times)
    return Values(
        {name: np.broadcast_to(each, estimate.mean.shape) for name, each in columns.items()},
        estimate.interval() if field == "mean" else None,
        lambda at: estimate.where,
        {name: np.arange(leading[0]) if numbers is None else numbers} if leading else {},
    )


def field_figure(heading: Heading, values: Values, *, surface: bool) -> FigureSpec:
    """All frames have the same axes and colours."""
    shape = tuple(map(len, values.over.values()))
    places = {at: where for at in np.ndindex(shape) if (where := values.where(at)) is not None}
    if not any(np.size(values.columns[values.name][at]) for at in places):
        raise ValueError("This result has no values to plot yet.")
    first = next(iter(places.values()))
    is_image = isinstance(first, Grid) and len(first.axes) == 2
    if surface and not (is_image and min(first.shape) > 1):
        raise ValueError("A surface needs a result on a Grid with at least 2 × 2 pixels.")
    scale, outline = _scale(values, places), functools.cache(_outline)
    plots = {}
    for at, where in places.items():
        if is_image:
            plots[at] = _image(values, at, where, scale, outline(where, scale.palette))
        else:
            plots[at] = _at_points(values, at, where, scale)
    model = next(iter(plots.values()))
    if values.over:
        every_mark = [mark for plot in plots.values() for mark in plot.marks]
        x_limits, y_limits = replace(model, marks=every_mark).limits()
        x, y = replace(model.x, limits=x_limits), replace(model.y, limits=y_limits)
        model = replace(model, x=x, y=y)
    if isinstance(first, Grid) and first.domain.dim > 2:
        heading = replace(heading, facts=[*heading.facts, plane_text(first)])

    def frame(at: Indices) -> list[PlotSpec]:
        plot = replace(model, marks=plots[at].marks if at in plots else ())
        return [surface_of(plot) if surface else plot]

    return FigureSpec(heading, frame, values.over)


def plane_text(grid: Grid) -> str:
    others = [axis for axis in range(grid.domain.dim) if axis not in grid.axes]
    if len(others) == 1:
        return f"cut at {axis_name(others[0])} = {number_text(grid.offset[others[0]])}"
    return f"cut through {point_text(grid.offset)}"


def coordinate(axis: int) -> Axis:
    return Axis(axis_name(axis), f"x{axis + 1}")


def scale_for(values: Floats, label: str, name: str = "value") -> Scale:
    """Diverging and centred on 0 if the values have both signs."""
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    if high - low <= 1e-13 * max(abs(low), abs(high), 1e-280):
        low, high = (low - abs(low) / 2, high + abs(high) / 2) if abs(low) > 1e-280 else (0, 1)
    return Scale(label, *colour_range(low, high), name=name)


def _scale(values: Values, places: Mapping[Indices, Any]) -> Scale:
    """g joins the scale only so far that u keeps a fair share of the colours."""
    shown, label = values.columns[values.name], FIELDS[values.name]
    everywhere = shown[np.isfinite(shown)]
    inside = np.concatenate(
        [shown[at][getattr(where, "inside", ...)].ravel() for at, where in places.items()]
    )
    inside = inside[np.isfinite(inside)]
    if not inside.size or not np.ptp(inside):
        return scale_for(everywhere, label, values.name)
    slack = 2 * np.ptp(inside)
    low, high = min(inside.min() - slack, 0), max(inside.max() + slack, 0)
    near = everywhere[(low <= everywhere) & (everywhere <= high)]
    label += " (g is off the scale)" * (near.size < everywhere.size)
    return scale_for(near, label, values.name)


def _outline(grid: Grid, palette: tuple[str, ...]) -> Paths:
    colour = TEXT if palette == DIVERGING else "white"
    return Paths(grid.outline(), colour=colour, width=1.2, sets_limits=False)


def _image(values: Values, at: Indices, grid: Grid, scale: Scale, outline: Paths) -> PlotSpec:
    shown, extras = values.shown(at, np.asarray)
    x, y = (replace(coordinate(axis), padded=False) for axis in grid.axes)
    if grid.window:  # or the outline beyond it would get some room
        (x0, y0, x1, y1) = grid.extent
        x, y = replace(x, limits=(x0, x1)), replace(y, limits=(y0, y1))
    marks = [Raster(shown, grid.extent, extras=extras), outline]
    return PlotSpec(x, y, marks, scale, equal=True, grid=False)


def _at_points(values: Values, at: Indices, where: Any, scale: Scale) -> PlotSpec:
    points = where.points if isinstance(where, Grid) else np.asarray(where)
    points = points.reshape(-1, points.shape[-1])
    if points.shape[1] == 1:
        x, along = coordinate(0), points[:, 0]
        is_curve = isinstance(where, Grid) or len(points) >= _LEAST_FOR_A_CURVE
    elif (distances := _along_a_line(points)) is not None:
        label = f"distance from {point_text(points[0])} towards "
        x = Axis(label + point_text(points[np.argmax(distances)]), "distance")
        along, is_curve = distances, True
    elif points.shape[1] == 2:
        shown, extras = values.shown(at, np.ravel)
        dots = Dots(
            points[:, 0], points[:, 1], fill=shown, colour=TEXT, width=0.3, size=8, extras=extras
        )
        sides = np.ptp(points, axis=0)
        is_compact = bool(sides.min() > sides.max() / 10)
        return PlotSpec(coordinate(0), coordinate(1), [dots], scale, equal=is_compact)
    else:
        x, along, is_curve = Axis("point", "point", whole=True), np.arange(len(points)), False
    order = np.argsort(along, kind="stable")
    shown, extras = values.shown(at, lambda column: np.ravel(column)[order])
    interval = values.interval and [np.ravel(end[at])[order] for end in values.interval]
    marks = with_interval(along[order], shown, interval, is_curve=is_curve, extras=extras)
    return PlotSpec(x, Axis(FIELDS[values.name], values.name), marks)


def with_interval(
    x: Array, y: Floats, interval: Any, *, is_curve: bool = True, **style: Any
) -> list[Mark]:
    """A curve in its band, or dots with whiskers."""
    colour = style.get("colour", Mark.colour)
    mark = Line(x, y, **style) if is_curve else Dots(x, y, fill=colour, **style)
    if not interval:
        return [mark]
    (low, high), alpha = interval, 0.25 if is_curve else 1.0
    return [Band(x, y, low, high, whiskers=not is_curve, colour=colour, alpha=alpha), mark]


def _along_a_line(points: Floats) -> Floats | None:
    """The signed distances from the first point, if three or more points lie on one line."""
    offsets = points - points[0]
    lengths = np.linalg.norm(offsets, axis=1)
    if len(points) < 3 or not lengths.any():
        return None
    direction = offsets[np.argmax(lengths)] / lengths.max()
    distances = offsets @ direction
    astray = np.abs(offsets - np.outer(distances, direction)).max()
    return distances if astray <= 1e-4 * lengths.max() else None
