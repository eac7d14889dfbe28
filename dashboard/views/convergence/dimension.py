"""Mean steps and time per walk against the dimension."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field

import fracsolver as fs
from fracsolver._figures.convergence import dimension_plots

from ...model.choices import Choices
from ...runtime.scheduler import TURN_SECONDS
from ...runtime.tasks import Results, Task, task
from ...ui import Layout
from ..view import Cards, View

DIMS = (1, 2, 3, 5, 10, 20, 50, 100)
STEPS_HINT = "From halfway to the domain's boundary."
BALL_HINT = "The unit ball stands in: this domain has one n."
TIME_HINT = "On one core. An exponential would be straight."
TICKS: dict[float, str] = {dim: str(dim) for dim in (1, 10, 50, 100)}


@dataclass(frozen=True)
class Family:
    """A problem in each dimension. `key` holds what those depend on."""

    key: Hashable
    choices: Choices = field(compare=False)


@dataclass(frozen=True)
class Costs:
    study: fs.studies.DimensionCost
    refusals: dict[int, str]
    progress: float


def costs_run(family: Family, walks: int, seed: int) -> Iterator[Costs | None]:
    choices, problems, refusals = family.choices, {}, {}
    if not choices.has_any_dimension:
        choices = choices.changed(shape="ball")
    for dim in DIMS:
        try:
            problems[dim] = choices.changed(dim=dim, exact="", c="0", drift="").problem()
        except ValueError as error:  # such as a formula with a y, on the line
            refusals[dim] = str(error).splitlines()[0]
        yield None
    if not problems:
        raise ValueError(refusals[DIMS[-1]])
    for study in fs.studies.cost_against_dimension(
        problems.__getitem__, list(problems), walks=walks, seed=seed, every=TURN_SECONDS
    ):
        yield Costs(study, refusals, study.progress)


class DimensionView(View):
    name = "dimension"
    title = "Dimension"
    is_plain = True
    unstated = ("dim", "domain", "f", "g")
    mains = {"steps": ("Steps", "ab"), "time": ("Time", "ba")}

    def tasks(self) -> dict[str, Task]:
        choices = self.choices
        key = (
            self.problem,
            choices.example,
            choices.shape,
            choices.outline,
            *choices.sizes.items(),
        )
        walks = max(4 * choices.paths, 100)
        return {"dimension": task(costs_run, Family(key, choices), walks, choices.seed)}

    def layout(self) -> Layout:
        return Layout("a b", upright="a / b")

    def warnings(self, results: Results) -> list[str]:
        if not ((costs := results.get("dimension")) and costs.refusals):
            return []
        dims = ", ".join(map(str, costs.refusals))
        return [f"Left out: n = {dims}. {[*costs.refusals.values()][-1]}"]

    def cards(self, results: Results) -> Cards:
        steps, time, growth = None, None, ""
        if costs := results.get("dimension"):
            study = costs.study
            steps, time = dimension_plots(study, TICKS)
            by_dim = dict(zip(study.dims.tolist(), study.steps.tolist(), strict=True))
            if by_dim.get(10, 0) > 0 and by_dim.get(100, 0) > 0:
                growth = f"n = 10 → 100: × {by_dim[100] / by_dim[10]:.1f}"
        hint = STEPS_HINT if self.choices.has_any_dimension else BALL_HINT
        alpha = f"α = {self.choices.alpha:g}"
        return {
            "a": self.card("dim-steps", "Steps against n", hint, steps, readout=growth),
            "b": self.card("dim-time", "Time against n", TIME_HINT, time, readout=alpha),
        }
