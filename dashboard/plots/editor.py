"""Drawing a polygon, and dragging its vertices, on the heatmap."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh import models

import fracsolver as fs

from ..model.state import State
from ..runtime.field import Floats
from ..ui import SERIES, Chart

MOST_HANDLES = 200


def movable_vertices(domain: fs.Domain) -> Floats | None:
    if isinstance(domain, fs.Polygon) and len(domain.vertices) <= MOST_HANDLES:
        return domain.vertices
    return None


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
        self._tool.num_objects = MOST_HANDLES
        chart.figure.add_tools(self._tool)
        self.source.on_change("data", self._moved)
        self.domain: fs.Domain | None = None
        self.complaint = ""
        self._given: dict[str, Any] = {}
        self._holes: tuple[Floats, ...] = ()

    @property
    def active(self) -> bool:
        return self.domain is not None

    def begin(self, *, afresh: bool) -> None:
        self.end()
        domain = self._state.problem.domain
        vertices = None if afresh else movable_vertices(domain)
        self._holes = () if vertices is None else getattr(domain, "holes", ())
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
            polygon = fs.Polygon(vertices, self._holes)
            self._state.change(outline=polygon)
            self.domain, self.complaint = polygon, ""
        except ValueError as error:
            self.complaint = str(error)
        self._on_change()
