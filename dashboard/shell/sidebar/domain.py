"""Editing the domain: its sizes, its parts, a polygon drawn by hand, or a file in its place."""

import dataclasses
from collections import deque
from typing import Any

import fracsolver as fs

from ...model import limits, parts
from ...model.measures import kind_of, kind_title
from ...model.shapes import OWN, SIZE_HINTS
from ...model.state import State
from ...runtime.runs import Runs
from ...ui import Form, fields
from ...ui.fields import Field
from ...views.solve.editing import begin_editing, movable_vertices
from . import part_fields
from .background_tasks import indexed, run_in_background
from .section import Section
from .upload import Upload

ANEW = "anew"
MENUS = {
    parts.ADD: ("Add…", "Join a shape to the domain."),
    parts.SUBTRACT: ("Subtract…", "Cut a shape out of the domain."),
    parts.INTERSECT: ("Intersect…", "Keep only what lies in a shape."),
    ANEW: ("Start from…", "Put one shape in the domain's place."),
}


class DomainSection(Section):
    title = "Shape"
    hint = "Change the domain's sizes, add or cut out shapes, draw a polygon, or upload a file."

    def __init__(self, state: State, tasks: Runs, form: Form) -> None:
        super().__init__(state)
        self._tasks, self._form = tasks, form
        self._upload = Upload(state, tasks)
        # The place of the part whose controls show. The last stands in for one that there is not.
        self._open_part: str | None = ""
        # Edits that wait for a slow one, which is the first.
        self._waiting: deque[tuple[str, Any]] = deque()

    def listed(self) -> list[Field]:
        choices = self.state.choices
        limit = {"low": limits.MIN_SIZE, "high": limits.MAX_SIZE}
        listed = [
            fields.number(f"size:{name}", name.capitalize(), size, hint=SIZE_HINTS[name], **limit)
            for name, size in choices.named_sizes().items()
        ]
        listed += self._part_fields() if choices.shape == OWN else []
        listed += [fields.note("building", "Building…", style="hint")] * bool(self._waiting)
        kinds = {kind: kind_title(kind, choices.dim) for kind in parts.kinds_in(choices.dim)}
        for name, (label, hint) in MENUS.items():
            listed.append(fields.menu(name, label, kinds, hint=hint, style="half"))
        if not any(field.name.endswith(":vertices") for field in listed):
            listed += self._polygon_fields("", self.state.choices.body())
        hint = "Solve in all of space outside this shape. g is then given inside it."
        listed.append(fields.switch("outside", "Outside of it", choices.outside, hint=hint))
        typed = dict(self._waiting)
        return [
            dataclasses.replace(field, value=typed[field.name])
            if field.name in typed and field.holds_a_value
            else field
            for field in (*listed, *self._upload.listed())
        ]

    def edit(self, name: str, value: Any) -> None:
        place, _, what = name.rpartition(":")
        if place == "only" or name in Upload.names:
            self._upload.edit(name, value)
        elif name == "outside":
            self.state.change(outside=value)
        elif what == "open":
            self._open_part = place if value else None
        elif what in ("draw", "move"):
            begin_editing(self.state, afresh=what == "draw", place=place)
        elif place == "size":
            self.state.change(sizes={**self.state.choices.sizes, what: value})
        elif self._waiting or _may_be_slow(self.state.choices.body(), name, value):
            self._waiting.append((name, value))
            if len(self._waiting) == 1:
                self._build_next()
        else:
            self._adopt(name, _edited(self.state.choices.body(), name, value))

    def _part_fields(self) -> list[Field]:
        domain = self.state.choices.body()
        all_parts, listed = parts.listed(domain), []
        several, shown = len(all_parts) > 1, self._open_part
        if not several or (shown is not None and shown not in all_parts):
            shown = [*all_parts][-1]
        for place, part in all_parts.items():
            listed += [part_fields.heading(place, part, place == shown)] * several
            if place == shown:
                listed += part_fields.shape_fields(place, part.shape)
                if kind_of(part.shape) == "polygon":
                    # Each move of a vertex builds the whole domain at once.
                    own = self._polygon_fields(f"{place}:" * several, part.shape)
                    listed += (own if parts.is_quick(domain) else own[-1:]) * several
                listed += part_fields.role_fields(place, part) * several
        return listed

    def _polygon_fields(self, prefix: str, shape: fs.Domain) -> list[Field]:
        hint = "Click its vertices on the solution plot."
        listed = [fields.button(f"{prefix}draw", "Draw a polygon", hint=hint, style="half")]
        vertices = movable_vertices(shape)
        if vertices is not None:
            hint = "Drag the polygon's vertices on the solution plot."
            listed.append(fields.button(f"{prefix}move", "Move vertices", hint=hint, style="half"))
        if shape.dim == 2:
            typed = "; ".join(
                f"{x:.10g}, {y:.10g}" for x, y in (() if vertices is None else vertices)
            )
            hint = "Type a polygon: x, y for each vertex, with semicolons between them."
            example = "0, 0; 1, 0; 0, 1"
            listed.append(
                fields.text(f"{prefix}vertices", "Vertices", typed, hint=hint, placeholder=example)
            )
        return listed

    def _adopt(self, name: str, domain: fs.Domain) -> None:
        self.state.change(outline=domain)
        if name in MENUS:
            self._open_part = ""

    def _build_next(self) -> None:
        (name, value), before = self._waiting[0], self.state.choices.body()

        def built(domain: fs.Domain) -> None:
            if self.state.choices.body() != before:
                raise ValueError("The domain was changed meanwhile. Try again.")
            self._adopt(name, domain)
            go_on()

        def refuse(error: Exception) -> None:
            go_on()
            if name in self._form.shown and isinstance(error, ValueError):
                is_text = self._form.shown[name].kind == "text"
                self._form.refuse(name, value if is_text else None, error)
            else:
                self.state.notice = f"The domain cannot be changed so: {error}"

        def go_on() -> None:
            self._waiting.popleft()
            if self._waiting:
                self._build_next()
            self._form.show_afresh()

        def work() -> fs.Domain:
            return indexed(_edited(before, name, value))

        run_in_background(self.state, self._tasks, refuse, work, built, name="build")


def _may_be_slow(domain: fs.Domain, name: str, value: Any) -> bool:
    is_region = value == "region" or name.endswith(":inequality")
    return is_region or not (name in (ANEW, "vertices") or parts.is_quick(domain))


def _edited(domain: fs.Domain, name: str, value: Any) -> fs.Domain:
    if name == ANEW:
        return parts.new_shape(value, (0.0,) * domain.dim, 1.0)
    if name in MENUS:
        return parts.extended(domain, name, value)
    if name == "vertices":
        return part_fields.typed_polygon(value, domain)
    place, what = name.split(":")
    return part_fields.edited(domain, place, what, value)
