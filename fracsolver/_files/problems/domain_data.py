"""Domains to plain data and back."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from ..._arrays import Floats
from ..._checks import MAX_DIM
from ..._domains import Annulus, Ball, Box, Difference, Domain, Intersection, Polygon, Union
from ..._domains.base import MAX_PARTS
from .. import fields
from ..shapes.rings import MAX_RINGS, MAX_VERTICES, check_rings, check_size
from ..source import located

MAX_NESTING = 100
_MAX_COORDINATES = 200_000
# Each intersection and difference is searched for a point, at a cost that follows its size.
_MAX_SEARCHED = 300_000
_SHAPE_SIZE = 20

_BOOLEANS = {"union": Union, "intersection": Intersection, "difference": Difference}
_KEYS: dict[str, tuple[list[str], list[str]]] = {
    "ball": ([], ["dim", "radius", "center"]),
    "box": (["lower", "upper"], []),
    "annulus": (["inner", "outer"], ["dim", "center"]),
    "polygon": (["vertices"], ["holes"]),
} | dict.fromkeys(_BOOLEANS, (["parts"], []))


def domain_to_dict(domain: Domain) -> dict[str, Any]:
    if isinstance(domain, Ball):
        return {"kind": "ball", "dim": domain.dim, "radius": domain.radius} | _center(domain)
    if isinstance(domain, Annulus):
        radii = {"inner": domain.inner, "outer": domain.outer}
        return {"kind": "annulus", "dim": domain.dim} | radii | _center(domain)
    if isinstance(domain, Box):
        return {"kind": "box", "lower": domain.lower.tolist(), "upper": domain.upper.tolist()}
    if isinstance(domain, Polygon):
        holes = {"holes": [hole.tolist() for hole in domain.holes]} if domain.holes else {}
        return {"kind": "polygon", "vertices": domain.vertices.tolist()} | holes
    for kind, boolean in _BOOLEANS.items():
        if isinstance(domain, boolean):
            return {"kind": kind, "parts": [domain_to_dict(part) for part in domain.parts]}
    raise ValueError(
        f"An {type(domain).__name__} domain is Python code, which cannot be saved. "
        "Build it from balls, boxes, annuli and polygons instead."
    )


def _center(domain: Ball | Annulus) -> dict[str, Any]:
    return {"center": domain.center.tolist()} if domain.center.any() else {}


def domain_from_dict(data: object) -> Domain:
    return check_domain_data(data)()


def check_domain_data(data: object) -> Callable[[], Domain]:
    """What builds the domain, so that all limits are checked before any geometry is done."""
    reader = _Reader()
    build = reader.domain(data, "domain", 0)
    check_rings(reader.rings)
    return build


class _Reader:
    def __init__(self) -> None:
        self.rings: list[Floats] = []
        self._shapes = self._vertices = self._coordinates = 0
        self._size = self._searched = 0

    def domain(self, data: object, place: str, depth: int) -> Callable[[], Domain]:
        kind = _kind(data, place)
        required, optional = _KEYS[kind]
        keys = fields.table(data, place, ["kind", *required], optional)
        self._shapes += kind not in _BOOLEANS
        if depth > MAX_NESTING or self._shapes > MAX_PARTS:
            raise ValueError(
                f"The domain is over the limit of {MAX_PARTS:,} shapes nested {MAX_NESTING} deep. "
                "Simplify it."
            )
        if kind in _BOOLEANS:
            listed = fields.items(keys["parts"], f"{place}.parts", 1, MAX_PARTS)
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
            return lambda: _built(place, _BOOLEANS[kind], *(part() for part in parts))
        values = {
            key: self._value(key, keys[key], f"{place}.{key}") for key in keys if key != "kind"
        }
        if "center" in values:
            values.setdefault("dim", len(values["center"]))
        self._size += _SHAPE_SIZE + values.get("dim", 0) + len(values.get("lower", ()))
        shape = {"ball": Ball, "box": Box, "annulus": Annulus, "polygon": Polygon}[kind]
        return partial(_built, place, shape, **values)

    def _value(self, key: str, value: object, place: str) -> Any:
        if key == "dim":
            return fields.integer(value, place, 1, MAX_DIM)
        if key == "vertices":
            return self._ring(value, place)
        if key == "holes":
            holes = fields.items(value, place, 0, MAX_RINGS)
            return [self._ring(hole, f"{place}[{number}]") for number, hole in enumerate(holes, 1)]
        if key not in ("center", "lower", "upper"):
            return fields.number(value, place)
        vector = fields.items(value, place, 1, MAX_DIM)
        self._coordinates += len(vector)
        if self._coordinates > _MAX_COORDINATES:
            raise ValueError(f"The domain has over {_MAX_COORDINATES:,} coordinates. Simplify it.")
        return [fields.number(coordinate, f"Each of {place}") for coordinate in vector]

    def _ring(self, value: object, place: str) -> Floats:
        vertices = fields.items(value, place, 3, MAX_VERTICES + 1)
        self._vertices += len(vertices)
        self._size += len(vertices)
        check_size(self._vertices, len(self.rings) + 1)
        for number, pair in enumerate(vertices, 1):
            if not (
                type(pair) is list and len(pair) == 2 and type(pair[0]) is type(pair[1]) is float
            ):
                for coordinate in fields.items(pair, f"{place}[{number}]", 2, 2):
                    fields.number(coordinate, f"Each of {place}[{number}]")
        self.rings.append(np.array(vertices, dtype=float))
        return self.rings[-1]


def _kind(data: object, place: str) -> str:
    if not isinstance(data, Mapping) or "kind" not in data:
        known = {key: None for required, optional in _KEYS.values() for key in required + optional}
        fields.table(data, place, ["kind"], known)
    assert isinstance(data, Mapping)
    kind = data["kind"]
    if isinstance(kind, str) and kind.strip().lower() in _KEYS:
        return kind.strip().lower()
    advice = fields.suggestion(kind if isinstance(kind, str) else "", _KEYS)
    raise ValueError(
        f"{place}.kind is {fields.describe(kind)}, which is no kind of domain. {advice}"
    )


def _built(place: str, shape: Callable[..., Domain], *parts: Domain, **values: Any) -> Domain:
    with located(place):
        return shape(*parts, **values)
