"""Where a narrow source lies. Even points in a ball would miss it, so more are drawn there."""

import functools
from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array, Floats
from ..._domains import unit_domain
from ..._equations import Equation, field_of
from ..._laws import plain as laws
from ..._laws.ball_kernels import log_unit_green
from .lattice import Lattice, lattice_over

# A source is narrow if (Σ|f|)² / Σf² counts less than this share of the probes.
_NARROW = 0.01
# Or if that holds for the part that is this many times higher than nine tenths of the probes.
_STANDS_OUT = 8
# A spot ends where |f| falls below twice its mean in the domain, or below this share of its peak.
_FAINT = 1e-4
_MOST_SPOTS, _ZOOMS, _ZOOM_CELLS, _PROBES_AT_ONCE = 16, 6, 4096, 8192
# Where the law of a source point is tabulated, in ln(ρ² / (1 − ρ²)).
_LOGITS = np.linspace(-80, 40, 8193)

Probe = Callable[[Lattice], Generator[None, None, Floats]]


class Spots(NamedTuple):
    """A density in unit coordinates that follows |f|: a sum over lattices with empty borders."""

    lattices: tuple[Lattice, ...]
    densities: tuple[Floats, ...]
    # For each cell with a chance: its lower corner and sides as columns, and the chances up to it.
    corners: Floats
    sides: Floats
    ends: Floats

    @property
    def volume(self) -> float:
        """That of an even density with the same integral of its square."""
        return float(1 / (np.diff(self.ends, prepend=0) ** 2 / self.sides.prod(axis=0)).sum())

    def density(self, columns: Floats) -> Floats:
        pairs = zip(self.lattices, self.densities, strict=True)
        return np.sum([own.take(lattice.locate(columns)) for lattice, own in pairs], axis=0)

    def draw(self, uniforms: Floats) -> Floats:
        """The first row chooses a cell, and the others a place in it."""
        cells = np.searchsorted(self.ends[:-1], uniforms[0], side="right")
        return self.corners.take(cells, 1) + self.sides.take(cells, 1) * uniforms[1:]


def usual_density(shares: Floats, radii: Floats, alpha: float, dim: int) -> Floats:
    """That of a ball's own source points, at these shares of its radius."""
    shares = shares.clip(1e-17, 1 - 2e-16)
    logs = np.interp(np.log(shares * shares / ((1 - shares) * (1 + shares))), *_law(alpha, dim))
    return np.exp(logs) / radii**dim


@functools.lru_cache(maxsize=8)
def _law(alpha: float, dim: int) -> tuple[Floats, Floats]:
    logs = log_unit_green(-np.logaddexp(0, -_LOGITS) / 2, -np.logaddexp(0, _LOGITS), alpha, dim)
    return _LOGITS, logs - np.log(laws.ball_weight(alpha, dim))


def find_spots(problem: Equation, lattice: Lattice) -> Generator[None, None, Spots | None]:
    """Probe f at the cells' centres, and zoom in on its peaks. None if it is not narrow."""
    from scipy import ndimage

    probe = functools.partial(_probe, problem)
    sizes = yield from probe(lattice)
    inside = int(np.sum(sizes >= 0))
    if inside and not _is_narrow(sizes.clip(0), inside):
        background = float(np.quantile(sizes[sizes >= 0], 0.9))
        probe = functools.partial(probe, background=background)
        sizes = (sizes - background) * (sizes > _STANDS_OUT * background)
    if not _is_narrow(sizes := sizes.clip(0), inside):
        return None
    least = 2 * sizes.sum() / inside
    labels, count = ndimage.label(_widened(sizes > least))
    labels, count = (labels, count) if count <= _MOST_SPOTS else (labels > 0, 1)
    found = []
    for label in range(1, count + 1):
        found.append((yield from _zoomed(probe, lattice, sizes * (labels == label), least)))
    return _joined(found)


def _is_narrow(sizes: Floats, inside: int) -> bool:
    if not sizes.any():
        return False
    shares = sizes / sizes.max()
    return bool(shares.sum() ** 2 / (shares * shares).sum() <= _NARROW * inside)


def _probe(
    problem: Equation, lattice: Lattice, background: float = 0.0
) -> Generator[None, None, Floats]:
    """|f| above the background: 0 where it is not finite, and −1 outside the domain."""
    unit, f = unit_domain(problem.domain), field_of(problem, "f")
    sizes = np.full(lattice.size, -1.0)
    for first in range(0, lattice.size, _PROBES_AT_ONCE):
        cells = np.arange(first, min(first + _PROBES_AT_ONCE, lattice.size))
        centres = lattice.centres(cells)
        if (inside := unit.depth(centres) > unit.nudge).any():
            found = np.abs(f(unit.scaling.outward(centres.compress(inside, 0))))
            sizes[cells[inside]] = np.where(found < np.inf, (found - background).clip(0), 0.0)
        yield None
    return sizes.reshape(lattice.counts)


def _widened(sizes: Array) -> Array:
    from scipy import ndimage

    return np.asarray(ndimage.maximum_filter(sizes, 3))


def _zoomed(
    probe: Probe, lattice: Lattice, sizes: Floats, least: float
) -> Generator[None, None, tuple[Lattice, Floats]]:
    """A lattice about one spot, with sizes in proportion to the density that it should get."""
    for zooms in range(_ZOOMS + 1):
        sizes = np.where(sizes > max(least, _FAINT * sizes.max()), sizes, 0.0)
        sizes = sizes + _widened(sizes) / 8  # f may rise between the centres
        low, high = np.array([(own.min(), own.max() + 1) for own in np.nonzero(sizes)]).T
        sizes = sizes[tuple(map(slice, low, high))]
        lattice = Lattice(lattice.origin + low * lattice.sides, lattice.sides, high - low)
        if zooms == _ZOOMS or 2 * lattice.size > _ZOOM_CELLS:
            break
        finer = lattice_over(lattice.counts * lattice.sides / 2, _ZOOM_CELLS)
        finer = finer._replace(origin=lattice.origin)
        if finer.sides.min() < 1e-12 or (again := (yield from probe(finer))).max() <= least:
            break
        lattice, sizes = finer, again
    bordered = Lattice(lattice.origin - lattice.sides, lattice.sides, lattice.counts + 2)
    return bordered, np.pad(sizes, 1).ravel()


def _joined(found: list[tuple[Lattice, Floats]]) -> Spots:
    total = sum(sizes.sum() * lattice.sides.prod() for lattice, sizes in found)
    corners, sides, chances = [], [], []
    for lattice, sizes in found:
        cells = np.flatnonzero(sizes)
        corners.append(lattice.centres(cells) - lattice.sides / 2)
        sides.append(np.tile(lattice.sides, (len(cells), 1)))
        chances.append(sizes[cells] * lattice.sides.prod() / total)
    return Spots(
        tuple(lattice for lattice, _ in found),
        tuple(sizes / total for _, sizes in found),
        np.concatenate(corners).T,
        np.concatenate(sides).T,
        np.cumsum(np.concatenate(chances)),
    )
