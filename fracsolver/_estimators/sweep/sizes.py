"""The numbers of a domain that a sweep can change by name."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..._base import checks as check
from ..._base.arrays import Floats
from ..._domains import DATA_FORMS, Box, Domain, Exterior, bounded_part, with_notes

_SIDES = ("width", "height", "depth")
_MESH = ("flag", "vertices", "faces")
# Gives an argument's new value, from its name and its old value.
_Change = Callable[[str, Any], Any]


def size_names(domain: Domain) -> list[str]:
    """The domain's own lengths; `scale` and `dim` where all its parts have them."""
    domain = bounded_part(domain)
    names = [key for key, kind in _keys(domain).items() if kind == "number"]
    names += _SIDES[: domain.dim] if isinstance(domain, Box) else ()
    kinds = _all_kinds(domain)
    names += ["scale"] * (kinds <= {"dimension", "number", "point", "ring", "rings", *_MESH})
    return names + ["dim"] * (kinds <= {"dimension", "number", "point"})


def resized(domain: Domain, sizes: Mapping[str, float]) -> Domain:
    """The dimension changes first, and `scale`, about the origin, last."""
    if isinstance(domain, Exterior):
        return Exterior(resized(domain.obstacle, sizes))
    if "dim" in sizes:
        domain = _in_dimension(domain, check.dimension(sizes["dim"]))
    lengths = {name: size for name, size in sizes.items() if name not in ("dim", "scale")}
    if lengths and isinstance(domain, Box):
        domain = _with_sides(domain, lengths)
    elif lengths:
        domain = type(domain)(**{key: getattr(domain, key) for key in _keys(domain)} | lengths)
    return _scaled(domain, check.positive("scale", sizes["scale"])) if "scale" in sizes else domain


def padded(points: Floats, dim: int) -> Floats:
    """The points with zeros added or dropped at their ends."""
    if points[..., dim:].any():
        raise ValueError(f"A point has a coordinate other than 0 beyond the dimension {dim}.")
    zeros = np.zeros((*points.shape[:-1], max(dim - points.shape[-1], 0)))
    return np.concatenate([points[..., :dim], zeros], axis=-1)


def _keys(domain: Domain) -> Mapping[str, str]:
    forms = (form.keys for form in DATA_FORMS.values() if isinstance(domain, form.kind))
    return next(forms, {"": "code"})


def _parts(domain: Domain) -> tuple[Domain, ...]:
    return getattr(domain, "parts", ())


def _all_kinds(domain: Domain) -> set[str]:
    return set().union(*map(_all_kinds, _parts(domain))) or set(_keys(domain).values())


def _each_shape(domain: Domain, change: _Change) -> Domain:
    kind: Any = type(domain)
    if parts := _parts(domain):
        return kind(*(_each_shape(part, change) for part in parts))
    return kind(**{key: change(key, getattr(domain, key)) for key in _keys(domain)})


def _scaled(domain: Domain, factor: float) -> Domain:
    def change(key: str, value: Any) -> Any:
        if isinstance(value, tuple):
            return [factor * ring for ring in value]
        return value if key in ("dim", "faces", "mended") else factor * value

    return with_notes(_each_shape(domain, change), domain.notes)


def _in_dimension(domain: Domain, dim: int) -> Domain:
    """A centre gets zeros, and a box repeats its last side."""

    def change(key: str, value: Any) -> Any:
        if key in ("lower", "upper"):
            return value[np.minimum(np.arange(dim), len(value) - 1)]
        return padded(value, dim) if key == "center" else dim if key == "dim" else value

    return _each_shape(domain, change)


def _with_sides(box: Box, sides: Mapping[str, float]) -> Box:
    """About the box's centre."""
    lower, upper = box.lower.copy(), box.upper.copy()
    for name, side in sides.items():
        if (axis := _SIDES.index(name)) >= box.dim:
            raise ValueError(f"A box of dimension {box.dim} has no {name}.")
        middle, half = (lower[axis] + upper[axis]) / 2, check.positive(name, side) / 2
        lower[axis], upper[axis] = middle - half, middle + half
    return Box(lower, upper)
