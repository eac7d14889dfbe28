"""A walk in three dimensions, within cuts through the domain."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from bokeh import models

import fracsolver as fs

from ...model.choices import EVERY_EQUATION
from ...model.scene import axis_name
from ...plots.drawing import joined, route
from ...plots.turntable import TILT, TURN, Turntable, put
from ...runtime.field import Floats
from ...ui import INK, SERIES, Deck, fields
from ...ui.fields import Field
from ..view import View
from .pick import MOST_WALKS, NUMBER, balls_text, pick_walk

MOST_BALLS = 200


@dataclass(frozen=True)
class SpaceWalk:
    """Coordinates are those along `axes`, from the centre of the domain's bounding box."""

    number: int
    radii: Floats
    points: Floats
    wires: Floats
    reach: float
    axes: list[int]


def space_run(
    problem: fs.Problem, start: Floats, axes: list[int], number: int, seed: int, eps: float | None
) -> Iterator[SpaceWalk | None]:
    domain = problem.domain
    number, walk = pick_walk(problem, start, number, seed, eps)
    centre, half = ((domain.upper + sign * domain.lower) / 2 for sign in (1, -1))
    wires = []
    for across, shares in ((2, np.linspace(-0.9, 0.9, 7)), (1, [-1e-3]), (0, [-1e-3])):
        for share in shares:
            yield None
            through = start.copy()
            through[axes[across]] = (centre + share * half)[axes[across]]
            cut = fs.Grid(domain, 8, axes=np.delete(axes, across).tolist(), offset=through)
            wires += [(cut.embed(line) - centre)[:, axes] for line in cut.outline()]
    points, wire = (route(walk, domain) - centre)[:, axes], joined(wires).reshape(-1, 3)
    reach = np.nanmax(np.linalg.norm(wire, axis=1), initial=half[axes].max())
    yield SpaceWalk(number, walk.radii, points, wire, float(reach), axes)


class SpaceView(View):
    name = "space"
    title = "In 3-D"
    equations = EVERY_EQUATION

    def build(self) -> Deck:
        self._chart = chart = self.chart("space", "", "", equal=True)
        self._table = table = Turntable(chart, self.choose)
        self._wires = table.layer("domain", models.Line(line_color=INK, line_alpha=0.6))
        disc = models.Circle(radius="radius", fill_color=SERIES[0], line_color=SERIES[0])
        disc.update(fill_alpha=0.08, line_alpha=0.6)
        self._balls = table.layer("balls", disc, "radius")
        self._jumps = table.layer("jumps", models.Line(line_color=SERIES[1], line_width=2))
        self._start, self._exit = table.ends_of_walks()
        self._number = 0
        self._card = self.card("A walk in space", "", chart)
        return Deck(self._card, areas="a")

    def controls(self) -> list[Field]:
        return [fields.button("next", "Next walk", hint="Show another walk."), TURN, TILT]

    def press(self, name: str) -> None:
        self.choose(walk=self._number % MOST_WALKS + 1)

    def update(self) -> None:
        problem, scene, choices = self.state.problem, self.state.scene, self.state.choices
        self._table.turn_to(self.value_of(TURN), self.value_of(TILT))
        if problem.dim < 3:
            domain: fs.Domain = fs.Ball(3)
            start, axes, eps = np.array([0.5, 0, 0]), [0, 1, 2], None
            what = f"Your problem has n = {problem.dim}, so this is the 3-D unit ball with its α."
        else:
            domain, start, eps = problem.domain, self.start(), choices.eps
            axes = [*scene.axes, min({0, 1, 2} - set(scene.axes))]
            what = "Grey lines are cuts through the domain."
        if problem.dim > 3:
            names = ", ".join(map(axis_name, axes))
            what = (
                f"A projection from {problem.dim} dimensions on {names}: an exit can seem inside."
            )
        self._chart.unstated = {"f", "g", *(("dim", "domain") if problem.dim < 3 else ())}
        title = "A walk in space" if problem.dim <= 3 else "A walk, projected"
        self._card.show(title=title, hint=f"{what} Drag to turn it.")
        bare, number = fs.Problem(domain, problem.alpha), self.value_of(NUMBER)
        work = functools.partial(space_run, bare, start, axes, number, choices.seed, eps)
        key = (bare, tuple(start), tuple(axes), number, choices.seed, eps)
        self.study("space", work, self._draw, key, [self._card])

    def _draw(self, walk: SpaceWalk) -> None:
        self._number = walk.number
        self._table.show_axes(walk.axes, np.full(3, 1.2 * walk.reach), 1.3 * walk.reach)
        put(self._wires, walk.wires)
        put(self._balls, walk.points[:-1][:MOST_BALLS], radius=walk.radii[:MOST_BALLS])
        put(self._jumps, walk.points)
        put(self._start, walk.points[:1])
        put(self._exit, walk.points[-1:])
        self._card.show(readout=f"no. {walk.number:,}: {balls_text(len(walk.radii))}")
