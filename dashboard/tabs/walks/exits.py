"""When the process leaves the domain, and how fast its chance to be inside decays."""

import functools
import math

import numpy as np
from bokeh import models

import fracsolver as fs

from ...model.choices import EVERY_EQUATION
from ...model.scene import point_text
from ...plots.drawing import positive, with_error
from ...runtime.field import Floats
from ...runtime.scheduler import TURN_SECONDS
from ...ui import INK, SERIES, Deck
from ...ui.fields import Field
from ..beside import Beside, Main
from ..view import DATA, View

BESIDE = Beside(
    times=Main("Exit times", "a"), survival=Main("Survival", "b"), rate=Main("Rate", "c")
)
TIMES_HINT = "From the start point {}. Dashed: their mean."
SURVIVAL_HINT = "Its tail decays like exp(−λ₁t)."
RATE_HINT = "Fitted from t on. λ₁ is measured far later, on a refilled crowd."
UNSETTLED = (
    "The survival curve ends before its slope has settled, so its fitted rate is not yet λ₁. "
    "The Decay rate plot has λ₁ from far later times."
)
CROWDED = "For small α in high dimensions the eigenvalues crowd, and λ₁ can be a few per cent low."
MOST_BARS = 60
FEWEST_FOR_A_RATE = 20


def later_rates(study: fs.studies.Survival) -> tuple[Floats, Floats, Floats]:
    """Times, the rates fitted to the walks that outlast each, and their standard errors."""
    inside = study.surviving * study.walks
    waited = (np.cumsum(inside[::-1])[::-1] - inside / 2) * study.times[1]
    enough = inside >= FEWEST_FOR_A_RATE
    rates = inside[enough] / waited[enough]
    return study.times[enough], rates, rates / np.sqrt(inside[enough])


class ExitsView(View):
    name = "exits"
    title = "Exit times"
    equations = EVERY_EQUATION
    unstated = DATA

    def build(self) -> Deck:
        times = self.chart("exit-times", "exit time", "density")
        times.figure.y_range.start = 0
        self._bars = times.bars("density")
        self._mean = models.Span(dimension="height", line_color=INK, line_dash="dashed")
        self._mean.line_width = 2
        times.figure.add_layout(self._mean)

        self._survival = survival = self.chart(
            "survival", "t", "share still inside", y_log=True, boxed=True
        )
        self._band = survival.band("band", label="± 2 standard errors")
        self._curve = survival.line("surviving", label="measured")
        self._fit = survival.line("fit", SERIES[4], label="fitted tail", line_dash="dashed")

        self._decay = decay = self.chart("decay", "t", "decay rate", boxed=True)
        self._rate_band = decay.band("band", label="± 2 standard errors")
        self._rates = decay.line("rates", label="measured")
        self._lowest = decay.line("lowest", SERIES[2], label="λ₁", line_dash="dashed")
        self._cards = (
            self.card("Exit times", TIMES_HINT, times),
            self.card("Survival", SURVIVAL_HINT, survival),
            self.card("Decay rate", RATE_HINT, decay),
        )
        self._deck = Deck(*self._cards, areas="b a / b c")
        return self._deck

    def controls(self) -> list[Field]:
        return BESIDE.controls(self)

    def update(self) -> None:
        scene, choices, start = self.state.scene, self.state.choices, self.start()
        self._deck.arrange("a b c" if self.in_one_row else "b a / b c")
        self._deck.when_upright("b b / a c")
        BESIDE.arrange(self, self._deck)
        self.warn("crowded", *[CROWDED] * (choices.dim > 10 and choices.alpha < 0.5))
        place = point_text(start[scene.axes], scene.domain)
        self._cards[0].show(hint=TIMES_HINT.format(place))
        for card in self._cards:
            assert card.chart is not None
            card.chart.caption = f"from {place}"
        bare, how = fs.Problem(scene.domain, choices.alpha), {"seed": choices.seed}
        how["walks"] = self.effort(200, least=200)
        work = functools.partial(
            fs.studies.survival, scene.domain, choices.alpha, start, **how, every=TURN_SECONDS
        )
        key = (bare, tuple(start), *how.values())
        if self.study("exits", work, self._draw, key, self._cards, bare):
            self._mean.location = None

    def _draw(self, study: fs.studies.Survival) -> None:
        # The longest few would squeeze all others into a corner.
        last = int(np.argmax(study.surviving <= 0.005))
        stride = math.ceil(last / min(MOST_BARS, math.sqrt(study.walks)))
        marks = np.minimum(np.arange(0, last + stride, stride), len(study.times) - 1)
        edges = study.times[marks]
        tops = -np.diff(study.surviving[marks]) / np.diff(edges)
        self._bars.set(left=edges[:-1], right=edges[1:], top=tops)
        self._mean.location = study.mean
        mean = with_error(study.mean, study.mean_stderr)
        self._cards[0].show(readout=f"mean {mean}, from {study.walks:,} walks")

        t, shares, errors = study.times[:-1], study.surviving[:-1], study.surviving_stderr[:-1]
        floor = 0.5 / study.walks
        self._curve.set(x=t, y=positive(shares), stderr=errors)
        self._band.set(x=t, low=np.maximum(shares - 2 * errors, floor), high=shares + 2 * errors)
        self._survival.show_box(0, floor, study.times[-1], 1)
        if np.isfinite(study.rate):
            self._draw_rate(study)

    def _draw_rate(self, study: fs.studies.Survival) -> None:
        tail = study.tail_start + np.array(
            [0, math.log(study.tail_share * study.walks) / study.rate]
        )
        self._fit.set(x=tail, y=study.tail_share * np.exp(study.rate * (tail[0] - tail)))
        rate = with_error(study.rate, study.rate_stderr)
        self._cards[1].show(readout=f"fitted rate {rate}")
        # Also in the legend, since a saved figure has no readout.
        self._fit.relabel(f"rate {rate}")
        t, rates, errors = later_rates(study)
        self._rates.set(x=t, y=rates, stderr=errors)
        self._rate_band.set(x=t, low=rates - 2 * errors, high=rates + 2 * errors)
        end, lowest, error = max(t[-1], study.times[1]), study.eigenvalue, study.eigenvalue_stderr
        heights = [study.rate, lowest]
        self._decay.show_box(0, 0.4 * np.nanmin(heights), end, 1.6 * np.nanmax(heights))
        if np.isfinite(lowest):
            self._lowest.set(x=[0, end], y=[lowest] * 2, stderr=[error] * 2)
            self._cards[2].show(readout=(words := f"λ₁ = {with_error(lowest, error)}"))
            self._lowest.relabel(words)
            is_far = abs(study.rate - lowest) > 3 * math.hypot(study.rate_stderr, error)
            self.warn("exits", *[UNSETTLED] * bool(is_far))
