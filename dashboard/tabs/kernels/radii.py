"""Histograms of the solver's jump and source radii, over their exact densities."""

import functools

import numpy as np

import fracsolver as fs

from ...model.choices import EVERY_EQUATION
from ...plots.drawing import positive
from ...ui import SERIES, Deck
from ...ui.fields import Field
from ..beside import Beside, Main
from ..view import DATA, View

BESIDE = Beside(jump=Main("Jump", "ab"), source=Main("Source", "ba"))
JUMP_HINT = "A jump is R ball radii long, and R > 1."
BROWNIAN_HINT = "At α = 2 every jump ends on the sphere."
SOURCE_HINT = "f is read at ρ ball radii from the centre."
LEAST_DENSITY = 1e-8


class RadiiView(View):
    name = "radii"
    title = "Jump and source radii"
    equations = EVERY_EQUATION
    unstated = ("domain", *DATA)

    def build(self) -> Deck:
        jumps = self.chart(
            "jump", "R − 1, the part beyond the ball", "density", x_log=True, y_log=True
        )
        jumps.show_box(1e-3, 1e-7, 1e3, 1e3)
        self._jumps = jumps.bars("sampled", label="sampled")
        self._jumps.renderer.glyph.bottom = LEAST_DENSITY
        self._jump_law = jumps.line("exact", SERIES[4], label="exact")
        self._sources_chart = sources = self.chart("source", "ρ", "density", boxed=True)
        self._sources = sources.bars("sampled", label="sampled")
        self._source_law = sources.line("exact", SERIES[4], label="exact")
        self._cards = (
            self.card("Jump radius", JUMP_HINT, jumps),
            self.card("Source radius", SOURCE_HINT, sources),
        )
        self._deck = self.pair(*self._cards)
        return self._deck

    def controls(self) -> list[Field]:
        return BESIDE.controls(self)

    def update(self) -> None:
        BESIDE.arrange(self, self._deck)
        choices = self.state.choices
        alpha, dim, samples = choices.alpha, choices.dim, 200 * choices.paths
        self._cards[0].show(hint=BROWNIAN_HINT if alpha == 2 else JUMP_HINT)
        work = functools.partial(
            fs.studies.radius_histograms, alpha, dim, samples=samples, seed=choices.seed
        )
        self.study("radii", work, self._draw, (alpha, dim, samples, choices.seed), self._cards)

    def _draw(self, study: fs.studies.RadiusHistograms) -> None:
        alpha, dim = self.state.choices.alpha, self.state.choices.dim
        beyond, edges = study.jump_edges - 1, study.source_edges
        seen = study.jump_density > LEAST_DENSITY
        self._jumps.set(
            left=beyond[:-1][seen], right=beyond[1:][seen], top=study.jump_density[seen]
        )
        self._sources.set(left=edges[:-1], right=edges[1:], top=study.source_density)
        self._cards[1].show(readout=f"{study.samples:,} samples, n = {dim}")
        median, shown = fs.jump_radius(alpha, 0.5), study.jump_density @ np.diff(beyond)
        digits = 3 if median > 1.01 else 7
        summary = f"median R = {median:.{digits}g}; {1 - shown:.0%} off the axis"
        self._cards[0].show(readout=summary if alpha < 2 else "always R = 1, so no density")
        if len(self._source_law.source.data["x"]):
            return
        radii = np.linspace(0.002, 1, 500)
        law = fs.studies.source_radius_density(radii, alpha, dim)
        self._source_law.set(x=radii, y=law)
        self._sources_chart.show_box(0, 0, 1, 1.1 * law[radii > 0.01].max())
        if alpha < 2:
            law = fs.studies.jump_radius_density(study.jump_edges, alpha)
            self._jump_law.set(x=beyond, y=positive(law))
