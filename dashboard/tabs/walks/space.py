"""A walk in three dimensions. The browser turns it, so dragging costs the server nothing."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh import events, models
from bokeh.transform import transform

import fracsolver as fs

from ...model.choices import EVERY_EQUATION
from ...model.scene import axis_name
from ...plots.drawing import joined, route
from ...runtime.field import Floats
from ...ui import INK, SERIES, Deck, Layer, fields
from ...ui.fields import Field
from ..view import View
from .pick import MOST_WALKS, NUMBER, balls_text, pick_walk

TURN = fields.slider("turn", "Turn", 30, -180, 180, whole=True, hint="Degrees around the upright.")
TILT = fields.slider("tilt", "Tilt", 20, -90, 90, whole=True, hint="Degrees from above.")
COLUMNS = ("x1", "x2", "x3")
MOST_BALLS = 200
_PROJECT = """
const [turn, tilt] = ["turn", "tilt"].map((name) => angles.data[name][0] * Math.PI / 180)
const [c, s, lean] = [Math.cos(turn), Math.sin(turn), Math.sin(tilt)]
const row = upright ? [lean * s, lean * c, Math.cos(tilt)] : [c, -s, 0]
const {x1, x2, x3} = source.data
return Float64Array.from(x1, (_, i) => row[0] * x1[i] + row[1] * x2[i] + row[2] * x3[i])
"""
_DRAG = """
const {turn: [turn], tilt: [tilt]} = angles.data
if (cb_obj.event_name == "pan") {
  angles.data.turn[0] = (turn + (cb_obj.sx - angles.pointer[0]) / 2 + 540) % 360 - 180
  angles.data.tilt[0] = Math.max(-90, Math.min(90, tilt + (cb_obj.sy - angles.pointer[1]) / 2))
  for (const source of sources) source.change.emit()
} else if (cb_obj.event_name == "panend") {
  angles.data = {turn: [Math.round(turn)], tilt: [Math.round(tilt)], released: [Date.now()]}
}
angles.pointer = [cb_obj.sx, cb_obj.sy]
"""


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
        figure = chart.figure
        figure.axis.visible = figure.grid.visible = False
        figure.toolbar.active_drag = None
        self._angles = models.ColumnDataSource(
            {"turn": [0], "tilt": [0]}, name=f"{chart.name}.angles"
        )
        self._wires = self._layer("domain", models.Line(line_color=INK, line_alpha=0.6))
        self._axes = self._layer("axes", models.Line(line_color=INK, line_dash="dotted"))
        self._names = self._layer("names", models.Text(text="text", text_align="center"), "text")
        disc = models.Circle(radius="radius", fill_color=SERIES[0], line_color=SERIES[0])
        disc.update(fill_alpha=0.08, line_alpha=0.6)
        self._balls = self._layer("balls", disc, "radius")
        self._jumps = self._layer("jumps", models.Line(line_color=SERIES[1], line_width=2))
        dot = models.Scatter(size=9, fill_color="#fff", line_color="#1b2230")
        self._start = self._layer("start", dot, label="start")
        dot = models.Scatter(size=13, marker="diamond", fill_color=SERIES[4], line_color=None)
        self._exit = self._layer("exit", dot, label="exit")
        self._axes.name = self._names.name = None

        shared = {"angles": self._angles, "sources": [layer.source for layer in chart.layers]}
        drag = models.CustomJS(args=shared, code=_DRAG)
        for event in (events.PanStart, events.Pan, events.PanEnd):
            figure.js_on_event(event, drag)
        redraw = "for (const source of sources) source.change.emit()"
        self._angles.js_on_change("data", models.CustomJS(args=shared, code=redraw))
        self._angles.on_change("data", self._dragged)
        self._number = 0
        self._card = self.card("A walk in space", "", chart)
        return Deck(self._card, areas="a")

    def controls(self) -> list[Field]:
        return [fields.button("next", "Next walk", hint="Show another walk."), TURN, TILT]

    def press(self, name: str) -> None:
        self.choose(walk=self._number % MOST_WALKS + 1)

    def update(self) -> None:
        problem, scene, choices = self.state.problem, self.state.scene, self.state.choices
        self._angles.data = {each.name: [self.value_of(each)] for each in (TURN, TILT)}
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

    def _layer(self, name: str, glyph: Any, *columns: str, label: str | None = None) -> Layer:
        glyph.update(x="x1", y="x2")
        layer = self._chart.add(name, glyph, *COLUMNS, *columns, label=label)
        layer.projection = self._projected
        for coordinate in "xy":
            args = {"angles": self._angles, "source": layer.source, "upright": coordinate == "y"}
            projection = models.CustomJSTransform(args=args, v_func=_PROJECT)
            setattr(glyph, coordinate, transform("x1", projection))
        return layer

    def _projected(self, columns: dict[str, Any]) -> dict[str, Floats]:
        """What `_PROJECT` computes in the browser."""
        turn, tilt = (np.radians(self._angles.data[name][0]) for name in ("turn", "tilt"))
        x1, x2, x3 = (np.asarray(columns[name]) for name in COLUMNS)
        away = np.sin(turn) * x1 + np.cos(turn) * x2
        x, y = np.cos(turn) * x1 - np.sin(turn) * x2, np.sin(tilt) * away + np.cos(tilt) * x3
        return {"x": x, "y": y}

    def _draw(self, walk: SpaceWalk) -> None:
        def put(layer: Layer, points: Floats, **more: Any) -> None:
            layer.set(**dict(zip(COLUMNS, points.T.copy(), strict=True)), **more)

        self._number, tips = walk.number, 1.2 * walk.reach * np.eye(3)
        put(self._wires, walk.wires)
        put(self._axes, joined([np.array([0 * tip, tip]) for tip in tips]))
        put(self._names, tips, text=[axis_name(axis) for axis in walk.axes])
        put(self._balls, walk.points[:-1][:MOST_BALLS], radius=walk.radii[:MOST_BALLS])
        put(self._jumps, walk.points)
        put(self._start, walk.points[:1])
        put(self._exit, walk.points[-1:])
        self._chart.show_box(*(1.3 * walk.reach * np.array([-1, -1, 1, 1])))
        self._card.show(readout=f"no. {walk.number:,}: {balls_text(len(walk.radii))}")

    def _dragged(self, attr: str, old: Any, new: Any) -> None:
        if "released" in new:
            self.choose(turn=TURN.clean(new["turn"][0]), tilt=TILT.clean(new["tilt"][0]))
