"""One call that shows an estimate in a notebook."""

from typing import Any

import numpy as np

from .._grid import Grid
from .._solver import Estimate

_FIELDS = {"mean": "u", "stderr": "standard error", "steps": "mean steps"}


def plot(estimate: Estimate, *, field: str = "mean") -> Any:
    """Plot an estimate with HoloViews, for a notebook.

    A grid gives a heatmap with the domain's outline, and points in the plane give coloured dots.
    For n = 1 the values are drawn against x, and for points with n > 2 against their number; there
    the mean has its 95% interval.

    Args:
        estimate: A result of `solve` or `stream`.
        field: What to show: "mean", "stderr" or "steps".

    Returns:
        A HoloViews object. A notebook shows it, and `holoviews.save` writes it to a file.

    Example:
        >>> problem = fs.example("lshape", alpha=1.2)
        >>> figure = fs.plot(fs.solve(problem, fs.Grid(problem.domain, 16), paths=64, seed=1))
        >>> [type(layer).__name__ for layer in figure]
        ['Image', 'Path']
    """
    if not isinstance(estimate, Estimate):
        raise ValueError(f"Give an Estimate to plot, not {type(estimate).__name__}.")
    if not isinstance(field, str) or field not in _FIELDS:
        raise ValueError(f'field must be "mean", "stderr" or "steps", not {field!r}.')
    import holoviews as hv

    if "bokeh" not in hv.Store.renderers:
        hv.extension("bokeh", logo=False)
    dim, where = estimate.problem.dim, estimate.where
    names = [field, *(name for name in _FIELDS if name != field)]
    labels = [hv.Dimension(name, label=_FIELDS[name]) for name in names]
    values = [getattr(estimate, name) for name in names]
    title = f"{_FIELDS[field]}, α = {estimate.problem.alpha:g}, n = {dim}"
    colours = {"cmap": "viridis", "colorbar": True, "tools": ["hover"], "title": title}
    if isinstance(where, Grid) and dim > 1:
        axes = [f"x{axis + 1}" for axis in where.axes]
        rows = np.stack(values, axis=-1)[::-1]  # An image's first row is its top.
        image = hv.Image(rows, axes, labels, bounds=where.extent)
        outline = hv.Path(where.outline(), axes).opts(color="white", backend="bokeh")
        return image.opts(**colours, **_plot_size(where.extent), backend="bokeh") * outline
    points = estimate.points.reshape(-1, dim)
    columns = [np.ravel(each) for each in values]
    if dim == 2:
        dots = hv.Points((*points.T, *columns), ["x1", "x2"], labels)
        return dots.opts(**colours, color=field, size=7, width=560, height=480, backend="bokeh")
    axis, along = ("x1", points[:, 0]) if dim == 1 else ("point", np.arange(len(points)))
    order = np.argsort(along, kind="stable")
    data = tuple(column[order] for column in (along, *columns))
    is_line = isinstance(where, Grid)
    curve = (hv.Curve if is_line else hv.Scatter)(data, axis, labels)
    curve = curve.opts(tools=["hover"], title=title, width=500, backend="bokeh")
    if field != "mean":
        return curve
    reach = np.ravel(estimate.interval()[1] - estimate.mean)[order]
    reach[~np.isfinite(reach)] = np.nan
    band = (hv.Spread if is_line else hv.ErrorBars)((*data[:2], reach), axis, [labels[0], "reach"])
    return band * curve


def _plot_size(extent: tuple[float, ...]) -> dict[str, int]:
    """Bokeh's options for a plot in the extent's proportions, with the longer side fixed."""
    sides = np.subtract(extent[2:], extent[:2])
    width, height = np.maximum(480 * sides / sides.max(), 20).round().astype(int).tolist()
    return {"frame_width": width, "frame_height": height}
