"""A pinned result beside the current one, with their difference.

If the slice, the zoom or the times have changed, the pinned problem is solved for those too.
"""

import dataclasses
from typing import Any, NamedTuple

import numpy as np

import fracsolver as fs
from fracsolver._base.arrays import Floats
from fracsolver._base.numbers import axis_name, signed
from fracsolver._figures.colours import DIVERGING
from fracsolver._figures.drawing import errors, outline, outline_of, plane_plot
from fracsolver._figures.plot_spec import Axis, Band, Mark, PlotSpec, Raster, Scale

from ...model.choices import Choices
from ...model.scene import Scene
from ...model.state import State
from ...model.titles import problem_title
from ...plots.marks import timed
from ...plots.pictures import line_through_start, raster
from ...plots.scale import SteadyScale
from ...runtime.field import Picture, Sampling, Solved, field_grid, field_run
from ...runtime.tasks import Results, Task, once_per_result, task
from ..view import Cards, View

DIFFERENCE_HINT = "Current minus pinned. Blank: within the noise, under 2 standard errors."
NOISE = "#9aa1ad"


class Pin(NamedTuple):
    choices: Choices
    picture: Picture
    paths: int


def pin_of(view: View) -> Pin | None:
    """Each equation has its own."""
    return None if view.narrow else view.transient.get(f"pin {view.choices.equation}")


def toggle(view: View, state: State, solved: Solved | None) -> None:
    pin = None
    if not pin_of(view):
        if not (solved and solved.picture.estimate):
            raise ValueError("There is no picture to pin yet.")
        pin = Pin(view.choices, solved.picture, int(np.max(solved.picture.estimate.paths)))
    state.remember(**{f"pin {view.choices.equation}": pin})


def tasks(view: View) -> dict[str, Task]:
    if not (pin := pin_of(view)):
        return {}
    sampling = Sampling.of(pin.choices, view.uncompiled)
    sampling = dataclasses.replace(sampling, paths=max(pin.paths, 2), times=view.choices.times())
    return {
        name: task(field_run, pin.picture.problem, grid, sampling).secondary(1.0)
        for name, grid in _grids(view, pin).items()
        if (grid, sampling.times) != (pin.picture.grid, pin.picture.times)
    }


def _grids(view: View, pin: Pin) -> dict[str, fs.Grid]:
    """The current pixels, and the same slice and zoom of the pinned domain."""
    choices, domain = view.choices, pin.picture.grid.domain
    if domain.dim != choices.dim:
        return {}
    own = field_grid(choices, Scene.of(choices, domain))
    return {"compared": field_grid(choices, view.scene), "pinned": own}


def picture_in(view: View, results: Results, name: str) -> Picture | None:
    """`name` is "compared" or "pinned", as in `_grids`."""
    if not (pin := pin_of(view)):
        return None
    grid = _grids(view, pin).get(name)
    if grid is None:
        return (
            pin.picture if name == "pinned" and pin.picture.times == view.choices.times() else None
        )
    if (grid, view.choices.times()) == (pin.picture.grid, pin.picture.times):
        return pin.picture
    solved = results.get(name)
    return solved.for_curves if solved and solved.for_curves.estimate else None


def own_values(picture: Picture) -> Floats:
    """NaN outside its problem's domain, which need not be that of its grid."""
    return np.where(
        picture.problem.domain.contains(picture.grid.points), picture.columns["mean"], np.nan
    )


def cards(view: Any, results: Results, current: Picture | None, scale: Scale | None) -> Cards:
    pin: Any = pin_of(view)
    own, before = (picture_in(view, results, name) for name in ("pinned", "compared"))
    plot, title, grid = None, problem_title(pin.choices), (own or pin.picture).grid
    if own and scale and len(own.grid.axes) == 2:
        marks = [raster(own), outline(outline_of(own.grid))]
        plot = plane_plot([*map(axis_name, grid.axes)], grid.extent, marks, scale)
    more = {"readout": title, "problem": pin.picture.problem, "reads": "u"}
    scene = dataclasses.replace(view.scene, domain=grid.domain, plane=grid)
    kept = dataclasses.replace(view, scene=scene).field_card(
        "pinned", "Pinned", f"Kept with {pin.paths:,} paths.", plot, **more
    )
    plot, words = None, ""
    if pin.choices.dim != view.choices.dim:
        plot, words = PlotSpec(Axis(), Axis(), []), "none: the dimensions differ"
    elif before and current and current.estimate:
        plot, words = _difference(current, before, view.scene)
    facts = [*view.scene.slice_facts, f"minus the pinned u of: {title}"]
    more = {"readout": words, "facts": facts, "reads": "difference"}
    return {
        "e": kept,
        "f": view.field_card("difference", "Difference", DIFFERENCE_HINT, plot, **more),
    }


@once_per_result
def _difference(current: Picture, before: Picture, scene: Scene) -> tuple[PlotSpec, str]:
    grid, times = current.grid, current.times
    inside = grid.inside | before.problem.domain.contains(grid.points)
    change = np.where(inside, current.columns["mean"] - before.columns["mean"], np.nan)
    # Runs with one seed share part of their noise, so this bound errs on the safe side.
    stderr = np.hypot(current.columns["stderr"], before.columns["stderr"])
    clear = np.where(np.abs(change) > 2 * stderr, change, np.nan)
    is_noise = np.isnan(clear[..., inside])
    words = f"{is_noise.sum() / max(is_noise.size, 1):.0%} within the noise"
    if np.isfinite(clear).any():
        words += f", largest {signed(clear.flat[np.nanargmax(np.abs(clear))], '+.2g')}"
    if len(grid.axes) == 1:
        cut, noise = line_through_start(grid, scene), 2 * np.where(np.isfinite(stderr), stderr, 0)
        style: dict[str, Any] = {"name": "noise", "label": "noise", "colour": NOISE, "alpha": 0.25}
        marks: list[Mark] = [
            timed(times, lambda at: Band(cut.x, 0 * cut.x, -noise[at], noise[at], **style)),
            cut.line(change, times, name="difference", label="current − pinned"),
        ]
        return PlotSpec(Axis(cut.label), Axis("difference"), marks), words
    steady = current.scales.setdefault("difference", SteadyScale())
    high = steady.limits(np.append(np.abs(change), 0), final=current.finished)[1]

    def image(at: Any) -> Raster:
        return Raster(clear[at], grid.extent, name="difference", extras=errors(stderr[at]))

    marks = [timed(times, image), outline(outline_of(grid))]
    scale = Scale("current − pinned", DIVERGING, -high, high)
    return plane_plot(scene.labels, grid.extent, marks, scale), words
