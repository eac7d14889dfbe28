"""Where the walks from the start point land, and how many steps they take."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import contourpy
import numpy as np

import fracsolver as fs
from fracsolver._base.arrays import Floats
from fracsolver._figures.colours import SERIES
from fracsolver._figures.drawing import (
    START,
    dot_at,
    outline,
)
from fracsolver._figures.exits import landings_plot, step_counts_plot
from fracsolver._figures.figure_spec import heading_of
from fracsolver._figures.panels import is_long
from fracsolver._figures.plot_spec import Mark

from ...model.choices import STEADY
from ...model.scene import Scene
from ...runtime.scheduler import TURN_SECONDS
from ...runtime.tasks import Results, Task, task
from ...ui import Layout
from ..view import Cards
from .start import BareView

HINT = "Here g is read. Click to move the start."
PROJECTED_HINT = "A projection, so many exits seem to lie inside."
STEPS_HINT = "A few linger near the boundary."


@dataclass(frozen=True)
class Landed:
    """`overlay` is drawn over the density's map."""

    study: fs.studies.Landings
    overlay: list[Mark]
    progress: float


def landings_run(
    problem: fs.Problem, g: Any, scene: Scene, start: tuple[float, ...], **how: Any
) -> Iterator[Landed]:
    sides = np.diff(np.reshape(scene.plane.extent, (2, -1)), axis=0)
    grid = scene.grid(120, margin=max(sides.min() / sides.max(), 0.2))
    studies = fs.studies.landings(problem, start, grid=grid, every=TURN_SECONDS, **how)
    overlay: list[Mark] = []
    if problem.dim > 1:
        if patch := patch_of(g, grid):
            overlay.append(outline(patch, colour=SERIES[4], name="patch", label="g ≠ 0 in here"))
        overlay.append(dot_at(np.take(start, scene.axes), **START))
    for study in studies:
        yield Landed(study, overlay, study.progress)


def patch_of(g: Callable[[Floats], Floats], grid: fs.Grid) -> list[Floats]:
    """The outline of where g is not zero, if that is a small part of the plane's picture."""
    lives = np.zeros(grid.shape)
    lives[~grid.inside] = g(grid.points[~grid.inside]) != 0
    if grid.domain.dim != 2 or min(grid.shape) < 2 or lives.mean() > 0.25:
        return []
    lines = contourpy.contour_generator(grid.x, grid.y, lives).lines(0.5)
    return [np.asarray(line) for line in lines]


class LandingsView(BareView):
    name = "landings"
    title = "Landings"
    needs_bounded = True
    mains = {"landings": ("Landings", "a"), "steps": ("Steps", "b")}

    @property
    def _with_g(self) -> Any:
        """Only the steady equation's g is a matter of place alone."""
        return self.problem if self.choices.equation == STEADY else self.bare

    def tasks(self) -> dict[str, Task]:
        where = (self.bare, self._with_g.g, self.scene, tuple(self.start))
        how = {"walks": self.effort(400), "seed": self.choices.seed, "eps": self.choices.eps}
        return {"landings": task(landings_run, *where, **how)}

    def layout(self) -> Layout:
        stacked = "a / b || 2fr 1fr"
        is_stacked = is_long(self.scene.plane.extent) and not self.in_one_row
        return Layout(stacked if is_stacked else "a b | 3fr 2fr", upright=stacked)

    def cards(self, results: Results) -> Cards:
        density, steps, beyond, mean = None, None, "", ""
        if landed := results.get("landings"):
            shares = landed.study.step_counts / landed.study.walks
            density = landings_plot(landed.study, landed.overlay)
            steps = step_counts_plot(landed.study)
            beyond = f"{1 - landed.study.in_view:.1%} land beyond this picture"
            mean = f"mean {shares @ np.arange(len(shares)):.4g}, longest {len(shares) - 1:,}"
        g = [fact for fact in heading_of("", self._with_g).facts if fact.startswith("g =")]
        hint = PROJECTED_HINT if self.choices.dim > 2 else HINT
        about = {"readout": beyond, "facts": g, "clicks": True}
        return {
            "a": self.card("landings", "Where walks land", hint, density, **about),
            "b": self.card("step-counts", "Step counts", STEPS_HINT, steps, readout=mean),
        }
