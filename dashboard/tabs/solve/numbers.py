"""u at the start point, the largest u and ∫u, each from walks of its own."""

import functools
from typing import Any

import numpy as np

import fracsolver as fs

from ...plots.drawing import with_error
from ...runtime.scheduler import SHORT_TURN_SECONDS
from ...ui.fields import Field
from ..quantities import QUANTITIES, label_of, where_to_sweep
from ..view import View

# Of the field's time, for each number.
TIME_SHARE = 0.05
HINTS = {
    "start": "u at the start point, ± its standard error.",
    "max": "u where a search of the whole domain found it largest, ± its standard error.",
    "integral": "The integral of u over the whole domain, ± its standard error.",
}


class Numbers:
    def __init__(self, view: View) -> None:
        self._view = view
        self._texts = dict.fromkeys(QUANTITIES, "…")
        self._hints = dict(HINTS)

    def update(self) -> None:
        view = self._view
        problem, choices, start = (
            view.state.problem,
            view.state.choices,
            tuple(view.state.scene.start),
        )
        how: dict[str, Any] = {"paths": view.effort(40), "seed": choices.seed, "eps": choices.eps}
        for name in QUANTITIES:
            where = where_to_sweep(name, start)
            work = functools.partial(
                fs.sweep.stream, problem, where, over={}, **how, workers=1, every=SHORT_TURN_SECONDS
            )
            if view.run(
                name,
                work,
                functools.partial(self._got, name),
                (problem, start if name == "start" else (), *how.values()),
                when=functools.partial(self._is_due, name),
                awaited=False,
                on_error=functools.partial(self._failed, name),
            ):
                self._texts[name], self._hints[name] = "…", HINTS[name]

    def shown(self) -> list[Field]:
        scene = self._view.state.scene
        return [
            Field(
                "note", name, f"{label_of(name, scene)} = {text}", self._hints[name], style="figure"
            )
            for name, text in self._texts.items()
        ]

    def _got(self, name: str, result: Any) -> None:
        if np.isfinite(result.mean):
            self._texts[name] = with_error(float(result.mean), float(result.stderr))
        self._hints[name] = " ".join([HINTS[name], *result.warnings])
        if result.finished and result.warnings:
            self._texts[name] += " ⚠"

    def _failed(self, name: str, error: Exception) -> None:
        """The picture may be fine all the same, so this is no error of the whole tab."""
        self._texts[name], self._hints[name] = "unknown", str(error)
        self._view.runs.forgive(name)

    def _is_due(self, name: str) -> bool:
        field, own = self._view.runs.job("field"), self._view.runs.job(name)
        if field is None or own is None or field.done:
            return True
        return field.latest is not None and own.seconds < TIME_SHARE * field.seconds + 0.02
