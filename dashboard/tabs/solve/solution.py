"""The two cards that show the field: the heatmap and the profile."""

import functools
import time

import numpy as np

from fracsolver._equations import needs_clock

from ...plots.editor import Editing
from ...plots.heatmap import QUANTITIES, Heatmap
from ...plots.profile import Profile
from ...plots.stretch import faint_switch
from ...runtime.field import Picture, Surroundings, surroundings
from ...ui import fields
from ...ui.fields import Field
from ..view import View
from .gradient import GradientRun
from .pinned import Pinned
from .solid import Solid
from .surface import Surface

HEATMAP_HINT = "Point to read u ± error. Scroll to zoom: what is in view is solved again."
PROFILE_HINT = "The estimate along the dashed line, with its 95% interval."
LINE_HINT = "Each point is the mean score of its walks. Click to move the start point."
PROFILE_SECONDS = 0.4
DIRECTION = fields.choice(
    "along",
    "Direction",
    "across",
    {"across": "Across", "up": "Up"},
    hint="The direction of the profile through the start point.",
)


class Solution:
    solid: Solid

    def __init__(self, view: View) -> None:
        self._view, self._state = view, view.state
        self.heatmap, self.profile = Heatmap(), Profile()
        self.heatmap_card = view.card("Solution", HEATMAP_HINT, self.heatmap.chart)
        self.profile_card = view.card("Profile", PROFILE_HINT, self.profile.chart)
        self.picture: Picture | None = None
        self._around: Surroundings | None = None
        self.editing = Editing(self.heatmap.chart, view.state, self.update_controls)
        self._gradient = GradientRun(view, self.redraw)
        self._profile_due, self._drew_all = 0.0, False
        # Built when first asked for.
        self.pinned: Pinned | None = None
        self.surface: Surface | None = None
        self._window_in_view: tuple[float, ...] | None = None
        self.heatmap.chart.on_zoom(functools.partial(self._zoomed, dim=2))
        self.profile.chart.on_zoom(functools.partial(self._zoomed, dim=1))

    def update(self) -> None:
        """Follow the tab's controls and the start point, without waiting for a new picture."""
        problem, scene = self._state.problem, self._state.scene
        self.editing.follow()
        self._gradient.update(wanted=self._view.value_of(self._quantity_choice()) == "gradient")
        self.update_controls()
        if self._view.value_of(self._around_switch()):
            key = (problem.g, scene.key)
            if self._view.run("around", lambda: surroundings(problem, scene), self._got, key=key):
                self._around = None
        else:
            self._view.runs.stop("around")
            self._around = None
        self.redraw()

    def draw(self, picture: Picture, *, hurried: bool = False) -> None:
        """In a `hurried` frame, all but the heatmap is drawn only now and then."""
        self.picture = picture
        view, scene = self._view, self._state.scene
        quantity, vertical = (
            view.value_of(self._quantity_choice()),
            view.value_of(DIRECTION) == "up",
        )
        faint = view.value_of(faint_switch(self._state.choices.example))
        picture = self._gradient.added_to(picture)
        limits = self.heatmap.limits(picture, quantity, self._around)
        pinned = self.pinned if self.pinned and self.pinned.picture else None
        pinned_limits = pinned.limits() if pinned else limits
        if pinned and quantity == "mean":
            limits = pinned_limits = (
                min(limits[0], pinned_limits[0]),
                max(limits[1], pinned_limits[1]),
            )
        self._place_view(self._around if quantity == "mean" else None)
        if scene.domain.dim == 1:
            self.profile.draw(picture, scene, quantity, self._around, vertical=False)
            self.profile_card.show(readout=_accuracy(picture))
        else:
            self.heatmap.draw(picture, quantity, self._around, faint=faint, limits=limits)
            self.solid.place(picture.grid, self.heatmap.bar.title)
        # Where frames are rare because the server is busy, every other one is spared too.
        self._drew_all = not hurried or (
            not self._drew_all and time.monotonic() >= self._profile_due
        )
        if not self._drew_all:
            return
        self._profile_due = time.monotonic() + PROFILE_SECONDS
        if pinned:
            pinned.draw(picture, pinned_limits, faint=faint, vertical=vertical)
        if scene.domain.dim == 1:
            return
        self.heatmap.mark(scene, picture.grid, vertical=vertical)
        self.heatmap_card.show(readout=_accuracy(picture))
        self.profile_card.show(
            readout=self.profile.draw(picture, scene, "mean", None, vertical=vertical)
        )
        if self.surface and self.surface.card.layout.visible:
            self.surface.draw(picture, hurried=hurried)

    def redraw(self) -> None:
        if self.picture is not None:
            self.draw(self.picture)

    def zoom_in(self) -> None:
        """To half the size, around the start point if that is in view."""
        scene = self._state.scene
        lower, upper = np.reshape(self._state.choices.window or scene.plane.extent, (2, -1))
        centre, reach = np.clip(scene.start[scene.axes], lower, upper), (upper - lower).max() / 4
        if window := scene.window_within([centre - reach, centre + reach]):
            self._state.change(window=window)

    def show_whole_domain(self) -> None:
        self._state.change(window=None)
        for chart in (self.heatmap.chart, self.profile.chart):
            chart.end_zoom()

    def _zoomed(self, box: list[float], *, dim: int) -> None:
        if min(self._state.choices.dim, 2) == dim and not self.editing.active:
            window = self._state.scene.window_within(np.reshape(box, (2, 2))[:, :dim])
            self._window_in_view = window
            self._state.change(window=window)

    def _place_view(self, around: Surroundings | None) -> None:
        """A view that the visitor has moved stays, unless a link, a button or Undo moves it."""
        window, scene = self._state.choices.window, self._state.scene
        moved, self._window_in_view = window != self._window_in_view, window
        if scene.domain.dim > 1 and not self.editing.active and (moved or window is None):
            self.heatmap.chart.show_box(*(window or (around.box if around else scene.plane.extent)))
        for chart in (self.heatmap.chart, self.profile.chart) if moved else ():
            chart.end_zoom()

    def clear(self) -> None:
        self.picture = None
        self.heatmap.clear()
        self.profile.chart.clear()
        for card in (self.heatmap_card, self.profile_card):
            card.show(readout="")

    def _got(self, around: Surroundings) -> None:
        self._around = around
        self.redraw()

    def _quantity_choice(self) -> Field:
        problem = self._state.problem
        applies = {"error": problem.exact is not None, "gradient": not needs_clock(problem)}
        shown = {name: label for name, label in QUANTITIES.items() if applies.get(name, True)}
        hint = "u, its noise, its distance from the exact u, balls per walk, or its gradient."
        return fields.choice("show", "Show", "mean", shown, hint=hint)

    def _around_switch(self) -> Field:
        hint = "Show g around the domain. A g far beyond u's range gets the end colours."
        far = self._state.choices.example == "far-source"
        return fields.switch("around", "g outside", far, hint=hint)

    def update_controls(self) -> None:
        controls = [self._quantity_choice(), self._around_switch()]
        if self._state.choices.dim == 1:
            self.profile_card.show(title="Solution", hint=LINE_HINT, controls=controls)
            self.heatmap_card.show(controls=())
            return
        controls.append(faint_switch(self._state.choices.example))
        controls += self.editing.controls()
        self.heatmap_card.show(hint=self.editing.hint(HEATMAP_HINT), controls=controls)
        self.profile_card.show(title="Profile", hint=PROFILE_HINT, controls=[DIRECTION])


def _accuracy(picture: Picture) -> str:
    inside = picture.grid.inside
    if not inside.any():
        return "No pixel lies inside the domain"
    parts = []
    for quantity, label in (("stderr", "standard error"), ("error", "true error")):
        if quantity == "stderr" or picture.exact is not None:
            with np.errstate(over="ignore"):
                rms = np.sqrt(np.mean(picture.values(quantity)[inside] ** 2))
            parts += [f"{label} {rms:.2g}"] if np.isfinite(rms) else []
    return "RMS " + ", ".join(parts) if parts else ""
