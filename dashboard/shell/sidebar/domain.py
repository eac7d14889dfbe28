"""Editing the domain: its sizes, a polygon drawn by hand, or an outline from a file."""

from collections.abc import Callable
from typing import Any

import fracsolver as fs

from ...model import checks, limits
from ...model.shapes import SIZE_HINTS
from ...model.state import State
from ...plots.editor import movable_vertices
from ...runtime.runs import Runs
from ...ui import fields
from ...ui.fields import Field
from .errands import indexed, run_errand
from .section import Section


class DomainSection(Section):
    title = "Shape"
    hint = "Change the domain's sizes, draw a polygon, or upload an outline."

    def __init__(self, state: State, errands: Runs, edit_polygon: Callable[..., None]) -> None:
        super().__init__(state)
        self._errands, self._edit_polygon = errands, edit_polygon

    def listed(self) -> list[Field]:
        limit = {"low": limits.MIN_SIZE, "high": limits.MAX_SIZE}
        listed = [
            fields.number(f"size:{name}", name.capitalize(), size, hint=SIZE_HINTS[name], **limit)
            for name, size in self.state.choices.all_sizes().items()
        ]
        hint = "Click its vertices on the solution plot."
        listed.append(fields.button("draw", "Draw a polygon", hint=hint, style="half"))
        vertices = movable_vertices(self.state.problem.domain)
        if vertices is not None:
            hint = "Drag the polygon's vertices on the solution plot."
            listed.append(fields.button("move", "Move vertices", hint=hint, style="half"))
        if self.state.choices.dim == 2:
            typed = "; ".join(
                f"{x:.10g}, {y:.10g}" for x, y in (() if vertices is None else vertices)
            )
            hint = "Type a polygon: x, y for each vertex, with semicolons between them."
            example = "0, 0; 1, 0; 0, 1"
            listed.append(
                fields.text("vertices", "Vertices", typed, hint=hint, placeholder=example)
            )
        endings = ".csv,.tsv,.txt,.json,.geojson,.wkt,.svg"
        hint = "A CSV of vertices, or a GeoJSON, WKT or SVG file."
        listed.append(
            fields.upload(
                "outline",
                "Upload an outline",
                endings,
                hint=hint,
                most_bytes=limits.MAX_OUTLINE_BYTES,
            )
        )
        return listed

    def edit(self, name: str, value: Any) -> None:
        if name in ("draw", "move"):
            self._edit_polygon(afresh=name == "draw")
        elif name == "vertices":
            pairs = [checks.numbers("A vertex", 2)(pair) for pair in value.strip("; ").split(";")]
            domain = self.state.problem.domain
            holes = () if movable_vertices(domain) is None else getattr(domain, "holes", ())
            self.state.change(outline=fs.Polygon(pairs, holes))
        elif name == "outline":
            file_name, content = value
            run_errand(
                self.state,
                self._errands,
                f"{file_name} cannot be used",
                lambda: indexed(fs.read_outline(content, name=file_name)),
                lambda domain: self.state.change(outline=domain),
            )
        else:
            self.state.change(sizes={**self.state.choices.sizes, name.removeprefix("size:"): value})
