"""The run behind the heatmap of |∇u|. It goes on only while that is shown."""

import dataclasses
from collections.abc import Callable
from typing import Any

import fracsolver as fs

from ...runtime.field import Picture
from ...runtime.scheduler import TURN_SECONDS
from ..view import View

# Its walks are not shared between pixels, so it has fewer of them.
MOST_RESOLUTION = 64


class GradientRun:
    def __init__(self, view: View, redraw: Callable[[], None]) -> None:
        self._view, self._redraw = view, redraw
        self._latest: Any = None

    def update(self, *, wanted: bool) -> None:
        view, choices, problem = self._view, self._view.state.choices, self._view.state.problem
        if not wanted:
            view.runs.stop("gradient")
            self._latest = None
            return
        scene = dataclasses.replace(view.state.scene, window=choices.window)
        grid = scene.picture_grid(min(choices.resolution, MOST_RESOLUTION))
        how: dict[str, Any] = {
            "paths": max(choices.paths, 2),
            "seed": choices.seed,
            "eps": choices.eps,
        }

        def work() -> Any:
            return fs.gradient.stream(problem, grid, **how, workers=1, every=TURN_SECONDS)

        if view.run("gradient", work, self._got, (problem, grid, *how.values())):
            self._latest = None

    def added_to(self, picture: Picture) -> Picture:
        return dataclasses.replace(picture, gradient=self._latest) if self._latest else picture

    def _got(self, gradient: Any) -> None:
        self._latest = gradient
        self._redraw()
