"""u against the distance to the boundary, with the fitted exponent beside α/2."""

import numpy as np

import fracsolver as fs
from fracsolver._base.numbers import signed
from fracsolver._figures.convergence import layer_marks, layer_plot
from fracsolver._figures.plot_spec import Mark

from ...model.scene import point_text
from ...plots.drawing import ALPHA_COLOURS
from ...runtime.scheduler import TURN_SECONDS
from ...runtime.tasks import Results, Task
from ...ui import Card, Field
from ..alphas import ALPHAS, alpha_label
from ..view import Cards, View

HINT = "Fitted slopes: α/2, unless g continues u smoothly."


def boundary_task(view: View) -> Task:
    how = {"paths": view.effort(40), "seed": view.choices.seed, "workers": 1, "every": TURN_SECONDS}
    return view.each_alpha(fs.studies.boundary_layer, view.problem, **how)


def boundary_card(view: View, results: Results, name: str, *, small: bool) -> Card:
    marks: list[Mark] = []
    place = ""
    for i, alpha, layer in view.by_alpha(results.get("boundary")):
        slope = signed(layer.fit.exponent) if layer.fit else "unclear"
        label = f"{alpha_label(alpha)}: {slope}" + f" (α/2 = {alpha / 2:g})" * (not small)
        marks += layer_marks(
            layer, f"rise{i}", label, ALPHA_COLOURS[i], f"fit, {alpha_label(alpha)}"
        )
        foot = layer.foot.round(6 - int(np.log10(layer.distance.max())))
        place = f"at {point_text(foot, view.scene.domain)}"
    plot = layer_plot(marks) if marks else None
    return view.card(name, "Boundary layer", HINT, plot, readout=place, facts=[place])


class BoundaryView(View):
    name = "boundary"
    title = "Boundary layer"
    needs_bounded = True
    unstated = ("alpha",)

    def tasks(self) -> dict[str, Task]:
        return {"boundary": boundary_task(self)}

    def controls(self, results: Results) -> list[Field]:
        return [ALPHAS]

    def cards(self, results: Results) -> Cards:
        return {"a": boundary_card(self, results, "boundary", small=False)}
