"""The mean step count of plain walks along a ray, for the paper's four α and the current one."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

import fracsolver as fs

from ...model.scene import Scene
from ...runtime.field import Floats
from ...runtime.scheduler import SHORT_TURN_SECONDS
from ...runtime.turns import in_turn
from ...ui import ALPHA_COLOURS, Chart

PAPER_ALPHAS = (0.4, 0.8, 1.2, 1.6)
LABELS = ("α = 0.4", "0.8", "1.2", "1.6")
SECONDS_BETWEEN_CURVES = 0.4


@dataclass(frozen=True)
class StepCurves:
    distances: Floats
    steps: dict[float, Floats]
    alpha: float
    progress: float


def steps_run(
    scene: Scene, alpha: float, paths: int, seed: int, eps: float | None
) -> Iterator[StepCurves | None]:
    distances, points = scene.ray(32 if scene.domain.dim <= 10 else 12)
    inside, alphas = scene.domain.contains(points), dict.fromkeys((alpha, *PAPER_ALPHAS))
    how: dict[str, Any] = {"paths": paths, "seed": seed, "eps": eps, "sampler": "random"}

    def work(order: float) -> Iterator[fs.Estimate]:
        problem = fs.Problem(scene.domain, order, f=1)
        return fs.stream(problem, points, **how, workers=1, every=SHORT_TURN_SECONDS)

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


class Steps:
    def __init__(self) -> None:
        self.chart = chart = Chart("steps", "distance from the centre", "mean steps")
        self._paper = {
            alpha: chart.line(f"{alpha:g}", colour, label=label, line_width=1.5)
            for alpha, colour, label in zip(PAPER_ALPHAS, ALPHA_COLOURS, LABELS, strict=False)
        }
        for alpha, layer in self._paper.items():
            layer.name = f"α = {alpha:g}"
        self._current = chart.line("current", label="current", line_width=3.5)
        chart.figure.y_range.start = 0

    def draw(self, curves: StepCurves) -> None:
        for alpha, layer in self._paper.items():
            layer.set(x=curves.distances, y=curves.steps[alpha])
        self._current.set(x=curves.distances, y=curves.steps[curves.alpha])
