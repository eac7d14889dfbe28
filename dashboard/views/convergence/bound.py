"""The paper's p* and q*, and its bound on the step count beside the measured count."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

import fracsolver as fs
from fracsolver._figures.convergence import BOUND, EPS
from fracsolver._figures.drawing import curve, positive
from fracsolver._figures.plot_spec import Axis, Line, Mark, PlotSpec

from ...model.choices import EVERY_EQUATION
from ...plots.drawing import ALPHA_COLOURS
from ...runtime.scheduler import TURN_SECONDS
from ...runtime.tasks import Results, Task
from ...ui import Field, Layout
from ..alphas import ALPHAS, alpha_label
from ..view import DATA, Cards, View

SMOOTH_EPS = np.geomspace(1e-6, 0.3, 80)
MEASURED_EPS = np.geomspace(1e-6, 0.1, 6)
P_HINT = "p*: the chance of a jump within 1/ε radii."
Q_HINT = "q*: the chance of a jump beyond 1/(1 − ε) radii."
STEPS_HINT = "1 + q*/(1 − p*)². Dots: measured in the unit ball."


def bound_run(ball: fs.Problem, **how: Any) -> Iterator[fs.studies.EpsBias]:
    _bound(ball.alpha)  # It refuses α = 2.
    yield from fs.studies.bias_against_eps(ball, eps=MEASURED_EPS, every=TURN_SECONDS, **how)


@functools.lru_cache(maxsize=32)
def _bound(alpha: float) -> fs.studies.StepBound:
    return fs.studies.step_bound(alpha, SMOOTH_EPS)


class BoundView(View):
    name = "bound"
    title = "Step bound"
    equations = EVERY_EQUATION
    unstated = ("alpha", "domain", *DATA)
    uses_bare = True
    mains = {"bound": ("Bound", "cab"), "p": ("p*", "a"), "q": ("q*", "b")}

    def tasks(self) -> dict[str, Task]:
        ball = fs.Problem(fs.Ball(self.choices.dim), 1.0)
        how = {"walks": self.effort(2), "seed": self.choices.seed}
        return {"bound": self.each_alpha(bound_run, ball, **how)}

    def layout(self) -> Layout:
        areas = "a b c | 1fr 1fr 2fr" if self.in_one_row else "a c / b c"
        return Layout(areas, upright="a b / c c")

    def controls(self, results: Results) -> list[Field]:
        return [ALPHAS]

    def cards(self, results: Results) -> Cards:
        p, q, steps = list[Mark](), list[Mark](), list[Mark]()
        for i, alpha, result in self.by_alpha(results.get("bound")):
            bound, label, colour = _bound(alpha), alpha_label(alpha), ALPHA_COLOURS[i]
            misses = positive(bound.one_minus_p**2)
            p.append(Line(bound.eps, misses, colour=colour, name=f"p{i}", label=label))
            q.append(Line(bound.eps, bound.q, colour=colour, name=f"q{i}", label=label))
            most = f"{bound.steps[0]:.0e}".replace("e+0", "e").replace("e+", "e")
            label += f": {result.steps[0]:.3g} < {most} at ε = 10⁻⁶"
            thin: Any = {"width": 1, "listed_as": f"measured, {alpha_label(alpha)}"}
            steps += [
                Line(
                    bound.eps, positive(bound.steps), colour=colour, name=f"bound{i}", label=label
                ),
                *curve(MEASURED_EPS, result.steps, colour, name=f"measured{i}", **thin),
            ]

        def plot(y: Axis, marks: list[Mark]) -> PlotSpec | None:
            return PlotSpec(EPS, y, marks) if "bound" in results else None

        counts = plot(BOUND, steps)
        where = f"n = {self.choices.dim}, from |x| = ½"
        return {
            "a": self.card("p", "(1 − p*)²", P_HINT, plot(Axis("(1 − p*)²", log=True), p)),
            "b": self.card("q", "q*", Q_HINT, plot(Axis("q*"), q)),
            "c": self.card("bound", "Step bound", STEPS_HINT, counts, readout=where),
        }
