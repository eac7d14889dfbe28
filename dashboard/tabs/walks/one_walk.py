"""The picture of one walk up to some ball, and the terms of its score so far."""

from collections.abc import Iterator
from dataclasses import dataclass

import contourpy
import numpy as np
from bokeh import models

import fracsolver as fs

from ...model.scene import Scene
from ...plots.drawing import joined, route, signed
from ...runtime.field import Floats
from ...ui import INK, SERIES
from ..view import View
from .pick import balls_text, pick_walk

WALK_HINT = "Click to move the start."
PROJECTED_HINT = "A projection: an exit can seem to lie inside."
TERMS_HINT = "Each ball adds ζ rᵅ f; the exit adds g."
ENDINGS = {"jump": "left the domain", "layer": "stopped in the ε-layer", "cap": "cut off"}
THINNEST_LAYER = 0.03  # of half the shortest side, as drawn
MOST_BALLS = 300  # on show at once: the first ones, which are large, and the newest


@dataclass(frozen=True)
class Replay:
    scene: Scene
    number: int
    walk: fs.Walk
    outline: list[Floats]
    # Polygons, each a list of rings.
    layer: list[list[Floats]]
    layer_label: str


def replay_run(
    problem: fs.Problem, scene: Scene, start: Floats, number: int, seed: int, eps: float
) -> Iterator[Replay | None]:
    number, walk = pick_walk(problem, start, number, seed, eps)
    yield None
    domain, outline = problem.domain, scene.plane.outline()
    width = max(eps, THINNEST_LAYER * (domain.upper - domain.lower).min() / 2)
    if domain.dim == 1:
        height = np.array([-1, -1, walk.steps + 2, walk.steps + 2])
        spans = [(a, min(a + width, b), max(b - width, a), b) for (a,), (b,) in outline]
        sides = [side for span in spans for side in (span[:2], span[2:])]
        layer = [[np.column_stack([(a, b, b, a), height])] for a, b in sides]
        outline = [np.column_stack([[x, x], height[1:3]]) for x in np.ravel(outline)]
    else:
        grid = scene.grid(200 if domain.dim <= 10 else 64, margin=0.02)
        depths = contourpy.contour_generator(grid.x, grid.y, domain.distance(grid.points))
        points, offsets = depths.filled(0, width)[:2]
        layer = [np.split(p, o[1:-1]) for p, o in zip(points, offsets, strict=True)]  # type: ignore[arg-type,index]
    label = "ε, drawn wider" if width > eps else f"ε = {signed(eps, '.2g')}"
    yield Replay(scene, number, walk, outline, layer, label)


