"""The first screen for eigenmodes: a gallery with nodal lines, beside the domain to reshape."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import contourpy
import numpy as np
from bokeh import models
from scipy import ndimage

import fracsolver as fs
from fracsolver._display.numbers import mode_name

from ...model.choices import MODES
from ...model.scene import Scene, is_long, outline_of
from ...model.titles import problem_title
from ...plots.drawing import Colouring, joined, placed, with_error
from ...plots.editor import Editing, movable_vertices
from ...plots.panels import Panels
from ...runtime.field import Floats
from ...runtime.scheduler import TURN_SECONDS
from ...ui import DIVERGING, INK, SERIES, Deck, compact, fields
from ...ui.fields import Field
from ..view import Detour, View
from .solid import Solid

COUNT = fields.number(
    "modes", "Modes", 6, low=1, high=20, whole=True, hint="How many of the lowest."
)
SHOWN = fields.number("mode", "Mode", 1, low=1, high=20, whole=True, hint="The one in the solid.")
GALLERY_HINT = "Each mode is scaled to its own largest value. Black: where it is zero."
DOMAIN_HINT = "Reshape it here, and the modes follow."
WALKS_PER_PATH = 400
MOST_RESOLUTION = 96
TO_SURVIVAL = Detour(
    3,
    "eigenmodes need too large a basis. The survival curve gives λ₁ as its decay rate.",
    "Show the survival curve",
    "walks",
    "exits",
)


@dataclass(frozen=True)
class Gallery:
    """`pictures` are NaN outside the domain. They change only when the modes do."""

    modes: Any
    grid: fs.Grid
    pictures: Floats
    nodal_lines: list[list[Floats]]

    @property
    def progress(self) -> float:
        return float(self.modes.progress)


def gallery_run(
    scene: Scene, alpha: float, resolution: int, **how: Any
) -> Iterator[Gallery | None]:
    grid, values = scene.picture_grid(resolution), np.zeros(0)
    for modes in fs.eigenmodes.stream(scene.domain, alpha, **how, workers=1, every=TURN_SECONDS):
        if np.isnan(modes.values).any():
            yield None
            continue
        if not np.array_equal(modes.values, values):
            values, pictures = modes.values, modes(grid)
            # In space a slice may lie where a mode is zero, so the first mode sets a floor.
            peaks = np.abs(pictures).reshape(len(values), -1).max(axis=1)
            peaks = np.maximum(peaks, 0.5 * peaks[0] * (scene.domain.dim > 2) + 1e-300)
            pictures = np.where(grid.inside, (pictures.T / peaks).T, np.nan)
            lines = [_nodal_lines(grid, picture) for picture in pictures]
        yield Gallery(modes, grid, pictures, lines)


def _nodal_lines(grid: fs.Grid, picture: Floats) -> list[Floats]:
    """Not where the mode is so faint all around that noise decides its sign, nor specks."""
    if picture.ndim == 1 or min(picture.shape) < 2:
        return []
    nearby = ndimage.maximum_filter(np.abs(np.nan_to_num(picture)), max(picture.shape) // 8 + 1)
    clear = np.ma.masked_invalid(np.where(nearby > 0.08, picture, np.nan))
    lines = contourpy.contour_generator(grid.x, grid.y, clear).lines(0)
    return [np.asarray(line) for line in lines if len(line) > min(picture.shape) / 10]


class ModesView(View):
    name = "overview"
    title = "Overview"
    equations = (MODES,)
    detour = TO_SURVIVAL

    def build(self) -> Deck:
        gallery = self._gallery = self.chart("modes", "", "", equal=True)
        gallery.figure.axis.visible = False
        colouring = Colouring(gallery)
        colouring.mapper.update(palette=DIVERGING, low=-1, high=1)
        colouring.bar.visible = False
        self._images = colouring.image("modes")
        self._lines = gallery.line("lines", "#1b2230", line_width=1.3)
        self._curves = gallery.line("curves")
        self._panels = Panels(gallery)

        domain = self._domain = self.chart("domain", "x₁", "x₂", equal=True)
        self._outline = domain.line("outline", INK)
        spectrum = self.chart("spectrum", "number", "λ")
        spectrum.figure.xaxis.ticker = models.BasicTicker(min_interval=1, num_minor_ticks=0)
        whisker = models.Segment(x0="x", x1="x", y0="low", y1="high", line_color=SERIES[0])
        self._intervals = spectrum.add("interval", whisker, "x", "low", "high")
        self._values = spectrum.points("eigenvalues", size=8)
        self._cards = (
            self.card("Eigenmodes", GALLERY_HINT, gallery),
            self.card("Domain", DOMAIN_HINT, domain),
            self.card("Spectrum", "The eigenvalues, with their 95% intervals.", spectrum),
        )
        self._editing = Editing(domain, self.state, self._show_domain_card)
        self._drawn: Any = None
        self._deck = Deck(*self._cards, areas="a b / a c")
        self._solid = Solid(self, self._deck, self._images, SHOWN)
        return self._deck

    def controls(self) -> list[Field]:
        return [COUNT, *self._solid.controls()]

    def press(self, name: str) -> None:
        self._editing.end() if name == "done" else self.edit_polygon(afresh=name == "draw")

    def edit_polygon(self, *, afresh: bool, place: str = "") -> None:
        self._editing.begin(afresh=afresh, place=place)

    def update(self) -> None:
        scene, choices = self.state.scene, self.state.choices
        areas = "a" if self.narrow else "a b / a c" if choices.dim == 2 else "a c"
        caption = problem_title(choices).removeprefix("Eigenmodes: ")
        number = min(self.value_of(SHOWN), self.value_of(COUNT))
        has_solid = self._solid.is_wanted
        self._solid.update(shown=has_solid, row=number - 1, caption=f"mode {number}, {caption}")
        if has_solid:
            self._deck.arrange("a v / a c", columns="4fr 3fr", rows="2fr 1fr")
            self._deck.when_upright("a a / v c")
        else:
            self._deck.arrange(areas, columns="" if self.narrow else "7fr 3fr")
            self._deck.when_upright({"a": "a", "a c": "a / a / c"}.get(areas, "a a / a a / b c"))
        self._solid.place(scene.plane, "Mode, scaled")
        for card in self._cards:
            assert card.chart is not None
            card.chart.caption = caption
        self._editing.follow()
        self._show_domain_card()
        how = {
            "count": self.value_of(COUNT),
            "walks": WALKS_PER_PATH * choices.paths,
            "seed": choices.seed,
        }
        resolution = min(choices.resolution, MOST_RESOLUTION)
        work = functools.partial(gallery_run, scene, choices.alpha, resolution, **how)
        bare = fs.Problem(scene.domain, choices.alpha)
        # The old gallery stays until the new one is there, so that a drag does not flicker.
        key = (scene.key, choices.alpha, resolution, *how.values())
        self.study("modes", work, self._draw, key, [], bare, on_error=self._failed)

    def _show_domain_card(self) -> None:
        scene = self.state.scene
        if scene.domain.dim != 2:
            return
        buttons = [fields.button("draw", "Draw", hint="Click the vertices of a new polygon.")]
        if movable_vertices(scene.domain) is not None:
            buttons.append(fields.button("move", "Move vertices", hint="Drag the vertices here."))
        self._cards[1].show(
            hint=self._editing.hint(DOMAIN_HINT), controls=self._editing.controls() or buttons
        )
        x, y = joined(outline_of(scene.plane)).T
        self._outline.set(x=x, y=y)
        if not self._editing.active:
            lower, upper = np.reshape(scene.plane.extent, (2, 2))
            margin = 0.15 * (upper - lower).max()
            self._domain.show_box(*(lower - margin), *(upper + margin))

    def _failed(self, error: Exception) -> None:
        self._gallery.clear()
        self._intervals.clear()
        self._values.clear()

    def _draw(self, gallery: Gallery) -> None:
        modes, grid, count = gallery.modes, gallery.grid, len(gallery.pictures)
        self.warn("modes", *modes.warnings)
        self._cards[0].show(readout=f"{modes.walks:,} walks")
        if gallery.pictures is self._drawn:
            return
        self._drawn, numbers = gallery.pictures, np.arange(1, count + 1)
        self._values.set(x=numbers, y=modes.values, stderr=modes.stderr)
        self._intervals.set(x=numbers, **dict(zip(("low", "high"), modes.interval(), strict=True)))
        box: Any = grid.extent
        if len(grid.axes) == 1:
            height = np.ptp(box) / 4
            box = (box[0], -height, box[1], height)
        width, height = np.subtract(box[2:], box[:2])
        columns = (
            1
            if is_long(box) and count < 9
            else math.ceil(math.sqrt(1.1 * count * min(height / width, 1.5)))
        )
        self._panels.arrange(box, ([], []), count, min(columns, count), least_pitch=1.3)
        shifts = self._panels.shifts
        if len(grid.axes) == 1:
            self._images.clear()
            self._panels.outline([np.column_stack([ends, [0, 0]]) for ends in outline_of(grid)])
            curves = [[np.column_stack([grid.x, box[3] * picture])] for picture in gallery.pictures]
        else:
            self._images.set(
                image=list(compact(gallery.pictures)), **placed(*(box + np.tile(shifts, 2)))
            )
            self._panels.outline(outline_of(grid))
            curves = [[]] * count
        for layer, lines in ((self._lines, gallery.nodal_lines), (self._curves, curves)):
            x, y = joined(
                [line + shift for some, shift in zip(lines, shifts, strict=True) for line in some]
            ).T
            layer.set(x=x, y=y)
            layer.name = None
        pairs = enumerate(zip(modes.values, modes.stderr, strict=True))
        self._panels.title([f"{mode_name(i)} = {with_error(*pair)}" for i, pair in pairs])
