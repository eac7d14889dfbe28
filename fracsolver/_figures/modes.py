"""Eigenmodes as a gallery with their nodal lines, or on a line as curves."""

import math

import contourpy
import numpy as np

from .._arrays import Floats
from .._display.numbers import mode_name, with_error
from .._display.words import domain_text, number_text
from .._grid import Grid
from .._modes import Eigenmodes
from .colours import DIVERGING, INK, SERIES, TEXT
from .fields import coordinate, plane_text
from .sketch import Axis, Line, Paths, Raster, Scale, Sketch, Words
from .story import Heading, Story, still

_RESOLUTION, _LINE_RESOLUTION = 96, 400
# The room around a tile, in pixels. Its label stands in the room above it.
_BESIDE, _ABOVE = 10, 22
# A change of sign is noise unless the mode reaches this part of its largest value on both sides.
_FAINT = 0.02
_DASHES = ("solid", "dashed", "dotted")


def modes_story(modes: Eigenmodes) -> Story:
    if np.isnan(modes.values).any():
        raise ValueError("This result has no values to plot yet.")
    domain = modes.domain
    facts = [f"α = {number_text(modes.alpha)}", f"n = {domain.dim}", f"Ω = {domain_text(domain)}"]
    labels = [
        f"{mode_name(index)} = {with_error(value, error)}"
        for index, (value, error) in enumerate(zip(modes.values, modes.stderr, strict=True))
    ]
    if domain.dim == 1:
        grid = Grid(domain, _LINE_RESOLUTION, margin=0.02)
        curves = [
            Line(grid.x, mode, colour=SERIES[k % 8], dash=_DASHES[k // 8], label=labels[k])
            for k, mode in enumerate(modes(grid))
        ]
        return still(Heading("Eigenmodes", facts=facts), Sketch(coordinate(0), Axis("φ"), curves))
    # Off the centre, since a plane of symmetry is a nodal plane of some modes.
    deep = domain.deep_point()
    grid = Grid(domain, _RESOLUTION, offset=deep + 0.3 * domain.distance(deep), least=12)
    facts += [plane_text(grid)] if domain.dim > 2 else []
    return still(Heading("Eigenmodes", facts=facts), _gallery(modes(grid), grid, labels))


def _gallery(modes: Floats, grid: Grid, labels: list[str]) -> Sketch:
    """All tiles are one raster, whose pixels are the units of the axes."""
    count, height, width = modes.shape
    across, down = max(width, _RESOLUTION) + _BESIDE, height + _ABOVE
    columns = min(math.ceil(math.sqrt(count * down / across)), count)
    rows = math.ceil(count / columns)
    mosaic = np.full((rows * down, columns * across), np.nan)
    outline = [(line - grid.extent[:2]) / grid.cell for line in grid.outline()]
    outlines, nodal, tops = [], [], []
    for number, mode in enumerate(modes):
        left = number % columns * across + (across - width) // 2
        bottom = (rows - 1 - number // columns) * down + 2
        tile = np.where(grid.inside, mode / max(np.abs(mode).max(), 1e-300), np.nan)
        mosaic[bottom : bottom + height, left : left + width] = tile
        outlines += [line + np.array([left, bottom]) for line in outline]
        nodal += [line + np.array([left, bottom]) + 0.5 for line in _nodal_lines(tile)]
        tops.append((left + width / 2, bottom + height + 3))
    marks = [
        Raster(mosaic, (0, 0, *mosaic.shape[::-1])),
        Paths(outlines, colour=TEXT, width=1.2),
        *([Paths(nodal, colour=INK, width=1.2)] if nodal else []),
        Words(np.array(tops)[:, 0], np.array(tops)[:, 1], labels, colour=TEXT),
    ]
    hidden, scale = Axis(visible=False, padded=False), Scale("φ / max |φ|", DIVERGING, -1, 1)
    return Sketch(hidden, hidden, marks, scale, equal=True, grid=False)


def _nodal_lines(tile: Floats) -> list[Floats]:
    from scipy import ndimage

    up, down = (ndimage.maximum_filter(sign * np.nan_to_num(tile), size=9) for sign in (1, -1))
    clear = np.ma.masked_invalid(np.where(np.minimum(up, down) > _FAINT, tile, np.nan))
    return [np.asarray(line) for line in contourpy.contour_generator(z=clear).lines(0.0)]
