"""Plots of things in space, and a solid that is cut open along a slice. See ui/space.js."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fracsolver._base.arrays import Floats
from fracsolver._base.numbers import axis_name
from fracsolver._figures.colours import GREY, TEXT
from fracsolver._figures.plot_spec import Axis, Line, Mark, PlotSpec, Raster, Scale, Shapes, Words

from .drawing import joined
from .marks import Spatial, in_space, still

SHADES = [
    f"#{r:02x}{g:02x}{b:02x}"
    for r, g, b in np.linspace((84, 98, 122), (222, 229, 240), 48, dtype=int)
]
# Towards the lamp: right, up and at the viewer.
LAMP = (-0.36, 0.48, 0.8)
FIGURE_PIXELS = 900


def space_plot(
    marks: list[Mark], axes: list[int], lengths: Floats, reach: float, scale: Scale | None = None
) -> PlotSpec:
    """With axes of these lengths, and all that is within `reach` of the origin."""
    tips, wide = np.diag(lengths), max(reach, 1.08 * lengths.max())
    lines = joined([np.array([0 * tip, 0.94 * tip]) for tip in tips])
    names = [*map(axis_name, axes)]
    marks = [
        in_space(Line, lines, colour=GREY, width=1, dash="dotted"),
        *marks,
        in_space(Words, tips, texts=names, baseline="middle", colour=TEXT),
    ]
    x, y = (Axis(limits=(-half, half), visible=False) for half in (wide, reach))
    return PlotSpec(x, y, marks, scale, equal=True, grid=False)


@dataclass(frozen=True, eq=False)
class Cutaway(Spatial):
    """The half behind the slice is opaque, and the half before it is glass.

    No triangle crosses the plane, and `above` says on which side each is. `axes` are across, up and
    off the plane. The `picture` fills `sides` from its lower `corner`.
    """

    triangles: Floats
    above: Any
    picture: Any
    axes: tuple[int, ...]
    corner: tuple[float, ...]
    sides: tuple[float, ...]
    shades: Any = tuple(SHADES)
    lamp: tuple[float, ...] = LAMP

    def projected(self, basis: Floats, moment: int) -> list[Mark]:
        corners = self.triangles @ basis.T
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        is_near = np.equal(self.above, basis[2, self.axes[2]] > 0)

        def half(name: str, near: bool, opacity: float) -> Shapes:
            shown = np.flatnonzero((normals[:, 2] > 0) & (is_near == near))
            shown = shown[np.argsort(corners[shown, :, 2].sum(axis=1))]
            light = np.maximum(normals[shown] @ LAMP / np.linalg.norm(normals[shown], axis=1), 0)
            fill = np.array(SHADES)[np.rint(light * (len(SHADES) - 1)).astype(int)]
            faces = list(corners[shown, :, :2])
            return Shapes(faces, fill=fill, fill_alpha=opacity, colour=None, name=name)

        return [half("body", False, 1), *self._slice(basis[:2], moment), half("glass", True, 0.3)]

    def _slice(self, screen: Floats, moment: int) -> list[Mark]:
        edges = screen[:, self.axes[:2]] * self.sides
        if not self.picture or abs(np.linalg.det(edges)) <= 1e-9 * np.abs(edges).max() ** 2:
            return []
        raster: Any = still([self.picture], moment)[0]
        counts = raster.values.shape[::-1]
        box = np.array([np.minimum(edges, 0).sum(axis=1), np.maximum(edges, 0).sum(axis=1)])
        x, y = np.linspace(box[0], box[1], 2 * FIGURE_PIXELS + 1)[1::2].T
        shares = np.linalg.inv(edges) * np.array(counts)[:, None]
        columns, rows = (
            np.floor(a * x + b * y[:, None]).clip(-1, count).astype(int) + 1
            for (a, b), count in zip(shares, counts, strict=True)
        )
        image = np.pad(raster.values, 1, constant_values=np.nan)[rows, columns]
        return [Raster(image, tuple((box + screen @ self.corner).ravel()), name="slice")]
