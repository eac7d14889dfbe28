"""A chart as a figure for a slide. The library draws it, as it does its own figures."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from bokeh import models

import fracsolver as fs
from fracsolver._figures import sketch as marks
from fracsolver._figures.colours import TEXT
from fracsolver._figures.sketch import Axis, Mark, Scale, Sketch
from fracsolver._figures.story import heading_of

from .chart import Chart, Layer

_TURN = np.exp(np.linspace(0, 2j * np.pi, 97))
_LEVELS = ("image", "underlay", "glyph", "guide", "annotation", "overlay")


def figure_of(chart: Chart, title: str, problem: fs.Problem | None) -> Callable[[str], bytes]:
    """Copies what the chart shows now. Any thread may then ask for "svg", "pdf" or "png"."""
    sketch, unstated = sketch_of(chart), set(chart.unstated)

    def rendered(format: str) -> bytes:
        # The first import takes seconds, which must not be the event loop's.
        from fracsolver._figures.paper import render

        return render([sketch()], heading_of(title, problem, unstated), format)

    return rendered


def sketch_of(chart: Chart) -> Callable[[], Sketch]:
    """The copy is made at once, and turned into marks only when they are asked for."""
    figure = chart.figure
    layers = {layer.source: layer for layer in chart.layers}
    fitted = list(getattr(figure.y_range, "renderers", None) or ())
    copies = [
        _copy(renderer, layer, renderer in fitted or not fitted, is_alone=not figure.legend)
        for renderer in sorted(figure.renderers, key=lambda each: _LEVELS.index(each.level))
        if (layer := layers.get(renderer.data_source)) and _is_shown(renderer, layer)
    ]
    rules = [
        marks.Rule(span.location, span.dimension == "height", **_stroke(_properties(span)))
        for span in figure.center
        if isinstance(span, models.Span) and span.visible and span.location is not None
    ]
    empty = Sketch(
        _axis(chart, 0),
        _axis(chart, 1),
        marks=(),
        scale=_scale(figure, [copy.mapper for copy in copies if copy.mapper]),
        equal=figure.match_aspect,
        grid=figure.grid[0].visible,
    )
    return lambda: replace(empty, marks=[*(m for c in copies if c.rows for m in _marks(c)), *rules])


@dataclass(frozen=True)
class _Copy:
    """A glyph with its data. A property is a constant, or has a value for each row."""

    kind: type
    properties: dict[str, Any]
    rows: int
    label: str
    sets_limits: bool
    mapper: Any

    def column(self, name: str) -> Any:
        return np.broadcast_to(np.asarray(self.properties[name], dtype=float), self.rows)


def _is_shown(renderer: Any, layer: Layer) -> bool:
    rows = len(next(iter(layer.source.data.values()), ()))
    return bool((rows or layer.projection) and renderer.visible and not layer.cursor)


def _properties(model: Any) -> dict[str, Any]:
    return dict(model.properties_with_values(include_undefined=True))


def _copy(renderer: Any, layer: Layer, sets_limits: bool, *, is_alone: bool) -> _Copy:
    """A chart that leans on its neighbour's legend `is_alone` in a figure, and needs its own."""
    data = {name: column.copy() for name, column in dict(layer.source.data).items()}
    if isinstance(group := renderer.view.filter, models.GroupFilter):
        kept = np.flatnonzero(np.equal(data[group.column_name], group.group))
        data = {name: [column[row] for row in kept] for name, column in data.items()}
    properties = _properties(renderer.glyph)
    mapper = properties.get("color_mapper")
    for name, given in properties.items():
        if hasattr(given, "field"):
            properties[name] = data.get(given.field)
            if isinstance(given.transform, models.Dodge):
                properties[name] = np.add(properties[name], given.transform.value)
            elif isinstance(given.transform, models.ColorMapper):
                mapper, properties[name] = given.transform, np.asarray(properties[name], float)
        elif hasattr(given, "value"):
            properties[name] = given.value
    if layer.projection is not None:
        data = layer.projection(data)
        properties |= data
    item = layer.legend_item
    label = item.label.value if item is not None and item.visible else ""
    if item is None and (layer.name or "").startswith("α = ") and is_alone:
        label = layer.name
    rows = len(next(iter(data.values())))
    return _Copy(type(renderer.glyph), properties, rows, label, sets_limits, mapper)


def _axis(chart: Chart, index: int) -> Axis:
    figure, box = chart.figure, chart.box
    axis, span = ((figure.below[0], figure.x_range), (figure.left[0], figure.y_range))[index]
    log = isinstance(axis, models.LogAxis)
    low, high = (end if np.isfinite(end) else None for end in (span.start, span.end))
    if box is not None:
        first, last = box[index::2]
        room = 0.0 if log else 0.02 * (last - first)
        low, high = first - room if low is None else low, last + room if high is None else high
    return Axis(
        axis.axis_label or "",
        log=log,
        limits=(low, high),
        ticks=chart.ticks.get(index),
        whole=getattr(axis.ticker, "min_interval", 0) >= 1,
        visible=axis.visible,
    )


