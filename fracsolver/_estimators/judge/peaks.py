"""Where f, g or u0 has narrow peaks that stand out from the rest of it. All in unit coordinates."""

import functools
import itertools
from typing import Literal, NamedTuple

import numpy as np

from ..._base.arrays import Floats
from ..._domains import Domain, step_outside, unit_domain
from ..._formula import Field

# Python code may be slow, so it is probed in fewer cells. The outside gets four times as many.
_CELLS, _CELLS_FOR_CODE = 1 << 16, 1 << 13
# A peak deviates from the median this many times more than nine tenths of the values do.
_STANDS_OUT = 8
# The median is taken from about this many cells.
_FEWEST_CELLS, _SAMPLE = 100, 2000
# The highest cells are divided into 3ⁿ, several times over.
_DIVIDED, _DIVISIONS = 32, 4
# Outside the domain, a lattice on (−1, 1)ⁿ is stretched to sinh(5.3 x) / 2, which ends near 50.
_STRETCH = 5.3

Side = Literal["inside", "boundary", "outside"]


class Cells(NamedTuple):
    """`sides` has a column for each axis. `depths` are positive inside the domain."""

    centres: Floats
    sides: Floats
    depths: Floats


class Peaks(NamedTuple):
    """The cells that stand out, the highest first, and by how much."""

    cells: Cells
    heights: Floats


def find_peaks(domain: Domain, field: Field, time: float | None, side: Side) -> Peaks | None:
    # Python code is not sure to stay the same.
    search = _remembered_peaks if field.is_data else _peaks
    return search(domain, field, time if field.varies_in_time else None, side)


@np.errstate(all="ignore")
def _peaks(domain: Domain, field: Field, time: float | None, side: Side) -> Peaks | None:
    def values_in(cells: Cells) -> Floats:
        unit = unit_domain(domain)
        points = step_outside(unit, cells.centres)[0] if side == "boundary" else cells.centres
        return field(unit.scaling.outward(points), time)

    cells = _lattice(domain, _CELLS if field.is_data else _CELLS_FOR_CODE, side)
    if len(cells.depths) < _FEWEST_CELLS:
        return None
    values = np.nan_to_num(values_in(cells), posinf=0, neginf=0)
    sample = slice(None, None, len(values) // _SAMPLE | 1)
    # Far cells are large, but few walks land there.
    distances = np.linalg.norm(cells.centres[sample], axis=1) * (side == "outside")
    weights = cells.sides[sample].prod(axis=1) / (1 + distances) ** (domain.dim + 1)
    quantile = functools.partial(np.quantile, weights=weights, method="inverted_cdf")
    median = quantile(values[sample], 0.5)
    heights = np.abs(values - median)
    least = max(_STANDS_OUT * quantile(heights[sample], 0.9), 1e-6 * heights.max())
    for division in range(_DIVISIONS + 1):
        kept = np.flatnonzero(heights > least)
        kept = kept[np.argsort(-heights[kept], kind="stable")]
        cells, heights = Cells(*(each[kept] for each in cells)), heights[kept]
        if division == _DIVISIONS or side == "boundary" or not len(kept):
            break
        # Not those that are far lower than the highest, or the division would never get there.
        count = min(_DIVIDED, np.count_nonzero(heights > heights[0] / 100))
        parts = _divided(domain, cells.centres[:count], cells.sides[:count], side)
        found = np.nan_to_num(np.abs(values_in(parts) - median), posinf=0)
        joined = (np.concatenate([old[count:], new]) for old, new in zip(cells, parts, strict=True))
        cells, heights = Cells(*joined), np.concatenate([heights[count:], found])
    return Peaks(cells, heights) if len(heights) else None


_remembered_peaks = functools.lru_cache(maxsize=32)(_peaks)


@functools.lru_cache(maxsize=6)
def _lattice(domain: Domain, count: int, side: Side) -> Cells:
    halves = unit_domain(domain).scaling.inward(domain.upper)
    if side == "outside":
        edges = [np.sinh(_STRETCH * np.linspace(-1, 1, int((4 * count) ** (1 / domain.dim)))) / 2]
        edges *= domain.dim
    else:
        counts = np.clip(halves * (count / halves.prod()) ** (1 / domain.dim), 4, None)
        counts *= min((2 * count / counts.prod()) ** (1 / np.count_nonzero(counts > 4)), 1)
        edges = [np.linspace(-h, h, max(int(k), 4)) for h, k in zip(halves, counts, strict=True)]
    centres = _combinations([(each[1:] + each[:-1]) / 2 for each in edges])
    return _on_one_side(domain, centres, _combinations(list(map(np.diff, edges))), side)


def _combinations(axes: list[Floats]) -> Floats:
    return np.column_stack([each.ravel() for each in np.meshgrid(*axes)])


def _divided(domain: Domain, centres: Floats, sides: Floats, side: Side) -> Cells:
    steps = np.array(list(itertools.product([-1 / 3, 0, 1 / 3], repeat=domain.dim)))
    parts = (centres[:, None] + steps * sides[:, None]).reshape(-1, domain.dim)
    return _on_one_side(domain, parts, np.repeat(sides / 3, len(steps), axis=0), side)


def _on_one_side(domain: Domain, centres: Floats, sides: Floats, side: Side) -> Cells:
    unit = unit_domain(domain)
    depths = unit.depth(centres)
    kept = (-depths if side == "outside" else depths) > unit.nudge
    if side == "boundary":
        kept &= depths < sides.min(axis=1)
    return Cells(centres[kept], sides[kept], depths[kept])
