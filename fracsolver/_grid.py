"""Pixels over a domain."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _checks as check
from ._arrays import Array, Floats, frozen
from ._domains import Domain, cut_outline

MAX_RESOLUTION = 4096


@dataclass(frozen=True, init=False, eq=False)
class Grid:
    """Cell centres over the domain's bounding box, `resolution` along the longer side.

    For n > 2 it is a plane slice along `axes`, counted from 0. `offset` gives the other
    coordinates: one number for all, n − 2 numbers, or a whole point. By default the plane passes
    through the box's centre or, if it would miss the domain there, through a point well inside.
    `margin` widens the box on each side by that fraction of its longer side.
    """

    domain: Domain
    resolution: int
    axes: tuple[int, ...]
    offset: Floats
    margin: float

    def __init__(
        self,
        domain: Domain,
        resolution: int,
        *,
        axes: Sequence[int] = (0, 1),
        offset: ArrayLike | None = None,
        margin: float = 0.0,
    ) -> None:
        if not isinstance(domain, Domain):
            raise ValueError(f"A Grid needs a domain, such as problem.domain, not {type(domain)}.")
        vars(self).update(
            domain=domain,
            resolution=check.whole("resolution", resolution, 1, MAX_RESOLUTION),
            axes=_axes(axes, domain.dim),
            margin=check.real("margin", margin, 0, 100),
        )
        if np.prod(self.shape) * domain.dim > check.MAX_COORDINATES:
            raise ValueError(
                f"A grid may hold {check.MAX_COORDINATES:,} coordinates (pixels × dimension). "
                f"Lower the resolution from {self.resolution}."
            )
        vars(self)["offset"] = frozen(self._through(offset))

    @functools.cached_property
    def extent(self) -> tuple[float, ...]:
        """(x0, y0, x1, y1), or (x0, x1) for n = 1."""
        lower, upper = self.domain.lower[list(self.axes)], self.domain.upper[list(self.axes)]
        border = self.margin * (upper - lower).max()
        return tuple(np.concatenate([lower - border, upper + border]).tolist())

    @functools.cached_property
    def shape(self) -> tuple[int, ...]:
        """(ny, nx), or (nx,) for n = 1."""
        sides = np.diff(np.reshape(self.extent, (2, -1)), axis=0)[0]
        # The small addend keeps rounding in the sides from deciding a tie.
        counts = np.maximum(np.floor(self.resolution * sides / sides.max() + 0.500001), 1)
        return tuple(int(count) for count in counts[::-1])

    @property
    def cell(self) -> tuple[float, ...]:
        """A cell's sides, x first."""
        lower, upper = np.reshape(self.extent, (2, -1))
        return tuple(((upper - lower) / self.shape[::-1]).tolist())

    @property
    def x(self) -> Floats:
        return self._centres(0)

    @property
    def y(self) -> Floats:
        """Empty for n = 1."""
        return self._centres(1) if len(self.axes) == 2 else np.zeros(0)

    @functools.cached_property
    def points(self) -> Floats:
        """Of shape (ny, nx, n), or (nx, 1) for n = 1."""
        lines = [self._centres(axis) for axis in range(len(self.axes))]
        points = self.embed(np.stack(np.meshgrid(*lines), axis=-1))
        points.flags.writeable = False
        return points

    @functools.cached_property
    def inside(self) -> Array:
        return frozen(self.domain.contains(self.points), bool)

    def embed(self, xy: ArrayLike) -> Floats:
        """Points of the plane, of shape (…, 2), as points of the domain's space."""
        return _embed(check.points("xy", xy, len(self.axes)), self.axes, self.offset)

    def outline(self) -> list[Floats]:
        """The domain's cut, as closed (k, 2) polylines; for n = 1, as (2, 1) intervals."""
        return cut_outline(self.domain, self.axes, self.offset)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Grid) and self._value() == other._value()

    def __hash__(self) -> int:
        return hash(self._value())

    def _value(self) -> tuple[Any, ...]:
        return self.domain, self.resolution, self.axes, tuple(self.offset), self.margin

    def _centres(self, axis: int) -> Floats:
        return self.extent[axis] + (np.arange(self.shape[-1 - axis]) + 0.5) * self.cell[axis]

    def _through(self, offset: ArrayLike | None) -> Floats:
        """A point of the plane, zero along the plane's own axes."""
        domain, axes = self.domain, list(self.axes)
        others = np.setdiff1d(np.arange(domain.dim), axes)
        through = np.zeros(domain.dim)
        if offset is not None:
            given = check.vector("offset", offset)
            if len(given) not in (1, len(others), domain.dim):
                raise ValueError(
                    f"offset must be one number, {len(others)} or {domain.dim}, not {len(given)}."
                )
            through[others] = given[others] if len(given) == domain.dim else given
        elif len(others):
            through[others] = ((domain.lower + domain.upper) / 2)[others]
            lines = np.linspace(domain.lower[axes], domain.upper[axes], 23).T
            probes = _embed(np.stack(np.meshgrid(*lines), axis=-1), self.axes, through)
            if not domain.contains(probes).any():
                through[others] = domain.deep_point()[others]
        return through


def _embed(xy: Floats, axes: tuple[int, ...], through: Floats) -> Floats:
    points = np.empty((*xy.shape[:-1], len(through)))
    points[...] = through
    points[..., list(axes)] = xy
    return points


def _axes(axes: Sequence[int], dim: int) -> tuple[int, ...]:
    if dim == 1:
        return (0,)
    chosen = tuple(check.whole("An axis", axis, 0, dim - 1) for axis in np.ravel(axes))
    if len(chosen) != 2 or chosen[0] == chosen[1]:
        raise ValueError(f"axes must be two different axes, such as (0, 1), not {chosen}.")
    return chosen
