"""The mean step count of plain walks along a ray, for the paper's four α and the current one."""

import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

import fracsolver as fs

from ...model.scene import Scene
from ...runtime.field import Floats
from ...runtime.scheduler import SHORT_TURN_SECONDS
from ...ui import SERIES, Chart

PAPER_ALPHAS = (0.4, 0.8, 1.2, 1.6)
LABELS = ("α = 0.4", "0.8", "1.2", "1.6")
SECONDS_BETWEEN_CURVES = 0.4
COLOURS = (SERIES[5], SERIES[2], SERIES[1], SERIES[3])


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
    inside = scene.domain.contains(points)
    streams = {
        order: fs.stream(
            fs.Problem(scene.domain, order, f=1),
            points,
            paths=paths,
            seed=seed,
            eps=eps,
            sampler="random",
            workers=1,
            every=SHORT_TURN_SECONDS,
        )
        for order in dict.fromkeys((alpha, *PAPER_ALPHAS))
    }
    newest: dict[float, fs.Estimate] = {}
    due = 0.0
    while unfinished := [
        order for order in streams if not (order in newest and newest[order].finished)
    ]:
        behind = min(
            unfinished, key=lambda order: newest[order].progress if order in newest else -1
        )
        newest[behind] = next(streams[behind])
        progress = min(each.progress for each in newest.values())
        if len(newest) < len(streams) or (progress < 1 and time.monotonic() < due):
            yield None
            continue
        due = time.monotonic() + SECONDS_BETWEEN_CURVES
        steps = {order: np.where(inside, newest[order].steps, np.nan) for order in newest}
        yield StepCurves(distances, steps, alpha, progress)


class Steps:
    def __init__(self) -> None:
        self.chart = chart = Chart("steps", "distance from the centre", "mean steps")
        self._paper = {
            alpha: chart.line(f"{alpha:g}", colour, label=label, line_width=1.5)
            for alpha, colour, label in zip(PAPER_ALPHAS, COLOURS, LABELS, strict=True)
        }
        for alpha, layer in self._paper.items():
            layer.name = f"α = {alpha:g}"
        self._current = chart.line("current", label="current", line_width=3.5)
        chart.figure.y_range.start = 0

    def draw(self, curves: StepCurves) -> None:
        for alpha, layer in self._paper.items():
            layer.set(x=curves.distances, y=curves.steps[alpha])
        self._current.set(x=curves.distances, y=curves.steps[curves.alpha])
