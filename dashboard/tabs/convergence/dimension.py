"""Mean steps and time per walk against the dimension."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

from bokeh import models

import fracsolver as fs

from ...model.choices import Choices
from ...plots.drawing import curve, positive
from ...runtime.scheduler import TURN_SECONDS
from ...ui import SERIES, Deck
from ...ui.fields import Field
from ..beside import Beside, Main
from ..view import View

DIMS = (1, 2, 3, 5, 10, 20, 50, 100)
BESIDE = Beside(steps=Main("Steps", "ab"), time=Main("Time", "ba"))
STEPS_HINT = "From halfway to the domain's boundary."
BALL_HINT = "The unit ball stands in: this domain has one n."
TIME_HINT = "On one core. An exponential would be straight."


@dataclass(frozen=True)
class Costs:
    study: fs.studies.DimensionCost
    refusals: dict[int, str]

    @property
    def progress(self) -> float:
        return self.study.progress


def costs_run(choices: Choices, walks: int) -> Iterator[Costs | None]:
    if not choices.has_any_dimension:
        choices = choices.changed(shape="ball")
    problems, refusals = {}, {}
    for dim in DIMS:
        try:
            problems[dim] = choices.changed(dim=dim, exact="").problem()
        except ValueError as error:  # such as a formula with a y, on the line
            refusals[dim] = str(error).splitlines()[0]
        yield None
    for study in fs.studies.cost_against_dimension(
        problems.__getitem__, list(problems), walks=walks, seed=choices.seed, every=TURN_SECONDS
    ):
        yield Costs(study, refusals)


class DimensionView(View):
    name = "dimension"
    title = "Dimension"
    unstated = ("dim", "domain", "f", "g")

    def build(self) -> Deck:
        # On even axes, growth in proportion to n is a straight line.
        steps = self.chart("dim-steps", "dimension n", "mean steps")
        time = self.chart("dim-time", "dimension n", "µs a walk", y_log=True)
        for chart in (steps, time):
            chart.figure.xaxis.ticker = models.FixedTicker(ticks=[1, 10, 50, 100])
        steps.figure.y_range.start = 0
        self._steps, self._time = curve(steps, "steps", SERIES[0]), curve(time, "time", SERIES[1])
        self._cards = (
            self.card("Steps against n", STEPS_HINT, steps),
            self.card("Time against n", TIME_HINT, time),
        )
        self._deck = self.pair(*self._cards)
        return self._deck

    def controls(self) -> list[Field]:
        return BESIDE.controls(self)

    def update(self) -> None:
        BESIDE.arrange(self, self._deck)
        choices = self.state.choices
        walks = max(4 * choices.paths, 100)
        self._cards[0].show(hint=STEPS_HINT if choices.has_any_dimension else BALL_HINT)
        work = functools.partial(costs_run, choices, walks)
        shape = (choices.example, choices.shape, choices.outline, *choices.sizes.items())
        key = (self.state.problem, shape, walks, choices.seed)
        self.study("dimension", work, self._draw, key, self._cards)

    def _draw(self, costs: Costs) -> None:
        study, refusals = costs.study, costs.refusals
        if refusals:
            dims = ", ".join(map(str, refusals))
            self.warn("dimension", f"Left out: n = {dims}. {[*refusals.values()][-1]}")
        self._steps.set(x=study.dims, y=study.steps)
        self._time.set(x=study.dims, y=positive(1e6 * study.seconds))
        steps = dict(zip(study.dims.tolist(), study.steps.tolist(), strict=True))
        if steps.get(10, 0) > 0 and steps.get(100, 0) > 0:
            self._cards[0].show(readout=f"n = 10 → 100: × {steps[100] / steps[10]:.1f}")
        self._cards[1].show(readout=f"α = {self.state.problem.alpha:g}")
