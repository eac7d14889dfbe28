"""A walk in three dimensions, within cuts through the domain."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

import fracsolver as fs
from fracsolver._base.numbers import axis_name
from fracsolver._figures.colours import GREY, SERIES
from fracsolver._figures.drawing import BALL, EXIT, START
from fracsolver._figures.plot_spec import Discs, Dots, Line, Mark, PlotSpec

from ...model.choices import EVERY_EQUATION
from ...model.state import State
from ...plots.drawing import joined
from ...plots.marks import in_space
from ...plots.space import space_plot
from ...runtime.tasks import Results, Task, task
from ...ui import Field, fields
from ..view import DATA, Cards, View
from .one_walk import MOST_WALKS, NUMBER, balls_text, drawable, pick_walk

MOST_BALLS = 200


@dataclass(frozen=True)
class SpaceWalk:
    number: int
    summary: str
    plot: PlotSpec


def space_run(
    problem: fs.Problem, start: tuple[float, ...], shown: tuple[int, ...], number: int, **how: Any
) -> Iterator[SpaceWalk | None]:
    """Coordinates are those along the `shown` axes, from the centre of the domain's box."""
    domain, axes, lines = problem.domain, list(shown), []
    number, walk = pick_walk(problem, start, number, **how)
    centre, half = ((domain.upper + sign * domain.lower) / 2 for sign in (1, -1))
    for across, shares in ((2, np.linspace(-0.9, 0.9, 7)), (1, [-1e-3]), (0, [-1e-3])):
        for share in shares:
            yield None
            through = np.array(start)
            through[axes[across]] = (centre + share * half)[axes[across]]
            cut = fs.Grid(domain, 8, axes=np.delete(axes, across).tolist(), offset=through)
            lines += [(cut.embed(line) - centre)[:, axes] for line in cut.outline()]
    points, radii = drawable(walk, domain)
    points, wires = (points - centre)[:, axes], joined(lines).reshape(-1, 3)
    balls = np.flatnonzero(np.isfinite(radii))[:MOST_BALLS]
    marks: list[Mark] = [
        in_space(Line, wires, colour=GREY, alpha=0.6, width=1, name="domain"),
        in_space(Discs, points[balls], radius=radii[balls], **BALL),
        in_space(Line, points, colour=SERIES[1], name="jumps"),
        in_space(Dots, points[0], label="start", **START),
    ]
    if not (has_escaped := walk.ending == "escape"):
        marks.append(in_space(Dots, points[-1], name="exit", label="exit", **EXIT))
    reach = np.nanmax(np.linalg.norm(wires, axis=1), initial=half[axes].max())
    summary = f"no. {number:,}: {balls_text(walk.steps)}" + ", escaped for ever" * has_escaped
    yield SpaceWalk(number, summary, space_plot(marks, axes, np.full(3, 1.2 * reach), 1.3 * reach))


class SpaceView(View):
    name = "space"
    title = "In 3-D"
    equations = EVERY_EQUATION
    unstated = DATA
    uses_bare = uses_start = True

    @property
    def _setting(self) -> tuple[fs.Problem, tuple[float, ...], tuple[int, ...]]:
        """The problem, the start and the three axes."""
        if self.choices.dim < 3:
            return fs.Problem(fs.Ball(3), self.choices.alpha), (0.5, 0.0, 0.0), (0, 1, 2)
        axes = self.scene.axes
        return self.bare, tuple(self.start), (*axes, min({0, 1, 2} - set(axes)))

    def tasks(self) -> dict[str, Task]:
        choices = self.choices
        how = {"seed": choices.seed, "eps": None if choices.dim < 3 else choices.eps}
        return {"space": task(space_run, *self._setting, self.value_of(NUMBER), **how)}

    def controls(self, results: Results) -> list[Field]:
        button = fields.button("next", "Next walk", hint="Show another walk.")
        return [button, fields.TURN, fields.TILT]

    def press(self, state: State, name: str, value: Any, results: Results) -> None:
        if name == "next":
            number = results["space"].number if "space" in results else 0
            self.choose(state, walk=(self.value_of(NUMBER) or number) % MOST_WALKS + 1)

    def cards(self, results: Results) -> Cards:
        (problem, _, axes), dim, walk = self._setting, self.choices.dim, results.get("space")
        what = "Grey lines are cuts through the domain."
        if dim < 3:
            what = f"Your problem has n = {dim}, so this is the 3-D unit ball with its α."
        elif dim > 3:
            names = ", ".join(map(axis_name, axes))
            what = f"A projection from {dim} dimensions on {names}: an exit can seem inside."
        card = self.card(
            "space",
            "A walk in space" if dim <= 3 else "A walk, projected",
            f"{what} Drag to turn it.",
            walk and walk.plot,
            readout=walk.summary if walk else "",
            problem=problem,
            angles=(self.value_of(fields.TURN), self.value_of(fields.TILT)),
        )
        return {"a": card}
