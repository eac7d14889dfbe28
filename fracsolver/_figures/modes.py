"""Eigenmodes as a gallery with their nodal lines."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import contourpy
import numpy as np

from .._base.arrays import Floats
from .._base.numbers import mode_name, with_error
from .._domains.grid import Grid
from .._equations.words import domain_text, number_text
from .._estimators.modes import Eigenmodes
from .colours import DIVERGING, TEXT
from .drawing import (
    outline,
    outline_of,
)
from .fields import plane_text
from .figure_spec import FigureSpec, Heading, still
from .panels import Panels, is_long
from .plot_spec import Line, Mark, Paths, PlotSpec, Raster, Scale

SCALE = Scale("Mode, scaled", DIVERGING, -1, 1, visible=False)
_RESOLUTION = 96


@dataclass(frozen=True, eq=False)
class Gallery:
    """`pictures` are NaN outside the domain."""

    estimate: Eigenmodes
    grid: Grid
    pictures: Floats
    nodal_lines: list[list[Floats]]

    @property
    def progress(self) -> float:
        return float(self.estimate.progress)


def modes_figure(modes: Eigenmodes) -> FigureSpec:
    if np.isnan(modes.values).any():
        raise ValueError("This result has no values to plot yet.")
    domain = modes.domain
    facts = [f"α = {number_text(modes.alpha)}", f"n = {domain.dim}", f"Ω = {domain_text(domain)}"]
    facts += [f"c = {modes.c.text}"] if getattr(modes.c, "constant", 0) != 0 else []
    # Off the centre, since a plane of symmetry is a nodal plane of some modes.
    deep = domain.deep_point()
    grid = Grid(domain, _RESOLUTION, offset=deep + 0.3 * domain.distance(deep), least=12)
    facts += [plane_text(grid)] if domain.dim > 2 else []
    return still(Heading("Eigenmodes", facts=facts), gallery_plot({"": gallery_of(modes, grid)}))


def gallery_of(modes: Eigenmodes, grid: Grid) -> Gallery:
    pictures = modes(grid)
    # In space a slice may lie where a mode is zero, so the first mode sets a floor.
    peaks = np.abs(pictures).reshape(len(pictures), -1).max(axis=1)
    peaks = np.maximum(peaks, 0.5 * peaks[0] * (grid.domain.dim > 2) + 1e-300)
    pictures = np.where(grid.inside, (pictures.T / peaks).T, np.nan)
    return Gallery(modes, grid, pictures, [_nodal_lines(grid, each) for each in pictures])


def gallery_plot(galleries: Mapping[str, Gallery]) -> PlotSpec:
    """Several galleries share one box, and get a row each. Their keys begin the marks' names."""
    first, *others = galleries.values()
    box, count = first.grid.extent, len(first.pictures)
    if is_line := len(box) == 2:
        box = (box[0], (box[0] - box[1]) / 4, box[1], (box[1] - box[0]) / 4)
    panels = Panels(box, count * len(galleries), count if others else _columns(box, count), 1.3)
    marks, nodal, edges, titles = list[Mark](), [], [], []
    for panel, (key, k) in enumerate(itertools.product(galleries, range(count))):
        gallery, shift = galleries[key], panels.shifts[panel]
        modes, picture, lines = gallery.estimate, gallery.pictures[k], outline_of(gallery.grid)
        named: dict[str, Any] = {"name": f"{key}mode {k + 1}", "origin": panels.origin(panel)}
        if is_line:
            marks.append(Line(gallery.grid.x + shift[0], box[3] * picture + shift[1], **named))
            lines = [np.column_stack([ends, [0, 0]]) for ends in lines]
        else:
            marks.append(Raster(picture, panels.extent(panel), **named))
        nodal += [line + shift for line in gallery.nodal_lines[k]]
        edges += [line + shift for line in lines]
        titles.append(f"{mode_name(k)} = {with_error(modes.values[k], modes.stderr[k])}")
    marks += [Paths(nodal, colour=TEXT, width=1.3), outline(edges, name="")]
    return panels.plot(marks, titles, scale=SCALE)


def _columns(box: tuple[float, ...], count: int) -> int:
    if is_long(box) and count < 9:
        return 1
    width, height = np.subtract(box[2:], box[:2])
    return min(math.ceil(math.sqrt(1.1 * count * min(height / width, 1.5))), count)


def _nodal_lines(grid: Grid, picture: Floats) -> list[Floats]:
    """Not where the mode is so faint all around that noise decides its sign, nor specks."""
    from scipy import ndimage

    if picture.ndim == 1 or min(picture.shape) < 2:
        return []
    nearby = ndimage.maximum_filter(np.abs(np.nan_to_num(picture)), max(picture.shape) // 8 + 1)
    clear = np.ma.masked_invalid(np.where(nearby > 0.08, picture, np.nan))
    lines = contourpy.contour_generator(grid.x, grid.y, clear).lines(0)
    return [np.asarray(line) for line in lines if len(line) > min(picture.shape) / 10]
