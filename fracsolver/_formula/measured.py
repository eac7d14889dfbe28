"""`Table`: measured values as a function."""

import functools
import hashlib
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.arrays import Floats, frozen
from .._kernel import interpolation

MAX_VALUES, MAX_SCATTERED = 1 << 21, 200_000
_MAX_LATTICE_DIM, _MAX_SCATTERED_DIM, _LARGEST = 8, 3, 1e100
# Coordinates that differ by less than this share of the table's size are one line of a lattice.
_ROUNDING = 1e-9


class Table:
    """Values at some points, interpolated linearly between them.

    It serves as f, g, c or u0, or by name in a formula through `parameters={"wells": table}`.
    Points that form a lattice are interpolated along its axes, which is fast. Others are joined to
    triangles or tetrahedra, for n ≤ 3. A table is immutable and equal by value.

    Args:
        points: An (m, n) array, a flat list for n = 1, or a `Grid` on a line or in the plane.
        values: One for each point, up to 2,097,152 on a lattice and 200,000 otherwise. NaN is a
            gap, which the neighbours fill. Values at the same point are averaged.
        outside: The value beyond the points' convex hull, or beyond a `Grid`'s edges.

    Attributes:
        lower: The lower corner of the box that the table covers.
        upper: Its upper corner.
        outside: As given.
        notes: Sentences about gaps and repeated points. They have no say in equality.

    Example:
        >>> table = fs.Table([0, 1, 3], [0, 10, 30])
        >>> table([[0.5], [2], [4]]).tolist()
        [5.0, 20.0, 0.0]
    """

    lower: Floats
    upper: Floats
    outside: float
    notes: tuple[str, ...]
    # A lattice has the nodes of each axis, and its values have an axis for each.
    _axes: tuple[Floats, ...]
    _points: Floats | None
    _values: Floats

    def __init__(self, points: Any, values: ArrayLike, *, outside: float = 0) -> None:
        places, box = _checked_points(points)
        heights = _checked_values(values, len(places))
        if (found := _as_lattice(places, heights)) is not None:
            vars(self).update(vars(lattice_table(*found, box, outside)))
            return
        is_gap = np.isnan(heights)
        places, which = np.unique(places[~is_gap], axis=0, return_inverse=True)
        means = np.bincount(which.ravel(), heights[~is_gap]) / np.bincount(which.ravel())
        notes = _gap_notes(int(is_gap.sum()))
        if repeats := int((~is_gap).sum()) - len(places):
            notes += (f"The table repeats a point {repeats:,} times. Their values were averaged.",)
        if (found := _as_lattice(places, means)) is not None:
            vars(self).update(vars(lattice_table(*found, None, outside)), notes=notes)
            return
        if len(places) > MAX_SCATTERED or places.shape[1] > _MAX_SCATTERED_DIM:
            raise ValueError(
                f"Points that form no lattice may be {MAX_SCATTERED:,} at most, in up to "
                f"{_MAX_SCATTERED_DIM} dimensions. Thin them out, or put them on a lattice."
            )
        self._set((), frozen(places), means, places.min(axis=0), places.max(axis=0), outside, notes)
        self._scattered(places[:1])  # refuses points on a line now

    @property
    def dim(self) -> int:
        """The dimension n."""
        return len(self.lower)

    def __call__(self, points: ArrayLike) -> Floats:
        """Interpolate.

        Args:
            points: An array of shape (…, n).

        Returns:
            The values, of shape (…).
        """
        given = check.points("The points", points, self.dim)
        return self._at(given.reshape(-1, self.dim)).reshape(given.shape[:-1])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A table cannot be changed. Make a new one.")

    def __getstate__(self) -> dict[str, Any]:
        return {k: each for k, each in vars(self).items() if k not in ("_scattered", "_kernel")}

    def __repr__(self) -> str:
        return f"Table({' × '.join(f'{size:,}' for size in self._values.shape)} values)"

    def _at(self, points: Floats) -> Floats:
        if self._points is not None:
            return np.asarray(self._scattered(points))
        values, strides, axes = self._kernel
        cells, found = np.zeros(len(points), np.int64), np.zeros(len(points))
        shares, is_beyond = np.empty((self.dim, len(points))), np.zeros(len(points), bool)
        for axis, nodes in enumerate(axes):
            row = np.require(points[:, axis], np.float64, ["C", "W"])
            interpolation.locate(nodes, strides[axis], row, cells, shares[axis])
            is_beyond |= (row < self.lower[axis]) | (row > self.upper[axis])
        interpolation.blend(values, strides, cells, shares, found)
        found[is_beyond] = self.outside
        return found

    def _set(
        self,
        axes: Sequence[Floats],
        points: Floats | None,
        values: Floats,
        lower: Floats,
        upper: Floats,
        outside: float,
        notes: tuple[str, ...],
    ) -> None:
        vars(self).update(_axes=tuple(map(frozen, axes)), _points=points, _values=frozen(values))
        vars(self).update(lower=frozen(lower), upper=frozen(upper), notes=notes)
        vars(self)["outside"] = check.real("outside", outside, -_LARGEST, _LARGEST)

    @functools.cached_property
    def _kernel(self) -> tuple[Floats, Any, list[Floats]]:
        """Writable copies, since read-only arrays would make numba compile again."""
        values = np.array(self._values, order="C")
        return values.ravel(), np.array(values.strides) // 8, [each.copy() for each in self._axes]

    @functools.cached_property
    def _scattered(self) -> Any:
        from scipy import interpolate, spatial

        assert self._points is not None
        try:
            # About their centre, since map coordinates are large.
            centre = (self.lower + self.upper) / 2
            linear = interpolate.LinearNDInterpolator(
                self._points - centre, self._values, self.outside
            )
        except (spatial.QhullError, ValueError):
            raise ValueError(
                f"The table's points enclose nothing: they are too few, or lie on one line or "
                f"plane. Give at least {self.dim + 1} that spread in all {self.dim} dimensions."
            ) from None
        return lambda points: linear(points - centre)

    @functools.cached_property
    def _digest(self) -> bytes:
        arrays = [*self._axes, self._points, self._values, self.lower, self.upper, self.outside]
        parts = (np.asarray(each + 0.0).tobytes() for each in arrays if each is not None)
        return hashlib.sha256(b"|".join(parts)).digest()


