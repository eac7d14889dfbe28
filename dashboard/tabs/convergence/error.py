"""The error against the path count: for several α, and for the three ways of sampling."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

import fracsolver as fs

from ...plots.drawing import curve, positive, signed
from ...runtime.scheduler import TURN_SECONDS
from ...runtime.turns import Several, in_turn
from ...ui import INK, SERIES, Deck, Layer
from ...ui.fields import Field
from ..alphas import ALPHAS, alpha_label
from ..beside import Beside, Main
from ..view import NO_PIXEL, View

WAYS: dict[str, tuple[str, dict[str, Any]]] = {
    "random": ("plain walks", {"sampler": "random"}),
    "sobol": ("Sobol points", {"sampler": "sobol"}),
    "share": ("shared walks", {"sampler": "sobol", "share": True}),
}
LOG_LOG: dict[str, Any] = {"x_log": True, "y_log": True}
BESIDE = Beside(paths=Main("By paths", "a"), time=Main("By time", "b"))
FEWEST_PATHS, MOST_PATHS_OF_WAYS = 64, 1024


def measure(problem: fs.Problem) -> str:
    return "RMS error" if problem.exact is not None else "RMS standard error"


def draw_error(layer: Layer, label: str, errors: fs.studies.ErrorCurve) -> None:
    layer.set(x=errors.paths, y=positive(errors.error))
    if errors.fit:
        label += f": slope {signed(errors.fit.exponent)}"
    elif len(errors.error) and not errors.error.any():
        label += ": no error at all"
    layer.relabel(label)


def draw_guide(layer: Layer, curves: list[fs.studies.ErrorCurve]) -> None:
    """Just above the curves, so that it hides none."""
    started = [each for each in curves if each.error.any()]
    if started:
        paths = np.array([started[0].paths[0], max(each.paths[-1] for each in started)])
        height = 1.4 * max(each.error[0] for each in started)
        layer.set(x=paths, y=height * np.sqrt(paths[0] / paths))


class PathsView(View):
    name = "paths"
    title = "Paths"

    def build(self) -> Deck:
        chart = self._chart = self.chart("error", "paths a point, N", "", **LOG_LOG)
        self._curves = [
            curve(chart, f"error{i}", colour, "") for i, colour in enumerate(self.colours)
        ]
        self._guide = chart.line("guide", INK, label="guide 1/√N", line_dash="dashed")
        self._card = self.card("Error against paths", "", chart)
        return Deck(self._card, areas="a")

    def controls(self) -> list[Field]:
        return [ALPHAS]

    def update(self) -> None:
        problem, choices = self.state.problem, self.state.choices
        paths, seed, eps = self.effort(1, FEWEST_PATHS), choices.seed, choices.eps
        self._chart.label_axes("paths a point, N", measure(problem))
        self._card.show(
            hint="Plain walks against the exact u, at about 256 points. Each dot is a new run."
            if problem.exact is not None
            else "No exact solution is known, so this is the standard error that the walks report."
        )
        work = functools.partial(
            fs.studies.error_against_paths,
            paths=paths,
            seed=seed,
            eps=eps,
            workers=1,
            every=TURN_SECONDS,
        )
        self.study_each_alpha("error", work, self._draw, (paths, seed, eps), [self._card])

    def _draw(self, curves: list[tuple[int, float, fs.studies.ErrorCurve]]) -> None:
        for i, alpha, errors in curves:
            draw_error(self._curves[i], alpha_label(alpha), errors)
        draw_guide(self._guide, [errors for *_, errors in curves])


class WaysView(View):
    name = "ways"
    title = "Ways"
    uses_g = True

    def build(self) -> Deck:
        by_paths = self.chart("ways", "paths a point, N", "", **LOG_LOG)
        by_time = self.chart("ways-time", "CPU seconds", "", **LOG_LOG)
        self._curves = {
            way: (curve(by_paths, way, colour, ""), curve(by_time, way, colour, ""))
            for way, colour in zip(WAYS, SERIES, strict=False)
        }
        self._guide = by_paths.line("guide", INK, label="guide 1/√N", line_dash="dashed")
        self._charts = (by_paths, by_time)
        time_hint = "Efficiency: 1/(error² × time), against plain walks."
        self._cards = (
            self.card("Ways, by paths", "", by_paths),
            self.card("Ways, by time", time_hint, by_time),
        )
        self._deck = self.pair(*self._cards)
        return self._deck

    def controls(self) -> list[Field]:
        return BESIDE.controls(self)

    def update(self) -> None:
        BESIDE.arrange(self, self._deck)
        problem, scene, choices = self.state.problem, self.state.scene, self.state.choices
        paths = min(self.effort(1, FEWEST_PATHS), MOST_PATHS_OF_WAYS)
        shares = problem.dim <= 3
        ways = [way for way in WAYS if shares or way != "share"]
        resolution = min(choices.resolution, 128 if problem.dim <= 2 else 24)
        for chart in self._charts:
            chart.figure.left[0].axis_label = measure(problem)
        self._cards[0].show(
            hint="Sobol points spread evenly; pixels share walks."
            if shares
            else "Sobol points spread evenly. Sharing needs n ≤ 3."
        )

        def work(way: str) -> Iterator[fs.studies.ErrorCurve]:
            grid = scene.grid(resolution)
            if not grid.inside.any():
                raise ValueError(NO_PIXEL)
            return fs.studies.error_against_paths(
                problem,
                grid,
                paths=paths,
                seed=choices.seed,
                eps=choices.eps,
                workers=1,
                every=TURN_SECONDS,
                **WAYS[way][1],
            )

        key = (problem, scene.key, resolution, paths, choices.seed, choices.eps)
        self.study("ways", lambda: in_turn(ways, work), self._draw, key, self._cards)

    def _draw(self, several: Several) -> None:
        self.warn("ways", *several.refusals.values())
        plain = several.results.get("random")
        for way, errors in several.results.items():
            label, (by_paths, by_time) = WAYS[way][0], self._curves[way]
            draw_error(by_paths, label, errors)
            by_time.set(x=positive(errors.seconds), y=positive(errors.error))
            last = min(len(errors.paths), len(plain.paths) if plain else 0) - 1
            if plain and way != "random" and last >= 0:
                theirs, ours = (e.error[last] ** 2 * e.seconds[last] for e in (plain, errors))
                label += f": {float(f'{theirs / ours:.2g}'):g} × as efficient" if ours else ""
            by_time.relabel(label)
        draw_guide(self._guide, list(several.results.values()))
