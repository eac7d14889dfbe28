"""u as a surface over the plane: coloured facets, painted from back to front."""

import time

import numpy as np
from bokeh import models
from bokeh.transform import transform

from ...plots.drawing import Colouring, joined, signed
from ...plots.scale import SteadyScale, colour_range
from ...runtime.field import Floats, Picture
from ...ui import INK, fields
from ..view import View

HINT = "The height is u. Facets are means of several pixels."
TURN = fields.slider("turn", "Turn", 30, -180, 180, whole=True, hint="Degrees around the upright.")
TILT = np.radians(28)
MOST_FACETS_ACROSS = 40
# Facets cost several frames' time to send.
SECONDS_BETWEEN_SURFACES = 1.0


class Surface:
    def __init__(self, view: View) -> None:
        self._view = view
        self._chart = chart = view.chart("surface", "", "", equal=True)
        chart.figure.axis.visible = chart.figure.grid.visible = False
        self._colouring = Colouring(chart, "Solution u")
        self._axes = chart.line("axes", INK, line_width=1)
        colour = transform("u", self._colouring.mapper)
        facet = models.Patches(xs="xs", ys="ys", fill_color=colour, line_color="#1b2230")
        facet.update(line_alpha=0.25, line_width=0.5)
        self._facets = chart.add("facets", facet, "xs", "ys", "u")
        words = models.Text(x="x", y="y", text="text", text_align="center", text_baseline="middle")
        self._labels = chart.add("labels", words, "x", "y", "text")
        self._axes.name = self._labels.name = self._facets.name = None
        self.card = view.card("Surface", HINT, chart, TURN)
        self._due = 0.0

    def draw(self, picture: Picture, *, hurried: bool) -> None:
        if hurried and time.monotonic() < self._due:
            return
        self._due = time.monotonic() + SECONDS_BETWEEN_SURFACES
        grid = picture.grid
        low, high = SteadyScale().limits(picture.values("mean")[grid.inside], final=True)
        sides = np.diff(np.reshape(grid.extent, (2, 2)), axis=0)[0]
        width, depth = np.maximum(sides / sides.max(), 0.3)
        u, inside = (_coarse(each) for each in (picture.values("mean"), grid.inside))
        x, y = np.meshgrid(
            *(np.linspace(-s, s, n) for s, n in zip((width, depth), u.shape[::-1], strict=True))
        )
        z = np.clip((u - low) / (high - low), -0.1, 1.1)
        across, up, away = (_corners(each) for each in self._project(x, y, z))
        shown = np.flatnonzero((_corners(inside).mean(1) > 0.2) & np.isfinite(up).all(1))
        shown = shown[np.argsort(-away[shown].mean(1))]
        self._facets.set(
            xs=across[shown].round(4).tolist(),
            ys=up[shown].round(4).tolist(),
            u=_corners(u)[shown].mean(1),
        )
        palette, *ends = colour_range(low, high)
        self._colouring.mapper.update(palette=palette, low=ends[0], high=ends[1])
        self._draw_axes(width, depth, low, high)

    def _draw_axes(self, width: float, depth: float, low: float, high: float) -> None:
        floor = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0), (-1, -1, 0)]) * (
            width,
            depth,
            1,
        )
        floor_x, floor_y, _ = self._project(*floor.T)
        left = int(np.argmin(floor_x))
        post = np.array(
            [[floor_x[left], floor_y[left]], [floor_x[left], floor_y[left] + np.cos(TILT)]]
        )
        x, y = joined([np.column_stack([floor_x, floor_y]), post]).T
        self._axes.set(x=x, y=y)
        # Each axis is named at its nearer edge, with the direction in which it grows.
        sides = np.array(
            [
                [(0, -depth - 0.2, 0), (0, depth + 0.2, 0)],
                [(-width - 0.2, 0, 0), (width + 0.2, 0, 0)],
            ]
        )
        edge_x, edge_y, away = self._project(*sides.T)
        near = np.argmin(away, axis=0), [0, 1]
        turn = np.radians(self._view.value_of(TURN))
        names = [
            f"{name} →" if rightwards > 0 else f"← {name}"
            for name, rightwards in zip(
                self._view.state.scene.labels, (np.cos(turn), -np.sin(turn)), strict=True
            )
        ]
        self._labels.set(
            x=[*edge_x[near], *(post[:, 0] - 0.18)],
            y=[*edge_y[near], *post[:, 1]],
            text=[*names, signed(low, ".3g"), signed(high, ".3g")],
        )
        reach = float(np.hypot(width, depth))
        rise = reach * np.sin(TILT)
        self._chart.show_box(-reach - 0.35, -rise - 0.1, reach, rise + np.cos(TILT))

    def _project(self, x: Floats, y: Floats, z: Floats) -> tuple[Floats, Floats, Floats]:
        """To the right, upwards, and away from the viewer."""
        turn = np.radians(self._view.value_of(TURN))
        away = x * np.sin(turn) + y * np.cos(turn)
        return x * np.cos(turn) - y * np.sin(turn), away * np.sin(TILT) + z * np.cos(TILT), away


def _coarse(values: Floats) -> Floats:
    """Means over blocks of pixels."""
    for axis, count in enumerate(values.shape):
        edges = np.linspace(0, count, min(count, MOST_FACETS_ACROSS) + 1).astype(int)
        sums = np.add.reduceat(values.astype(float), edges[:-1], axis)
        values = sums / np.expand_dims(np.diff(edges), 1 - axis)
    return values


def _corners(values: Floats) -> Floats:
    """A row for each facet, with the values at its four corners in order."""
    corners = values[:-1, :-1], values[:-1, 1:], values[1:, 1:], values[1:, :-1]
    return np.stack(corners, axis=-1).reshape(-1, 4)
