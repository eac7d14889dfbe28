"""A pinned result beside the current one: both pictures, both profiles, and their difference."""

import dataclasses
import functools
from collections.abc import Callable

import numpy as np
from bokeh import models

from ...model.titles import problem_title
from ...plots.drawing import Colouring, joined, signed
from ...plots.heatmap import Heatmap, place_of
from ...plots.profile import Profile, line_through_start
from ...plots.scale import SteadyScale
from ...runtime.field import Picture, field_run
from ...ui import DIVERGING, INK, SERIES, compact
from ..view import View

DIFFERENCE_HINT = "Current minus pinned. Grey: within the noise, under 2 standard errors."
NOISE = "#9aa1ad"


class Pinned:
    """If the current pixels are others, the pinned problem is solved on those too."""

    def __init__(self, view: View, profile: Profile, redraw: Callable[[], None]) -> None:
        self._view, self._state, self._redraw = view, view.state, redraw
        self.heatmap = Heatmap("pinned")
        self._difference = chart = view.chart("difference", "x₁", "x₂", equal=True)
        chart.figure.grid.visible = False
        self._colouring, self._scale = Colouring(chart, "difference"), SteadyScale()
        self._colouring.mapper.palette = DIVERGING
        self._image = self._colouring.image("difference")
        grey = models.LinearColorMapper(palette=[NOISE], low=0, high=1, nan_color=(0, 0, 0, 0))
        veil = models.Image(image="image", x="x", y="y", dw="dw", dh="dh", color_mapper=grey)
        self._noise = chart.add("noise", veil, "image", "x", "y", "dw", "dh")
        self._outline = chart.line("outline", INK, line_width=1.5)
        line = view.chart("difference-line", "x₁", "difference")
        self._band = line.band("noise", NOISE, label="noise")
        self._curve = line.line("difference", label="current − pinned")
        self._profile = profile.chart.line("pinned", SERIES[1], label="pinned")
        profile.chart.figure.y_range.renderers.append(self._profile.renderer)
        self.cards = {
            "e": view.card("Pinned", "", self.heatmap.chart),
            "f": view.card("Difference", DIFFERENCE_HINT, chart),
            "g": view.card("Difference", DIFFERENCE_HINT, line),
        }
        self.picture: Picture | None = None
        self._aligned: Picture | None = None

    def pin(self, picture: Picture | None) -> None:
        """None lets go of it."""
        self.picture, self._aligned, self._choices = picture, None, self._state.choices
        self._view.runs.stop("pinned")
        self._profile.clear()
        if picture is not None:
            paths = int(np.max(picture.estimate.paths))
            self.cards["e"].show(readout=f"{paths:,} paths", hint=problem_title(self._choices))
            if len(picture.grid.axes) == 2:
                self.heatmap.chart.show_box(*picture.grid.extent)

    def limits(self) -> tuple[float, float]:
        assert self.picture is not None
        return self.heatmap.limits(self.picture, "mean", None)

    def draw(
        self, current: Picture, limits: tuple[float, float], *, faint: bool, vertical: bool
    ) -> None:
        assert self.picture is not None
        if len(self.picture.grid.axes) == 2:
            self.heatmap.draw(self.picture, "mean", None, faint=faint, limits=limits)
        before, grid = self._on_pixels_of(current), current.grid
        card = self.cards["f" if len(grid.axes) == 2 else "g"]
        if before is None:
            self._profile.clear()
            assert card.chart is not None
            card.chart.clear()
            comparable = self.picture.grid.domain.dim == grid.domain.dim
            card.show(readout="…" if comparable else "none: the dimensions differ")
            return
        cut, _, x, _ = line_through_start(grid, self._state.scene, vertical=vertical)
        inside = grid.inside | before.estimate.problem.domain.contains(grid.points)
        self._profile.set(x=x, y=np.where(inside, before.values("mean"), np.nan)[cut])
        change = np.where(inside, current.values("mean") - before.values("mean"), np.nan)
        # Runs with one seed share part of their noise, so this bound errs on the safe side.
        noise = 2 * np.hypot(current.values("stderr"), before.values("stderr"))
        is_noise = ~(np.abs(change) > noise) & inside
        words = f"{is_noise.sum() / max(inside.sum(), 1):.0%} within the noise"
        if np.isfinite(clear := np.where(is_noise, np.nan, change)).any():
            words += f", largest {signed(clear.flat[np.nanargmax(np.abs(clear))], '+.2g')}"
        card.show(readout=words)
        if len(grid.axes) == 1:
            noise = np.where(np.isfinite(noise), noise, 0)
            self._band.set(x=x, low=-noise, high=noise)
            self._curve.set(x=x, y=change)
            return
        high = self._scale.limits(np.append(np.abs(change), 0), final=current.estimate.finished)[1]
        self._colouring.mapper.update(low=-high, high=high)
        self._image.set(image=[compact(change)], **place_of(grid))
        self._noise.set(image=[compact(np.where(is_noise, 1, np.nan))], **place_of(grid))
        xs, ys = joined(current.outline).T
        self._outline.set(x=xs, y=ys)
        self._difference.show_box(*grid.extent)
        self._difference.label_axes(*self._state.scene.labels)

    def _on_pixels_of(self, current: Picture) -> Picture | None:
        assert self.picture is not None
        pinned, state = self.picture.estimate, self._state
        if self.picture.grid == current.grid or pinned.problem.dim != state.problem.dim:
            self._view.runs.stop("pinned")
            return self.picture if self.picture.grid == current.grid else None
        paths = max(int(np.max(pinned.paths)), 2)
        choices = dataclasses.replace(
            self._choices, paths=paths, resolution=current.grid.resolution
        )
        scene = dataclasses.replace(state.scene, window=state.choices.window)
        work = functools.partial(field_run, pinned.problem, scene, choices, None)
        if self._view.run("pinned", work, self._got, (current.grid, pinned), shared=False):
            self._aligned = None
        return self._aligned

    def _got(self, picture: Picture) -> None:
        self._aligned = picture
        self._redraw()
