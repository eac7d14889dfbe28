"""Drawing marks on matplotlib's axes."""

from typing import Any

import numpy as np
import shapely
from matplotlib import collections, colors, lines, patches
from matplotlib.path import Path

from .plot_spec import Band, Cells, Dots, Line, Mark, Paths, Raster, Rule, Scale, Shapes, Words

# On a slide. The text there has 17 points.
POINTS_PER_PIXEL, WORDS_SIZE = 1.2, 17
_MARKERS = {
    "circle": "o",
    "diamond": "d",
    "x": "x",
    "cross": "+",
    "square": "s",
    "triangle": "^",
    "inverted_triangle": "v",
}


def draw(mark: Mark, scale: Scale | None, axes: Any, order: int, size: float = 1.0) -> list[Any]:
    """Returns the new artists. `size` multiplies widths and the sizes of dots and words."""
    before, stroke = set(axes.get_children()), _stroke(mark, size)
    mapped = colouring(scale) if scale and mark.is_mapped else {}
    match mark:
        case Shapes():
            axes.add_collection(_polygons(mark, stroke, mapped), autolim=False)
        case Paths():
            axes.add_collection(collections.LineCollection(mark.lines, **stroke), autolim=False)
        case Raster():
            place = {"origin": "lower", "extent": (*mark.extent[::2], *mark.extent[1::2])}
            style = {"interpolation": "nearest", "alpha": mark.alpha, "aspect": axes.get_aspect()}
            axes.imshow(mark.values, **place, **style, **mapped)
        case Cells():
            values = np.ma.masked_invalid(mark.values)
            axes.pcolormesh(mark.x, mark.y, values, edgecolors="face", linewidths=0.2, **mapped)
        case Line():
            axes.plot(mark.x, mark.y, **stroke)
        case Dots():
            axes.scatter(mark.x, mark.y, **_dots(mark, size), **mapped)
        case Band(whiskers=True):
            axes.vlines(mark.x, mark.low, mark.high, **stroke)
        case Band():
            axes.fill_between(mark.x, mark.low, mark.high, color=stroke["color"], linewidth=0)
        case Rule():
            (axes.axvline if mark.upright else axes.axhline)(mark.place, **stroke)
        case Words():
            upright = {"middle": "center", "alphabetic": "baseline"}.get(
                mark.baseline, mark.baseline
            )
            words = {
                "size": WORDS_SIZE * size,
                "color": mark.colour,
                "ha": mark.align,
                "va": upright,
            }
            for x, y, text in zip(mark.x, mark.y, mark.texts, strict=True):
                axes.text(x, y, text, parse_math=False, **words)
    artists = [artist for artist in axes.get_children() if artist not in before]
    for artist in artists:
        artist.set(zorder=2 + order / 1000)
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
    return lines.Line2D([], [], **_stroke(mark, 1.0))


def _tint(colour: Any, alpha: float) -> Any:
    return colors.to_hex((colour, alpha) if isinstance(colour, str) else "none", keep_alpha=True)


def _stroke(mark: Mark, size: float) -> dict[str, Any]:
    width = mark.width * POINTS_PER_PIXEL * size
    return {"color": _tint(mark.colour, mark.alpha), "linewidth": width, "linestyle": mark.dash}


def _dots(mark: Dots, size: float) -> dict[str, Any]:
    stroke = _stroke(mark, size)
    style = {"s": (mark.size * POINTS_PER_PIXEL * size) ** 2, "linewidth": stroke["linewidth"]}
    style["marker"] = _MARKERS.get(mark.marker, "o")
    if mark.marker in ("x", "cross"):
        return style | {"color": stroke["color"]}
    is_array = isinstance(mark.fill, np.ndarray)
    fill = {"c": mark.fill} if is_array else {"facecolors": _tint(mark.fill, mark.fill_alpha)}
    return style | fill | {"edgecolors": stroke["color"]}


def _polygons(mark: Shapes, style: dict[str, Any], mapped: dict[str, Any]) -> Any:
    style["edgecolors"] = style.pop("color")
    if mapped:
        style |= {"array": mark.fill, "alpha": mark.fill_alpha, **mapped}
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
