"""The domains on offer, each built from a few sizes that the visitor can edit."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import fracsolver as fs
from fracsolver._equations.examples import ALL_EXAMPLES

OWN = "own"
# Gordon, Webb and Wolpert's: two shapes with one spectrum at α = 2.
DRUMS = (
    fs.Polygon([(-1, -1), (1, -1), (1, -3), (3, -1), (3, 1), (-1, 1), (-1, 3), (-3, 1)]),
    fs.Polygon([(1, 1), (-1, 1), (-1, 3), (-3, 3), (-3, 1), (1, -3), (1, -1), (3, -1)]),
)


@dataclass(frozen=True)
class Shape:
    title: str
    build: Callable[..., fs.Domain]
    sizes: Mapping[str, float]
    # If it exists in one dimension only.
    dim: int | None = None


def _ball(dim: int, radius: float) -> fs.Domain:
    return fs.Ball(dim, radius)


def _box(dim: int, width: float, height: float) -> fs.Domain:
    upper = [width / 2] + [height / 2] * (dim - 1)
    return fs.Box([-side for side in upper], upper)


def _lshape(dim: int, side: float) -> fs.Domain:
    unit = fs.EXAMPLES["lshape"].domain(dim)
    assert isinstance(unit, fs.Difference)
    return fs.Difference(*(fs.Box(side / 2 * b.lower, side / 2 * b.upper) for b in unit.parts))


def _hexagon(dim: int, radius: float) -> fs.Domain:
    unit = fs.EXAMPLES["hexagon"].domain()
    assert isinstance(unit, fs.Polygon)
    return fs.Polygon(radius * unit.vertices)


def _annulus(dim: int, inner: float, outer: float) -> fs.Domain:
    return fs.Annulus(inner, outer, dim)


def _two_disks(dim: int, radius: float, spacing: float) -> fs.Domain:
    rest = [0.0] * (dim - 1)
    return fs.Ball(dim, radius, [-spacing / 2, *rest]) | fs.Ball(dim, radius, [spacing / 2, *rest])


def _drum(index: int) -> Callable[..., fs.Domain]:
    return lambda dim, width: fs.Polygon(width / 6 * DRUMS[index].vertices)


SHAPES = {
    "ball": Shape("Ball", _ball, {"radius": 1.0}),
    "box": Shape("Box", _box, {"width": 2.0, "height": 2.0}),
    "lshape": Shape("L-shape", _lshape, {"side": 2.0}),
    "stripe": Shape("Stripe", _box, {"width": 10.0, "height": 1.0}),
    "hexagon": Shape("Hexagon", _hexagon, {"radius": 1.0}, dim=2),
    "annulus": Shape("Annulus", _annulus, {"inner": math.sqrt(0.3), "outer": 1.0}),
    "two-disks": Shape("Two disks", _two_disks, {"radius": 1.0, "spacing": 2.5}),
    "knot": Shape("Knot", ALL_EXAMPLES["knot"].domain, {}, dim=3),
    "double-well": Shape("Left well", ALL_EXAMPLES["double-well"].domain, {}),
    "first-drum": Shape("First drum", _drum(0), {"width": 6.0}, dim=2),
    "second-drum": Shape("Second drum", _drum(1), {"width": 6.0}, dim=2),
}

SIZE_HINTS = {
    "radius": "The distance from the centre to the farthest point.",
    "width": "The length along x₁.",
    "height": "The length along every other axis.",
    "side": "The side of the cube, of which one orthant is cut away.",
    "inner": "The radius of the hole.",
    "outer": "The outer radius.",
    "spacing": "The distance between the two centres.",
}


def is_outside_example(name: str) -> bool:
    """Whether its domain is all of space outside its shape."""
    return name == "search"


def shape_of_example(name: str) -> str:
    name = getattr(ALL_EXAMPLES[name], "shape", name)
    return name if name in SHAPES else "ball"
