"""The mean step count of plain walks along a ray, for the paper's four α and the current one."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

import fracsolver as fs
from fracsolver._base.arrays import Floats
from fracsolver._figures.plot_spec import Axis, Line, PlotSpec

from ...model.scene import Scene
from ...plots.drawing import ALPHA_COLOURS
from ...runtime.field import SECONDS_BETWEEN_CURVES
from ...runtime.scheduler import SHORT_TURN_SECONDS
from ...runtime.tasks import once_per_result
from ...runtime.turns import in_turn

LABELS = {0.4: "α = 0.4", 0.8: "0.8", 1.2: "1.2", 1.6: "1.6"}


@dataclass(frozen=True, eq=False)
class StepCurves:
    distances: Floats
    steps: dict[float, Floats]
    alpha: float
    progress: float


def steps_run(scene: Scene, alpha: float, **how: Any) -> Iterator[StepCurves | None]:
    distances, points = scene.ray(32 if scene.domain.dim <= 10 else 12)
    inside, alphas = scene.domain.contains(points), dict.fromkeys((alpha, *LABELS))
    # With no data at all, no walk would be made.
    data: dict[str, Any] = {"g": "sin(x)"} if isinstance(scene.domain, fs.Exterior) else {"f": "1"}

    def work(order: float) -> Iterator[fs.Estimate]:
        problem = fs.Problem(scene.domain, order, **data)
        return fs.stream(
            problem, points, **how, sampler="random", workers=1, every=SHORT_TURN_SECONDS
        )

    due = 0.0
    for several in in_turn(alphas, work):
        if several and several.refusals:
            raise ValueError(*list(several.refusals.values())[:1])
        whole = several is not None and len(several.results) == len(alphas)
        if several and whole and (several.progress == 1 or time.monotonic() >= due):
            due = time.monotonic() + SECONDS_BETWEEN_CURVES
            steps = {a: np.where(inside, each.steps, np.nan) for a, each in several.results.items()}
            yield StepCurves(distances, steps, alpha, several.progress)
        else:
            yield None


@once_per_result
def steps_plot(curves: StepCurves, log: bool) -> PlotSpec:
    x, steps = curves.distances, curves.steps
    marks = [
        Line(x, steps[alpha], name=f"α = {alpha:g}", label=label, colour=colour, width=1.5)
        for (alpha, label), colour in zip(LABELS.items(), ALPHA_COLOURS, strict=False)
    ]
    marks.append(Line(x, steps[curves.alpha], name="current", label="current", width=3.5))
    y = Axis("mean steps", log=log, limits=(None if log else 0, None))
    return PlotSpec(Axis("distance from the centre"), y, marks)
