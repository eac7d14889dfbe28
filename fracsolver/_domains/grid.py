"""Pixels over a domain."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.arrays import Array, Floats, frozen
from . import Domain, as_domain, bounded_part, cut_outline

MAX_RESOLUTION = 4096


@dataclass(frozen=True, init=False, eq=False)
class Grid:
    """Pixels over a domain's bounding box: the points at which to solve for a picture.

    For n > 2 the grid is a plane slice. For an `Exterior` it covers the obstacle and its
    surroundings. Grids are immutable and equal by value.

    Args:
        domain: The domain to cover.
        resolution: The number of cells along the longer side, from 1 to 4,096.
        axes: The two axes of the plane, counted from 0. Ignored for n = 1.
        offset: The plane's other coordinates: one number for all, n − 2 numbers, or a whole point.
            By default the plane passes through the box's centre or, if it would miss the domain
            or obstacle there, through a point well inside it.
        margin: Widens the box on each side by this fraction of its longer side.
        window: The part of the plane to cover instead of the box: (left, bottom, right, top), or
            (left, right) for n = 1. It may reach beyond the domain, or miss it.
        least: The fewest cells along the shorter side, where `resolution` is the most. Cells are
            not square if this adds any.

    Attributes:
        domain: As given.
        resolution: As given.
        axes: As given, as a tuple; (0,) for n = 1.
        offset: A point of the plane, with n coordinates. Those along `axes` are 0.
        margin: As given.
        window: As given, as a tuple, or None.
        least: As given.

    Example:
        >>> grid = fs.Grid(fs.Box([0, 0], [4, 2]), 4)
        >>> grid.shape, grid.extent
        ((2, 4), (0.0, 0.0, 4.0, 2.0))
        >>> grid.x.tolist()
        [0.5, 1.5, 2.5, 3.5]
    """

    domain: Domain
    resolution: int
    axes: tuple[int, ...]
    offset: Floats
    margin: float
    # Older pickles have neither.
    window: tuple[float, ...] | None = None
    least: int = 1

    def __init__(
        self,
        domain: Domain,
        resolution: int,
        *,
        axes: Sequence[int] = (0, 1),
        offset: ArrayLike | None = None,
        margin: float = 0.0,
        window: ArrayLike | None = None,
        least: int = 1,
    ) -> None:
        domain = as_domain(domain)
        if not isinstance(domain, Domain):
            raise ValueError(f"A Grid needs a domain, such as problem.domain, not {type(domain)}.")
        vars(self).update(
            domain=domain,
            resolution=check.whole("resolution", resolution, 1, MAX_RESOLUTION),
            axes=_axes(axes, domain.dim),
            margin=check.real("margin", margin, 0, 100),
            window=None if window is None else _window(window, domain.dim),
            least=check.whole("least", least, 1, MAX_RESOLUTION),
        )
        if np.prod(self.shape) * domain.dim > check.MAX_COORDINATES:
            raise ValueError(
                f"A grid may hold {check.MAX_COORDINATES:,} coordinates (pixels × dimension). "
                f"Lower the resolution from {self.resolution}."
            )
        vars(self)["offset"] = frozen(self._through(offset))

    @functools.cached_property
    def extent(self) -> tuple[float, ...]:
        """The outer edges: (left, bottom, right, top), or (left, right) for n = 1."""
        lower, upper = self.domain.lower[list(self.axes)], self.domain.upper[list(self.axes)]
        if self.window is not None:
            lower, upper = np.reshape(self.window, (2, -1))
        border = self.margin * (upper - lower).max()
        return tuple(np.concatenate([lower - border, upper + border]).tolist())

    @functools.cached_property
    def shape(self) -> tuple[int, ...]:
        """The number of rows and of columns: (ny, nx), or (nx,) for n = 1."""
        sides = np.diff(np.reshape(self.extent, (2, -1)), axis=0)[0]
        # The small addend keeps rounding in the sides from deciding a tie.
        counts = np.floor(self.resolution * sides / sides.max() + 0.500001)
        return tuple(max(int(count), min(self.least, self.resolution)) for count in counts[::-1])

    @property
    def cell(self) -> tuple[float, ...]:
        """A cell's sides, x first."""
        lower, upper = np.reshape(self.extent, (2, -1))
        return tuple(((upper - lower) / self.shape[::-1]).tolist())

    @property
    def x(self) -> Floats:
        """The cells' centres along the first axis, rising."""
        return self._centres(0)

    @property
    def y(self) -> Floats:
        """The cells' centres along the second axis, rising. Empty for n = 1."""
        return self._centres(1) if len(self.axes) == 2 else np.zeros(0)

    @functools.cached_property
    def points(self) -> Floats:
        """The cells' centres, of shape (ny, nx, n), or (nx, 1) for n = 1."""
        lines = [self._centres(axis) for axis in range(len(self.axes))]
        points = self.embed(np.stack(np.meshgrid(*lines), axis=-1))
        points.flags.writeable = False
        return points

    @functools.cached_property
    def inside(self) -> Array:
        """Whether each cell's centre is inside the domain, as booleans of shape `shape`."""
        return frozen(self.domain.contains(self.points), bool)

    def embed(self, xy: ArrayLike) -> Floats:
        """Turn points of the grid's plane into points of the domain's space.

        Args:
            xy: Coordinates along `axes`, of shape (…, 2), or (…, 1) for n = 1.

        Returns:
            The points, of shape (…, n).
        """
        return _embed(check.points("xy", xy, len(self.axes)), self.axes, self.offset)

    def outline(self) -> list[Floats]:
        """The boundary of the domain's cut with the grid's plane, for drawing.

        Returns:
            Closed polylines of shape (k, 2). For n = 1, the ends of each interval, of shape (2, 1).
        """
        return cut_outline(self.domain, self.axes, self.offset)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Grid) and self._value() == other._value()

    def __hash__(self) -> int:
        return hash(self._value())

    def _value(self) -> tuple[Any, ...]:
        plane = self.axes, tuple(self.offset)
        return self.domain, self.resolution, plane, self.margin, self.window, self.least

    def _centres(self, axis: int) -> Floats:
        return self.extent[axis] + (np.arange(self.shape[-1 - axis]) + 0.5) * self.cell[axis]

    def _through(self, offset: ArrayLike | None) -> Floats:
        """A point of the plane, zero along the plane's own axes."""
        domain, axes = bounded_part(self.domain), list(self.axes)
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