def lattice_table(
    axes: Sequence[Floats], values: Floats, box: Any = None, outside: float = 0
) -> Table:
    """`values` has an axis for each of `axes`. The rim's values hold up to the `box`."""
    values = _checked_values(values, math.prod(map(len, axes))).reshape([*map(len, axes)])
    if len(axes) > _MAX_LATTICE_DIM or not all((np.diff(each) > 0).all() for each in axes):
        raise ValueError(f"A lattice needs up to {_MAX_LATTICE_DIM} axes, each with rising nodes.")
    lower, upper = np.array([(each[0], each[-1]) for each in axes]).T if box is None else box
    lower, upper = check.corners(check.vector("lower", lower, len(axes)), upper)
    if gaps := int(np.isnan(values).sum()):
        values = _filled(axes, values)
    for axis in np.flatnonzero(np.array(values.shape) == 1).tolist():  # one pixel across
        axes = [*axes[:axis], np.array([lower[axis], upper[axis]]), *axes[axis + 1 :]]
        values = values.repeat(2, axis)
    table = object.__new__(Table)
    table._set(axes, None, values, lower, upper, outside, _gap_notes(gaps))
    return table


def with_table_notes(table: Table, notes: Sequence[str]) -> Table:
    vars(table)["notes"] = tuple(dict.fromkeys([*table.notes, *notes]))
    return table


def _checked_points(points: Any) -> tuple[Floats, Any]:
    """Also the corners of a `Grid`."""
    if hasattr(points, "extent"):
        if points.domain.dim > 2:
            raise ValueError("A Grid in space is only a slice. Give points that fill the space.")
        return points.points.reshape(-1, points.domain.dim), np.reshape(points.extent, (2, -1))
    places = check.finite_array("points", points)
    places = places[:, None] if places.ndim == 1 else places
    if places.ndim < 2 or places.size < 2:
        raise ValueError(f"points must be an (m, n) array of several points, not {places.shape}.")
    return places.reshape(-1, places.shape[-1]), None


def _checked_values(values: ArrayLike, count: int) -> Floats:
    if count > MAX_VALUES:
        raise ValueError(
            f"A table holds {MAX_VALUES:,} values at most, not {count:,}. Thin it out."
        )
    try:
        if np.iscomplexobj(values):
            raise TypeError
        heights: Floats = np.ma.filled(np.ma.asarray(values, np.float64), np.nan).ravel()
    except (TypeError, ValueError):
        raise ValueError(f"values must be real numbers, not {check.shown(values)}.") from None
    if len(heights) != count:
        raise ValueError(
            f"The table has {count:,} points and {len(heights):,} values. Give one each."
        )
    if np.isnan(heights).all() or np.nanmax(np.abs(heights)) > _LARGEST:
        raise ValueError(f"A table needs some values, and none beyond ±{_LARGEST:g}. Gaps are NaN.")
    return heights


def _as_lattice(points: Floats, values: Floats) -> tuple[list[Floats], Floats] | None:
    """The axes and the values, if the points are each node of a lattice once."""
    axes, indices = [], []
    for column in points.T:
        distinct = np.unique(column)
        nodes = distinct[np.diff(distinct, prepend=-np.inf) > _ROUNDING * np.ptp(distinct)]
        axes.append(nodes)
        indices.append(np.searchsorted(nodes, column, "right") - 1)
    if math.prod(map(len, axes)) != len(points):
        return None
    flat = np.ravel_multi_index(indices, [*map(len, axes)])
    return (axes, values[np.argsort(flat)]) if np.bincount(flat).max() == 1 else None


def _filled(axes: Sequence[Floats], values: Floats) -> Floats:
    """Linearly along the axes that have values on both sides, or else with the nearest."""
    from scipy import ndimage

    is_gap, (sums, counts) = np.isnan(values), np.zeros((2, *values.shape))
    for axis, nodes in enumerate(axes):
        lines, own, hits = (np.moveaxis(each, axis, -1) for each in (values, sums, counts))
        for at in map(tuple, np.argwhere(np.isnan(lines).any(axis=-1))):
            if (known := ~np.isnan(lines[at])).any():
                between = np.interp(nodes, nodes[known], lines[at][known], np.nan, np.nan)
                own[at], hits[at] = own[at] + np.nan_to_num(between), hits[at] + ~np.isnan(between)
    nearest = ndimage.distance_transform_edt(is_gap, return_distances=False, return_indices=True)
    return np.where(is_gap & (counts > 0), sums / counts.clip(1), values[tuple(nearest)])


def _gap_notes(gaps: int) -> tuple[str, ...]:
    text = f"The table has {gaps:,} gap{'s' * (gaps > 1)}, filled from the neighbouring values."
    return (text,) * bool(gaps)
