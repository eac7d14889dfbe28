"""For n = 3: the domain as a solid that can be turned, with the slice and the walks inside it."""

import dataclasses
from typing import Any

import numpy as np

import fracsolver as fs
from fracsolver._figures.colours import GREY, SERIES
from fracsolver._figures.drawing import EXIT, START
from fracsolver._figures.plot_spec import Discs, Dots, Line, Mark, Scale
from fracsolver._figures.walks import MOST_BALLS

from ...plots.drawing import joined
from ...plots.marks import in_space
from ...plots.space import Cutaway, space_plot
from ...runtime.facets import Facets, facets_run, half_side, inward
from ...runtime.tasks import Results, Task, once_per_result, task
from ...ui import Card, Field, fields
from ..view import View
from .walks import Traced

SOLID = fields.switch(
    "solid", "Solid", True, hint="Show the domain in space, with the slice in it."
)
TILT = dataclasses.replace(fields.TILT, value=35)
HINT = "Drag it, or use the arrow keys, to turn it. What lies before the slice is glass."


def solid_switch(view: View) -> list[Field]:
    return [SOLID] if view.choices.dim == 3 and not (view.narrow or view.choices.outside) else []


def shows_solid(view: View) -> bool:
    return bool(solid_switch(view) and view.value_of(SOLID))


def solid_task(view: View) -> Task:
    return task(facets_run, view.scene.plane).secondary(1.0)


def solid_card(
    view: View, results: Results, image: Mark | None, grid: Any, scale: Scale | None, **more: Any
) -> Card:
    """`image` is the slice, on the `grid`."""
    facets, traced, plot = results.get("solid"), results.get("walks"), None
    if facets and image:
        lower, upper = inward(grid.domain, grid.embed(np.reshape(grid.extent, (2, 2))))
        place = (
            (*grid.axes, 3 - sum(grid.axes)),
            tuple(lower),
            tuple((upper - lower)[list(grid.axes)]),
        )
        edges, lengths, reach = _edges(facets)
        marks = [Cutaway(facets.triangles, facets.above, image, *place), *edges]
        plot = space_plot(
            marks + (_walk_marks(traced) if traced else []), [0, 1, 2], lengths, reach, scale
        )
    more |= {"angles": (view.value_of(fields.TURN), view.value_of(TILT))}
    return view.card("solid", "Solid", HINT, plot, readout=traced.text() if traced else "", **more)


@once_per_result
def _edges(facets: Facets) -> tuple[list[Mark], Any, float]:
    """Also the lengths of the axes, and how far the solid reaches."""
    corners = facets.triangles.reshape(-1, 3)
    reach = float(np.linalg.norm(corners, axis=1).max(initial=1.0))
    marks: list[Mark] = [
        in_space(Line, facets.creases, name="creases", colour=GREY, alpha=0.35, width=1),
        in_space(Line, joined(facets.rim), name="rim", colour="#414a5a", width=1.2),
    ]
    return marks, np.minimum(corners.max(axis=0, initial=0.0) + 0.3, 1.15 * reach), reach


@once_per_result
def _walk_marks(traced: Traced) -> list[Mark]:
    domain: fs.Domain = traced.scene.domain
    routes, radii = (
        [inward(domain, each.points) for each in traced.routes],
        [each.radii[:MOST_BALLS] for each in traced.routes],
    )
    centres = np.concatenate([each[: len(own)] for each, own in zip(routes, radii, strict=True)])
    tint: dict[str, Any] = {
        "fill": SERIES[1],
        "colour": SERIES[1],
        "fill_alpha": 0.05,
        "alpha": 0.5,
    }
    return [
        in_space(
            Discs,
            centres,
            name="balls",
            radius=np.concatenate(radii) / half_side(domain),
            width=1,
            **tint,
        ),
        in_space(Line, joined(routes), name="jumps", colour=SERIES[1], width=1.8),
        in_space(Dots, routes[0][0], label="start", **START),
        in_space(Dots, np.array([each[-1] for each in routes]), name="exit", label="exit", **EXIT),
    ]
