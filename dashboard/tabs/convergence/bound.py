"""The paper's p* and q*, and its bound on the step count beside the measured count."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

import fracsolver as fs

from ...model.choices import EVERY_EQUATION
from ...plots.drawing import curve, positive
from ...runtime.scheduler import TURN_SECONDS
from ...ui import Deck
from ...ui.fields import Field
from ..alphas import ALPHAS, alpha_label
from ..beside import Beside, Main
from ..view import View

SMOOTH_EPS = np.geomspace(1e-6, 0.3, 80)
MEASURED_EPS = np.geomspace(1e-6, 0.1, 6)
BESIDE = Beside(bound=Main("Bound", "cab"), p=Main("p*", "a"), q=Main("q*", "b"))
P_HINT = "p*: the chance of a jump within 1/ε radii."
Q_HINT = "q*: the chance of a jump beyond 1/(1 − ε) radii."
STEPS_HINT = "1 + q*/(1 − p*)². Dots: measured in the unit ball."


@dataclass(frozen=True)
class BoundAndCount:
    bound: fs.studies.StepBound
    steps: np.ndarray
    progress: float


class BoundView(View):
    name = "bound"
    title = "Step bound"
    equations = EVERY_EQUATION
    unstated = ("domain", "f", "g")

    def build(self) -> Deck:
        p = self.chart("p", "ε", "(1 − p*)²", x_log=True, y_log=True)
        q = self.chart("q", "ε", "q*", x_log=True)
        steps = self.chart("bound", "ε", "mean steps", x_log=True, y_log=True)
        self._p, self._q = self.alpha_lines(p, "p"), self.alpha_lines(q, "q")
        self._bounds = self.alpha_lines(steps, "bound", label="")
        self._counts = [
            curve(steps, f"measured{i}", colour, line_width=1)
            for i, colour in enumerate(self.colours)
        ]
        self._cards = (
            self.card("(1 − p*)²", P_HINT, p),
            self.card("q*", Q_HINT, q),
            self.card("Step bound", STEPS_HINT, steps),
        )
        self._deck = Deck(*self._cards, areas="a b c").when_upright("a b / c c")
        return self._deck

    def controls(self) -> list[Field]:
        return [*BESIDE.controls(self), ALPHAS]

    def update(self) -> None:
        if self.in_one_row:
            self._deck.arrange("a b c", columns="1fr 1fr 2fr")
        else:
            self._deck.arrange("a c / b c")
        BESIDE.arrange(self, self._deck)
        walks, seed = self.effort(2), self.state.choices.seed

        def work(ball: fs.Problem) -> Iterator[BoundAndCount]:
            bound = fs.studies.step_bound(ball.alpha, SMOOTH_EPS)
            for study in fs.studies.bias_against_eps(
                ball, eps=MEASURED_EPS, walks=walks, seed=seed, every=TURN_SECONDS
            ):
                yield BoundAndCount(bound, study.steps, study.progress)

        ball = fs.Problem(fs.Ball(self.state.choices.dim), 1.0)
        self.study_each_alpha("bound", work, self._draw, (walks, seed), self._cards, ball)

    def _draw(self, results: list[tuple[int, float, BoundAndCount]]) -> None:
        for i, alpha, result in results:
            bound, label = result.bound, alpha_label(alpha)
            self._p[i].set(x=bound.eps, y=positive(bound.one_minus_p**2))
            self._q[i].set(x=bound.eps, y=bound.q)
            self._bounds[i].set(x=bound.eps, y=positive(bound.steps))
            self._counts[i].set(x=MEASURED_EPS, y=result.steps)
            self._p[i].name = self._q[i].name = label
            self._counts[i].name = f"measured, {label}"
            at_least_eps = f"{result.steps[0]:.3g} < {bound.steps[0]:.0e}".replace("e+0", "e+")
            self._bounds[i].relabel(f"{label}: {at_least_eps.replace('e+', 'e')} at ε = 10⁻⁶")
        self._cards[2].show(readout=f"n = {self.state.choices.dim}, from |x| = ½")
