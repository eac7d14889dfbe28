"""The radii that a step draws, and the Green function of a point source."""

from typing import Any

import numpy as np

from .. import studies
from .._base.arrays import Floats
from .._base.numbers import axis_name
from .colours import SEQUENTIAL
from .drawing import (
    EXACT,
    START,
    band,
    bars,
    dot_at,
    errors,
    outline,
    outline_of,
    plane_plot,
    positive,
)
from .fields import coordinate
from .plot_spec import Axis, Line, Mark, PlotSpec, Raster, Scale

_LEAST_DENSITY = 1e-7
# The colours span this ratio at most, since G has no bound at the source.
_COLOUR_RATIO = 1e4


def jump_plot(study: studies.RadiusHistograms, law: Line | None = None) -> PlotSpec:
    beyond, seen = study.jump_edges - 1, study.jump_density > _LEAST_DENSITY
    columns = (beyond[:-1][seen], beyond[1:][seen], study.jump_density[seen])
    sampled = bars(*columns, bottom=_LEAST_DENSITY, name="sampled", label="sampled")
    x = Axis("R − 1, the part beyond the ball", log=True, limits=(1e-3, 1e3))
    y = Axis("density", log=True, limits=(_LEAST_DENSITY, 1e3))
    return PlotSpec(x, y, [sampled, law] if law else [sampled])


def source_plot(study: studies.RadiusHistograms, law: Line | None = None) -> PlotSpec:
    edges = study.source_edges
    sampled = bars(edges[:-1], edges[1:], study.source_density, name="sampled", label="sampled")
    y = Axis("density", limits=(0, 1.15 * law.y[law.x > 0.01].max() if law else None))
    return PlotSpec(Axis("ρ", limits=(0, 1)), y, [sampled, law] if law else [sampled])


def green_row_plot(
    study: studies.PointSource, row: Any = ..., exact: Floats | None = None
) -> PlotSpec:
    """Along the pixels with the index `row`."""
    x, mean, stderr = study.grid.x, study.mean[row], study.stderr[row]
    marks: list[Mark] = [
        Line(x, positive(mean), name="estimate", label="estimate", extras=errors(stderr))
    ]
    limits: Any = (None, None)
    if (mean > 0).any():
        floor, margin = mean[mean > 0].min() / 2, 2 * np.nan_to_num(stderr, posinf=0)
        low, high = (np.maximum(mean + sign * margin, floor) for sign in (-1, 1))
        marks.insert(0, band(x, mean, low, high, label="± 2 standard errors"))
        limits = (floor, 1.5 * mean.max())
    if exact is not None:
        marks.append(Line(x, exact, name="exact", label="exact", **EXACT))
    return PlotSpec(coordinate(study.grid.axes[0]), Axis("G", log=True, limits=limits), marks)


def green_map_plot(study: studies.PointSource, quantity: str = "mean") -> PlotSpec:
    grid, low, high = study.grid, 1.0, 2.0
    shown = positive(getattr(study, quantity) * grid.inside)
    if np.isfinite(shown).any():
        # For small α the pixels at the source hold nearly all, and would leave the rest dark.
        low, high = np.nanquantile(shown, [0.02, 0.998])
        high = 2 ** np.ceil(np.log2(high) + 1e-9)
        low = max(2 ** np.floor(np.log2(low)), high / _COLOUR_RATIO)
    is_mean = quantity == "mean"
    extras = errors(study.stderr) | ({} if is_mean else {("read", "G"): study.mean})
    marks = [
        Raster(shown, grid.extent, name="pixels", extras=extras),
        outline(outline_of(grid)),
        dot_at(study.source[list(grid.axes)], **START | {"name": "source", "size": 7}),
    ]
    scale = Scale("G" if is_mean else "Standard error of G", SEQUENTIAL, low, high, log=True)
    return plane_plot([*map(axis_name, grid.axes)], grid.extent, marks, scale)
