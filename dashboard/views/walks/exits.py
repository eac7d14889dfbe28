"""When the process leaves the domain, and how fast its chance to be inside decays."""

import math

import fracsolver as fs
from fracsolver._base.numbers import with_error
from fracsolver._figures.exits import rate_texts, survival_plots

from ...model.scene import point_text
from ...runtime.scheduler import TURN_SECONDS
from ...runtime.tasks import Results, Task, task
from ...ui import Layout
from ..view import Cards
from .start import BareView

SURVIVAL_HINT = "Its tail decays like exp(−λ₁t)."
RATE_HINT = "Fitted from t on. λ₁ is measured far later, on a refilled crowd."
UNSETTLED = (
    "The survival curve ends before its slope has settled, so its fitted rate is not yet λ₁. "
    "The Decay rate plot has λ₁ from far later times."
)
CROWDED = "For small α in high dimensions the eigenvalues crowd, and λ₁ can be a few per cent low."


class ExitsView(BareView):
    name = "exits"
    title = "Exit times"
    needs_bounded = True
    more_loops = ("timed",)
    mains = {"times": ("Exit times", "a"), "survival": ("Survival", "b"), "rate": ("Rate", "c")}

    def tasks(self) -> dict[str, Task]:
        where = (self.scene.domain, self.choices.alpha, tuple(self.start))
        how = {"walks": self.effort(200, least=200), "seed": self.choices.seed}
        return {"exits": task(fs.studies.survival, *where, every=TURN_SECONDS, **how)}

    def layout(self) -> Layout:
        return Layout("a b c" if self.in_one_row else "b a / b c", upright="b b / a c")

    def warnings(self, results: Results) -> list[str]:
        found = [CROWDED] * (self.choices.dim > 10 and self.choices.alpha < 0.5)
        if study := results.get("exits"):
            error = math.hypot(study.rate_stderr, study.eigenvalue_stderr)
            found += [UNSETTLED] * bool(abs(study.rate - study.eigenvalue) > 3 * error)
        return found

    def cards(self, results: Results) -> Cards:
        times, survival, decay, mean, rate, lowest = None, None, None, "", "", ""
        if study := results.get("exits"):
            mean = f"mean {with_error(study.mean, study.mean_stderr)}, from {study.walks:,} walks"
            times, survival, decay = survival_plots(study)
            rate, lowest = rate_texts(study)
        place = point_text(self.start[self.scene.axes], self.scene.domain)
        hint = f"From the start point {place}. Dashed: their mean."
        return {
            "a": self.card("exit-times", "Exit times", hint, times, readout=mean),
            "b": self.card("survival", "Survival", SURVIVAL_HINT, survival, readout=rate),
            "c": self.card("decay", "Decay rate", RATE_HINT, decay, readout=lowest),
        }
