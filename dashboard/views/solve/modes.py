"""The first screen for eigenmodes: a gallery with nodal lines, beside the domain to reshape."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

import fracsolver as fs
from fracsolver._equations import has_potential
from fracsolver._equations.words import facts
from fracsolver._figures.drawing import dots, errors, outline, outline_of, plane_plot
from fracsolver._figures.modes import SCALE, Gallery, gallery_of, gallery_plot
from fracsolver._figures.plot_spec import Axis, Band, PlotSpec, Raster

from ...model.choices import MODES
from ...model.state import State
from ...runtime.scheduler import TURN_SECONDS
from ...runtime.tasks import Results, Task, once_per_result, task
from ...ui import Card, Field, Layout, fields
from ..view import Cards, DimensionLimit, View
from .editing import begin_editing, editing_in, movable_vertices
from .solid import shows_solid, solid_card, solid_switch, solid_task

COUNT = fields.number(
    "modes", "Modes", 6, low=1, high=20, whole=True, hint="How many of the lowest."
)
GALLERY_HINT = "Each mode is scaled to its own largest value. Black: where it is zero."
DOMAIN_HINT = "Reshape it here, and the modes follow."
WALKS_PER_PATH = 400
MOST_RESOLUTION = 96
TO_SURVIVAL = DimensionLimit(
    3,
    "eigenmodes need too large a basis. The survival curve gives λ₁ as its decay rate.",
    "Show the survival curve",
    "walks",
    "exits",
)


def modes_run(problem: fs.Problem, **how: Any) -> Iterator[Any]:
    """Those of the problem's domain, α and c."""
    how |= {"c": problem.c, "workers": 1, "every": TURN_SECONDS}
    for modes in fs.eigenmodes.stream(problem.domain, problem.alpha, **how):
        yield None if np.isnan(modes.values).any() else modes


def gallery_run(problem: fs.Problem, grid: fs.Grid, **how: Any) -> Iterator[Gallery | None]:
    values = np.zeros(0)
    for modes in modes_run(problem, **how):
        if modes is None or (np.array_equal(modes.values, values) and not modes.finished):
            yield None
            continue
        values = modes.values
        yield gallery_of(modes, grid)


class EigenView(View):
    """What views of the eigenproblem share."""

    equations = (MODES,)
    dimension_limit = TO_SURVIVAL
    needs_bounded = True

    @property
    def operator(self) -> fs.Problem:
        return fs.Problem(self.scene.domain, self.choices.alpha, c=self.problem.c)

    def loops(self) -> list[str]:
        return ["modes", *["timed"] * has_potential(self.problem)]

    def card(self, name: str, title: str, hint: str, plot: PlotSpec | None, **more: Any) -> Card:
        """The problem's own statement would be that of the steady equation."""
        stated = facts(self.operator)
        own = [
            stated[key]
            for key in ("alpha", "dim", "domain", "c")
            if key in stated.keys() - self.unstated
        ]
        more |= {"problem": None, "facts": [*own, *more.get("facts", ())]}
        return super().card(name, title, hint, plot, **more)


class ModesView(EigenView):
    name = "overview"
    title = "Overview"
    is_solution = True

    def tasks(self) -> dict[str, Task]:
        choices = self.choices
        grid = self.scene.picture_grid(min(choices.resolution, MOST_RESOLUTION))
        how = {"count": self.value_of(COUNT), "walks": WALKS_PER_PATH * choices.paths}
        tasks = {"modes": task(gallery_run, self.operator, grid, **how, seed=choices.seed)}
        return tasks | ({"solid": solid_task(self)} if shows_solid(self) else {})

    def controls(self, results: Results) -> list[Field]:
        return [COUNT, *solid_switch(self)]

    def warnings(self, results: Results) -> list[str]:
        return list(results["modes"].estimate.warnings) if "modes" in results else []

    def layout(self) -> Layout:
        if self.narrow:
            return Layout("a")
        if shows_solid(self):
            return Layout("a v / a c | 4fr 3fr | 2fr 1fr", upright="a a / v c")
        if self.choices.dim == 2:
            return Layout("a b / a c | 7fr 3fr", upright="a a / a a / b c")
        return Layout("a c | 7fr 3fr", upright="a / a / c")

    def cards(self, results: Results) -> Cards:
        gallery, where = results.get("modes"), self.scene.slice_facts
        pictures, spectrum = _plots(gallery) if gallery else (None, None)
        walks = f"{gallery.estimate.walks:,} walks" if gallery else ""
        hint = self.scene.hint_with_slice(GALLERY_HINT)
        cards = {
            "a": self.card("modes", "Eigenmodes", hint, pictures, readout=walks, facts=where),
            "c": self.card(
                "spectrum", "Spectrum", "The eigenvalues, with their 95% intervals.", spectrum
            ),
        }
        if self.choices.dim == 2:
            cards["b"] = self._domain_card()
        elif shows_solid(self):
            count = self.value_of(COUNT)
            shown = fields.number(
                "mode", "Mode", 1, low=1, high=count, whole=True, hint="The one in the solid."
            )
            number = self.value_of(shown)
            image = gallery and Raster(gallery.pictures[number - 1], gallery.grid.extent)
            more = {"controls": [shown], "facts": [f"mode {number}"]}
            scale = dataclasses.replace(SCALE, visible=True)
            cards["v"] = solid_card(self, results, image, gallery and gallery.grid, scale, **more)
        return cards

    def press(self, state: State, name: str, value: Any, results: Results) -> None:
        if name in ("draw", "move"):
            begin_editing(state, afresh=name == "draw")
        elif name in ("done", "vertices") and (editing := editing_in(self)):
            editing.press(state, name, value)

    def _domain_card(self) -> Card:
        scene, editing = self.scene, editing_in(self)
        buttons = [fields.button("draw", "Draw", hint="Click the vertices of a new polygon.")]
        if movable_vertices(self.choices.body()) is not None:
            buttons.append(fields.button("move", "Move vertices", hint="Drag the vertices here."))
        lower, upper = np.reshape(editing.box if editing else scene.plane.extent, (2, 2))
        margin = 0.15 * (upper - lower).max()
        marks = [outline(outline_of(scene.plane), width=2), *(editing.marks if editing else ())]
        plot = plane_plot(scene.labels, (lower - margin, upper + margin), marks)
        hint, controls = (editing.hint, editing.controls()) if editing else (DOMAIN_HINT, buttons)
        return self.card("domain", "Domain", hint, plot, controls=controls)


@once_per_result
def _plots(gallery: Gallery) -> tuple[PlotSpec, PlotSpec]:
    """The pictures and the spectrum."""
    modes = gallery.estimate
    numbers, (low, high) = np.arange(1, len(modes.values) + 1), modes.interval()
    spectrum = [
        Band(numbers, modes.values, low, high, whiskers=True, name="interval", width=1),
        dots(numbers, modes.values, name="eigenvalues", size=8, extras=errors(modes.stderr)),
    ]
    return gallery_plot({"": gallery}), PlotSpec(Axis("number", whole=True), Axis("λ"), spectrum)
