"""Drawing a polygon, and dragging its vertices, on the heatmap."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh import models

import fracsolver as fs

from ..model import parts
from ..model.limits import MAX_EDITED_VERTICES
from ..model.scene import outline_of
from ..model.state import State
from ..runtime.field import Floats
from ..ui import SERIES, Chart, fields
from ..ui.fields import Field

MOST_CORNERS = 25
NOT_A_PLANE = "A polygon lies in the plane. Set the dimension to 2 first."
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


class Editing:
    """A chart's polygon editor, which is built when first used, and what it adds to the card."""

    def __init__(self, chart: Chart, state: State, on_change: Callable[[], None]) -> None:
        self._chart, self._state, self._on_change = chart, state, on_change
        self._editor: PolygonEditor | None = None
        self._hint = ""

    @property
    def active(self) -> bool:
        return self._editor is not None and self._editor.active

    def begin(self, *, afresh: bool, place: str) -> None:
        """`place` is that of one of the domain's parts, or empty for the whole."""
        if self._state.choices.dim != 2:
            raise ValueError(NOT_A_PLANE)
        self._editor = self._editor or PolygonEditor(self._chart, self._state, self._on_change)
        self._editor.begin(afresh=afresh, place=place)
        self._hint = DRAWING_HINT if afresh else MOVING_HINT
        # Over the handles, the tooltip would read their data and show question marks.
        self._chart.figure.toolbar.active_inspect = None
        self._on_change()

    def end(self) -> None:
        if self._editor and self.active:
            self._editor.end()
            self._chart.figure.toolbar.active_inspect = "auto"
            self._on_change()

    def follow(self) -> None:
        """End if the domain was changed in another way."""
        if self._editor and self._editor.domain != self._state.problem.domain:
            self.end()

    def hint(self, usual: str) -> str:
        return self._hint if self.active else usual

    def controls(self) -> list[Field]:
        if self._editor is None or not self.active:
            return []
        done = fields.button("done", "Done", hint="Stop editing.", style="primary")
        complaint = fields.note("complaint", self._editor.complaint, style="error floating")
        return [done, complaint] if self._editor.complaint else [done]


class PolygonEditor:
    """Each valid outline becomes the domain at once. An invalid one is explained and waits."""

    def __init__(self, chart: Chart, state: State, on_change: Callable[[], None]) -> None:
        self._chart, self._state, self._on_change = chart, state, on_change
        dots = models.Scatter(x="x", y="y", size=13, fill_color=SERIES[1], line_color="#1b2230")
        self._handles = chart.add("vertices", dots, "x", "y", selected=models.Selection())
        self._handles.cursor = True
        self.source = self._handles.source
        edges = models.Patch(x="x", y="y", fill_alpha=0.1, fill_color=SERIES[1], line_width=2)
        edges.line_color = SERIES[1]
        chart.draw_too(self.source, edges)
        self._tool = models.PointDrawTool(renderers=[self._handles.renderer], visible=False)
        self._tool.num_objects = MAX_EDITED_VERTICES
        chart.figure.add_tools(self._tool)
        self.source.on_change("data", self._moved)
        self.domain: fs.Domain | None = None
        self.complaint = self._place = ""
        self._given: dict[str, Any] = {}
        self._holes: tuple[Floats, ...] = ()

    @property
    def active(self) -> bool:
        return self.domain is not None

    def begin(self, *, afresh: bool, place: str) -> None:
        self.end()
        domain, self._place = self._state.problem.domain, place
        shape = parts.listed(domain)[place].shape if place else domain
        vertices = None if afresh else movable_vertices(shape)
        self._holes = () if vertices is None else getattr(shape, "holes", ())
        x, y = ([], []) if vertices is None else vertices.T.tolist()
        self._given = {"x": x, "y": y}
        self._handles.set(**self._given)
        self._tool.add = vertices is None
        self._chart.figure.toolbar.update(active_drag=self._tool, active_tap=self._tool)
        self.domain = domain

    def end(self) -> None:
        self.domain, self.complaint = None, ""
        self._handles.set(x=[], y=[])
        toolbar = self._chart.figure.toolbar
        toolbar.update(active_tap=None, active_drag=toolbar.tools[0])

    def _moved(self, attribute: str, old: Any, new: Any) -> None:
        if not self.active or len(self.source.data["x"]) < 3:
            return
        # Bokeh also reports the server's own change, once it is sent.
        given, self._given = self._given, {}
        if given == {axis: list(self.source.data[axis]) for axis in "xy"}:
            return
        try:
            vertices = np.column_stack([self.source.data["x"], self.source.data["y"]])
            domain: fs.Domain = fs.Polygon(vertices, self._holes)
            if self._place and self.domain:
                part = parts.listed(self.domain)[self._place]._replace(shape=domain)
                domain = parts.replaced(self.domain, self._place, part)
            self._state.change(outline=domain)
            self.domain, self.complaint = domain, ""
        except ValueError as error:
            self.complaint = str(error)
        self._on_change()
