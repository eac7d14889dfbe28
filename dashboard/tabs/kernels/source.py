"""The Green function of the current domain, for a unit source at the start point."""

import dataclasses
import functools
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh.events import Tap

import fracsolver as fs
from fracsolver._equations.base import has_potential

from ...model.choices import EVERY_EQUATION, MODES
from ...model.scene import Scene, is_long, outline_of, point_text
from ...plots.drawing import Colouring, joined, placed, positive
from ...plots.profile import line_through_start
from ...runtime.field import Floats
from ...runtime.scheduler import TURN_SECONDS
from ...ui import INK, SERIES, Deck, compact, fields
from ...ui.fields import Field
from ..beside import Beside, Main
from ..view import DATA, NO_PIXEL, Detour, View

SHOW = fields.choice(
    "show", "Show", "mean", {"mean": "G", "stderr": "Error"}, hint="G, or its standard error."
)
BESIDE = Beside(map=Main("Map", "a", on_line="b"), profile=Main("Profile", "b"))
MOVING = "Click to move the source, or type the start point."
ROW_HINT = "The row of pixels through the source."
NO_POTENTIAL = "This Green function is that of c = 0: it leaves your potential out."
MOST_RESOLUTION = {1: 128, 2: 96, 3: 48}
# The colours span this ratio at most, since G has no bound at the source.
COLOUR_RATIO = 1e4
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True)
class Green:
    """`exact` belongs to the row through the source, and is known only in a ball."""

    study: fs.studies.PointSource
    exact: Floats | None

    @property
    def progress(self) -> float:
        return self.study.progress


