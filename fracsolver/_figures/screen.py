"""A figure as a HoloViews object that Bokeh draws, for a notebook."""

import math
import sys
from typing import Any

import holoviews as hv
import numpy as np

from .._display.numbers import symbol
from .elements import element, is_mapped
from .formats import check_frames
from .sketch import Band, Cells, Dots, Mark, Raster, Shapes, Sketch, Words
from .story import Indices, Story

BACKEND = "bokeh"
_SIDE = 480
# The notebook's cell that holds Bokeh's scripts, and the number of the run that put them there.
_holder: tuple[Any, int] | None = None


def load_bokeh() -> None:
    """A notebook gets the scripts themselves, since a link to them fails without a network."""
    global _holder
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if not hasattr(shell, "kernel"):
        if BACKEND not in hv.Store.renderers:
            hv.extension(BACKEND, logo=False)
        return
    assert shell is not None
    request = getattr(shell, "parent_header", None) or {}
    cell, run = request.get("metadata", {}).get("cellId"), shell.execution_count
    # Running that cell again has erased them.
    if _holder is None or (cell is not None and cell == _holder[0] and run != _holder[1]):
        chosen = hv.Store.current_backend if hv.Store.renderers else BACKEND
        hv.extension(BACKEND, logo=False, inline=True)
        hv.Store.set_current_backend(chosen)
        _holder = cell, run


def shown(story: Story) -> Any:
    check_frames(math.prod(story.shape))
    brief = [fact for fact in story.heading.facts if fact.startswith(("α =", "n ="))]
    title = ", ".join([story.heading.title, *brief])

    side = _SIDE * (0.75 if story.over else 1)  # The sliders go beside the plot.

    def panels(at: Indices) -> list[Any]:
        sketches = story.sketches(at)
        if len(sketches) > 1:
            return [_overlay(sketch, sketch.title, _SIDE * 0.5) for sketch in sketches]
        return [_overlay(sketches[0], ", ".join(filter(None, [title, story.caption(at)])), side)]

    if not story.over:
        first, *others = panels(())
        if not others:
            return first
        return hv.Layout([first, *others]).opts(title=title, shared_axes=False, backend=BACKEND)
    names = [hv.Dimension(name, label=symbol(name)) for name in story.over]
    frames = {}
    for at in np.ndindex(story.shape):
        if any(mark.sets_limits for mark in story.sketches(at)[0].marks):
            key = tuple(each[i].item() for each, i in zip(story.over.values(), at, strict=True))
            frames[key] = panels(at)[0]
    return hv.HoloMap(frames, names)


def _overlay(sketch: Sketch, title: str, side: float) -> Any:
    x_limits, y_limits = sketch.limits()
    sides = np.ptp([x_limits, y_limits], axis=1) if sketch.equal else np.array([1.0, 0.7])
    width, height = np.maximum(side * sides / sides.max(), 20).round().astype(int).tolist()
    frame = {
        "title": title.replace("{", "{{").replace("}", "}}"),
        "frame_width": width,
        "frame_height": height,
        "show_grid": sketch.grid,
        "xlim": x_limits,
        "ylim": y_limits,
    }
    for name, axis in (("x", sketch.x), ("y", sketch.y)):
        frame |= {f"log{name}": axis.log, f"{name}label": axis.label}
        frame |= {} if axis.visible else {f"{name}axis": None}
        frame |= {f"{name}ticks": list(axis.ticks.items())} if axis.ticks else {}
    layers = [
        element(mark, sketch).opts(**frame, **_style(mark, sketch), backend=BACKEND)
        for mark in sketch.marks
    ]
    if len(layers) == 1:
        return layers[0]
    legend = {"show_legend": any(mark.label for mark in sketch.marks), "legend_position": "right"}
    return hv.Overlay(layers).opts(**frame, **legend, backend=BACKEND)


def _style(mark: Mark, sketch: Sketch) -> dict[str, Any]:
    style: dict[str, Any] = {"tools": ["hover"]} if mark.extras else {}
    if (scale := sketch.scale) and is_mapped(mark):
        limits = {"clim": (scale.low, scale.high), "logz": scale.log}
        style |= limits | {"cmap": list(scale.palette), "colorbar": True, "clabel": scale.label}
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
            fill = scale.name if scale and is_mapped(mark) else mark.fill
            style |= {"fill_color": fill, "fill_alpha": mark.fill_alpha}
            style |= {"size": mark.size, "marker": mark.marker} if isinstance(mark, Dots) else {}
            return style | stroke
    return style | stroke | {"line_dash": mark.dash}
