"""The error against the path count: for several α, and for the three ways of sampling."""

from collections.abc import Iterator
from typing import Any

import fracsolver as fs
from fracsolver._figures.colours import SERIES
from fracsolver._figures.convergence import error_marks, error_plot
from fracsolver._figures.drawing import curve, positive
from fracsolver._figures.plot_spec import Axis, PlotSpec

from ...plots.drawing import ALPHA_COLOURS
from ...runtime.scheduler import TURN_SECONDS
from ...runtime.tasks import Results, Task, task
from ...runtime.turns import Several, in_turn
from ...ui import Field, Layout
from ..alphas import ALPHAS, alpha_label
from ..view import NO_PIXEL, Cards, View

# The label and the colour of each.
WAYS = {
    "random": ("plain walks", SERIES[0]),
    "sobol": ("Sobol points", SERIES[1]),
    "share": ("shared walks", SERIES[2]),
}
FEWEST_PATHS, MOST_PATHS_OF_WAYS = 64, 1024
EXACT_HINT = "Plain walks against the exact u, at about 256 points. Each dot is a new run."
STDERR_HINT = "No exact solution is known, so this is the standard error that the walks report."
NO_SHARING = ". Sharing needs n ≤ 3, a bounded domain, and no c or drift."
TIME_HINT = "Efficiency: 1/(error² × time), against plain walks."


def error_run(problem: fs.Problem, *where: fs.Grid, **how: Any) -> Iterator[fs.studies.ErrorCurve]:
    return fs.studies.error_against_paths(problem, *where, workers=1, every=TURN_SECONDS, **how)


def ways_run(
    problem: fs.Problem, plane: fs.Grid, resolution: int, ways: tuple[str, ...], **how: Any
) -> Iterator[Several | None]:
    grid = fs.Grid(problem.domain, resolution, axes=plane.axes, offset=plane.offset)

    def study(way: str) -> Iterator[fs.studies.ErrorCurve]:
        if not grid.inside.any():
            raise ValueError(NO_PIXEL)
        sampler = "random" if way == "random" else "sobol"
        return error_run(problem, grid, sampler=sampler, share=way == "share", **how)

    return in_turn(ways, study)


class PathsView(View):
    name = "paths"
    title = "Paths"
    needs_bounded = True
    unstated = ("alpha",)

    def tasks(self) -> dict[str, Task]:
        choices = self.choices
        how = {"paths": max(choices.paths, FEWEST_PATHS), "seed": choices.seed, "eps": choices.eps}
        return {"error": self.each_alpha(error_run, self.problem, **how)}

    def controls(self, results: Results) -> list[Field]:
        return [ALPHAS]

    def cards(self, results: Results) -> Cards:
        plot = None
        if several := results.get("error"):
            marks = []
            for i, alpha, errors in self.by_alpha(several):
                marks += error_marks(errors, f"error{i}", alpha_label(alpha), ALPHA_COLOURS[i])
            plot = error_plot(marks, several.results.values(), self.problem.exact is not None)
        hint = STDERR_HINT if self.problem.exact is None else EXACT_HINT
        return {"a": self.card("error", "Error against paths", hint, plot)}


class WaysView(View):
    name = "ways"
    title = "Ways"
    uses_g = True
    more_loops = ("shared",)
    mains = {"paths": ("By paths", "a"), "time": ("By time", "b")}

    def tasks(self) -> dict[str, Task]:
        choices = self.choices
        paths = min(self.effort(1, FEWEST_PATHS), MOST_PATHS_OF_WAYS)
        resolution = min(choices.resolution, 128 if choices.dim <= 2 else 24)
        how = {"paths": paths, "seed": choices.seed, "eps": choices.eps}
        ways = tuple(way for way in WAYS if way != "share" or choices.can_share)
        return {"ways": task(ways_run, self.problem, self.scene.plane, resolution, ways, **how)}

    def layout(self) -> Layout:
        return Layout("a b", upright="a / b")

    def cards(self, results: Results) -> Cards:
        by_paths, by_time = None, None
        if several := results.get("ways"):
            curves, marks, timed = several.results, [], []
            for way in (way for way in WAYS if way in curves):
                errors, (label, colour) = curves[way], WAYS[way]
                marks += error_marks(errors, way, label, colour)
                label += "" if way == "random" else _efficiency(errors, curves.get("random"))
                x, y = positive(errors.seconds), positive(errors.error)
                timed += curve(x, y, colour, name=way, label=label)
            by_paths = error_plot(marks, curves.values(), self.problem.exact is not None)
            by_time = PlotSpec(Axis("CPU seconds", log=True), by_paths.y, timed)
        sharing = "; pixels share walks." if self.choices.can_share else NO_SHARING
        hint, facts = f"Sobol points spread evenly{sharing}", self.scene.slice_facts
        return {
            "a": self.card("ways", "Ways, by paths", hint, by_paths, facts=facts),
            "b": self.card("ways-time", "Ways, by time", TIME_HINT, by_time, facts=facts),
        }


def _efficiency(errors: fs.studies.ErrorCurve, plain: fs.studies.ErrorCurve | None) -> str:
    if plain is None or (last := min(len(errors.paths), len(plain.paths)) - 1) < 0:
        return ""
    theirs, ours = (each.error[last] ** 2 * each.seconds[last] for each in (plain, errors))
    return f": {float(f'{theirs / ours:.2g}'):g} × as efficient" if ours else ""