def green_run(
    problem: fs.Problem, scene: Scene, resolution: int, walks: int, seed: int, eps: float | None
) -> Iterator[Green]:
    grid, exact = scene.picture_grid(resolution), None
    if not grid.inside.any():
        raise ValueError(NO_PIXEL)
    if isinstance(problem.domain, fs.Ball):
        row = line_through_start(grid, scene, vertical=False)[0]
        exact = _exact_averages(problem.domain, problem.alpha, scene.start, grid, grid.points[row])
    for study in fs.studies.point_source(
        problem, scene.start, grid=grid, walks=walks, seed=seed, eps=eps, every=TURN_SECONDS
    ):
        yield Green(study, exact)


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
    equations = EVERY_EQUATION
    unstated = DATA
    detour = Detour(
        max(MOST_RESOLUTION),
        "hardly a walk meets a pixel. A ball's Green function has a formula in any dimension.",
        "Show that of a ball",
        "kernels",
        "ball",
    )

    def build(self) -> Deck:
        self._map = chart = self.chart("source-map", "x₁", "x₂", equal=True)
        chart.figure.grid.visible = False
        self._colouring = Colouring(chart, "G", log=True)
        self._image = self._colouring.image("pixels", "mean", "stderr")
        self._outline = chart.line("outline", INK)
        self._source = chart.points("source", "#fff", size=7, line_color="#1b2230")
        chart.read_images(self._image, value="@mean", name="G")
        self._profile = row = self.chart("source-row", "x₁", "G", y_log=True, boxed=True)
        self._band = row.band("band", label="± 2 standard errors")
        self._estimate = row.line("estimate", label="estimate")
        self._exact = row.line("exact", SERIES[4], label="exact", line_dash="dashed")
        chart.figure.on_event(Tap, self.move_start)
        row.figure.on_event(Tap, self._row_clicked)
        self._cards = (
            self.card("Green function", MOVING, chart, SHOW),
            self.card("Profile", ROW_HINT, row),
        )
        self._green: Green | None = None
        self._deck = Deck(*self._cards, areas="a b")
        return self._deck

    def controls(self) -> list[Field]:
        return BESIDE.controls(self)

    def update(self) -> None:
        choices = self.state.choices
        self._scene = scene = dataclasses.replace(self.state.scene, start=self.start())
        if choices.dim == 1:
            self._deck.arrange("b")
        elif is_long(scene.plane.extent):
            self._deck.arrange("a / b")
        else:
            self._deck.arrange("a b", columns="6fr 5fr")
        self._deck.when_upright("b" if choices.dim == 1 else "a / b")
        BESIDE.arrange(self, self._deck)
        averages = "Averages over a slab one pixel thick" if choices.dim == 3 else "Pixel averages"
        hint = f"{averages}. {MOVING}"
        self._cards[0].show(hint=hint)
        title, hint = ("Green function", hint) if choices.dim == 1 else ("Profile", ROW_HINT)
        self._cards[1].show(title=title, hint=hint)
        place = point_text(scene.start[scene.axes], scene.domain)
        self._map.caption = self._profile.caption = f"source at {place}"
        has_c = choices.equation != MODES and has_potential(self.state.problem)
        self.warn("potential", *[NO_POTENTIAL] * has_c)

        bare = fs.Problem(scene.domain, choices.alpha)
        resolution = min(choices.resolution, MOST_RESOLUTION[choices.dim])
        how = (resolution, self.effort(1000, least=1024), choices.seed, choices.eps)
        work, key = functools.partial(green_run, bare, scene, *how), (bare, scene.key, how)
        if self.study("source", work, self._draw, (key, tuple(scene.start)), self._cards, bare):
            self._green = None
        elif self._green:
            self._draw(self._green)

    def _row_clicked(self, click: Any) -> None:
        if self.state.choices.dim == 1:
            self.move_start(click)

    def _draw(self, green: Green) -> None:
        self._green, study, grid = green, green.study, green.study.grid
        self.warn("source", *study.warnings)
        self._cards[0].show(readout=self._map.caption)
        if len(grid.axes) == 2:
            self._draw_map(study)

        row, _, x, where = line_through_start(grid, self._scene, vertical=False)
        mean, stderr = study.mean[row], study.stderr[row]
        self._estimate.set(x=x, y=positive(mean), stderr=stderr)
        readout = where or self._map.caption
        if (mean > 0).any():
            floor, margin = mean[mean > 0].min() / 2, 2 * np.nan_to_num(stderr, posinf=0)
            low, high = (np.maximum(mean + sign * margin, floor) for sign in (-1, 1))
            self._band.set(x=x, low=low, high=high)
            self._profile.show_box(x[0], floor, x[-1], 1.2 * mean.max())
        if green.exact is not None:
            self._exact.set(x=x, y=green.exact)
            # The error of a pixel that few walks have met is itself too uncertain to count in.
            compared = np.isfinite(green.exact) & (mean > 4 * stderr) & (stderr > 0)
            if compared.any():
                misses = (mean - green.exact)[compared] / stderr[compared]
                readout = f"RMS miss: {np.sqrt(np.mean(misses**2)):.2f} standard errors"
        self._profile.label_axes(self._scene.labels[0], "G")
        self._cards[1].show(readout=readout)

    def _draw_map(self, study: fs.studies.PointSource) -> None:
        grid, quantity = study.grid, self.value_of(SHOW)
        shown = positive(getattr(study, quantity) * grid.inside)
        if np.isfinite(shown).any():
            # For small α the pixels at the source hold nearly all, and would leave the rest dark.
            low, high = np.nanquantile(shown, [0.02, 0.998])
            high = 2 ** np.ceil(np.log2(high) + 1e-9)
            low = max(2 ** np.floor(np.log2(low)), high / COLOUR_RATIO)
            self._colouring.mapper.update(low=low, high=high)
        self._colouring.bar.title = "G" if quantity == "mean" else "Standard error of G"
        columns = {"image": shown, "mean": study.mean, "stderr": study.stderr}
        self._image.set(
            **{name: [compact(values)] for name, values in columns.items()}, **placed(grid.extent)
        )
        if not len(self._source.source.data["x"]):
            x, y = joined(outline_of(grid)).T
            self._outline.set(x=x, y=y)
            x, y = study.source[list(grid.axes), None]
            self._source.set(x=x, y=y)
            self._map.show_box(*grid.extent)
            self._map.label_axes(*self._scene.labels)
