"""Where the walks from the start point land, and how many steps they take."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import contourpy
import numpy as np
from bokeh.events import Tap

import fracsolver as fs

from ...model.choices import EVERY_EQUATION, STEADY
from ...model.scene import is_long
from ...plots.drawing import Colouring, curve, joined, placed, positive
from ...runtime.field import Floats
from ...runtime.scheduler import TURN_SECONDS
from ...ui import INK, SERIES, Deck, compact
from ...ui.fields import Field
from ..beside import Beside, Main
from ..view import View

HINT = "Here g is read. Click to move the start."
PROJECTED_HINT = "A projection, so many exits seem to lie inside."
STEPS_HINT = "A few linger near the boundary."
BESIDE = Beside(landings=Main("Landings", "a", on_line="b"), steps=Main("Steps", "c"))
MOST_BARS = 60


@dataclass(frozen=True)
class Landed:
    study: fs.studies.Landings
    outline: list[Floats]
    patch: list[Floats]
    start: Floats

    @property
    def progress(self) -> float:
        return self.study.progress


def patch_of(g: Callable[[Floats], Floats], grid: fs.Grid) -> list[Floats]:
    """The outline of where g is not zero, if that is a small part of the plane's picture."""
    lives = np.zeros(grid.shape)
    lives[~grid.inside] = g(grid.points[~grid.inside]) != 0
    if grid.domain.dim != 2 or min(grid.shape) < 2 or lives.mean() > 0.25:
        return []
    lines = contourpy.contour_generator(grid.x, grid.y, lives).lines(0.5)
    return [np.asarray(line) for line in lines]


class LandingsView(View):
    name = "landings"
    title = "Landings"
    equations = EVERY_EQUATION
    unstated = ("f", "c", "u0", "beta")

    def build(self) -> Deck:
        self._map = self.chart("landings", "x₁", "x₂", equal=True)
        self._map.figure.grid.visible = False
        self._colouring = Colouring(self._map, "density", log=True)
        self._image = self._colouring.image("density")
        self._outline = self._map.line("outline", INK)
        self._patch = self._map.line("patch", SERIES[4], label="g ≠ 0 in here")
        self._start = self._map.points("start", "#fff", size=9, line_color="#1b2230")
        line = self.chart("landings-line", "x₁", "density", y_log=True)
        self._curve = curve(line, "density", SERIES[0])  # at α = 2 only two dots are left
        counts = self.chart("step-counts", "steps", "share")
        counts.figure.y_range.start = 0
        counts.figure.xaxis.ticker.min_interval = 1
        self._bars = counts.bars("share")
        for chart in (self._map, line):
            chart.figure.on_event(Tap, self.move_start)
        self._cards = (
            self.card("Where walks land", HINT, self._map),
            self.card("Where walks land", HINT, line),
            self.card("Step counts", STEPS_HINT, counts),
        )
        self._deck = Deck(*self._cards, areas="a c")
        return self._deck

    def controls(self) -> list[Field]:
        return BESIDE.controls(self)

    def update(self) -> None:
        scene, choices, start = self.state.scene, self.state.choices, self.start()
        problem, walks = fs.Problem(scene.domain, choices.alpha), self.effort(400)
        # Only the steady equation's g is a matter of place alone.
        is_steady = choices.equation == STEADY
        g, first = (
            (self.state.problem if is_steady else problem).g,
            "b" if problem.dim == 1 else "a",
        )
        if is_long(scene.plane.extent) and not self.in_one_row:
            self._deck.arrange(f"{first} / c", rows="2fr 1fr")
        else:
            self._deck.arrange(f"{first} c", columns="3fr 2fr")
        self._deck.when_upright(f"{first} / c", rows="2fr 1fr")
        BESIDE.arrange(self, self._deck)
        # A projection covers the outline with colours, in which grey is lost.
        self._outline.renderer.glyph.line_color = SERIES[4] if problem.dim > 2 else INK
        self._cards[0].show(hint=PROJECTED_HINT if problem.dim > 2 else HINT)

        def work() -> Iterator[Landed]:
            sides = np.diff(np.reshape(scene.plane.extent, (2, -1)), axis=0)
            margin = max(sides.min() / sides.max(), 0.2)
            grid, outline = scene.grid(120, margin=margin), scene.plane.outline()
            patch = patch_of(g, grid)
            for study in fs.studies.landings(
                problem,
                start,
                grid=grid,
                walks=walks,
                seed=choices.seed,
                eps=choices.eps,
                every=TURN_SECONDS,
            ):
                yield Landed(study, outline, patch, start[scene.axes])

        key = (problem, g, scene.key, tuple(start), walks, choices.seed, choices.eps)
        self.study("landings", work, self._draw, key, self._cards)

    def _draw(self, landed: Landed) -> None:
        study, grid, density = landed.study, landed.study.grid, positive(landed.study.density)
        if density.ndim == 1:
            self._curve.set(x=grid.x, y=density)
        else:
            self._image.set(image=[compact(density)], **placed(grid.extent))
            if study.in_view:
                high = 10 ** np.ceil(np.log10(np.nanmax(density)))
                self._colouring.mapper.update(low=high / 1e4, high=high)
            if not len(self._start.source.data["x"]):
                for layer, lines in ((self._outline, landed.outline), (self._patch, landed.patch)):
                    x, y = joined(lines).T
                    layer.set(x=x, y=y)
                self._start.set(x=landed.start[:1], y=landed.start[1:])
                self._map.show_box(*grid.extent)
                self._map.label_axes(*self.state.scene.labels)
        self._cards[density.ndim % 2].show(
            readout=f"{1 - study.in_view:.1%} land beyond this picture"
        )

        shares = study.step_counts / study.walks
        longest = max(int(np.searchsorted(np.cumsum(shares), 0.999)), 5)
        width = -(-longest // MOST_BARS)
        edges = np.arange(0 if shares[0] else 1, longest + width + 1, width) - 0.5
        tops = np.histogram(np.arange(len(shares)), edges, weights=shares)[0]
        self._bars.set(left=edges[:-1] + 0.05 * width, right=edges[1:] - 0.05 * width, top=tops)
        mean = shares @ np.arange(len(shares))
        self._cards[2].show(readout=f"mean {mean:.4g}, longest {len(shares) - 1:,}")
