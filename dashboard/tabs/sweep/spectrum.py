"""The eigenvalues against α, beside those of the spectral fractional Laplacian."""

from typing import Any

import numpy as np
from bokeh import models
from bokeh.events import Tap

import fracsolver as fs

from ...model.choices import MODES
from ...model.titles import problem_title
from ...runtime.scheduler import TURN_SECONDS
from ...runtime.turns import Several, in_turn
from ...ui import INK, SERIES, Deck, fields
from ...ui.fields import Field
from ..solve.modes import TO_SURVIVAL
from ..view import View

# α = 2 first, since the dashed curves come from it; then coarse to fine.
ALPHAS = (2.0, 1.0, 0.25, 1.5, 0.5, 1.75, 0.75, 1.25)
COUNT = fields.number(
    "modes", "Modes", 6, low=1, high=20, whole=True, hint="How many of the lowest."
)
HINT = "Dashed: the spectral Laplacian, another operator, whose λ is larger. Click to set α."
WALKS_PER_PATH = 40


class SpectrumView(View):
    name = "sweep"
    title = "Sweep"
    equations = (MODES,)
    detour = TO_SURVIVAL

    def build(self) -> Deck:
        chart = self._chart = self.chart("spectrum", "α", "λ", y_log=True)
        self._spectral = chart.paths(
            "spectral", INK, label="spectral: λ(2)^(α/2)", line_dash="dashed"
        )
        self._curves = chart.paths("curves", label="integral: this page's", line_width=2)
        whisker = models.Segment(x0="x", x1="x", y0="low", y1="high", line_color=SERIES[0])
        self._intervals = chart.add("interval", whisker, "x", "low", "high")
        self._dots = chart.points("eigenvalues")
        self._curves.name = None
        chart.figure.on_event(Tap, self._clicked)
        self._card = self.card("Spectrum against α", HINT, chart)
        return Deck(self._card, areas="a")

    def controls(self) -> list[Field]:
        return [COUNT]

    def update(self) -> None:
        choices, domain = self.state.choices, self.state.scene.domain
        self._chart.caption = problem_title(choices).removeprefix("Eigenmodes: ").rpartition(",")[0]
        how = {
            "count": self.value_of(COUNT),
            "walks": WALKS_PER_PATH * choices.paths,
            "seed": choices.seed,
        }

        def work(alpha: float) -> Any:
            return fs.eigenmodes.stream(domain, alpha, **how, workers=1, every=TURN_SECONDS)

        key = (domain, *how.values())
        self.study(
            "spectrum",
            lambda: in_turn(ALPHAS, work),
            self._draw,
            key,
            [self._card],
            fs.Problem(domain, 1.0),
        )

    def _draw(self, several: Several) -> None:
        known = {
            a: modes
            for a, modes in sorted(several.results.items())
            if np.isfinite(modes.values).all()
        }
        doubts = [
            f"For α = {a:g}: {words}" for a, modes in known.items() for words in modes.warnings
        ]
        self.warn("spectrum", *[*several.refusals.values(), *doubts][:1])
        if not known:
            return
        alphas, values = np.array(list(known)), np.array([modes.values for modes in known.values()])
        low, high = np.concatenate([modes.interval() for modes in known.values()], axis=1)
        x, count = alphas.repeat(values.shape[1]), values.shape[1]
        self._curves.set(xs=[alphas] * count, ys=list(values.T.copy()))
        self._dots.set(x=x, y=values.ravel(), number=np.tile(np.arange(1, count + 1), len(alphas)))
        self._intervals.set(x=x, low=np.maximum(low, values.ravel() / 2), high=high)
        if 2.0 in known:
            smooth = np.linspace(min(ALPHAS), 2, 30)
            self._spectral.set(
                xs=[smooth] * count, ys=[top ** (smooth / 2) for top in known[2.0].values]
            )

    def _clicked(self, event: Any) -> None:
        if event.x is not None:
            self.state.change(alpha=min(ALPHAS, key=lambda alpha: abs(alpha - event.x)))
