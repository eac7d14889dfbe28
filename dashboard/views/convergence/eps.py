"""Bias and mean steps against ε."""

import fracsolver as fs
from fracsolver._base.numbers import with_error
from fracsolver._figures.convergence import bias_plot, eps_steps_plot

from ...runtime.scheduler import TURN_SECONDS
from ...runtime.tasks import Results, Task, task
from ...ui import Layout
from ..view import Cards, View

BIAS_HINT = "The same walks at each ε, so most noise cancels."
STEPS_HINT = "Balls per walk. For α < 2 the count levels off."


class EpsView(View):
    name = "eps"
    title = "ε-layer"
    is_plain = needs_bounded = True
    uses_g = uses_start = True
    mains = {"bias": ("Bias", "ab"), "steps": ("Steps", "ba")}

    def tasks(self) -> dict[str, Task]:
        walks = self.effort(100 / max(self.choices.dim / 3, 1))
        how = {"walks": walks, "seed": self.choices.seed, "every": TURN_SECONDS}
        return {"eps": task(fs.studies.bias_against_eps, self.problem, tuple(self.start), **how)}

    def layout(self) -> Layout:
        return Layout("a b", upright="a / b")

    def cards(self, results: Results) -> Cards:
        bias, steps, slope, walks = None, None, "", ""
        if study := results.get("eps"):
            bias, walks, fit = bias_plot(study), f"{study.walks:,} walks", study.fit
            steps = eps_steps_plot(study)
            slope = (
                f"slope {with_error(fit.exponent, fit.stderr)}" if fit else "too small for a slope"
            )
            slope = slope if study.bias.any() else "no walk's score changes"
        return {
            "a": self.card("bias", "Bias against ε", BIAS_HINT, bias, readout=slope),
            "b": self.card("eps-steps", "Steps against ε", STEPS_HINT, steps, readout=walks),
        }
