"""The Green function of the current domain, for a unit source at the start point."""

import dataclasses
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

import fracsolver as fs
from fracsolver._base.arrays import Floats
from fracsolver._equations import has_potential
from fracsolver._figures.kernels import green_map_plot, green_row_plot
from fracsolver._figures.panels import is_long

from ...model.choices import EVERY_EQUATION, MODES
from ...model.scene import Scene, point_text
from ...plots.pictures import line_through_start
from ...runtime.scheduler import TURN_SECONDS
from ...runtime.tasks import Results, Task, task
from ...ui import Layout, fields
from ..view import DATA, NO_PIXEL, Cards, DimensionLimit, View

SHOW = fields.choice(
    "show", "Show", "mean", {"mean": "G", "stderr": "Error"}, hint="G, or its standard error."
)
MOVING = "Click to move the source, or type the start point."
ROW_HINT = "The row of pixels through the source."
NO_POTENTIAL = "This Green function is that of c = 0: it leaves your potential out."
MOST_RESOLUTION = {1: 128, 2: 96, 3: 48}
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True)
class Green:
    """`row` is the index of the pixels through the source. `exact` is G there, in a ball."""

    study: fs.studies.PointSource
    row: Any
    where: str
    exact: Floats | None
    progress: float


def green_run(problem: fs.Problem, scene: Scene, resolution: int, **how: Any) -> Iterator[Green]:
    grid, exact = scene.picture_grid(resolution), None
    if not grid.inside.any():
        raise ValueError(NO_PIXEL)
    row, *_, where = line_through_start(grid, scene, vertical=False)
    if isinstance(problem.domain, fs.Ball):
        exact = _exact_averages(problem.domain, problem.alpha, scene.start, grid, grid.points[row])
    for study in fs.studies.point_source(
        problem, scene.start, grid=grid, every=TURN_SECONDS, **how
    ):
        yield Green(study, row, where, exact, study.progress)


def _exact_averages(
    ball: fs.Ball, alpha: float, source: Floats, grid: fs.Grid, centres: Floats
) -> Floats:
    """NaN at the source and the boundary, where G is too rough for a Gauss rule."""
    sides = np.full(ball.dim, min(grid.cell))
    sides[list(grid.axes)] = grid.cell
    nodes, weights = (
        np.array(list(itertools.product(each / 2, repeat=ball.dim))) for each in (_NODES, _WEIGHTS)
    )
    points = centres[:, None] + nodes * sides - ball.center
    values = fs.green_function(source - ball.center, points, alpha, radius=ball.radius)
    is_smooth = (np.abs(centres - source) > 0.9 * sides).any(axis=1) & (values > 0).all(axis=1)
    return np.where(is_smooth, values @ weights.prod(axis=1), np.nan)


class SourceView(View):
    name = "source"
    title = "Point source"
    needs_bounded = True
    equations = EVERY_EQUATION
    unstated = DATA
    uses_bare = uses_start = True
    mains = {"map": ("Map", "a"), "profile": ("Profile", "b")}
    dimension_limit = DimensionLimit(
        max(MOST_RESOLUTION),
        "hardly a walk meets a pixel. A ball's Green function has a formula in any dimension.",
        "Show that of a ball",
        "kernels",
        "ball",
    )

    def tasks(self) -> dict[str, Task]:
        choices, scene = self.choices, dataclasses.replace(self.scene, start=self.start)
        resolution = min(choices.resolution, MOST_RESOLUTION[choices.dim])
        how = {"walks": self.effort(1000, least=1024), "seed": choices.seed, "eps": choices.eps}
        return {"source": task(green_run, self.bare, scene, resolution, **how)}

    def layout(self) -> Layout:
        if self.choices.dim == 1:
            return Layout("b")
        return Layout("a / b" if is_long(self.scene.plane.extent) else "a b | 6fr 5fr", "a / b")

    def arranged(self) -> Layout:
        return self.layout() if self.choices.dim == 1 else super().arranged()

    def warnings(self, results: Results) -> list[str]:
        has_c = self.choices.equation != MODES and has_potential(self.problem)
        green = results.get("source")
        return [*[NO_POTENTIAL] * has_c, *(green.study.warnings if green else ())]

    def cards(self, results: Results) -> Cards:
        scene, dim, green = self.scene, self.choices.dim, results.get("source")
        place = f"source at {point_text(self.start[scene.axes], scene.domain)}"
        averages = "Averages over a slab one pixel thick" if dim == 3 else "Pixel averages"
        title, hint = "Green function", f"{averages}. {MOVING}"
        facts = [place, *scene.slice_facts]
        profile = self.card(
            "source-row",
            title if dim == 1 else "Profile",
            hint if dim == 1 else ROW_HINT,
            green and green_row_plot(green.study, green.row, green.exact),
            readout=(green and (_miss(green) or green.where)) or place,
            facts=facts + ([green.where] if green and green.where else []),
            clicks=dim == 1,
        )
        if dim == 1:
            return {"b": profile}
        plot = green and green_map_plot(green.study, self.value_of(SHOW))
        about = {"readout": place, "facts": facts, "controls": [SHOW], "clicks": True, "reads": "G"}
        return {"a": self.card("source-map", title, hint, plot, **about), "b": profile}


def _miss(green: Green) -> str:
    if green.exact is None:
        return ""
    mean, stderr = green.study.mean[green.row], green.study.stderr[green.row]
    # The error of a pixel that few walks have met is itself too uncertain to count in.
    compared = np.isfinite(green.exact) & (mean > 4 * stderr) & (stderr > 0)
    misses = (mean - green.exact)[compared] / stderr[compared]
    return f"RMS miss: {np.sqrt(np.mean(misses**2)):.2f} standard errors" if misses.size else ""
