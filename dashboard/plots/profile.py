"""One row or column of the field as a curve with its band. On the line it is the whole field."""

import math
from typing import Any

import numpy as np

import fracsolver as fs

from ..model.scene import Scene, axis_name
from ..runtime.field import Floats, Picture, Surroundings
from ..ui import INK, SERIES, Chart
from .heatmap import QUANTITIES


def cut_text(axis: int, place: float, cell: float) -> str:
    """Where a row or column of pixels lies, in as many digits as tell it from the next."""
    rounded = round(float(place), 1 - math.floor(math.log10(cell))) + 0.0
    return f"{axis_name(axis)} = {rounded:.15g}".replace("-", "−")


def line_through_start(
    grid: fs.Grid, scene: Scene, *, vertical: bool
) -> tuple[Any, int, Floats, str]:
    """The index of a row or column of pixels, its axis, its coordinates, and its place in words."""
    if len(grid.axes) == 1:
        return slice(None), grid.axes[0], grid.x, ""
    along, across = (1, 0) if vertical else (0, 1)
    lines, fixed = (grid.x, grid.y), grid.axes[across]
    index = int(np.argmin(np.abs(lines[across] - scene.start[fixed])))
    where = cut_text(fixed, lines[across][index], grid.cell[across])
    return (slice(None), index) if vertical else index, grid.axes[along], lines[along], where


class Profile:
    def __init__(self) -> None:
        self.chart = chart = Chart("profile", "x₁", "u")
        self._band = chart.band("band", label="95% interval")
        self._estimate = chart.line("estimate", label="estimate")
        self._exact = chart.line("exact", SERIES[4], label="exact", line_dash="dashed")
        self._around = chart.line("around", INK, label="g")
        # After two or three paths the interval is vast, and would flatten the curves.
        curves = [layer.renderer for layer in (self._estimate, self._exact, self._around)]
        chart.figure.y_range.update(renderers=curves, range_padding=0.2)

    def draw(
        self,
        picture: Picture,
        scene: Scene,
        quantity: str,
        around: Surroundings | None,
        *,
        vertical: bool,
    ) -> str:
        """Returns where the profile runs, in words."""
        grid = picture.grid
        cut, along, x, where = line_through_start(grid, scene, vertical=vertical)
        self.chart.label_axes(axis_name(along), QUANTITIES[quantity])

        inside = grid.inside[cut]
        self._estimate.set(x=x, y=np.where(inside, picture.values(quantity)[cut], np.nan))
        if quantity == "mean":
            # The band closes to the line where there is no interval: an area cannot hold a gap.
            mean = np.nan_to_num(picture.values("mean")[cut])
            low, high = (end[cut] for end in picture.estimate.interval())
            known = np.isfinite(low) & np.isfinite(high)
            self._band.set(x=x, low=np.where(known, low, mean), high=np.where(known, high, mean))
        else:
            self._band.clear()
        if quantity == "mean" and picture.exact is not None:
            self._exact.set(x=x, y=np.where(inside, picture.exact[cut], np.nan))
        else:
            self._exact.clear()
        if quantity == "mean" and around is not None:
            seen = (around.box[0] <= around.grid.x) & (around.grid.x <= around.box[1])
            self._around.set(x=around.grid.x[seen], y=around.values[seen])
        else:
            self._around.clear()
        return where
