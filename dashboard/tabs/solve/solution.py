"""The two cards that show the field: the heatmap and the profile."""

import time

import numpy as np

from ...plots.editor import PolygonEditor
from ...plots.heatmap import QUANTITIES, Heatmap
from ...plots.profile import Profile
from ...plots.stretch import faint_switch
from ...runtime.field import Picture, Surroundings, surroundings
from ...ui import fields
from ...ui.fields import Field
from ..view import View

HEATMAP_HINT = "Each pixel is the mean score of its walks. Point to read u ± error; scroll to zoom."
PROFILE_HINT = "The estimate along the dashed line, with its 95% interval."
LINE_HINT = "Each point is the mean score of its walks. Click to move the start point."
DRAWING_HINT = "Click to add a vertex, drag to move one. Backspace removes the selected one."
MOVING_HINT = "Drag a vertex to move it. Click one and press Backspace to remove it."
PROFILE_SECONDS = 0.4
DIRECTION = fields.choice(
    "along",
    "Direction",
    "across",
    {"across": "Across", "up": "Up"},
    hint="The direction of the profile through the start point.",
)


class Solution:
    def __init__(self, view: View) -> None:
        self._view, self._state = view, view.state
        self.heatmap, self.profile = Heatmap(), Profile()
        self.heatmap_card = view.card("Solution", HEATMAP_HINT, self.heatmap.chart)
        self.profile_card = view.card("Profile", PROFILE_HINT, self.profile.chart)
        self.picture: Picture | None = None
        self._around: Surroundings | None = None
        self._editor: PolygonEditor | None = None
        self._drawing = False
        self._profile_due = 0.0

    @property
    def editing(self) -> bool:
        return self._editor is not None and self._editor.active

    def update(self) -> None:
        """Follow the tab's controls and the start point, without waiting for a new picture."""
        problem, scene = self._state.problem, self._state.scene
        if self._editor and self._editor.active and self._editor.domain != problem.domain:
            self.stop_editing()
        self.update_controls()
        if self._view.value_of(self._around_switch()):
            key = (problem.g, scene.key)
            if self._view.run("around", lambda: surroundings(problem, scene), self._got, key=key):
                self._around = None
        else:
            self._view.runs.stop("around")
            self._around = None
        if self.picture is not None:
            self.draw(self.picture)

    def draw(self, picture: Picture, *, hurried: bool = False) -> None:
        """In a `hurried` frame, the profile and the readouts are drawn only now and then."""
        self.picture = picture
        scene, quantity = self._state.scene, self._view.value_of(self._quantity_choice())
        vertical = self._view.value_of(DIRECTION) == "up"
        if scene.domain.dim == 1:
            self.profile.draw(picture, scene, quantity, self._around, vertical=False)
            self.profile_card.show(readout=_accuracy(picture))
            return
        faint = self._view.value_of(faint_switch(self._state.choices.example))
        self.heatmap.draw(picture, quantity, self._around, hold_view=self.editing, faint=faint)
        if hurried and time.monotonic() < self._profile_due:
            return
        self._profile_due = time.monotonic() + PROFILE_SECONDS
        self.heatmap.mark(scene, vertical=vertical)
        self.heatmap_card.show(readout=_accuracy(picture))
        self.profile_card.show(
            readout=self.profile.draw(picture, scene, "mean", None, vertical=vertical)
        )

    def clear(self) -> None:
        self.picture = None
        self.heatmap.clear()
        self.profile.chart.clear()
        for card in (self.heatmap_card, self.profile_card):
            card.show(readout="")

    def edit_polygon(self, *, afresh: bool) -> None:
        if self._state.choices.dim != 2:
            raise ValueError("A polygon lies in the plane. Set the dimension to 2 first.")
        if self._editor is None:
            self._editor = PolygonEditor(self.heatmap.chart, self._state, self.update_controls)
        self._editor.begin(afresh=afresh)
        self._drawing = afresh
        self.update_controls()

    def stop_editing(self) -> None:
        if self._editor:
            self._editor.end()

    def _got(self, around: Surroundings) -> None:
        self._around = around
        if self.picture is not None:
            self.draw(self.picture)

    def _quantity_choice(self) -> Field:
        known = self._state.problem.exact is not None
        shown = {name: label for name, label in QUANTITIES.items() if known or name != "error"}
        hint = "The estimate, its noise, its distance from the exact u, or balls per walk."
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
        hint = HEATMAP_HINT
        if self._editor and self._editor.active:
            hint = DRAWING_HINT if self._drawing else MOVING_HINT
            controls.append(fields.button("done", "Done", hint="Stop editing.", style="primary"))
            if self._editor.complaint:
                controls.append(
                    fields.note("complaint", self._editor.complaint, style="error floating")
                )
        self.heatmap_card.show(hint=hint, controls=controls)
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
