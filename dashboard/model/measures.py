"""A single shape as the numbers that a visitor edits, and back."""

import functools
import math
import re
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

import fracsolver as fs
from fracsolver._domains import ellipsoid

from .limits import MAX_EDITED_VERTICES

# Each has one number, or else one for each axis.
Measures = Mapping[str, tuple[float, ...]]
CENTRE = "centre"
PER_AXIS = ("sides", "semi-axes", CENTRE)
IN_ANY_DIMENSION = ("ball", "annulus", "box")
_NUMBER = r"\d[\d.]*(?:e[-+]?\d+)?"
_ELLIPSE_TERM = re.compile(rf"\((?:[xyz]|\([xyz] ([-+]) ({_NUMBER})\))/({_NUMBER})\)\^2")


def kind_of(shape: fs.Domain) -> str:
    """ "ball", "annulus", "box", "ellipse", "polygon", "region", or "fixed" if it has no editor."""
    if isinstance(shape, fs.Region):
        return "ellipse" if _ellipse_measures(shape) else "region"
    if isinstance(shape, fs.Polygon):
        return "polygon" if len(shape.vertices) <= MAX_EDITED_VERTICES else "fixed"
    return {fs.Ball: "ball", fs.Annulus: "annulus", fs.Box: "box"}.get(type(shape), "fixed")


def kind_title(kind: str, dim: int) -> str:
    titles = {
        "ball": "Disk" if dim == 2 else "Ball",
        "ellipse": "Ellipse" if dim == 2 else "Ellipsoid",
        "region": "Inequality",
        "fixed": "Outline" if dim == 2 else "Solid",
    }
    return titles.get(kind, kind.capitalize())


def measures_of(shape: fs.Domain) -> Measures:
    if isinstance(shape, fs.Ball):
        return {"radius": (shape.radius,), CENTRE: tuple(shape.center.tolist())}
    if isinstance(shape, fs.Annulus):
        radii = {"inner": (shape.inner,), "outer": (shape.outer,)}
        return radii | {CENTRE: tuple(shape.center.tolist())}
    if isinstance(shape, fs.Region):
        return _ellipse_measures(shape)
    corners = np.array([shape.lower, shape.upper])
    sides, centre = map(tuple, _tidy([corners[1] - corners[0], corners.mean(0)]).tolist())
    by_kind: dict[str, Measures] = {
        "box": {"sides": sides, CENTRE: centre},
        "polygon": {"size": (max(sides),), CENTRE: centre},
    }
    return by_kind.get(kind_of(shape), {})


def remeasured(shape: fs.Domain, changes: Measures, dim: int) -> fs.Domain:
    """Also in another dimension: a centre gets zeros, and the last length is repeated."""
    kind, old = kind_of(shape), measures_of(shape)
    if not (dim == shape.dim or kind in IN_ANY_DIMENSION or (kind == "ellipse" and dim in (2, 3))):
        allowed = "2 or 3" if kind == "ellipse" else shape.dim
        raise ValueError(
            f"Your {kind_title(kind, shape.dim).lower()} needs dimension {allowed}. "
            "Choose another domain first."
        )
    new = {name: _padded(name, changes.get(name, old[name]), dim) for name in old}
    if new == old:
        return shape
    for name in new.keys() - {CENTRE}:
        if min(new[name]) <= 0:
            raise ValueError(f"The {name} must be above 0.")
    if not isinstance(shape, fs.Polygon):
        return shape_from(kind, new)
    factor = new["size"][0] / old["size"][0]
    outer, *holes = (
        _tidy(factor * (ring - old[CENTRE]) + new[CENTRE])
        for ring in (shape.vertices, *shape.holes)
    )
    return fs.Polygon(outer, holes)


def shape_from(kind: str, measures: Measures) -> fs.Domain:
    centre = measures[CENTRE]
    if kind == "ball":
        return fs.Ball(len(centre), measures["radius"][0], centre)
    if kind == "annulus":
        return fs.Annulus(measures["inner"][0], measures["outer"][0], len(centre), centre)
    if kind == "ellipse":
        return ellipsoid(centre, measures["semi-axes"])
    return fs.Box(*_tidy(centre + np.outer([-0.5, 0.5], measures["sides"])))


def rounded(values: ArrayLike, scale: float) -> tuple[float, ...]:
    """To the second digit of `scale`."""
    digits = 1 - math.floor(math.log10(scale) + 1e-6)
    return tuple(round(value, digits) + 0.0 for value in np.ravel(values).tolist())


def _tidy(values: ArrayLike) -> np.ndarray:
    """Without the last bits, in which 0.1 + 0.2 differs from 0.3."""
    return np.reshape(rounded(values, 1e-13 * np.abs(values).max()), np.shape(values))


def _padded(name: str, values: tuple[float, ...], dim: int) -> tuple[float, ...]:
    if name not in PER_AXIS:
        return values
    return (values + (0.0 if name == CENTRE else values[-1],) * dim)[:dim]


@functools.lru_cache(maxsize=256)
def _ellipse_measures(region: fs.Region) -> Measures:
    """Empty unless `ellipsoid` has written this region."""
    terms = _ELLIPSE_TERM.findall(region.inequality)
    try:
        centre = tuple(0.0 - float(sign + place or 0) for sign, place, _ in terms)
        halves = tuple(float(half) for *_, half in terms)
        is_one = len(terms) == region.dim and ellipsoid(centre, halves) == region
    except ValueError:
        return {}
    return {"semi-axes": halves, CENTRE: centre} if is_one else {}
