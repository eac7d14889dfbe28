"""Small things that many plots draw alike."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import studies
from .._base.arrays import Array, Floats
from .._domains.grid import Grid
from .colours import GREY, SERIES, TEXT
from .plot_spec import Axis, Band, Bars, Discs, Dots, Line, Mark, Paths, PlotSpec, Scale

# Styles. Those with a name are for `Dots`.
START: dict[str, Any] = {"name": "start", "fill": "#fff", "colour": TEXT, "width": 1, "size": 9}
EXIT: dict[str, Any] = {"fill": SERIES[4], "colour": None, "marker": "diamond", "size": 11}
EXACT: dict[str, Any] = {"colour": SERIES[4], "dash": "dashed"}
BALL: dict[str, Any] = {"name": "balls", "alpha": 0.7, "fill_alpha": 0.08, "width": 1}
_outline = functools.lru_cache(maxsize=32)(Grid.outline)


def positive(values: ArrayLike) -> Floats:
    """For a logarithmic axis: gaps where it has no place."""
    array = np.asarray(values, dtype=float)
    return np.where((array > 0) & np.isfinite(array), array, np.nan)


def errors(stderr: Array) -> dict[tuple[str, str], Array]:
    """As a mark's `extras`."""
    return {("stderr", "standard error"): stderr}


def dots(x: ArrayLike, y: ArrayLike, colour: str = SERIES[0], **style: Any) -> Dots:
    style = {"fill": colour, "colour": colour, "width": 1, **style}
    return Dots(np.atleast_1d(x), np.atleast_1d(y), **style)


def dot_at(point: ArrayLike, **style: Any) -> Dots:
    return Dots(*np.reshape(point, (-1, 2)).T, **style)


def curve(x: Array, y: Array, colour: str = SERIES[0], **style: Any) -> list[Mark]:
    """A line with a dot at each point."""
    return [Line(x, y, colour=colour, **style), dots(x, y, colour)]


def band(x: Array, y: Array, low: Array, high: Array, **style: Any) -> Band:
    """It closes to the line where there is no interval. A vast one does not flatten the curves."""
    known, y = np.isfinite(low) & np.isfinite(high), np.nan_to_num(y)
    style = {"name": "band", "alpha": 0.25, "sets_limits": False, **style}
    return Band(x, y, np.where(known, low, y), np.where(known, high, y), **style)


def bars(left: Array, right: Array, top: Array, fill: str = SERIES[0], **style: Any) -> Bars:
    style = {"fill": fill, "fill_alpha": 0.55, "colour": None, **style}
    return Bars(left=left, right=right, top=top, **style)


def fitted(fit: studies.PowerLaw | None, **style: Any) -> list[Mark]:
    if fit is None:
        return []
    ends = np.array([fit.low, fit.high])
    return [Line(ends, fit(ends), width=1.5, **style)]


def outline(lines: Sequence[Floats], **style: Any) -> Paths:
    return Paths(lines, **{"name": "outline", "colour": GREY, "width": 1.5, **style})


def plane_plot(
    labels: Sequence[str],
    box: ArrayLike,
    marks: Sequence[Mark],
    scale: Scale | None = None,
    *,
    equal: bool = True,
) -> PlotSpec:
    """It shows the box (x0, y0, x1, y1), whatever the marks are."""
    x0, y0, x1, y1 = np.ravel(box).tolist()
    x, y = Axis(labels[0], limits=(x0, x1)), Axis(labels[1], limits=(y0, y1))
    return PlotSpec(x, y, marks, scale, equal=equal, grid=False)


def balls_mark(centres: Floats, radii: Floats, is_line: bool, **style: Any) -> Mark:
    """Discs, or on the line intervals at the heights of their centres."""
    if is_line:
        ends = centres[:, None] + radii[:, None, None] * np.array([[-1, 0], [1, 0]])
        style = {"width": 4, "alpha": 0.7, **style}
        return Paths(list(ends), **style)
    fill = style.get("colour", SERIES[0])
    return Discs(x=centres[:, 0], y=centres[:, 1], radius=radii, fill=fill, **BALL | style)


def outline_of(grid: Grid) -> list[Floats]:
    """The same list for the same plane, so that a plot can tell that it need not send it again."""
    return _outline(Grid(grid.domain, 1, axes=grid.axes, offset=grid.offset))
