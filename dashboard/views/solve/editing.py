"""Drawing a polygon, and dragging its vertices, on a plot of the domain."""

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np
import param

import fracsolver as fs
from fracsolver._base.arrays import Floats
from fracsolver._figures.colours import SERIES, TEXT
from fracsolver._figures.drawing import outline_of
from fracsolver._figures.plot_spec import Mark

from ...model import parts
from ...model.limits import MAX_EDITED_VERTICES
from ...model.state import State
from ...plots.marks import Handles
from ...ui import Field, fields
from ..view import View

MOST_CORNERS = 25
DRAWING_HINT = "Click to add a vertex, drag to move one. Backspace removes the selected one."
MOVING_HINT = "Drag a vertex to move it. Click one and press Backspace to remove it."


def movable_vertices(domain: fs.Domain) -> Floats | None:
    if isinstance(domain, fs.Polygon) and len(domain.vertices) <= MAX_EDITED_VERTICES:
        return domain.vertices
    if domain.dim == 2 and not isinstance(domain, fs.Polygon):
        loops = outline_of(fs.Grid(domain, 1))
        # Such as a box or the L-shape. A curved outline has far more points.
        if len(loops) == 1 and len(loops[0]) <= MOST_CORNERS:
            return loops[0][:-1]
    return None


@dataclass(frozen=True, eq=False)
class Editing:
    """Each valid outline becomes the domain at once. An invalid one is explained and waits.

    It lasts while `body` is the page's shape. `place` is that of one of its parts, or empty for the
    whole. The plot shows `box` meanwhile.
    """

    body: fs.Domain | None
    place: str
    box: tuple[float, ...]
    handles: Handles
    holes: tuple[Floats, ...]
    complaint: str = ""

    @property
    def hint(self) -> str:
        return DRAWING_HINT if self.handles.adds else MOVING_HINT

    @property
    def marks(self) -> list[Mark]:
        return [self.handles]

    def controls(self) -> list[Field]:
        done = fields.button("done", "Done", hint="Stop editing.", style="primary")
        complaint = fields.note("complaint", self.complaint, style="error floating")
        return [done, complaint] if self.complaint else [done]

    def press(self, state: State, name: str, value: Any) -> None:
        if name == "done":
            return state.remember(editing=dataclasses.replace(self, body=None))
        x, y = np.array(value, float)[:, :MAX_EDITED_VERTICES]
        moved = dataclasses.replace(self, handles=dataclasses.replace(self.handles, x=x, y=y))
        if len(x) < 3:
            return state.remember(editing=moved)
        try:
            body: fs.Domain = fs.Polygon(np.column_stack([x, y]), self.holes)
            if self.place and self.body:
                part = parts.listed(self.body)[self.place]._replace(shape=body)
                body = parts.replaced(self.body, self.place, part)
            # Views that are made in between must find the editing under way.
            with param.parameterized.batch_call_watchers(state):
                state.change(outline=body)
                state.remember(editing=dataclasses.replace(moved, body=body, complaint=""))
        except ValueError as error:
            state.remember(editing=dataclasses.replace(moved, complaint=str(error)))
        return None


def editing_in(view: View) -> Editing | None:
    editing = view.transient.get("editing")
    return editing if editing and editing.body == view.choices.body() else None


def begin_editing(state: State, *, afresh: bool, place: str = "") -> None:
    if state.choices.dim != 2:
        raise ValueError("A polygon lies in the plane. Set the dimension to 2 first.")
    body, before = state.choices.body(), state.transient.get("editing")
    shape = parts.listed(body)[place].shape if place else body
    vertices = None if afresh else movable_vertices(shape)
    x, y = np.zeros((2, 0)) if vertices is None else vertices.T
    style: dict[str, Any] = {"fill": SERIES[1], "colour": TEXT, "width": 1, "size": 13}
    style |= {
        "name": "vertices",
        "cursor": True,
        "serial": before.handles.serial + 1 if before else 0,
    }
    handles = Handles(x, y, adds=vertices is None, **style)
    holes = () if vertices is None else getattr(shape, "holes", ())
    state.change(tab="solve")
    box = state.choices.window or state.scene.plane.extent
    state.remember(editing=Editing(body, place, box, handles, holes))
