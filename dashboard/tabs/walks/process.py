"""Paths of the α-stable process, beside the few balls that replace them."""

from collections.abc import Iterator

import numpy as np
from bokeh import models
from bokeh.transform import dodge

import fracsolver as fs

from ...model.choices import EVERY_EQUATION
from ...model.scene import is_long
from ...plots.panels import Panels, end_ticks
from ...runtime.field import Floats
from ...ui import SERIES, Deck, Layer, fields
from ...ui.fields import Field
from ..alphas import ALPHAS, alpha_label
from ..view import DATA, View
from .pick import balls_text

ROUND = fields.number("round", "Round", 0, hint="", low=0, high=10**9, whole=True)
HINT = "The longest of three exact paths, at evenly spaced times. A walk draws only its balls."
LINE_HINT = "The longest of three exact paths against time, and the intervals that a walk draws."
PROJECTED_HINT = "Projections of the longest of three exact paths, and of the balls that it leaves."
MARGIN = 0.07
# Many paths leave almost at once, and show little: the longest of a few is drawn.
TRIES = 3

# A path, and the outline of its domain.
Drawn = tuple[fs.studies.StablePath, list[Floats]]


class ProcessView(View):
    name = "process"
    title = "Process"
    equations = EVERY_EQUATION
    unstated = DATA

    def build(self) -> Deck:
        self._chart = chart = self.chart("process", "x₁", "x₂", equal=True)
        self._panels = Panels(chart)
        self._paths, self._jumps, self._balls = [], [], []
        for i, colour in enumerate(self.colours):
            self._paths.append(chart.line(f"path{i}", colour, line_width=1.2))
            disc = models.Ellipse(width="width", height="height", line_color=colour)
            disc.update(fill_color=colour, fill_alpha=0.12)
            self._balls.append(chart.add(f"balls{i}", disc, "x", "y", "width", "height"))
            self._jumps.append(chart.line(f"jumps{i}", colour, line_width=1.5))
        for layer in (*self._paths, *self._jumps, *self._balls):
            layer.renderer.glyph.update(x=dodge("x", 0), y=dodge("y", 0))
        self._marks = {
            "start": chart.points("starts", "#fff", label="start", line_color="#1b2230"),
            "exit": chart.points("exits", SERIES[4], label="exit", marker="diamond", size=10),
            "far": chart.points(
                "far",
                SERIES[4],
                label="exit beyond the picture",
                marker="diamond",
                size=10,
                fill_alpha=0,
            ),
        }
        for layer in self._marks.values():
            layer.name = None
        self._card = self.card("The process and its balls", HINT, chart)
        return Deck(self._card, areas="a")

    def controls(self) -> list[Field]:
        return [ALPHAS, fields.button("new", "New paths", hint="Draw other paths.")]

    def press(self, name: str) -> None:
        self.choose(round=(self.value_of(ROUND) + 1) % 10**9)

    def update(self) -> None:
        scene, start = self.state.scene, self.start()
        seed = self.state.choices.seed + (self.value_of(ROUND) << 64)

        def work(problem: fs.Problem) -> Iterator[Drawn | None]:
            steps, paths = 20_000 if problem.dim <= 10 else 6000, []
            for own_seed in np.random.SeedSequence([seed, hash(problem.alpha)]).generate_state(
                TRIES
            ):
                paths.append(
                    fs.studies.stable_path(
                        scene.domain, problem.alpha, start, max_steps=steps, seed=own_seed
                    )
                )
                yield None
            yield max(paths, key=lambda path: len(path.points)), scene.plane.outline()

        dim = scene.domain.dim
        self._card.show(hint={1: LINE_HINT, 2: HINT}.get(dim, PROJECTED_HINT))
        key, bare = (scene.key, tuple(start), seed, self.in_one_row), fs.Problem(scene.domain, 1.0)
        self.study_each_alpha("process", work, self._draw, key, [self._card], bare)

    def _draw(self, results: list[tuple[int, float, Drawn]]) -> None:
        if not results:
            return
        scene, count = self.state.scene, len(self.alphas())
        box, places = self._arrange(results[0][2][1], count)
        titles = [""] * len(self._panels.shifts)
        marks: dict[str, list[Floats]] = {name: [] for name in self._marks}
        for i, alpha, (path, _) in results:
            points, widths = path.points[:, scene.axes], 2 * path.radii
            heights = widths
            if scene.domain.dim == 1:
                span = np.ptp(scene.plane.extent)
                points = np.column_stack([points, span * path.times / path.times[-1]])
                heights = np.full(len(widths), span / 50)
            end, ending = _within(box, points[-2], points[-1])
            points = np.vstack([points[:-1], end])
            centres = points[path.ball_indices]
            first, second = self._panels.shifts[places[i]]
            label = alpha_label(alpha)
            _put(self._paths[i], f"path, {label}", points, first)
            if not self.narrow:
                _put(self._jumps[i], f"jumps, {label}", np.vstack([centres, end]), second)
            _put(self._balls[i], f"balls, {label}", centres, second, width=widths, height=heights)
            marks["start"] += [points[0] + first, points[0] + second]
            marks[ending] += [end + first, end + second] if path.left else []
            so_far = "" if path.left else " so far"
            balls = balls_text(len(widths)) + so_far
            titles[places[i, 1]] = balls
            took = f"{'exit at' if path.left else 'inside at'} t = {path.times[-1]:.2g}"
            titles[places[i, 0]] = f"{label}: {balls if self.narrow else took}"
        self._panels.title(titles)
        for name, layer in self._marks.items():
            x, y = np.reshape(marks[name], (-1, 2)).T
            layer.set(x=x, y=y)

    def _arrange(self, outline: list[Floats], count: int) -> tuple[Floats, np.ndarray]:
        """The box that each panel shows, and for each α the numbers of its two panels.

        Beside a lesson the two are one, with the balls over the path.
        """
        scene = self.state.scene
        extent = np.array(scene.plane.extent)
        if scene.domain.dim == 1:
            span = np.ptp(extent)
            outline = [np.array([[x, 0], [x, span]]) for x in np.ravel(outline)]
            extent = np.array([extent[0], 0, extent[1], span])
        ticks = end_ticks(extent)
        box = extent + MARGIN * (extent[2:] - extent[:2]).min() * np.array([-1, -1, 1, 1])
        stacked = is_long(extent)
        ticks = ticks if scene.domain.dim > 1 else (ticks[0], [])
        if self.narrow:
            places, columns = np.arange(count).repeat(2).reshape(count, 2), 1 if stacked else 2
        elif stacked:
            places, columns = np.arange(2 * count).reshape(count, 2), 2
        else:
            places, columns = np.arange(2 * count).reshape(2, count).T, count
        pitch = 1.9 if self.narrow or self.in_one_row else 1.0
        self._panels.arrange(box, ticks, int(places.max()) + 1, columns, least_pitch=pitch)
        self._panels.outline(outline)
        self._chart.label_axes(*[*scene.labels, "time, up to the exit"][:2])
        return box, places


def _within(box: Floats, before: Floats, end: Floats) -> tuple[Floats, str]:
    """The end of the last jump, or where it crosses the box's edge."""
    jump, held = end - before, np.clip(end, box[:2], box[2:]) - before
    share = np.min(np.divide(held, jump, out=np.ones(2), where=jump != 0))
    return before + share * jump, "exit" if share >= 1 else "far"


def _put(layer: Layer, name: str, points: Floats, shift: Floats, **columns: Floats) -> None:
    """The glyph is shifted, not the data, so that the CSV holds true coordinates."""
    if len(layer.source.data["x"]) == 0:
        glyph = layer.renderer.glyph
        glyph.x.transform.value, glyph.y.transform.value = shift
        layer.set(x=points[:, 0], y=points[:, 1], **columns)
        layer.name = name
