"""A domain as its filled outline. Beyond the plane it is shown by cuts."""

import functools

import numpy as np
import shapely

from .._domains import Domain, bounded_part
from .._domains.grid import Grid
from .._equations.words import domain_text
from .colours import SERIES
from .fields import coordinate, plane_text
from .figure_spec import FigureSpec, Heading, still
from .plot_spec import Axis, Dots, Paths, PlotSpec, Shapes


def domain_figure(domain: Domain) -> FigureSpec:
    heading = Heading(f"Ω = {domain_text(domain)}", facts=[f"n = {domain.dim}"])
    domain = bounded_part(domain)
    if domain.dim == 1:
        lines = [np.hstack([ends, 0 * ends]) for ends in Grid(domain, 1).outline()]
        ends = np.concatenate(lines)[:, 0]
        marks = [Paths(lines, width=6), Dots(ends, 0 * ends, fill="white", size=11)]
        reach = float(domain.upper[0] - domain.lower[0]) / 16
        line = Axis(limits=(-reach, reach), visible=False)
        return still(heading, PlotSpec(coordinate(0), line, marks, equal=True, grid=False))
    planes = [(0, 1)] if domain.dim == 2 else [(0, 1), (0, 2), (1, 2)]
    return still(heading, *(_cut(Grid(domain, 1, axes=axes)) for axes in planes))


def _cut(grid: Grid) -> PlotSpec:
    lines = grid.outline()
    rings = [shapely.make_valid(shapely.Polygon(line)) for line in lines if len(line) > 3]
    # A point is inside if an odd number of rings go round it.
    area = functools.reduce(shapely.symmetric_difference, rings, shapely.Polygon())
    parts = [each for each in shapely.get_parts(shapely.get_parts(area)) if each.area]
    shells = [np.array(part.exterior.coords) for part in parts]
    holes = [[np.array(hole.coords) for hole in part.interiors] for part in parts]
    filling = Shapes(shells, holes=holes, fill=SERIES[0], fill_alpha=0.25, colour=None)
    title = plane_text(grid) if grid.domain.dim > 2 else ""
    x, y = map(coordinate, grid.axes)
    return PlotSpec(x, y, [filling, Paths(lines)], equal=True, title=title)
