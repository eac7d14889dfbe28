"""A few whole walks: their balls, jumps, source points and exits."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array, Floats
from .._base.numbers import axis_name
from .._domains import Box, Domain
from .._domains.grid import Grid
from .._walks.trace import Walk
from .colours import GREY, SERIES
from .drawing import EXIT, START, balls_mark, dot_at, outline, outline_of, plane_plot
from .figure_spec import FigureSpec, heading_of, still
from .plot_spec import Axis, Line, Mark, PlotSpec

# A walk in a high dimension has thousands of balls. Its first ones are the large ones.
MOST_BALLS, MOST_POINTS = 120, 500
# A jump is drawn at most this many domain sizes long; a canvas cannot draw a line of 1e100.
FARTHEST = 30.0
_MOST_WALKS = 50


class Route(NamedTuple):
    """The centres, and then the exit if it `has_left`. A drifting path has no balls."""

    points: Floats
    radii: Floats
    sources: Floats
    has_left: bool


def route_of(domain: Domain, centres: Floats, end: Floats, radii: Floats, sources: Floats) -> Route:
    points = np.vstack([centres, end])
    points = shortened(points[np.isfinite(points).all(axis=1)], domain)
    return Route(points, radii, sources, bool(np.isfinite(end).all()))


def shortened(points: Floats, domain: Domain) -> Floats:
    if len(points) > 1:
        jump, reach = points[-1] - points[-2], FARTHEST * (domain.upper - domain.lower).max()
        points[-1] = points[-2] + jump * (reach / max(np.abs(jump).max(), reach))
    return points


def walks_figure(walks: Sequence[Walk]) -> FigureSpec:
    problem, walks = walks[0].problem, walks[:_MOST_WALKS]
    heading = heading_of("Walks", problem)
    if len(walks[0].exit) > 3:
        return still(heading, depths_plot([walk.radii for walk in walks]))
    domain = problem.domain if problem else _box_around(walks)
    routes = [route_of(domain, walk.centres, walk.exit, walk.radii, walk.sources) for walk in walks]
    plane = Grid(domain, 1)
    return still(heading, routes_plot(routes, plane, outline_of(plane) if problem else []))


def _box_around(walks: Sequence[Walk]) -> Box:
    """It stands in for the domain of walks that were loaded without their problem."""
    centres = np.vstack([walk.centres if walk.steps else walk.exit for walk in walks])
    reach = max(walk.radii.max(initial=0) for walk in walks) or 1.0
    return Box(centres.min(axis=0) - reach, centres.max(axis=0) + reach)


def depths_plot(walks: Sequence[Floats]) -> PlotSpec:
    """In a projection from many dimensions, a walk would be a blob in the middle."""
    lines = []
    for number, depths in enumerate(walks):
        steps = np.linspace(0, len(depths) - 1, min(len(depths), MOST_POINTS)).astype(int)
        lines.append(_line(steps + 1, depths[steps], number))
    ends = [(line.x[-1], line.y[-1]) for line in lines if len(line.x)]
    marks = [*lines, dot_at(ends, name="exits", label="last ball", **EXIT)]
    return PlotSpec(Axis("step", whole=True), Axis("distance to the boundary", log=True), marks)


def routes_plot(
    routes: Sequence[Route], plane: Grid, edges: list[Floats], *, drifts: bool = False
) -> PlotSpec:
    """On the line, the height counts the steps."""
    lower, upper = np.reshape(plane.extent, (2, -1))
    marks, margin = _route_marks(routes, list(plane.axes)), 0.18 * (upper - lower).min()
    if len(plane.axes) > 1:
        box = (lower - margin, upper + margin)
        return plane_plot([*map(axis_name, plane.axes)], box, [outline(edges, width=2), *marks])
    top = min(max(len(each.points) for each in routes), MOST_POINTS if drifts else MOST_BALLS)
    walls = outline([np.array([[end, -1], [end, top + 1]]) for end in np.ravel(edges)], width=2)
    x = Axis("x₁", limits=(lower[0] - 2 * margin, upper[0] + 2 * margin))
    y = Axis("moment" if drifts else "step", limits=(-0.5, top), whole=True)
    return PlotSpec(x, y, [walls, *marks], grid=False)


def _route_marks(routes: Sequence[Route], axes: list[int]) -> list[Mark]:
    def flat(points: Floats) -> Floats:
        return np.column_stack([points[:, axes], np.arange(len(points))])[:, :2]

    marks, centres, is_line = list[Mark](), [], len(axes) == 1
    balls = sum(len(each.radii[:MOST_BALLS]) for each in routes)
    style = {"width": 5} if is_line else {"fill_alpha": min(0.07, 1.2 / max(balls, 1))}
    for number, route in enumerate(routes):
        points, radii = flat(route.points), route.radii[:MOST_BALLS]
        centres.append(points[: len(radii)])
        own = {"colour": SERIES[number % len(SERIES)], "name": f"balls {number + 1}", "alpha": 0.55}
        marks.append(balls_mark(centres[-1], radii, is_line, **own, **style))
        # Beyond the drawn balls, a few hundred points trace the rest well enough.
        later = points[MOST_BALLS : -1 : len(points) // MOST_POINTS + 1]
        x, y = np.vstack([points[:-1][:MOST_BALLS], later, points[-1:]]).T
        marks.append(_line(x, y, number))
    if balls:
        sources = np.concatenate([flat(each.sources[:MOST_BALLS]) for each in routes])
        marks += [
            dot_at(
                np.vstack(centres), name="centres", label="centre", fill=GREY, colour=None, size=3
            ),
            dot_at(sources, name="sources", label="source", colour=SERIES[2], marker="x", width=1),
        ]
    exits = [flat(each.points)[-1] for each in routes if each.has_left]
    starts = np.unique([flat(each.points)[0] for each in routes], axis=0)
    return [
        *marks,
        dot_at(exits, name="exits", label="exit", **EXIT),
        dot_at(starts, label="start", **START),
    ]


def _line(x: Array, y: Floats, number: int) -> Line:
    return Line(x, y, name=f"walk {number + 1}", colour=SERIES[number % len(SERIES)], width=1.5)
