"""Gordon, Webb and Wolpert's two drums: their lowest modes, and whether their spectra differ."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from bokeh import models

import fracsolver as fs
from fracsolver._display.numbers import mode_name

from ...model.choices import EVERY_EQUATION, Choices
from ...model.scene import Scene, outline_of
from ...model.shapes import DRUMS
from ...plots.drawing import Colouring, joined, placed, with_error
from ...plots.panels import Panels
from ...runtime.field import Floats
from ...runtime.turns import Several, in_turn
from ...ui import DIVERGING, INK, SERIES, Deck, compact
from ...ui.fields import Field
from ..beside import Beside, Main
from ..solve.modes import WALKS_PER_PATH, Gallery, gallery_run
from ..view import View

BESIDE = Beside(drums=Main("Modes", "a"), gaps=Main("Differences", "b"))
COUNT, MOST_RESOLUTION = 3, 96
# More than the usual 2, since several modes are compared, and again as the run goes on.
ERRORS = 4
GALLERY_HINT = "A row for each drum, whatever domain the controls name."
GAPS_HINT = f"Second drum against first. Bars: ± {ERRORS} standard errors."


def verdict(gaps: Floats, errors: Floats) -> str:
    """What the error bars support. Both are in per cent."""
    if differing := [mode_name(int(i)) for i in np.flatnonzero(np.abs(gaps) > ERRORS * errors)]:
        return f"The drums differ in {', '.join(differing)}"
    bound = (np.abs(gaps) + ERRORS * errors).max()
    step = 10 ** (np.floor(np.log10(bound)) - 1)
    return f"No difference shows; any is under {step * np.ceil(bound / step):.3g}%"


class DrumsView(View):
    name = "drums"
    title = "Two drums"
    equations = EVERY_EQUATION
    unstated = ("domain",)

    def build(self) -> Deck:
        self._gallery = gallery = self.chart("drums", "", "", equal=True)
        gallery.figure.axis.visible = False
        colouring = Colouring(gallery)
        colouring.mapper.update(palette=DIVERGING, low=-1, high=1)
        colouring.bar.visible = False
        self._images = colouring.image("modes")
        self._outlines = gallery.line("drums", INK, line_width=1.5)
        self._panels = Panels(gallery)

        self._chart = chart = self.chart("gaps", "mode", "difference of λ, in %", boxed=True)
        chart.figure.xaxis.ticker = models.BasicTicker(min_interval=1, num_minor_ticks=0)
        chart.figure.add_layout(models.Span(location=0, line_color=INK, line_width=2))
        whisker = models.Segment(x0="x", x1="x", y0="low", y1="high", line_color=SERIES[0])
        whisker.line_width = 4
        self._bars = chart.add("bars", whisker, "x", "low", "high")
        self._gaps = chart.points("gaps", size=12)
        self._cards = (
            self.card("Two drums", GALLERY_HINT, gallery),
            self.card("Differences", GAPS_HINT, chart),
        )
        self._drawn: list[Any] = []
        self._deck = Deck(*self._cards, areas="a")
        return self._deck

    def controls(self) -> list[Field]:
        return BESIDE.controls(self)

    def update(self) -> None:
        BESIDE.arrange(self, self._deck)
        choices = self.state.choices
        alpha, seed, walks = choices.alpha, choices.seed, WALKS_PER_PATH * choices.paths
        resolution = min(choices.resolution, MOST_RESOLUTION)
        self._gallery.caption = f"α = {alpha:g}"
        self._chart.caption = f"two drums, α = {alpha:g}, ± {ERRORS} standard errors"

        def work(index: int) -> Iterator[Gallery | None]:
            scene = Scene.of(Choices(), DRUMS[index])
            # A seed of its own makes the two errors independent.
            how = {"count": COUNT, "walks": walks, "seed": 2 * seed + index}
            return gallery_run(scene, alpha, resolution, **how)

        key, bare = (alpha, seed, walks, resolution), fs.Problem(DRUMS[0], alpha)
        if self.study("drums", lambda: in_turn((0, 1), work), self._draw, key, self._cards, bare):
            self._drawn = []

    def _draw(self, several: Several) -> None:
        both: list[Gallery] = [each for _, each in sorted(several.results.items())]
        doubts = [words for each in both for words in each.modes.warnings]
        self.warn("drums", *[*several.refusals.values(), *doubts][:1])
        if len(both) < 2:
            return
        first, second = (each.modes for each in both)
        gaps = 100 * (second.values / first.values - 1)
        errors = 100 * np.hypot(first.stderr, second.stderr) / first.values
        words = "Too uncertain to compare" if doubts else verdict(gaps, errors)
        for card in self._cards:
            card.show(readout=words)
        if (
            sum(new.pictures is old.pictures for new, old in zip(both, self._drawn, strict=False))
            == 2
        ):
            return
        self._drawn, numbers = both, np.arange(1, COUNT + 1)
        self._gaps.set(x=numbers, y=gaps, stderr=errors)
        self._bars.set(x=numbers, low=gaps - ERRORS * errors, high=gaps + ERRORS * errors)
        # Steady from one α to the next, unless the bars need more.
        reach = max((np.abs(gaps) + ERRORS * errors).max(), 2.5)
        self._chart.show_box(0.5, -reach, COUNT + 0.5, reach)
        self._draw_modes(both)

    def _draw_modes(self, both: list[Gallery]) -> None:
        box = both[0].grid.extent
        self._panels.arrange(box, ([], []), 2 * COUNT, COUNT, least_pitch=1.4)
        shifts = self._panels.shifts
        self._images.set(
            image=list(compact(np.concatenate([each.pictures for each in both]))),
            **placed(*(box + np.tile(shifts, 2))),
        )
        outlines = [outline_of(each.grid)[0] for each in both]
        x, y = joined([outlines[i // COUNT] + shift for i, shift in enumerate(shifts)]).T
        self._outlines.set(x=x, y=y)
        self._panels.title(
            [
                f"{mode_name(i)} = {with_error(each.modes.values[i], each.modes.stderr[i])}"
                for each in both
                for i in range(COUNT)
            ]
        )
