"""A domain as a list of parts, each added to, taken from or intersected with those before it.

The list is read off the domain itself, so links and files need to hold nothing else. A part's place
is its number, such as "2"; in a part that has parts of its own it is "2.1".
"""

import functools
import itertools
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

import fracsolver as fs
from fracsolver._base.numbers import axis_name
from fracsolver._domains import with_notes

from . import limits
from .measures import (
    CENTRE,
    IN_ANY_DIMENSION,
    kind_of,
    kind_title,
    measures_of,
    remeasured,
    rounded,
    shape_from,
)
from .regions import is_exact, rounded_box

ADD, SUBTRACT, INTERSECT = "add", "subtract", "intersect"
_BOOLEANS: dict[str, Any] = {ADD: fs.Union, SUBTRACT: fs.Difference, INTERSECT: fs.Intersection}
# More polygons than this at the head of a union came from a file, and stay together.
_MOST_LOOSE_POLYGONS = 8
_QUICK_PARTS, _QUICK_VERTICES = 12, 1000


class Part(NamedTuple):
    operation: str
    shape: fs.Domain


class Size(NamedTuple):
    """One number of a part. `span` is a range worth sweeping."""

    label: str
    value: float
    span: tuple[float, float]
    is_length: bool


@functools.lru_cache(maxsize=32)
def parts_of(domain: fs.Domain) -> tuple[Part, ...]:
    """A domain that has too many to list is one part."""
    whole = (Part(ADD, domain),)
    operation = next((key for key, kind in _BOOLEANS.items() if isinstance(domain, kind)), None)
    if operation is None:
        return whole
    members = list(_members(domain))
    polygons = list(itertools.takewhile(lambda each: isinstance(each, fs.Polygon), members))
    if operation == ADD and len(polygons) > _MOST_LOOSE_POLYGONS:
        if len(polygons) == len(members):
            return whole
        members[: len(polygons)] = [fs.Union(*polygons)]
    if len(members) > limits.MAX_PARTS:
        return whole
    parts = (*parts_of(members[0]), *(Part(operation, each) for each in members[1:]))
    return parts if len(list(_listed(parts, ""))) <= limits.MAX_PARTS else whole


def listed(domain: fs.Domain) -> dict[str, Part]:
    """All parts by their places, each group before its own."""
    return dict(_listed(parts_of(domain), ""))


def is_group(shape: fs.Domain) -> bool:
    return len(parts_of(shape)) > 1


def title_of(shape: fs.Domain) -> str:
    return "Group" if is_group(shape) else kind_title(kind_of(shape), shape.dim)


def replaced(domain: fs.Domain, place: str, new: Part | None) -> fs.Domain:
    """None removes the part."""
    return _rebuilt(domain, lambda at, part: new if at == place else part)


def extended(domain: fs.Domain, operation: str, kind: str) -> fs.Domain:
    """With a further part, whose size and position make it show."""
    if len(listed(domain)) >= limits.MAX_PARTS:
        raise ValueError(f"The page edits at most {limits.MAX_PARTS} parts. Remove one first.")
    centre, half = domain.deep_point(), float((domain.upper - domain.lower).max()) / 2
    depth = float(domain.distance(centre))
    if operation == ADD:
        centre[0], reach = domain.upper[0], half / 2
    elif operation == SUBTRACT:
        reach = depth / 2
    else:
        centre[0], reach = centre[0] + 0.4 * half, half
    shape = new_shape(kind, rounded(centre, depth / 2), *rounded(reach, reach))
    return _BOOLEANS[operation](domain, shape)


def kinds_in(dim: int) -> list[str]:
    """What `new_shape` can make."""
    in_space = ["ellipse", *["polygon"] * (dim == 2), "region"] if dim in (2, 3) else []
    return ["ball", "box", *in_space]


def new_shape(kind: str, centre: tuple[float, ...], reach: float) -> fs.Domain:
    if kind == "region":
        return rounded_box(centre, reach)
    if kind == "polygon":
        corners = centre + reach * np.array([(-1, -0.7), (1, -0.7), (0, 1)])
        return fs.Polygon(np.reshape(rounded(corners, reach / 100), (3, 2)))
    halves = (reach, *rounded([0.6 * reach] * (len(centre) - 1), reach / 10))
    lengths = {"radius": (reach,), "sides": (2 * reach,) * len(centre), "semi-axes": halves}
    return shape_from(kind, lengths | {CENTRE: centre})


