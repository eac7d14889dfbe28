"""Bias and mean steps against ε."""

import functools

import numpy as np
from bokeh import models

import fracsolver as fs

from ...plots.drawing import curve, draw_fit, positive, with_error
from ...runtime.scheduler import TURN_SECONDS
from ...ui import INK, SERIES, Deck
from ...ui.fields import Field
from ..beside import Beside, Main
from ..view import View

BESIDE = Beside(bias=Main("Bias", "ab"), steps=Main("Steps", "ba"))
BIAS_HINT = "The same walks at each ε, so most noise cancels."
STEPS_HINT = "Balls per walk. For α < 2 the count levels off."


class EpsView(View):
    name = "eps"
    title = "ε-layer"
    uses_g = True

    def build(self) -> Deck:
        bias = self.chart("bias", "ε", "|bias|", x_log=True, y_log=True)
        whisker = models.Segment(x0="x", x1="x", y0="low", y1="high", line_color=SERIES[0])
        self._intervals = bias.add("interval", whisker, "x", "low", "high")
        self._bias = bias.points("bias", label="bias ± 2 SE", size=8)
        self._hidden = bias.points(
            "bound",
            INK,
            label="lost in noise",
            marker="inverted_triangle",
            fill_alpha=0,
            size=8,
        )
        self._fit = bias.line("fit", SERIES[4], label="fit", line_width=1.5)
        steps = self.chart("eps-steps", "ε", "mean steps", x_log=True)
        steps.figure.y_range.start = 0
        self._steps = curve(steps, "steps", SERIES[0])
        self._cards = (
            self.card("Bias against ε", BIAS_HINT, bias),
            self.card("Steps against ε", STEPS_HINT, steps),
        )
        self._deck = self.pair(*self._cards)
        return self._deck

    def controls(self) -> list[Field]:
        return BESIDE.controls(self)

    def update(self) -> None:
        BESIDE.arrange(self, self._deck)
        problem, start, seed = self.state.problem, self.start(), self.state.choices.seed
        walks = self.effort(100 / max(problem.dim / 3, 1))
        work = functools.partial(
            fs.studies.bias_against_eps, problem, start, walks=walks, seed=seed, every=TURN_SECONDS
        )
        self.study("eps", work, self._draw, (problem, tuple(start), walks, seed), self._cards)

    def _draw(self, study: fs.studies.EpsBias) -> None:
        size, margin, clear = np.abs(study.bias), 2 * study.stderr, study.resolved
        self._bias.set(x=study.eps[clear], y=size[clear], bias=study.bias[clear])
        low, high = (size - margin)[clear], (size + margin)[clear]
        self._intervals.set(x=study.eps[clear], low=low, high=high)
        self._hidden.set(x=study.eps[~clear], y=positive(size + margin)[~clear])
        draw_fit(self._fit, study.fit)
        self._steps.set(x=study.eps, y=study.steps)
        fit = study.fit
        slope = f"slope {with_error(fit.exponent, fit.stderr)}" if fit else "too small for a slope"
        self._cards[0].show(readout=slope if size.any() else "no walk's score changes")
        self._cards[1].show(readout=f"{study.walks:,} walks")
