"""A figure as a HoloViews object that Bokeh draws, for a notebook."""

import math
from typing import Any

import holoviews as hv
import numpy as np

from .._base.numbers import symbol
from .colours import SERIES
from .elements import element
from .figure_spec import FigureSpec, Indices, recoloured
from .formats import check_frames
from .plot_spec import Band, Cells, Dots, Mark, PlotSpec, Raster, Shapes, Words

BACKEND = "bokeh"
_SIDE = 480


def shown(spec: FigureSpec) -> Any:
    check_frames(math.prod(spec.shape))
    title = ", ".join([spec.heading.title, *spec.heading.brief])
    name = "" if spec.over else "".join(spec.heading.brief[:1])

    side = _SIDE * (0.75 if spec.over else 1)  # The sliders go beside the plot.

    def panels(at: Indices) -> list[Any]:
        plots = spec.plots(at)
        if len(plots) > 1:
            return [_overlay(plot, plot.title, _SIDE * 0.5) for plot in plots]
        return [_overlay(plots[0], ", ".join(filter(None, [title, spec.caption(at)])), side, name)]

    if not spec.over:
        first, *others = panels(())
        if not others:
            return first
        return hv.Layout([first, *others]).opts(title=title, shared_axes=False, backend=BACKEND)
    names = [hv.Dimension(name, label=symbol(name)) for name in spec.over]
    frames = {}
    for at in np.ndindex(spec.shape):
        if any(mark.sets_limits for mark in spec.plots(at)[0].marks):
            key = tuple(each[i].item() for each, i in zip(spec.over.values(), at, strict=True))
            frames[key] = panels(at)[0]
    return hv.HoloMap(frames, names)


def _overlay(plot: PlotSpec, title: str, side: float, name: str = "") -> Any:
    """A single series gets the `name`, and its colour by its place in any later overlay."""
    is_one_series, is_named = plot.is_one_series, any(mark.label for mark in plot.marks)
    plot = recoloured(plot, SERIES[0], name) if is_one_series else plot
    x_limits, y_limits = plot.limits()
    sides = np.ptp([x_limits, y_limits], axis=1) if plot.equal else np.array([1.0, 0.7])
    width, height = np.maximum(side * sides / sides.max(), 20).round().astype(int).tolist()
    frame = {
        "frame_width": width,
        "frame_height": height,
        "show_grid": plot.grid,
        "padding": 0,
    }
    for letter, axis in (("x", plot.x), ("y", plot.y)):
        frame |= {f"log{letter}": axis.log, f"{letter}label": axis.label}
        frame |= {} if axis.visible else {f"{letter}axis": None}
        frame |= {f"{letter}ticks": list(axis.ticks.items())} if axis.ticks else {}
    layers = []
    for mark in plot.marks:
        style = _style(mark, plot)
        if is_one_series:
            cycled = (key for key, each in style.items() if key.endswith("color") and each)
            style |= {key: hv.Cycle(list(SERIES)) for key in cycled}
        layers.append(element(mark, plot).opts(**frame, **style, backend=BACKEND))
    # Only the whole has the title, which would be untrue of an overlay with another plot.
    frame["title"] = title.replace("{", "{{").replace("}", "}}")
    if len(layers) == 1:
        return layers[0].opts(**frame, backend=BACKEND)
    legend = {"show_legend": is_named, "legend_position": "right"}
    return hv.Overlay(layers).opts(**frame, **legend, backend=BACKEND)


def _style(mark: Mark, plot: PlotSpec) -> dict[str, Any]:
    style: dict[str, Any] = {"tools": ["hover"]} if mark.extras else {}
    if (scale := plot.scale) and mark.is_mapped:
        limits = {"clim": (scale.low, scale.high), "logz": scale.log}
        style |= limits | {
            "cmap": list(scale.palette),
            "colorbar": scale.visible,
            "clabel": scale.label,
        }
    stroke = {"line_color": mark.colour, "line_alpha": mark.alpha, "line_width": mark.width}
    match mark:
        case Raster() | Cells():
            return style
        case Words():
            aligned = {"text_align": mark.align, "text_baseline": mark.baseline}
            return {"text_color": mark.colour, "text_font_size": "13px", **aligned}
        case Band(whiskers=False):
            return {"fill_color": mark.colour, "fill_alpha": mark.alpha, "line_color": None}
        case Dots() | Shapes():
            fill = scale.name if scale and mark.is_mapped else mark.fill
            style |= {"fill_color": fill, "fill_alpha": mark.fill_alpha}
            style |= {"size": mark.size, "marker": mark.marker} if isinstance(mark, Dots) else {}
            return style | stroke
    return style | stroke | {"line_dash": mark.dash}