@functools.lru_cache(maxsize=32)
def sizes_of(domain: fs.Domain) -> dict[str, Size]:
    """What can be swept, by names such as "2.radius" and "2.centre1"."""
    if vertex_count(domain) > limits.MAX_SWEPT_VERTICES:
        return {}
    sizes, parts = {}, listed(domain)
    for place, (_, shape) in parts.items():
        whose = title_of(shape).lower() + f" {place}" * (len(parts) > 1)
        for name, values in measures_of(shape).items():
            for axis, value in enumerate(values[:3]):
                shift = (domain.upper - domain.lower)[axis] / 4 if name == CENTRE else value / 2
                label = f"{_size_label(name, axis)} of {whose}"
                span = (value - shift, value + shift)
                sizes[_size_name(place, name, axis)] = Size(label, value, span, name != CENTRE)
    return sizes


def resized(domain: fs.Domain, dim: int, sizes: Mapping[str, float]) -> fs.Domain:
    """In this dimension, and with these of its `sizes_of`."""

    def change(place: str, part: Part) -> Part:
        if is_group(part.shape):
            return part
        shape = remeasured(part.shape, {}, dim)
        measures = {
            name: tuple(sizes.get(_size_name(place, name, i), old) for i, old in enumerate(values))
            for name, values in measures_of(shape).items()
        }
        return part._replace(shape=remeasured(shape, measures, dim))

    return _rebuilt(domain, change)


def has_any_dimension(domain: fs.Domain) -> bool:
    shapes = (shape for _, shape in listed(domain).values() if not is_group(shape))
    return all(kind_of(shape) in IN_ANY_DIMENSION for shape in shapes)


def is_quick(domain: fs.Domain) -> bool:
    """Whether it is built in a few milliseconds, so that the event loop may do that."""
    shapes = list(itertools.islice(_shapes(domain), _QUICK_PARTS + 1))
    return (
        len(shapes) <= _QUICK_PARTS
        and vertex_count(domain) <= _QUICK_VERTICES
        and all(is_exact(shape) for shape in shapes if isinstance(shape, fs.Region))
    )


@functools.lru_cache(maxsize=32)
def vertex_count(domain: fs.Domain) -> int:
    return sum(
        len(ring)
        for shape in _shapes(domain)
        for ring in (getattr(shape, "vertices", ()), *getattr(shape, "holes", ()))
    )


@functools.lru_cache(maxsize=16)
def domain_data(domain: fs.Domain) -> Any:
    """As in a problem file. None if it has so many vertices that this would slow every change."""
    if vertex_count(domain) > limits.MAX_SWEPT_VERTICES:
        return None
    return fs.problem_to_dict(fs.Problem(domain, 1.0))["domain"]


def _members(domain: fs.Domain) -> tuple[fs.Domain, ...]:
    return getattr(domain, "parts", ())


def _shapes(domain: fs.Domain) -> Iterator[fs.Domain]:
    for member in _members(domain):
        yield from _shapes(member)
    if not _members(domain):
        yield domain


def _listed(parts: tuple[Part, ...], prefix: str) -> Iterator[tuple[str, Part]]:
    for number, part in enumerate(parts, 1):
        yield f"{prefix}{number}", part
        if is_group(part.shape):
            yield from _listed(parts_of(part.shape), f"{prefix}{number}.")


def _rebuilt(
    domain: fs.Domain, change: Callable[[str, Part], Part | None], prefix: str = ""
) -> fs.Domain:
    parts = []
    for number, old in enumerate(parts_of(domain), 1):
        place = f"{prefix}{number}"
        if (part := change(place, old)) is old and is_group(old.shape):
            part = old._replace(shape=_rebuilt(old.shape, change, f"{place}."))
        parts += [part] if part else []
    if tuple(parts) == parts_of(domain):
        return domain
    if parts[0].operation == SUBTRACT:
        raise ValueError(
            "The next part is cut out of this one, and would become the domain. "
            "Remove that part first, or set it to Added."
        )
    whole = parts[0].shape
    for operation, run in itertools.groupby(parts[1:], lambda part: part.operation):
        whole = _BOOLEANS[operation](whole, *(part.shape for part in run))
    # Only outlines and meshes are ever mended.
    return with_notes(whole, domain.notes) if domain.notes and vertex_count(whole) else whole


def _size_name(place: str, name: str, axis: int) -> str:
    per_axis = {"sides": "side", "semi-axes": "semi-axis", CENTRE: CENTRE}
    return f"{place}.{per_axis[name]}{axis + 1}" if name in per_axis else f"{place}.{name}"


def _size_label(name: str, axis: int) -> str:
    labels = {
        "sides": ("width", "height", "depth")[axis],
        "semi-axes": f"{axis_name(axis)} semi-axis",
        CENTRE: axis_name(axis),
        "inner": "inner radius",
        "outer": "outer radius",
    }
    return labels.get(name, name)
