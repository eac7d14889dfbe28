"""Domains to plain data and back, each kind by the form that it declares."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from ..._base.arrays import Floats
from ..._base.checks import MAX_DIM
from ..._domains import DATA_FORMS, MAX_NESTING, MAX_PARTS, MAX_POLYGONS, Domain, with_notes
from .. import fields
from ..shapes.rings import MAX_RINGS, MAX_VERTICES, check_rings, check_size
from ..source import located, printable

_MAX_COORDINATES = 200_000
# Each intersection and difference is searched for a point, at a cost that follows its size.
_MAX_SEARCHED = 300_000
# A polygon's vertices are indexed, and so cost less than other numbers.
_VERTICES_PER_SIZE = 4
_SHAPE_SIZE = 20
# A closed surface has a vertex for every two faces.
_MAX_MESH_ROWS = 3 * MAX_VERTICES // 4
# A mesh or a region in space can take a second to build, however short its text.
_MAX_SOLIDS = 100
_MAX_NOTES, _MAX_NOTE_LENGTH = 100, 500


def domain_to_dict(domain: Domain) -> dict[str, Any]:
    """The notes stand once, at the top."""
    data = _shape_to_dict(domain)
    notes = {"notes": list(domain.notes[:_MAX_NOTES])} if domain.notes else {}
    return {"kind": data["kind"]} | notes | data


def _shape_to_dict(domain: Domain) -> dict[str, Any]:
    for name, form in DATA_FORMS.items():
        if isinstance(domain, form.kind):
            data = {key: _plain(getattr(domain, key)) for key in form.keys}
            # An optional list is left out if it is empty or all zeros.
            blank = [k for k in form.optional if isinstance(data[k], list) and not any(data[k])]
            return {"kind": name} | {key: data[key] for key in data if key not in blank}
    raise ValueError(
        f"An {type(domain).__name__} domain is Python code, which cannot be saved. "
        "Build it from balls, boxes, polygons, meshes and regions instead."
    )


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return list(map(_plain, value))
    if isinstance(value, Domain):
        return _shape_to_dict(value)
    return value.tolist() if isinstance(value, np.ndarray) else value


def domain_from_dict(data: object) -> Domain:
    return check_domain_data(data)()


def check_domain_data(data: object) -> Callable[[], Domain]:
    """Check all limits before any geometry is computed. Returns a function that builds it."""
    reader, notes = _Reader(), []
    if isinstance(data, Mapping) and "notes" in data:
        notes = fields.items(data["notes"], "domain.notes", 0, _MAX_NOTES)
        if not all(isinstance(note, str) for note in notes):
            raise ValueError("Each of domain.notes must be text in quotation marks.")
        data = {key: value for key, value in data.items() if key != "notes"}
    build = reader.domain(data, "domain", 0)
    check_rings(reader.rings)
    return lambda: with_notes(build(), (printable(note, _MAX_NOTE_LENGTH) for note in notes))


class _Reader:
    """Reads the forms in `DATA_FORMS`, and adds up the sizes that have limits."""

    def __init__(self) -> None:
        self.rings: list[Floats] = []
        self._shapes = self._vertices = self._coordinates = 0
        self._size = self._searched = self._mesh_rows = self._solids = 0
        self._readers: dict[str, Callable[[Any, str], Any]] = {
            "dimension": partial(fields.integer, low=1, high=MAX_DIM),
            "number": fields.number,
            "flag": _flag,
            "text": _text,
            "point": self._point,
            "ring": self._ring,
            "rings": self._rings,
            "vertices": partial(self._rows, most=3),
            "faces": partial(self._rows, most=MAX_VERTICES),
        }

    def domain(self, data: object, place: str, depth: int) -> Callable[[], Domain]:
        kind = _kind(data, place)
        form = DATA_FORMS[kind]
        required = ["kind", *(key for key in form.keys if key not in form.optional)]
        keys = fields.table(data, place, required, form.optional)
        # The limit on rings bounds the polygons.
        self._shapes += "parts" not in keys and kind not in ("polygon", "exterior")
        if depth > MAX_NESTING or self._shapes > MAX_PARTS:
            raise ValueError(
                f"The domain is over the limit of {MAX_PARTS:,} shapes nested {MAX_NESTING} deep. "
                "Simplify it."
            )
        self._solids += kind in ("mesh", "region")
        if self._solids > _MAX_SOLIDS:
            raise ValueError(f"The domain has over {_MAX_SOLIDS} meshes and regions. Simplify it.")
        if "obstacle" in keys:
            obstacle = self.domain(keys["obstacle"], f"{place}.obstacle", depth + 1)
            return lambda: _built(place, form.kind, obstacle())
        if "parts" in keys:
            listed = fields.items(keys["parts"], f"{place}.parts", 1, MAX_POLYGONS)
            size_before = self._size
            parts = [
                self.domain(part, f"{place}.parts[{number}]", depth + 1)
                for number, part in enumerate(listed, 1)
            ]
            self._searched += (kind != "union") * (self._size - size_before)
            if self._searched > _MAX_SEARCHED:
                raise ValueError(
                    "The domain has too many intersections and differences of large parts. "
                    "Put the removed parts into one difference, or simplify them."
                )
            return lambda: _built(place, form.kind, *(part() for part in parts))
        values = {
            key: self._readers[form.keys[key]](value, f"{place}.{key}")
            for key, value in keys.items()
            if key != "kind"
        }
        if "center" in values and "dim" in form.keys:
            values.setdefault("dim", len(values["center"]))
        self._size += _SHAPE_SIZE + values.get("dim", 0) + len(values.get("lower", ()))
        return partial(_built, place, form.kind, **values)

    def _point(self, value: object, place: str) -> list[float]:
        vector = fields.items(value, place, 1, MAX_DIM)
        self._coordinates += len(vector)
        if self._coordinates > _MAX_COORDINATES:
            raise ValueError(f"The domain has over {_MAX_COORDINATES:,} coordinates. Simplify it.")
        return [fields.number(coordinate, f"Each of {place}") for coordinate in vector]

    def _rows(self, value: object, place: str, most: int) -> list[Any]:
        """A mesh's vertices or faces, each of 3 to `most` numbers."""
        self._mesh_rows += len(value) if isinstance(value, list | tuple) else 0
        if self._mesh_rows > _MAX_MESH_ROWS:
            raise ValueError(
                f"A file can hold meshes of about {_MAX_MESH_ROWS * 2 // 3:,} triangles in all. "
                "Keep a larger one in its own file, and use read_domain."
            )
        rows = fields.items(value, place, 4, _MAX_MESH_ROWS)
        for number, row in enumerate(rows, 1):
            if not (type(row) is list and len(row) == 3 and {*map(type, row)} <= {int, float}):
                for entry in fields.items(row, f"{place}[{number}]", 3, most):
                    fields.number(entry, f"Each of {place}[{number}]")
        return rows

    def _rings(self, value: object, place: str) -> list[Floats]:
        rings = fields.items(value, place, 0, MAX_RINGS)
        return [self._ring(ring, f"{place}[{number}]") for number, ring in enumerate(rings, 1)]

    def _ring(self, value: object, place: str) -> Floats:
        vertices = fields.items(value, place, 3, MAX_VERTICES + 1)
        self._vertices += len(vertices)
        self._size += len(vertices) // _VERTICES_PER_SIZE
        check_size(self._vertices, len(self.rings) + 1)
        for number, pair in enumerate(vertices, 1):
            if not (
                type(pair) is list and len(pair) == 2 and type(pair[0]) is type(pair[1]) is float
            ):
                for coordinate in fields.items(pair, f"{place}[{number}]", 2, 2):
                    fields.number(coordinate, f"Each of {place}[{number}]")
        self.rings.append(np.array(vertices, dtype=float))
        return self.rings[-1]


def _flag(value: object, place: str) -> bool:
    if not isinstance(value, bool):
        raise ValueError(f"{place} must be true or false, not {fields.describe(value)}.")
    return value


def _text(value: object, place: str) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{place} must be text in quotation marks, not {fields.describe(value)}.")
    return value


def _kind(data: object, place: str) -> str:
    if not isinstance(data, Mapping) or "kind" not in data:
        known = {key: None for form in DATA_FORMS.values() for key in form.keys}
        fields.table(data, place, ["kind"], known)
    assert isinstance(data, Mapping)
    kind = data["kind"]
    if isinstance(kind, str) and kind.strip().lower() in DATA_FORMS:
        return kind.strip().lower()
    advice = fields.suggestion(kind if isinstance(kind, str) else "", DATA_FORMS)
    raise ValueError(
        f"{place}.kind is {fields.describe(kind)}, which is no kind of domain. {advice}"
    )


def _built(place: str, shape: Callable[..., Domain], *parts: Domain, **values: Any) -> Domain:
    with located(place):
        return shape(*parts, **values)