def _window(window: ArrayLike, dim: int) -> tuple[float, ...]:
    edges = check.finite_array("window", window)
    form = "(left, right)" if dim == 1 else "(left, bottom, right, top)"
    if edges.shape != (2 * min(dim, 2),):
        raise ValueError(f"window must be {form}, not {check.shown(window)}.")
    lower, upper = edges.reshape(2, -1)
    if (lower >= upper).any():
        order = "left < right" if dim == 1 else "left < right and bottom < top"
        raise ValueError(f"window is {form} with {order}, not {check.point_text(edges)}.")
    reach = np.maximum(np.abs(lower), np.abs(upper))
    if reach.max() > check.MAX_LENGTH or (upper - lower < 1e-13 * reach + 1e-100).any():
        raise ValueError(
            "The window is too narrow for double precision, or reaches beyond 1e50. Its sides must "
            "be at least 1e-13 times its coordinates."
        )
    return tuple(edges.tolist())


def _axes(axes: Sequence[int], dim: int) -> tuple[int, ...]:
    if dim == 1:
        return (0,)
    chosen = tuple(check.whole("An axis", axis, 0, dim - 1) for axis in np.ravel(axes))
    if len(chosen) != 2 or chosen[0] == chosen[1]:
        raise ValueError(f"axes must be two different axes, such as (0, 1), not {chosen}.")
    return chosen
