"""Results as labelled arrays for xarray, and as one row a value for pandas and CSV."""

import importlib.util
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Array
from .._base.spelling import spelled_out
from .._domains.grid import Grid

Variable = tuple[tuple[str, ...], Array]

_CELLS_AT_ONCE = 100_000


@dataclass(frozen=True)
class Labelled:
    """Each of `values` has the axes in `sizes`, and each of `coordinates` those that it names."""

    sizes: Mapping[str, int]
    coordinates: Mapping[str, Variable]
    values: Mapping[str, Array]
    notes: Mapping[str, Any]

    def to_pandas(self) -> Any:
        import pandas as pd

        table = pd.DataFrame({name: each.ravel() for name, each in self._columns().items()})
        table.attrs.update(self.notes)
        return table

    def to_xarray(self) -> Any:
        try:
            import xarray as xr
        except ModuleNotFoundError as error:
            if error.name != "xarray":
                raise
            advice = "Install it with `pip install xarray`, or use to_pandas()."
            raise ModuleNotFoundError(f"to_xarray needs xarray. {advice}", name="xarray") from None
        shape, axes = tuple(self.sizes.values()), tuple(self.sizes)
        values = {k: (axes, np.broadcast_to(each, shape).copy()) for k, each in self.values.items()}
        coordinates = {k: (own, each.copy()) for k, (own, each) in self.coordinates.items()}
        dataset = xr.Dataset(values, coordinates, dict(self.notes))
        if any(map(importlib.util.find_spec, ("netCDF4", "h5netcdf"))):
            return dataset
        # SciPy, the only writer of NetCDF then, takes no Greek letters in names.
        for name in (name for name in self.coordinates if not name.isascii()):
            dataset[name].attrs["long_name"] = name
            dataset = dataset.rename({name: spelled_out(name)})
        return dataset

    def to_csv(self, swept: int = 0) -> Iterator[str]:
        """The header and the rows, in pieces, with digits enough to give the same bits back.

        In the first `swept` columns, whole numbers have no decimal point.
        """
        columns = self._columns()
        yield ",".join(columns) + "\n"
        count = max(_CELLS_AT_ONCE // len(columns), 1)
        for first in range(0, math.prod(self.sizes.values()), count):
            cells = [[*map(str, c.flat[first : first + count].tolist())] for c in columns.values()]
            cells[:swept] = [[cell.removesuffix(".0") for cell in each] for each in cells[:swept]]
            yield "".join(",".join(row) + "\n" for row in zip(*cells, strict=True))

    def _columns(self) -> dict[str, Array]:
        shape, columns = tuple(self.sizes.values()), {}
        for name, (axes, array) in self.coordinates.items():
            own_shape = [size if axis in axes else 1 for axis, size in self.sizes.items()]
            columns[name] = array.reshape(own_shape)
        return {k: np.broadcast_to(each, shape) for k, each in (columns | {**self.values}).items()}


def labelled(
    result: Any,
    values: Mapping[str, Array],
    before: Mapping[str, Array],
    where: Any = None,
    after: Mapping[str, Array] | None = None,
) -> Labelled:
    """The values have an axis for each name in `before`, the points' axes, and those in `after`.

    `where` is a `Grid`, points or None. Where that differs along the axes in `before`, it is an
    array of such objects.
    """
    varies = isinstance(where, np.ndarray) and where.dtype == object
    known = [place for place in (where.flat if varies else [where]) if place is not None]
    first = known[0] if known else None
    is_fixed = all(_is_same(place, first) for place in known)
    point_shape = () if first is None else _points(first).shape[:-1]
    if is_fixed and isinstance(first, Grid):
        point_axes = [f"x{axis + 1}" for axis in first.axes[::-1]]
    else:
        point_axes = _numbered("point", len(point_shape))
    dim = max((_points(place).shape[-1] for place in known), default=0)
    names, shape = [f"x{axis + 1}" for axis in range(dim)], next(iter(values.values())).shape
    if first is None:  # a sweep that has no value yet
        point_axes = _numbered("point", len(shape) - len(before) - len(after or {}))
    leading: dict[str, Array] = {}
    for name, axis in before.items():
        while name in {*values, *names, *point_axes, *leading}:
            name += "_"
        leading[name] = axis
    sizes = dict(zip([*leading, *point_axes, *(after or {})], shape, strict=True))

    coordinates: dict[str, Variable] = {name: ((name,), axis) for name, axis in leading.items()}
    if not is_fixed:
        points = np.full((*where.shape, *point_shape, dim), math.nan)
        for at, place in np.ndenumerate(where):
            if place is not None:
                points[at][..., : _points(place).shape[-1]] = _points(place)
        coordinates |= {x: ((*leading, *point_axes), points[..., k]) for k, x in enumerate(names)}
    elif isinstance(first, Grid):
        lines = dict(zip(first.axes, (first.x, first.y), strict=False))
        for k, x in enumerate(names):
            coordinates[x] = ((x,), lines[k]) if k in lines else ((), np.array(first.offset[k]))
    else:
        coordinates |= {x: (tuple(point_axes), _points(first)[..., k]) for k, x in enumerate(names)}
    coordinates |= {name: ((name,), axis) for name, axis in (after or {}).items()}
    # A seed can be too large for the integers of a NetCDF file.
    notes = {"seed": str(result.seed), "warnings": " ".join(result.warnings)}
    return Labelled(sizes, coordinates, values, notes)


def _points(place: Any) -> Array:
    return place.points if isinstance(place, Grid) else np.asarray(place)


def _is_same(place: Any, other: Any) -> bool:
    are_grids = isinstance(place, Grid) and isinstance(other, Grid)
    if place is other or (are_grids and place == other):
        return True
    return np.array_equal(_points(place), _points(other))


def _numbered(name: str, count: int) -> list[str]:
    return [name] if count == 1 else [f"{name}{number}" for number in range(count)]
