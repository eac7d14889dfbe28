"""Results as labelled arrays for xarray, and as one row a value for pandas."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Array
from .._grid import Grid

Variable = tuple[tuple[str, ...], Array]


@dataclass(frozen=True)
class Labelled:
    """Each of `values` has the axes in `sizes`, and each of `coordinates` those that it names."""

    sizes: Mapping[str, int]
    coordinates: Mapping[str, Variable]
    values: Mapping[str, Array]
    notes: Mapping[str, Any]

    def to_pandas(self) -> Any:
        import pandas as pd

        shape, columns = tuple(self.sizes.values()), {}
        for name, (axes, array) in self.coordinates.items():
            own_shape = [size if axis in axes else 1 for axis, size in self.sizes.items()]
            columns[name] = array.reshape(own_shape)
        columns |= self.values
        table = pd.DataFrame(
            {k: np.broadcast_to(each, shape).ravel() for k, each in columns.items()}
        )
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
        return xr.Dataset(values, coordinates, dict(self.notes))


def labelled(
    values: Mapping[str, Array], over: Mapping[str, Array], places: Array, result: Any
) -> Labelled:
    """`places` has an axis for each name in `over`, and holds a `Grid`, points or None for each."""
    known = [place for place in places.flat if place is not None]
    first, shape = known[0] if known else None, next(iter(values.values())).shape
    is_fixed = all(_is_same(place, first) for place in known)
    point_shape = () if first is None else _points(first).shape[:-1]
    if is_fixed and isinstance(first, Grid):
        point_axes = [f"x{axis + 1}" for axis in first.axes[::-1]]
    else:
        point_axes = _numbered("point", len(point_shape))
    between = _numbered("component", len(shape) - len(over) - len(point_shape))
    dim = max((_points(place).shape[-1] for place in known), default=0)
    names = [f"x{axis + 1}" for axis in range(dim)]
    taken = {*values, *names, *point_axes, *between}
    swept = [name + "_" * (name in taken) for name in over]
    sizes = dict(zip([*swept, *between, *point_axes], shape, strict=True))

    coordinates: dict[str, Variable] = {
        name: ((name,), each) for name, each in zip(swept, over.values(), strict=True)
    }
    coordinates |= {name: ((name,), np.arange(sizes[name])) for name in between}
    if not is_fixed:
        points = np.full((*places.shape, *point_shape, dim), math.nan)
        for at, place in np.ndenumerate(places):
            if place is not None:
                points[at][..., : _points(place).shape[-1]] = _points(place)
        coordinates |= {x: ((*swept, *point_axes), points[..., k]) for k, x in enumerate(names)}
    elif isinstance(first, Grid):
        lines = dict(zip(first.axes, (first.x, first.y), strict=False))
        for k, x in enumerate(names):
            coordinates[x] = ((x,), lines[k]) if k in lines else ((), np.array(first.offset[k]))
    else:
        coordinates |= {x: (tuple(point_axes), _points(first)[..., k]) for k, x in enumerate(names)}
    # A seed can be too large for the integers of a NetCDF file.
    notes = {"seed": str(result.seed), "warnings": " ".join(result.warnings)}
    return Labelled(sizes, coordinates, values, notes)


def _points(place: Any) -> Array:
    return place.points if isinstance(place, Grid) else np.asarray(place)


def _is_same(place: Any, other: Any) -> bool:
    if isinstance(place, Grid) and isinstance(other, Grid) and place == other:
        return True
    return np.array_equal(_points(place), _points(other))


def _numbered(name: str, count: int) -> list[str]:
    return [name] if count == 1 else [f"{name}{number}" for number in range(count)]
