"""The controls of one part of a domain, and what editing them makes of it."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

import fracsolver as fs

from ...model import checks, limits, parts
from ...model.measures import PER_AXIS, kind_of, measures_of, remeasured
from ...model.regions import accuracy_of, fitted_region
from ...model.shapes import SIZE_HINTS
from ...ui import fields
from ...ui.fields import Field

OPERATIONS = {parts.ADD: "Added", parts.SUBTRACT: "Subtracted", parts.INTERSECT: "Intersected"}
_SIGNS = {parts.ADD: "+", parts.SUBTRACT: "−", parts.INTERSECT: "∩"}
_HINTS = SIZE_HINTS | {
    "size": "The longer side of the box around it.",
    "sides": "Its length along each axis. The last one counts for all further axes.",
    "semi-axes": "Half its length along each axis.",
    "centre": "Its coordinates. Those that you leave out are 0.",
    "inequality": "Such as x^4 + y^4 < 1. Join several with and, or, not. Enter applies it.",
    "lower": "The lower corner of a box. Only the part of the region within it counts.",
    "upper": "The upper corner of that box. A new inequality gets a box that fits it.",
}


def heading(place: str, part: parts.Part, is_open: bool) -> Field:
    sign = "" if _is_first(place) else f"{_SIGNS[part.operation]} "
    label = f"{place}  {sign}{parts.title_of(part.shape)}"
    return Field("fold", f"{place}:open", label, "Edit this part.", is_open, style="part")


def shape_fields(place: str, shape: fs.Domain) -> list[Field]:
    def typed(name: str, label: str, values: Iterable[float]) -> Field:
        text = ", ".join(f"{value + 0.0:.12g}" for value in values)
        return fields.text(f"{place}:{name}", label, text, hint=_HINTS[name], style="aligned")

    if isinstance(shape, fs.Region) and kind_of(shape) == "region":
        name, hint = f"{place}:inequality", _HINTS["inequality"]
        return [
            fields.text(name, "Inequality", shape.inequality, hint=hint, style="long"),
            typed("lower", "Box from", shape.lower),
            typed("upper", "Box to", shape.upper),
            fields.note("accuracy", accuracy_of(shape), style="hint"),
        ]
    limit = {"low": limits.MIN_SIZE, "high": limits.MAX_SIZE}
    return [
        typed(name, name.capitalize(), values)
        if name in PER_AXIS
        else fields.number(
            f"{place}:{name}", name.capitalize(), *values, hint=_HINTS[name], **limit
        )
        for name, values in measures_of(shape).items()
    ]


def role_fields(place: str, part: parts.Part) -> list[Field]:
    """For a part that is not the only one."""
    hint = "What this part does to those above it."
    role = fields.choice(f"{place}:operation", "Operation", part.operation, OPERATIONS, hint=hint)
    hint = "Take this part out of the list."
    remove = fields.button(f"{place}:remove", "Remove this part", hint=hint, style="quiet")
    return [remove] if _is_first(place) else [role, remove]


def edited(domain: fs.Domain, place: str, name: str, value: Any) -> fs.Domain:
    """The domain after an edit of the field "place:name"."""
    listed = parts.listed(domain)
    if place not in listed or (name == "remove" and len(listed) == 1):
        raise ValueError("That part is gone.")
    part = listed[place]
    if name == "remove":
        return parts.replaced(domain, place, None)
    if name == "operation":
        return parts.replaced(domain, place, part._replace(operation=value))
    shape = part.shape
    if name == "vertices":
        shape = typed_polygon(value, shape)
    elif isinstance(shape, fs.Region) and name == "inequality":
        corners = np.array([shape.lower, shape.upper, domain.lower, domain.upper])
        shape = fitted_region(value.strip(), np.array([corners.min(axis=0), corners.max(axis=0)]))
    elif isinstance(shape, fs.Region) and name in ("lower", "upper"):
        corner = checks.numbers("A corner", shape.dim)(_items(value))
        box = {"lower": shape.lower, "upper": shape.upper, name: corner}
        shape = fs.Region(shape.inequality, box["lower"], box["upper"])
    else:
        items = _items(value) if name in PER_AXIS else [value]
        if len(items) > shape.dim:
            raise ValueError(f"Give at most {shape.dim} numbers, one for each axis.")
        numbers = checks.numbers(f"Each entry of the {name}", len(items))(items)
        shape = remeasured(shape, {name: numbers}, shape.dim)
    return parts.replaced(domain, place, part._replace(shape=shape))


def typed_polygon(text: str, old: fs.Domain) -> fs.Polygon:
    """It keeps the holes of a polygon whose vertices were shown."""
    pairs = [checks.numbers("A vertex", 2)(pair) for pair in text.strip("; ").split(";")]
    return fs.Polygon(pairs, getattr(old, "holes", ()) if kind_of(old) == "polygon" else ())


def _items(text: str) -> list[str]:
    return re.split(r"[\s,;]+", text.replace("−", "-").strip("()[] "))


def _is_first(place: str) -> bool:
    return place.rpartition(".")[2] == "1"
