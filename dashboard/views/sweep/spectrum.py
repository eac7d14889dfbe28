"""The eigenvalues against α, beside those of the spectral fractional Laplacian."""

import dataclasses
from typing import Any

import numpy as np

from fracsolver._equations import has_potential
from fracsolver._figures.colours import GREY
from fracsolver._figures.drawing import dots
from fracsolver._figures.plot_spec import Axis, Band, Mark, Paths, PlotSpec, Rule

from ...model.state import State
from ...plots.drawing import POINTER
from ...runtime.tasks import Results, Task, task
from ...runtime.turns import for_each_alpha
from ...ui import Field
from ..solve.modes import COUNT, EigenView, modes_run
from ..view import Cards

# α = 2 first, since the dashed curves come from it; then coarse to fine.
ALPHAS = (2.0, 1.0, 0.25, 1.5, 0.5, 1.75, 0.75, 1.25)
SPECTRAL_HINT = "Dashed: the spectral Laplacian, another operator, whose λ is larger. "
WALKS_PER_PATH = 40


class SpectrumView(EigenView):
    name = "sweep"
    title = "Sweep"
    unstated = ("alpha",)

    def tasks(self) -> dict[str, Task]:
        choices, operator = self.choices, dataclasses.replace(self.operator, alpha=2.0)
        how = {"count": self.value_of(COUNT), "walks": WALKS_PER_PATH * choices.paths}
        return {
            "spectrum": task(for_each_alpha, modes_run, operator, ALPHAS, **how, seed=choices.seed)
        }

    def controls(self, results: Results) -> list[Field]:
        return [COUNT]

    def warnings(self, results: Results) -> list[str]:
        known = _known(results).items()
        return [
            f"For α = {alpha:g}: {words}" for alpha, modes in known for words in modes.warnings
        ][:1]

    def cards(self, results: Results) -> Cards:
        plot = self._plot(known) if (known := _known(results)) else None
        hint = SPECTRAL_HINT * (not has_potential(self.problem)) + "Click to set α."
        return {"a": self.card("spectrum", "Spectrum against α", hint, plot, clicks=True)}

    def click(self, state: State, letter: str, x: float, y: float) -> None:
        state.change(alpha=min(ALPHAS, key=lambda alpha: abs(alpha - x)))

    def _plot(self, known: dict[float, Any]) -> PlotSpec:
        alphas, values = np.array(list(known)), np.array([modes.values for modes in known.values()])
        low, high = np.concatenate([modes.interval() for modes in known.values()], axis=1)
        x, y, count = alphas.repeat(values.shape[1]), values.ravel(), values.shape[1]
        numbers = {("number", "number"): np.tile(np.arange(1, count + 1), len(alphas))}
        marks: list[Mark] = [
            Rule(
                self.choices.alpha, name="current", label="current α", colour=POINTER, cursor=True
            ),
            Paths(
                [np.column_stack([alphas, each]) for each in values.T],
                label="integral: this page's",
            ),
            Band(
                x,
                y,
                np.maximum(low, y - np.abs(y) / 2),
                high,
                whiskers=True,
                name="interval",
                width=1,
            ),
            dots(x, y, name="eigenvalues", extras=numbers),
        ]
        if 2.0 in known and not has_potential(self.problem):
            smooth = np.linspace(min(ALPHAS), 2, 30)
            lines = [np.column_stack([smooth, top ** (smooth / 2)]) for top in known[2.0].values]
            style: dict[str, Any] = {"colour": GREY, "dash": "dashed", "width": 1.5}
            marks.append(Paths(lines, name="spectral", label="spectral: λ(2)^(α/2)", **style))
        return PlotSpec(Axis("α"), Axis("λ", log=bool(y.min() > 0)), marks)


def _known(results: Results) -> dict[float, Any]:
    return dict(sorted(results["spectrum"].results.items())) if "spectrum" in results else {}
