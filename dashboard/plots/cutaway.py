"""A solid that is cut open along a slice. The half behind is opaque, and the half before is glass.

The browser works out the three layers from the triangles and from another plot's pictures, so a
frame of the field costs nothing more. The methods here do the same for a saved figure.
"""

import functools
from pathlib import Path
from typing import Any

import numpy as np
from bokeh import models

from ..runtime.field import Floats
from ..ui import Layer
from .drawing import placed
from .turntable import BASIS, COLUMNS, Turntable

SHADES = [
    f"#{r:02x}{g:02x}{b:02x}"
    for r, g, b in np.linspace((84, 98, 122), (222, 229, 240), 48, dtype=int)
]
# Towards the lamp: right, up and at the viewer.
LAMP = (-0.36, 0.48, 0.8)
GLASS_ALPHA = 0.3
SCREEN_PIXELS, FIGURE_PIXELS = 400, 900
_PAINT = BASIS + Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


class Cutaway:
    """`pictures` has the slice as an image. Of several, a filter's group says which one shows."""

    def __init__(self, table: Turntable, pictures: Layer, row: Any) -> None:
        self._table, self._pictures, self._row = table, pictures.source, row
        chart, mapper = table.chart, pictures.renderer.glyph.color_mapper
        # A row for each corner of each triangle.
        self._facets = models.ColumnDataSource(
            {name: [] for name in (*COLUMNS, "above")}, name=f"{chart.name}.facets"
        )
        # `axis` and `side` are across, up and off the plane; `corner` is its lower one, in space.
        self._plane = models.ColumnDataSource(
            {"axis": [0, 1, 2], "corner": [0] * 3, "side": [0] * 3}
        )
        place = {key: key for key in ("x", "y", "dw", "dh")}
        facet = functools.partial(models.Patches, xs="xs", ys="ys", fill_color="colour")
        # The edges close the gaps between neighbours.
        body = self._layer("body", facet(line_color="colour", line_width=0.7, line_join="bevel"))
        image = models.Image(image="image", color_mapper=mapper, **place)
        cut = chart.add("slice", image, "image", *place, syncable=False)
        cut.renderer.level, cut.projection = "glyph", self._slice
        glass = self._layer("glass", facet(line_color=None, fill_alpha=GLASS_ALPHA))
        body.projection = functools.partial(self._half, near=False)
        glass.projection = functools.partial(self._half, near=True)
        self.bar = models.ColorBar(color_mapper=mapper, width=10, padding=4, title_standoff=6)
        chart.figure.add_layout(self.bar, "right")

        given = {"angles": table.angles, "facets": self._facets, "plane": self._plane}
        given |= {"pictures": self._pictures, "row": row}
        painted = {"body": body.source, "slice": cut.source, "glass": glass.source}
        style = {"shades": SHADES, "lamp": LAMP, "pixels": SCREEN_PIXELS}
        paint = models.CustomJS(args=given | painted | style, code=_PAINT)
        for model in given.values():
            model.js_on_change("change", paint)

    def show(self, triangles: Floats, above: Any) -> None:
        """None may cross the plane. `above` says for each on which side it is."""
        corners = triangles.reshape(-1, 3).T.astype(np.float32, order="C")
        sides = np.repeat(above, 3).astype(np.uint8)
        self._facets.data = dict(zip(COLUMNS, corners, strict=True)) | {"above": sides}

    def place(self, axes: list[int], corner: Floats, sides: Floats) -> None:
        """Where the pictures lie."""
        data = {
            "axis": [*axes, 3 - sum(axes)],
            "corner": corner.tolist(),
            "side": [*sides.tolist(), 0],
        }
        if data != self._plane.data:
            self._plane.data = data

    def remove_slice(self) -> None:
        self.place([0, 1], np.zeros(3), np.zeros(2))

    def _layer(self, name: str, glyph: Any) -> Layer:
        return self._table.chart.add(name, glyph, "xs", "ys", "colour", syncable=False)

    def _half(self, _: object, *, near: bool) -> dict[str, Any]:
        data, basis = self._facets.data, self._table.basis
        corners = (np.column_stack([data[name] for name in COLUMNS]) @ basis.T).reshape(-1, 3, 3)
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        is_near = np.equal(data["above"][::3], basis[2, self._plane.data["axis"][2]] > 0)
        shown = np.flatnonzero((normals[:, 2] > 0) & (is_near == near))
        shown = shown[np.argsort(corners[shown, :, 2].sum(axis=1))]
        light = np.maximum(normals[shown] @ LAMP / np.linalg.norm(normals[shown], axis=1), 0)
        colours = np.array(SHADES)[np.rint(light * (len(SHADES) - 1)).astype(int)]
        xs, ys = corners[shown, :, 0], corners[shown, :, 1]
        return {"xs": xs, "ys": ys, "fill_color": colours, "line_color": None}

    def _slice(self, _: object) -> dict[str, Any]:
        images, plane, screen = (
            self._pictures.data["image"],
            self._plane.data,
            self._table.basis[:2],
        )
        edges = screen[:, plane["axis"][:2]] * plane["side"][:2]
        if not len(images) or abs(np.linalg.det(edges)) <= 1e-9 * np.abs(edges).max() ** 2:
            return {"image": []}
        picture = images[self._row.group if len(images) > 1 else 0]
        box = np.array([np.minimum(edges, 0).sum(axis=1), np.maximum(edges, 0).sum(axis=1)])
        x, y = np.linspace(box[0], box[1], 2 * FIGURE_PIXELS + 1)[1::2].T
        shares = np.linalg.inv(edges) * np.array(picture.shape)[::-1, None]
        columns, rows = (
            np.floor(a * x + b * y[:, None]).clip(-1, count).astype(int) + 1
            for (a, b), count in zip(shares, picture.shape[::-1], strict=True)
        )
        image = np.pad(picture, 1, constant_values=np.nan)[rows, columns]
        return {"image": [image], **placed(box + screen @ plane["corner"])}