class OneWalk:
    def __init__(self, view: View) -> None:
        self.chart = chart = view.chart("replay", "x₁", "x₂", equal=True)
        chart.figure.grid.visible = False
        strip = models.MultiPolygons(
            xs="xs", ys="ys", fill_color=SERIES[1], fill_alpha=0.45, line_color=None
        )
        self._layer = chart.add("layer", strip, "xs", "ys", label="ε-layer")
        self._layer.name = None
        self._outline = chart.line("outline", INK, line_width=1)
        tint = {"line_color": SERIES[0], "line_alpha": 0.7}
        disc = models.Circle(x="x", y="y", radius="radius", fill_color=SERIES[0], **tint)
        disc.fill_alpha = 0.08
        self._balls = chart.add("balls", disc, "x", "y", "radius")
        bar = models.Segment(x0="left", x1="right", y0="y", y1="y", line_width=4, **tint)
        self._intervals = chart.add("intervals", bar, "left", "right", "y")
        self._jumps = chart.line("jumps", INK, line_width=1.5)
        self._centres = chart.points("centres", SERIES[0], size=4)
        self._sources = chart.points("sources", SERIES[2], label="source", marker="x", line_width=2)
        self._exit = chart.points("exit", SERIES[4], label="exit", marker="diamond", size=12)

        self._sums = sums = view.chart("terms", "ball", "score so far", boxed=True)
        sums.figure.xaxis.ticker = models.BasicTicker(min_interval=1, num_minor_ticks=0)
        self._terms, self._exit_term = (
            sums.add(
                name,
                models.VBar(
                    x="x", width=0.8, bottom="before", top="after", fill_color=c, line_color=c
                ),
                *("x", "before", "after"),
                label=label,
            )
            for name, c, label in [
                ("terms", SERIES[2], "ζ rᵅ f"),
                ("g", SERIES[4], "g(exit)"),
            ]
        )
        self.cards = (
            view.card("One walk", WALK_HINT, chart),
            view.card("Its score", TERMS_HINT, sums),
        )

    def begin(self, replay: Replay) -> None:
        scene, walk = replay.scene, replay.walk
        x, y = joined(replay.outline).T
        self._outline.set(x=x, y=y)
        xs, ys = ([[[ring[:, k] for ring in rings] for rings in replay.layer]] for k in (0, 1))
        self._layer.set(xs=xs, ys=ys)
        lower, upper = np.reshape(scene.plane.extent, (2, -1))
        margin = 0.12 * (upper - lower).min()
        self.chart.figure.match_aspect = len(lower) == 2
        self.chart.count_upwards(len(lower) == 1)
        if len(lower) == 1:
            self.chart.show_box(lower[0] - margin, -0.5, upper[0] + margin, walk.steps + 0.5)
        else:
            self.chart.show_box(*(lower - margin), *(upper + margin))
        self.chart.label_axes(*[*scene.labels, "jumps"][:2])
        hint = PROJECTED_HINT if scene.domain.dim > 2 else WALK_HINT
        self.cards[0].show(hint=hint)
        self._layer.legend_item.label = {"value": replay.layer_label}
        sums = np.cumsum([0, *walk.terms, walk.exit_value])
        top = sums.max() if np.ptp(sums) else 1.0
        self._sums.show_box(0.4, sums.min(), max(walk.steps, 4) + 1.6, top)

    def draw(self, replay: Replay, stage: int) -> None:
        scene, walk = replay.scene, replay.walk
        balls, ended = min(stage, walk.steps), stage > walk.steps
        points, sources = route(walk, scene.domain)[:, scene.axes], walk.sources[:, scene.axes]
        if scene.domain.dim == 1:
            points = np.column_stack([points, np.arange(len(points))])
            sources = np.column_stack([sources, np.arange(len(sources))])
        shown = np.arange(balls)
        shown = shown[(shown < MOST_BALLS) | (shown == balls - 1)]
        (x, y), radii = points[shown].T, walk.radii[shown]
        if scene.domain.dim == 1:
            self._intervals.set(left=x - radii, right=x + radii, y=y)
        else:
            self._balls.set(x=x, y=y, radius=radii)
        self._centres.set(x=x, y=y)
        self._sources.set(x=sources[shown, 0], y=sources[shown, 1])
        self._jumps.set(x=points[:stage, 0], y=points[:stage, 1])
        self._exit.set(x=points[walk.steps : stage, 0], y=points[walk.steps : stage, 1])

        sums = np.cumsum([0, *walk.terms, walk.exit_value])[: stage + 1]
        for layer, part in ((self._terms, slice(balls)), (self._exit_term, slice(balls, None))):
            layer.set(x=np.arange(1, stage + 1)[part], before=sums[:-1][part], after=sums[1:][part])
        place = f"{balls_text(balls)}, {ENDINGS[walk.ending]}" if ended else f"ball {balls}"
        self.cards[0].show(readout=f"no. {replay.number:,}: {place}")
        self.cards[1].show(readout=_sum_text(sums, ended))


def _sum_text(sums: Floats, ended: bool) -> str:
    before, term, total = (
        signed(value, ".4g") for value in (sums[-2], *np.diff(sums[-2:]), sums[-1])
    )
    return f"{total} = {before} + {term}{' (g)' if ended else ''}"
