"""Drawing marks on matplotlib's axes, through HoloViews."""

from typing import Any

import holoviews as hv
import matplotlib as mpl
import numpy as np
import shapely
from matplotlib import collections, colors, lines, patches
from matplotlib.path import Path

from .elements import element, is_mapped
from .sketch import Band, Cells, Dots, Line, Mark, Paths, Raster, Rule, Scale, Shapes, Sketch, Words

# This import would change the style of the user's own figures.
with mpl.rc_context():
    import holoviews.plotting.mpl

BACKEND = "matplotlib"
POINTS_PER_PIXEL = 1.2
WORDS_SIZE = 17
_MARKERS = {"circle": "o", "diamond": "d", "x": "x", "cross": "+", "square": "s", "triangle": "^"}
# HoloViews draws only the marks. `paper.py` makes the axes, once for all of them.
_BARE = {"apply_ranges": False, "apply_ticks": False, "show_title": False, "show_legend": False}


def draw(mark: Mark, sketch: Sketch, axes: Any, order: int) -> list[Any]:
    """Returns the new artists."""
    before = set(axes.get_children())
    if isinstance(mark, Shapes):
        axes.add_collection(_polygons(mark, sketch.scale), autolim=False)
    elif isinstance(mark, Paths):
        # HoloViews takes a millisecond for each path or polygon, and a chart can have thousands.
        axes.add_collection(collections.LineCollection(mark.lines, **_stroke(mark)), autolim=False)
    else:
        styled = element(mark, sketch).opts(**_style(mark, sketch), backend=BACKEND)
        kind = hv.Store.registry[BACKEND][type(styled)]
        bare = {name: value for name, value in _BARE.items() if name in kind.param}
        renderer = hv.Store.renderers[BACKEND]
        kind(styled, fig=axes.figure, axis=axes, renderer=renderer, **bare).initialize_plot()
    artists = [artist for artist in axes.get_children() if artist not in before]
    for artist in artists:
        artist.set(zorder=2 + order / 1000)
        if sketch.scale and is_mapped(mark) and not isinstance(mark, Shapes):
            artist.set(**colouring(sketch.scale))
    return artists


def colouring(scale: Scale) -> dict[str, Any]:
    norm = (colors.LogNorm if scale.log else colors.Normalize)(scale.low, scale.high)
    return {"cmap": colors.ListedColormap(list(scale.palette)), "norm": norm}


def sample(mark: Mark) -> Any:
    """What stands for the mark in a legend."""
    if isinstance(mark, Dots):
        return lines.Line2D(
            [],
            [],
            linestyle="none",
            marker=_MARKERS.get(mark.marker, "o"),
            markersize=max(mark.size, 5) * POINTS_PER_PIXEL,
            markerfacecolor=_tint(mark.fill, mark.fill_alpha),
            markeredgecolor=_tint(mark.colour, mark.alpha),
            markeredgewidth=mark.width * POINTS_PER_PIXEL,
        )
    if isinstance(mark, Shapes):
        return patches.Patch(facecolor=_tint(mark.fill, mark.fill_alpha), linewidth=0)
    if isinstance(mark, Band) and not mark.whiskers:
        return patches.Patch(facecolor=_tint(mark.colour, mark.alpha), linewidth=0)
    return lines.Line2D([], [], **_stroke(mark))


def _tint(colour: Any, alpha: float) -> Any:
    return colors.to_hex((colour, alpha) if isinstance(colour, str) else "none", keep_alpha=True)


def _stroke(mark: Mark) -> dict[str, Any]:
    width = mark.width * POINTS_PER_PIXEL
    return {"color": _tint(mark.colour, mark.alpha), "linewidth": width, "linestyle": mark.dash}


def _style(mark: Mark, sketch: Sketch) -> dict[str, Any]:
    match mark:
        case Raster():
            return {"interpolation": "nearest", "alpha": mark.alpha}
        case Cells():
            return {"edgecolors": "face", "linewidths": 0.2}
        case Dots():
            style = {
                "marker": _MARKERS.get(mark.marker, "o"),
                "s": (mark.size * POINTS_PER_PIXEL) ** 2,
                "linewidth": mark.width * POINTS_PER_PIXEL,
            }
            if mark.marker in ("x", "cross"):
                return style | {"color": _tint(mark.colour, mark.alpha), "edgecolors": None}
            if isinstance(mark.fill, np.ndarray):
                fill = hv.dim(sketch.scale.name if sketch.scale else "value")
            else:
                fill = _tint(mark.fill, mark.fill_alpha)
            return style | {"color": fill, "edgecolors": _tint(mark.colour, mark.alpha)}
        case Band(whiskers=True):
            return {"edgecolor": mark.colour, "linewidth": mark.width * POINTS_PER_PIXEL}
        case Band():
            return {"color": mark.colour, "alpha": mark.alpha, "linewidth": 0}
        case Words():
            upright = {"middle": "center", "alphabetic": "baseline"}.get(mark.baseline)
            aligned = {"horizontalalignment": mark.align}
            aligned["verticalalignment"] = upright or mark.baseline
            return {"size": WORDS_SIZE, "color": mark.colour, **aligned}
    assert isinstance(mark, Line | Rule)
    return _stroke(mark)


def _polygons(mark: Shapes, scale: Scale | None) -> Any:
    style = _stroke(mark)
    style["edgecolors"] = style.pop("color")
    if scale and is_mapped(mark):
        style |= {"array": mark.fill, "alpha": mark.fill_alpha, **colouring(scale)}
    else:
        fills = mark.fill if isinstance(mark.fill, np.ndarray) else [mark.fill]
        style["facecolors"] = [_tint(fill, mark.fill_alpha) for fill in fills]
    if mark.colour is None and mark.fill_alpha == 1:
        # Otherwise the background shows between neighbours.
        style |= {"edgecolors": "face", "linewidth": 0.4}
    if not mark.holes:
        return collections.PolyCollection(mark.lines, **style)
    paths = []
    for shell, holes in zip(mark.lines, mark.holes, strict=True):
        # A hole stays empty only if it runs against its shell.
        polygon = shapely.orient_polygons(shapely.Polygon(shell, holes))
        rings = [Path(ring.coords, closed=True) for ring in shapely.get_rings(polygon)]
        paths.append(Path.make_compound_path(*rings))
    return collections.PathCollection(paths, **style)
