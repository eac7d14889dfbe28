"""Measurements in the Sweep tab: their upload, their dots on the solution, and the fit."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from fracsolver._base.numbers import with_error
from fracsolver._figures.colours import SERIES
from fracsolver._figures.drawing import dots, outline, outline_of, plane_plot
from fracsolver._figures.plot_spec import Axis, PlotSpec
from fracsolver._files.tables.measurements import read_measurements

from ...model.checks import measured_in
from ...model.state import State
from ...plots.pictures import colour_scale, limits_of, line_through_start, raster
from ...runtime.field import Sampling, field_run
from ...runtime.tasks import Results, Task, task
from ...ui import Field, fields
from ..solve.field_view import measured_dots
from ..view import Background, Cards, View
from .run import Request, fit_run

HINT = "A CSV file with the coordinates and u on each line. A header may name t and sigma too."
DOTS_HINT = "The dots are the measurements. Where the model fits, they blend in."
MOST_BYTES, MOST_RESOLUTION = 1_000_000, 96


def controls(view: View) -> list[Field]:
    listed = [
        fields.upload(
            "measurements",
            "Upload measurements",
            ".csv,.tsv,.txt",
            hint=HINT,
            most_bytes=MOST_BYTES,
        )
    ]
    if view.choices.measured:
        hint = "Find the swept values that fit best within their ranges, and set them."
        listed.append(fields.button("fit", "Fit", hint=hint, style="primary"))
        listed.append(fields.button("forget", "Remove them", hint="Go on without measurements."))
    return listed


def shows_dots(view: View) -> bool:
    choices = view.choices
    is_flat = choices.measured and measured_in(choices.measured).points.shape[1] == choices.dim <= 2
    return bool(is_flat and not choices.times())


def tasks(view: View) -> dict[str, Task]:
    if not shows_dots(view):
        return {}
    grid = view.scene.picture_grid(min(view.choices.resolution, MOST_RESOLUTION))
    sampling = Sampling.of(view.choices, view.uncompiled)
    return {"field": task(field_run, view.problem, grid, sampling).secondary(0.3)}


def cards(view: View, results: Results) -> Cards:
    if not shows_dots(view):
        return {}
    found, plot = measured_in(view.choices.measured), None
    if (solved := results.get("field")) and view.choices.dim == 1:
        line = line_through_start(solved.picture.grid, view.scene).line(
            solved.picture.values(), None, name="u"
        )
        measured = dots(found.points[:, 0], found.values, SERIES[4], name="measured", size=8)
        plot = PlotSpec(Axis("x₁"), Axis("u"), [line, measured])
    elif solved:
        picture = solved.picture
        ends = [*limits_of(picture), found.values.min(), found.values.max()]
        marks = [raster(picture), outline(outline_of(picture.grid)), *measured_dots(view)]
        plot = plane_plot(
            view.scene.labels,
            picture.grid.extent,
            marks,
            colour_scale("Solution u", (min(ends), max(ends))),
        )
    readout = f"{len(found.values)} measurements"
    if outside := np.count_nonzero(~view.scene.domain.contains(found.points)):
        readout += f", {outside} outside the domain"
    return {"b": view.card("measured", "Solution", DOTS_HINT, plot, readout=readout, reads="u")}


def press(view: Any, state: State, name: str, value: Any, request: Request) -> Background | None:
    if name == "fit":
        return Background(
            "the fit", task(fit_run, request), functools.partial(_adopt_fit, view, request)
        )
    if name == "measurements":
        return Background(
            f"measurements from {value[0]}", task(_read, value[1]), _adopt_measurements
        )
    if name == "forget":
        state.change(measured="")
    return None


def _read(content: bytes) -> Iterator[str]:
    """As `Choices.measured` holds them, without the gaps."""
    found = read_measurements(content)
    columns = {f"x{axis + 1}": each for axis, each in enumerate(found.points.T)}
    columns |= {
        k: each for k, each in zip(("u", "t", "sigma"), found[1:], strict=True) if each is not None
    }
    rows = np.transpose([*columns.values()])[np.isfinite(found.values)]
    csv = ";".join([",".join(columns), *(",".join(f"{x:.12g}" for x in row) for row in rows)])
    measured_in(csv)
    yield csv


def _adopt_measurements(state: State, csv: str) -> None:
    state.change(measured=csv, options={**state.choices.options, "sweep.quantity": "misfit"})


def _adopt_fit(view: Any, request: Request, state: State, fit: Any) -> None:
    found = list(zip(fit.names, fit.mean.tolist(), fit.stderr.tolist(), strict=True))
    if (state.problem, state.choices.measured) == (view.problem, view.choices.measured):
        values = {request.keys[name]: float(f"{mean:.5g}") for name, mean, _ in found}
        view.set_values(state, values)
        remark = state.notice  # which says if a value cannot be set
    else:
        remark = "The problem has changed meanwhile, so its controls were not set."
    texts = ", ".join(f"{name} = {with_error(mean, stderr)}" for name, mean, stderr in found)
    state.notice = " ".join(filter(None, [f"Best fit: {texts}.", remark, *fit.warnings]))
