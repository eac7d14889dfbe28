"""A few whole walks from the start point: balls, jumps, source points and exits."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from bokeh import models

import fracsolver as fs

from ...model.scene import Scene, outline_of
from ...plots.drawing import as_paths, route
from ...runtime.field import Floats
from ...ui import INK, SERIES, Chart, fields

# A walk in a high dimension has thousands of balls. Its first ones are the large ones.
MOST_BALLS = 120
WALK_COUNT = fields.choice("walks", "Walks", 5, (1, 5, 20), hint="How many walks to draw.")


@dataclass(frozen=True)
class Traced:
    scene: Scene
    outline: list[Floats]
    walks: tuple[fs.Walk, ...]


def walks_run(
    problem: fs.Problem, scene: Scene, count: int, seed: int, eps: float | None
) -> Iterator[Traced]:
    walks = fs.trace(problem, scene.start, walks=count, seed=seed, eps=eps)
    yield Traced(scene, outline_of(scene.plane), walks)


class Walks:
    def __init__(self) -> None:
        self.chart = chart = Chart("walks", "x₁", "x₂", equal=True)
        self._outline = chart.paths("outline", INK, line_width=2)
        self._lines: list[Floats] = []
        tint = {"line_color": "color", "line_alpha": 0.55}
        disc = models.Circle(
            x="x", y="y", radius="radius", fill_color="color", fill_alpha=0.07, **tint
        )
        self._balls = chart.add("balls", disc, "x", "y", "radius", "color")
        bar = models.Segment(x0="x0", x1="x1", y0="y", y1="y", line_width=5, **tint)
        self._intervals = chart.add("intervals", bar, "x0", "x1", "y", "color")
        jump = models.MultiLine(xs="xs", ys="ys", line_color="color", line_width=1.5)
        self._jumps = chart.add("jumps", jump, "xs", "ys", "color")
        self._start = chart.points("start", "#fff", label="start", size=9, line_color="#1b2230")
        self._centres = chart.points("centres", INK, label="centre", size=3)
        self._sources = chart.points("sources", SERIES[2], label="source", marker="x", size=6)
        self._exits = chart.points("exits", SERIES[4], label="exit", marker="diamond", size=10)
        self._start.renderer.level = "annotation"
        chart.figure.grid.visible = False
        chart.show_box(-1, -1, 1, 1)

    def begin(self, traced: Traced) -> None:
        scene, chart = traced.scene, self.chart
        lower, upper = np.reshape(scene.plane.extent, (2, -1))
        margin = 0.18 * (upper - lower).min()
        chart.figure.match_aspect = scene.domain.dim > 1
        chart.count_upwards(scene.domain.dim == 1)
        if scene.domain.dim == 1:
            top = min(max(walk.steps for walk in traced.walks), MOST_BALLS) + 1
            ends = np.concatenate(traced.outline).ravel()
            self._outline.set(xs=[[end, end] for end in ends], ys=[[-1, top + 1]] * len(ends))
            self._start.set(x=scene.start, y=[0])
            chart.label_axes("x₁", "step")
            chart.show_box(lower[0] - 2 * margin, -0.5, upper[0] + 2 * margin, top)
        else:
            lines = traced.outline
            if lines is not self._lines or not self._outline.source.data["xs"]:
                self._outline.set(**as_paths(lines))
            x, y = scene.start[scene.axes]
            self._start.set(x=[x], y=[y])
            chart.label_axes(*scene.labels)
            chart.show_box(*(lower - margin), *(upper + margin))
        self._lines = traced.outline

    def draw(self, traced: Traced, count: int) -> str:
        """Draw the first `count` walks, and return what became of them, in words."""
        scene, walks = traced.scene, traced.walks[:count]
        colours = [SERIES[index % len(SERIES)] for index in range(len(walks))]
        paths = [_path(scene, walk) for walk in walks]
        radii = np.concatenate([walk.radii[:MOST_BALLS] for walk in walks])
        x, y = np.concatenate([path[:-1][:MOST_BALLS] for path in paths]).T
        tints = np.repeat(colours, [min(walk.steps, MOST_BALLS) for walk in walks]).tolist()
        sources = np.concatenate([walk.sources[:MOST_BALLS, scene.axes] for walk in walks])
        if scene.domain.dim == 1:
            self._balls.clear()
            self._intervals.set(x0=x - radii, x1=x + radii, y=y, color=tints)
            self._sources.set(x=sources[:, 0], y=y)
        else:
            self._intervals.clear()
            self._balls.renderer.glyph.fill_alpha = min(0.07, 1.2 / max(len(radii), 1))
            self._balls.set(x=x, y=y, radius=radii, color=tints)
            self._sources.set(x=sources[:, 0], y=sources[:, 1])
        self._centres.set(x=x, y=y)
        self._jumps.set(xs=[p[:, 0] for p in paths], ys=[p[:, 1] for p in paths], color=colours)
        exits = np.array([path[-1] for path in paths])
        self._exits.set(x=exits[:, 0], y=exits[:, 1])
        return steps_text(walks)


def steps_text(walks: tuple[fs.Walk, ...]) -> str:
    steps = [walk.steps for walk in walks]
    if len(steps) > 5:
        return f"{min(steps):,} to {max(steps):,} steps"
    return ", ".join(map(str, steps)) + (" step" if steps == [1] else " steps")


def _path(scene: Scene, walk: fs.Walk) -> Floats:
    """The plotted coordinates of each centre and of the exit. On the line, y counts the steps."""
    points = route(walk, scene.domain)[:, scene.axes]
    if scene.domain.dim == 1:
        points = np.column_stack([points[:, 0], np.arange(len(points))])
    # Beyond the drawn balls, a few hundred points trace the rest well enough.
    stride = len(points) // 500 + 1
    return np.vstack([points[:-1][:MOST_BALLS], points[:-1][MOST_BALLS::stride], points[-1:]])
