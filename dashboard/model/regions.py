"""A typed inequality as a domain: the box around it, and how exact it is."""

import functools
import math

import numpy as np
from numpy.typing import NDArray

import fracsolver as fs
from fracsolver._formula.conditions import read_conditions

Box = NDArray[np.float64]

_SAMPLES_ACROSS = {2: 257, 3: 49}
# The search for a region looks this many times as far as its last box reached.
_WIDENINGS = (2, 8, 64)
_TRACED = {
    2: "Traced to about 10⁻⁶ of its size. Details below 1/512 of its size may be lost.",
    3: "Traced to about 4·10⁻⁴ of its size, and less well where it bends sharply. "
    "Details below 1/64 of its size may be lost.",
}


@functools.lru_cache(maxsize=256)
def is_exact(region: fs.Region) -> bool:
    centre, half = (region.lower + region.upper) / 2, (region.upper - region.lower).max() / 2
    return read_conditions(region.inequality, centre, half).rest is None


def accuracy_of(region: fs.Region) -> str:
    return "Exact up to rounding." if is_exact(region) else _TRACED[region.dim]


def rounded_box(centre: tuple[float, ...], reach: float) -> fs.Region:
    """Such as x^4 + y^4 < 1."""
    terms = [
        f"({name} {'-' if place > 0 else '+'} {abs(place):.12g})^4" if place else f"{name}^4"
        for name, place in zip("xyz", centre, strict=False)
    ]
    bound = "1" if reach == 1 else f"{reach:g}^4"
    return fs.Region(f"{' + '.join(terms)} < {bound}", *(centre + np.array([[-reach], [reach]])))


def fitted_region(inequality: str, box: Box) -> fs.Region:
    """In a box just around it if it is found near `box` and ends there; or else in `box`."""
    centre, half = box.mean(axis=0), np.ptp(box, axis=0).max() / 2
    for widening in _WIDENINGS:
        wide = centre + widening * half * np.array([[-1], [1]])
        found = _around(inequality, wide)
        if found is not None and (found[0] >= wide[0]).all() and (found[1] <= wide[1]).all():
            closer = _around(inequality, found)
            return fs.Region(inequality, *_rounded_outwards(found if closer is None else closer))
    return fs.Region(inequality, *box)


def _around(inequality: str, box: Box) -> Box | None:
    """The samples of the box where it holds, and one more on each side."""
    dim = box.shape[1]
    centre, half, count = box.mean(axis=0), np.ptp(box, axis=0).max() / 2, _SAMPLES_ACROSS[dim]
    conditions = read_conditions(inequality, centre, half)
    points = np.stack(np.meshgrid(*np.linspace(box[0], box[1], count).T), axis=-1).reshape(-1, dim)
    for form in conditions.forms:
        lifted = np.column_stack([np.ones(len(points)), (points - centre) / half])
        points = points[np.sum(lifted @ form * lifted, axis=1) > 0]
    if conditions.rest and len(points):
        points = points[conditions.rest(points)]
    if not len(points):
        return None
    step = np.ptp(box, axis=0) / (count - 1)
    return np.array([points.min(axis=0) - step, points.max(axis=0) + step])


def _rounded_outwards(box: Box) -> Box:
    """With some room, for a tip that reaches out between the samples."""
    sides = np.ptp(box, axis=0)
    digits = 1 - math.floor(math.log10(sides.min()))
    lower, upper = (box + np.outer([-0.02, 0.02], sides)) * 10.0**digits
    return np.round(np.array([np.floor(lower), np.ceil(upper)]) / 10.0**digits, digits)