def _scale(figure: Any, mappers: list[Any]) -> Scale | None:
    if not mappers:
        return None
    mapper = mappers[0]
    bars = [bar for bar in figure.right if getattr(bar, "color_mapper", None) is mapper]
    return Scale(
        (bars[0].title or "") if bars else "",
        tuple(mapper.palette),
        mapper.low,
        mapper.high,
        log=isinstance(mapper, models.LogColorMapper),
        visible=bool(bars) and bars[0].visible,
    )


def _stroke(properties: dict[str, Any]) -> dict[str, Any]:
    dash = properties.get("line_dash") or "solid"
    if not isinstance(dash, str):
        dash = "dotted" if dash[0] <= 2 else "dashed"
    return {
        "colour": properties.get("line_color"),
        "alpha": properties.get("line_alpha", 1.0),
        "width": properties.get("line_width", 1.0),
        "dash": dash,
    }


def _marks(copy: _Copy) -> Iterator[Mark]:
    """A mark has one line colour, so a glyph with a colour for each row makes several."""
    colours = copy.properties.get("line_color")
    if colours is None or isinstance(colours, str):
        yield from _marks_of_one_colour(copy)
    elif copy.mapper is not None:
        # The edges only close the gaps between the faces.
        yield from _marks(replace(copy, properties=copy.properties | {"line_color": None}))
    else:
        for colour in dict.fromkeys(colours):
            rows = [row for row, each in enumerate(colours) if each == colour]
            part = {
                name: [value[row] for row in rows]
                for name, value in copy.properties.items()
                if name != "line_dash" and _has_rows(value, copy.rows)
            }
            properties = copy.properties | part | {"line_color": str(colour)}
            yield from _marks_of_one_colour(replace(copy, properties=properties, rows=len(rows)))


def _has_rows(value: Any, rows: int) -> bool:
    return isinstance(value, list | np.ndarray) and len(value) == rows


def _marks_of_one_colour(copy: _Copy) -> list[Mark]:
    given, column = copy.properties, copy.column
    style: dict[str, Any] = _stroke(given) | {"label": copy.label, "sets_limits": copy.sets_limits}
    fill = given.get("fill_color")
    fill = np.asarray(fill) if _has_rows(fill, copy.rows) else fill
    filled: dict[str, Any] = style | {"fill": fill, "fill_alpha": given.get("fill_alpha")}
    match copy.kind:
        case models.Line:
            return [marks.Line(column("x"), column("y"), **style)]
        case models.Scatter:
            dots = {"marker": given["marker"], "size": given["size"]}
            return [marks.Dots(column("x"), column("y"), **dots, **filled)] if dots["size"] else []
        case models.VArea:
            low, high = column("y1"), column("y2")
            style |= {"colour": fill, "alpha": given["fill_alpha"]}
            return [marks.Band(column("x"), (low + high) / 2, low, high, **style)]
        case models.Text:
            words = given["text"], given["text_align"], given["text_baseline"]
            return [marks.Words(column("x"), column("y"), *words, colour=TEXT)]
        case models.Image:
            places = zip(given["image"], *map(column, ("x", "y", "dw", "dh")), strict=True)
            return [
                marks.Raster(image, (x, y, x + width, y + height), alpha=given["global_alpha"])
                for image, x, y, width, height in places
            ]
        case models.MultiLine | models.Segment:
            return [marks.Paths(_outlines(copy), **style)]
        case models.MultiPolygons:
            polygons = [
                [np.column_stack(ring) for ring in zip(*polygon, strict=True)]
                for row in zip(given["xs"], given["ys"], strict=True)
                for polygon in zip(*row, strict=True)
            ]
            shells, holes = [rings[0] for rings in polygons], [rings[1:] for rings in polygons]
            return [marks.Shapes(shells, holes=holes, **filled)]
    return [marks.Shapes(_outlines(copy), **filled)]


def _outlines(copy: _Copy) -> list[Any]:
    """A polyline for each row."""
    given, column = copy.properties, copy.column
    match copy.kind:
        case models.MultiLine | models.Patches:
            return [np.column_stack(line) for line in zip(given["xs"], given["ys"], strict=True)]
        case models.Patch:
            return [np.column_stack([column("x"), column("y")])]
        case models.Segment:
            x, y = [column("x0"), column("x1")], [column("y0"), column("y1")]
        case models.Circle | models.Ellipse:
            is_round = copy.kind is models.Circle
            across = column("radius") if is_round else column("width") / 2
            up = across if is_round else column("height") / 2
            x, y = (
                column("x") + np.outer(_TURN.real, across),
                column("y") + np.outer(_TURN.imag, up),
            )
        case models.Quad | models.VBar | models.Rect:
            left, right, bottom, top = _edges(copy)
            x, y = [left, right, right, left], [bottom, bottom, top, top]
        case _:
            raise ValueError(f"A plot with a {copy.kind.__name__} cannot be exported.")
    return list(np.transpose([x, y]))


def _edges(copy: _Copy) -> list[Any]:
    column = copy.column
    if copy.kind is models.Quad:
        return [column(side) for side in ("left", "right", "bottom", "top")]
    sides = [column("x") + share * column("width") for share in (-0.5, 0.5)]
    if copy.kind is models.VBar:
        return [*sides, column("bottom"), column("top")]
    return sides + [column("y") + share * column("height") for share in (-0.5, 0.5)]
