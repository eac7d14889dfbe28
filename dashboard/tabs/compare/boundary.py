"""u against the distance to the boundary, with the fitted exponent beside α/2."""

import functools

import numpy as np

import fracsolver as fs

from ...model.scene import point_text
from ...plots.drawing import draw_fit, positive, signed
from ...runtime.scheduler import TURN_SECONDS
from ...ui import Deck
from ...ui.fields import Field
from ..alphas import ALPHAS, alpha_label
from ..view import View

HINT = "Fitted slopes: α/2, unless g continues u smoothly."


class BoundaryCard:
    def __init__(self, view: View, name: str, *, small: bool) -> None:
        self._view, self._small = view, small
        chart = view.chart(name, "distance to the boundary", "|u − g|", x_log=True, y_log=True)
        self._fits = view.alpha_lines(chart, "fit", line_width=1.5)
        self._points = [
            chart.points(f"rise{i}", colour, label="", size=5)
            for i, colour in enumerate(view.colours)
        ]
        self.card = view.card("Boundary layer", HINT, chart)

    def update(self) -> None:
        view = self._view
        paths, seed = view.effort(40), view.state.choices.seed
        work = functools.partial(
            fs.studies.boundary_layer, paths=paths, seed=seed, workers=1, every=TURN_SECONDS
        )
        view.study_each_alpha("boundary", work, self._draw, (paths, seed), [self.card])

    def _draw(self, layers: list[tuple[int, float, fs.studies.BoundaryLayer]]) -> None:
        for i, alpha, layer in layers:
            rise = np.abs(layer.rise)
            clear = positive(np.where(rise > 2 * layer.stderr, rise, 0))
            self._points[i].set(x=layer.distance, y=clear, stderr=layer.stderr)
            slope = signed(layer.fit.exponent) if layer.fit else "unclear"
            expected = "" if self._small else f" (α/2 = {alpha / 2:g})"
            self._points[i].relabel(f"{alpha_label(alpha)}: {slope}{expected}")
            draw_fit(self._fits[i], layer.fit)
            self._fits[i].name = f"fit, {alpha_label(alpha)}"
            foot = layer.foot[:3].round(6 - int(np.log10(layer.distance.max())))
            place = point_text(foot, self._view.state.problem.domain).replace(
                ")", ", …)" if len(layer.foot) > 3 else ")"
            )
            self.card.show(readout=f"at {place}")


class BoundaryView(View):
    name = "boundary"
    title = "Boundary layer"

    def build(self) -> Deck:
        self._boundary = BoundaryCard(self, "boundary", small=False)
        return Deck(self._boundary.card, areas="a")

    def controls(self) -> list[Field]:
        return [ALPHAS]

    def update(self) -> None:
        self._boundary.update()
