"""u at the start point, the largest u, ∫u and the capacity, each from walks of its own."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import fracsolver as fs
from fracsolver._base.numbers import signed, with_error
from fracsolver._walks.process import Process

from ...runtime.field import exact_values
from ...runtime.scheduler import SHORT_TURN_SECONDS
from ...runtime.tasks import Results, Task, task
from ...ui import Field, fields
from ..quantities import label_of, where_to_sweep
from ..view import View

# Walks for each of the field's paths, and the share of the field's time.
EFFORTS = {"start": (400, 0.05), "max": (40, 0.05), "integral": (400, 0.2), "capacity": (200, 0.2)}
HINTS = {
    "start": "u at the start point, ± its standard error.",
    "max": "u where a search of the whole domain found it largest, ± its standard error.",
    "integral": "The integral of u over the whole domain, ± its standard error.",
    "capacity": "C, where a walker from far away at x meets the shape with the chance C/|x|^(n−α).",
}


def number_task(view: View, name: str, times: Any = None) -> Task:
    choices, (factor, share) = view.choices, EFFORTS[name]
    # A walk with a clock costs several times as much, and the field has more noise too.
    paths = view.effort(factor / 10 if Process(view.problem).timed else factor)
    how = {"seed": choices.seed, "workers": 1, "every": SHORT_TURN_SECONDS}
    if name == "capacity":
        work = task(fs.capacity.stream, choices.body(), choices.alpha, walks=paths, **how)
    else:
        start = tuple(view.scene.start) if name == "start" else ()
        work = task(
            _number_run, view.problem, name, start, paths=paths, eps=choices.eps, times=times, **how
        )
    return work.secondary(share, may_fail=True)


def _number_run(problem: Any, name: str, start: tuple[float, ...], **how: Any) -> Iterator[Any]:
    return fs.sweep.stream(problem, where_to_sweep(name, start), over={}, **how)


def names_for(view: View) -> list[str]:
    choices = view.choices
    has_capacity = choices.alpha < choices.dim
    return (
        ["start", *["capacity"] * has_capacity] if choices.outside else ["start", "max", "integral"]
    )


def texts_of(view: View, results: Results, name: str) -> list[str]:
    """One for each of the result's times."""
    if (result := results.get(name)) is None:
        return ["unknown" if name in results.errors else "…"]
    doubt = " ⚠" * bool(result.finished and result.warnings)
    pairs = zip(np.ravel(result.mean), np.ravel(result.stderr), strict=True)
    texts = [
        with_error(mean, stderr) + doubt if np.isfinite(mean) else "…" for mean, stderr in pairs
    ]
    if name == "start" and view.problem.exact is not None:
        exact = np.ravel(exact_values(view.problem, view.scene.start, result.times))
        return [f"{text} (exact {signed(u, '.6g')})" for text, u in zip(texts, exact, strict=True)]
    return texts


def readout(view: View, results: Results, name: str, texts: list[str] | None = None) -> Field:
    """Its failure is no error of the whole tab, since the picture may be fine all the same."""
    doubts = [*getattr(results.get(name), "warnings", ()), str(results.errors.get(name, ""))]
    label, texts = label_of(name, view.scene), texts or texts_of(view, results, name)
    hint = " ".join([HINTS[name], *doubts]).strip()
    return fields.readout(name, (f"{label} = {text}" for text in texts), hint=hint)
