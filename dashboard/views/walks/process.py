"""Paths of the α-stable process, beside the few balls that replace them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import fracsolver as fs
from fracsolver._base.arrays import Array, Floats
from fracsolver._figures.drawing import EXIT, START, balls_mark, dot_at, outline_of
from fracsolver._figures.panels import Panels, end_ticks, is_long
from fracsolver._figures.plot_spec import Line, Mark, PlotSpec

from ...model.state import State
from ...plots.drawing import ALPHA_COLOURS
from ...runtime.tasks import Results, Task
from ...runtime.turns import Several
from ...ui import Field, fields
from ..alphas import ALPHAS, alpha_label
from ..view import DATA, Cards
from .one_walk import balls_text
from .start import BareView

ROUND = fields.number("round", "Round", 0, hint="", low=0, high=10**9, whole=True)
HINTS = {
    1: "The longest of three exact paths against time, and the intervals that a walk draws.",
    2: "The longest of three exact paths, at evenly spaced times. A walk draws only its balls.",
}
PROJECTED_HINT = "Projections of the longest of three exact paths, and of the balls that it leaves."
ENDS = {
    "start": START | {"name": "", "label": "start", "size": 6},
    "exit": EXIT | {"label": "exit"},
    "far": EXIT
    | {"label": "exit beyond the picture", "fill": None, "colour": EXIT["fill"], "width": 1},
}
MARGIN = 0.07
# Many paths leave almost at once, and show little: the longest of a few is drawn.
TRIES = 3


def path_run(
    problem: fs.Problem, plane: fs.Grid, start: tuple[float, ...], seed: int
) -> Iterator[tuple[fs.studies.StablePath, list[Floats]] | None]:
    """A path, and the outline of its domain."""
    domain, alpha, paths = problem.domain, problem.alpha, []
    steps = 20_000 if problem.dim <= 10 else 6000
    for own in np.random.SeedSequence([seed, hash(alpha)]).generate_state(TRIES):
        paths.append(fs.studies.stable_path(domain, alpha, start, max_steps=steps, seed=own))
        yield None
    yield max(paths, key=lambda path: len(path.points)), outline_of(plane)


class ProcessView(BareView):
    name = "process"
    title = "Process"
    needs_bounded = True
    unstated = ("alpha", *DATA)
    more_loops = ("timed",)

    def tasks(self) -> dict[str, Task]:
        where = (self.bare, self.scene.plane, tuple(self.start))
        seed = self.choices.seed + (self.value_of(ROUND) << 64)
        return {"process": self.each_alpha(path_run, *where, seed)}

    def controls(self, results: Results) -> list[Field]:
        return [ALPHAS, fields.button("new", "New paths", hint="Draw other paths.")]

    def press(self, state: State, name: str, value: Any, results: Results) -> None:
        if name == "new":
            self.choose(state, round=(self.value_of(ROUND) + 1) % 10**9)

    def cards(self, results: Results) -> Cards:
        plot = self._plot(results["process"]) if "process" in results else None
        hint = HINTS.get(self.choices.dim, PROJECTED_HINT)
        return {"a": self.card("process", "The process and its balls", hint, plot)}

    def _plot(self, several: Several) -> PlotSpec:
        scene, found, is_line = self.scene, self.by_alpha(several), self.choices.dim == 1
        extent, lines = np.array(scene.plane.extent), found[0][2][1] if found else []
        span = np.ptp(extent)
        if is_line:
            lines = [np.array([[x, 0], [x, span]]) for x in np.ravel(lines)]
            extent = np.array([extent[0], 0, extent[1], span])
        box = extent + MARGIN * (extent[2:] - extent[:2]).min() * np.array([-1, -1, 1, 1])
        places, columns = self._places(stacked=is_long(extent))
        panels = Panels(
            box, places.max() + 1, columns, 1.9 if self.narrow or self.in_one_row else 1
        )
        marks: list[Mark] = [panels.in_each(lines)]
        titles, ends = [""] * len(panels.shifts), {name: list[Floats]() for name in ENDS}
        for i, alpha, (path, _) in found:
            points, (first, second) = path.points[:, scene.axes], places[i]
            if is_line:
                points = np.column_stack([points, span * path.times / path.times[-1]])
            end, ending = _within(box, points[-2], points[-1])
            points, shifts = np.vstack([points[:-1], end]), panels.shifts[places[i]]
            centres = points[path.ball_indices] + shifts[1]
            whole = _style("path", i, alpha, panels.origin(first))
            balls = _style("balls", i, alpha, panels.origin(second))
            marks.append(Line(*(points + shifts[0]).T, width=1.2, **whole))
            marks.append(balls_mark(centres, path.radii, is_line, **balls))
            if not self.narrow:
                jumps = _style("jumps", i, alpha, panels.origin(second))
                marks.append(Line(*np.vstack([centres, end + shifts[1]]).T, width=1.5, **jumps))
            ends["start"] += list(points[0] + shifts)
            ends[ending] += list(end + shifts) if path.left else []
            titles[second] = balls_text(len(centres)) + ("" if path.left else " so far")
            took = f"{'exit at' if path.left else 'inside at'} t = {path.times[-1]:.2g}"
            titles[first] = f"{alpha_label(alpha)}: {titles[second] if self.narrow else took}"
        marks += [dot_at(ends[name], **style) for name, style in ENDS.items() if ends[name]]
        across, up = end_ticks(extent)
        labels = [*scene.labels, "time, up to the exit"]
        return panels.plot(marks, titles, labels, (across, [] if is_line else up))

    def _places(self, *, stacked: bool) -> tuple[Array, int]:
        """For each α the numbers of its two panels, and the number of columns.

        Beside a lesson the two are one, with the balls over the path.
        """
        count = len(self.alphas)
        if self.narrow:
            return np.arange(count).repeat(2).reshape(count, 2), 1 if stacked else 2
        if stacked:
            return np.arange(2 * count).reshape(count, 2), 2
        return np.arange(2 * count).reshape(2, count).T, count


def _style(kind: str, index: int, alpha: float, origin: tuple[float, float]) -> dict[str, Any]:
    names = {"name": f"{kind}{index}", "listed_as": f"{kind}, {alpha_label(alpha)}"}
    return {**names, "colour": ALPHA_COLOURS[index], "origin": origin}


def _within(box: Floats, before: Floats, end: Floats) -> tuple[Floats, str]:
    """The end of the last jump, or where it crosses the box's edge."""
    jump, held = end - before, np.clip(end, box[:2], box[2:]) - before
    share = np.min(np.divide(held, jump, out=np.ones(2), where=jump != 0))
    return before + share * jump, "exit" if share >= 1 else "far"
