"""Histograms of the solver's jump and source radii, over their exact densities."""

import functools

import numpy as np

import fracsolver as fs
from fracsolver._base.arrays import Floats
from fracsolver._figures.colours import SERIES
from fracsolver._figures.drawing import positive
from fracsolver._figures.kernels import jump_plot, source_plot
from fracsolver._figures.plot_spec import Line

from ...model.choices import EVERY_EQUATION
from ...runtime.tasks import Results, Task, task
from ...ui import Layout
from ..view import DATA, Cards, View

JUMP_HINT = "A jump is R ball radii long, and R > 1."
BROWNIAN_HINT = "At α = 2 every jump ends on the sphere."
SOURCE_HINT = "f is read at ρ ball radii from the centre."


class RadiiView(View):
    name = "radii"
    title = "Jump and source radii"
    equations = EVERY_EQUATION
    unstated = ("domain", *DATA)
    uses_bare = True
    mains = {"jump": ("Jump", "ab"), "source": ("Source", "ba")}

    def tasks(self) -> dict[str, Task]:
        choices = self.choices
        how = {"samples": 200 * choices.paths, "seed": choices.seed}
        return {"radii": task(fs.studies.radius_histograms, choices.alpha, choices.dim, **how)}

    def layout(self) -> Layout:
        return Layout("a b", upright="a / b")

    def cards(self, results: Results) -> Cards:
        alpha, dim = self.choices.alpha, self.choices.dim
        jumps, sources, summary, samples = None, None, "", ""
        if study := results.get("radii"):
            jumps = jump_plot(study, _jump_law(study.jump_edges, alpha) if alpha < 2 else None)
            sources = source_plot(study, _source_law(alpha, dim))
            median = fs.jump_radius(alpha, 0.5)
            hidden = 1 - study.jump_density @ np.diff(study.jump_edges)
            summary = (
                f"median R = {median:.{3 if median > 1.01 else 7}g}; {hidden:.0%} off the axis"
            )
            summary = summary if alpha < 2 else "always R = 1, so no density"
            samples = f"{study.samples:,} samples, n = {dim}"
        hint = BROWNIAN_HINT if alpha == 2 else JUMP_HINT
        return {
            "a": self.card("jump", "Jump radius", hint, jumps, readout=summary),
            "b": self.card("source", "Source radius", SOURCE_HINT, sources, readout=samples),
        }


def _jump_law(edges: Floats, alpha: float) -> Line:
    law = positive(fs.studies.jump_radius_density(edges, alpha))
    return Line(edges - 1, law, colour=SERIES[4], name="exact", label="exact")


@functools.lru_cache(maxsize=32)
def _source_law(alpha: float, dim: int) -> Line:
    radii = np.linspace(0.002, 1, 500)
    law = fs.studies.source_radius_density(radii, alpha, dim)
    return Line(radii, law, colour=SERIES[4], name="exact", label="exact")
