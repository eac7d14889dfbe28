"""A field as a heatmap and as a profile, once or for each moment of a film."""

import functools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

import fracsolver as fs
from fracsolver._base.arrays import Floats
from fracsolver._base.numbers import axis_name
from fracsolver._figures.colours import colour_range
from fracsolver._figures.drawing import errors
from fracsolver._figures.plot_spec import Line, Mark, Raster, Scale

from ..model.scene import Scene
from ..runtime.field import Picture
from ..runtime.tasks import once_per_result
from .marks import timed
from .scale import SteadyScale

# Enough for a value of a thousandth of the range to get a colour of its own.
SHADES = 1024


@once_per_result
def raster(
    picture: Picture, quantity: str = "mean", name: str = "field", origin: Any = (0.0, 0.0)
) -> Mark:
    shown, extent = picture.values(quantity), picture.grid.extent + np.tile(origin, 2)
    read = {} if quantity in ("mean", "gradient") else {("read", "u"): picture.columns["mean"]}
    stderr = picture.columns.get("stderr")

    def image(at: Any) -> Raster:
        extras = read | ({} if stderr is None else errors(stderr[at]))
        return Raster(shown[at], tuple(extent.tolist()), name=name, origin=origin, extras=extras)

    return timed(picture.times, image)


@once_per_result
def limits_of(picture: Picture, quantity: str = "mean") -> tuple[float, float]:
    """Of the colours, steady from one picture of a run to the next."""
    scale, final = picture.scales.setdefault(quantity, SteadyScale()), picture.finished
    inside = picture.values(quantity)[..., picture.grid.inside]
    if quantity == "error":
        high = scale.limits(np.append(np.abs(inside), 0), final=final)[1]
        return -high, high
    if picture.times:
        # The first moment has no noise, and often the largest values.
        inside = np.append(inside[1:], np.repeat(inside[0], 8))
    elif quantity == "mean" and "exact" in picture.columns:
        # The known range is steadier than any estimate, unless the "exact" solution is wrong.
        exact = picture.columns["exact"][picture.grid.inside]
        if exact.size and abs(np.median(inside - exact)) < 0.2 * np.ptp(exact):
            inside, final = exact, True
    found: tuple[float, float] = scale.limits(inside, final=final)
    return found


def colour_scale(label: str, limits: Sequence[float], *, faint: bool = False) -> Scale:
    """If it is `faint`, most colours go to the values near zero. The colour bar stays true."""
    palette, low, high = colour_range(*limits)
    if faint:
        # Or the lowest values would be stretched as if they were zero, and show as a dark rim.
        low, high = min(low, 0), max(high, 0)
        palette = _stretched(tuple(palette), round(SHADES * float(-low / (high - low))))
    return Scale(label, palette, low, high)


@functools.lru_cache(maxsize=32)
def _stretched(palette: tuple[str, ...], zero: int) -> tuple[str, ...]:
    """Colours go with the cube root of the distance from shade number `zero`."""
    roots = np.cbrt(np.arange(SHADES) - min(zero, SHADES - 1))
    places = np.rint((roots - roots[0]) / np.ptp(roots) * (len(palette) - 1))
    return tuple(palette[int(place)] for place in places)


class Cut(NamedTuple):
    """A row or column of pixels: its index, its axis's name, its coordinates and its place."""

    index: Any
    label: str
    x: Floats
    where: str

    def line(self, values: Floats, times: Any, **style: Any) -> Mark:
        return timed(times, lambda at: Line(self.x, values[at][self.index], **style))


def line_through_start(grid: fs.Grid, scene: Scene, *, vertical: bool = False) -> Cut:
    if len(grid.axes) == 1:
        return Cut(slice(None), axis_name(grid.axes[0]), grid.x, "")
    along, across = (1, 0) if vertical else (0, 1)
    lines, fixed = (grid.x, grid.y), grid.axes[across]
    index = int(np.argmin(np.abs(lines[across] - scene.start[fixed])))
    # In as many digits as tell it from the next.
    place = round(float(lines[across][index]), 1 - math.floor(math.log10(grid.cell[across]))) + 0.0
    where = f"{axis_name(fixed)} = {place:.15g}".replace("-", "−")
    cut = (slice(None), index) if vertical else index
    return Cut(cut, axis_name(grid.axes[along]), lines[along], where)
