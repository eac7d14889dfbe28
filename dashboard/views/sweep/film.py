"""The solution for each value of one swept choice, beside the curve. This runs on the workers."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from fracsolver._base.numbers import axis_name
from fracsolver._figures.colours import SERIES, TEXT
from fracsolver._figures.drawing import START, dot_at, outline, outline_of, plane_plot
from fracsolver._figures.figure_spec import FigureSpec, Heading
from fracsolver._figures.plot_spec import Mark, PlotSpec, Raster

from ...model.scene import Scene, in_dimension
from ...plots.pictures import colour_scale
from ..saving import film_file
from .run import Request, sweep_run

RESOLUTION, MOST_PATHS = 96, 512


def film_run(
    request: Request, curve_of: Any, heading: Heading, faint: bool, ending: str
) -> Iterator[bytes | None]:
    """`curve_of` makes the plot of a `Swept`."""
    choices, [(key, values)] = request.choices, request.over.items()
    results: dict[str, Any] = {}

    def grid_of(problem: Any) -> Any:
        """The page's slice. In another dimension, the one through the start point."""
        own = (
            choices if problem.dim == choices.dim else choices.changed(dim=problem.dim, start=None)
        )
        if problem.dim != choices.dim and request.start:
            own = own.changed(start=in_dimension(request.start, problem.dim).tolist())
        return Scene.of(own, problem.domain).picture_grid(
            RESOLUTION if problem.dim <= 3 else RESOLUTION // 3
        )

    # A line and a plane have no pixels in common, so each value has a run of its own.
    frames = []
    for value in values:
        one = dataclasses.replace(request, over={key: (value,)})
        for results["field"] in one.stream(grid_of, min(choices.paths, MOST_PATHS), one.times):
            yield None
        grid = results["field"].where_at(*[0] * len(one.keys))
        frames.append(
            grid
            and (grid, np.where(grid.inside, results["field"].mean.reshape(grid.shape), np.nan))
        )
    for swept in sweep_run(request):
        results["curve"] = swept or results.get("curve")
        yield None
    if not any(frames):
        raise ValueError(" ".join(results["field"].warnings))
    every = np.concatenate([u[np.isfinite(u)] for _, u in filter(None, frames)])
    low, high = (every.min(), every.max()) if every.size and np.ptp(every) else (0, 1)
    scale, curve = colour_scale("Solution u", (low, high), faint=faint), curve_of(results["curve"])
    boxes = np.array(
        [np.reshape(grid.extent, (2, -1))[:, [0, -1]] for grid, _ in filter(None, frames)]
    )
    box = boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)
    labels = next((grid for grid, _ in filter(None, frames[::-1])))
    labels = [axis_name(axis) for axis in (*labels.axes, 1)[:2]]

    def plots(at: tuple[int, ...]) -> list[PlotSpec]:
        here = dot_at(
            (values[at[0]], results["curve"].mean[at]), fill=SERIES[4], colour=TEXT, size=13
        )
        marked = dataclasses.replace(curve, marks=[*curve.marks, here])
        marks = _marks(request.start, *frames[at[0]]) if frames[at[0]] else []
        return [plane_plot(labels, box, marks, scale), marked]

    over = {curve.x.label: np.array(values)}
    yield from film_file(FigureSpec(heading, plots, over), ending)


def _marks(start: tuple[float, ...], grid: Any, u: Any) -> list[Mark]:
    """An interval is drawn as a strip."""
    point = np.pad(start, (0, grid.domain.dim + 1))[[*grid.axes, 1][:2]]
    marked: list[Mark] = [dot_at(point, **START)] if start else []
    if len(grid.axes) == 2:
        return [Raster(u, grid.extent), outline(outline_of(grid)), *marked]
    left, right = grid.extent
    return [Raster(u[None], (left, (left - right) / 20, right, (right - left) / 20)), *marked]
