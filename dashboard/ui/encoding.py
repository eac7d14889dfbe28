"""Cards as the browser gets them: JSON, in which each array is named by a hash of its bytes."""

import dataclasses
import functools
import hashlib
import json
from collections.abc import Sequence
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from fracsolver._base.arrays import Array
from fracsolver._figures.plot_spec import Mark, PlotSpec

from ..plots.columns import columns_of

_NOT_SENT = ("lines", "holes", "extras", "sets_limits", "x", "y")


class Part(NamedTuple):
    """One part of the page as JSON, and the arrays that it names."""

    text: str
    arrays: dict[str, Array]


# Visitors who share a result also share its marks, and the work of encoding them.
_encoded: WeakKeyDictionary[Any, Part] = WeakKeyDictionary()


def part(spec: Any) -> Part:
    return Part(json.dumps(spec), {})


def plot_part(plot: PlotSpec) -> Part:
    if plot not in _encoded:
        marks, arrays = [_mark_part(mark) for mark in plot.marks], dict[str, Array]()
        spec: dict[str, Any] = {"equal": plot.equal, "grid": plot.grid}
        for name, axis, shown in zip("xy", (plot.x, plot.y), plot.limits(), strict=True):
            ticks = axis.ticks if axis.ticks is None else list(axis.ticks.items())
            spec[name] = vars(axis) | {"shown": shown, "ticks": ticks}
        if scale := plot.scale:
            palette = _named(_colours(tuple(scale.palette)), arrays)
            spec["scale"] = vars(scale) | {"palette": palette}
        for mark in marks:
            arrays |= mark.arrays
        listed = ",".join(mark.text for mark in marks)
        _encoded[plot] = Part(f'{_finite(spec)[:-1]}, "marks": [{listed}]}}', arrays)
    return _encoded[plot]


def _mark_part(mark: Mark) -> Part:
    if mark not in _encoded:
        arrays: dict[str, Array] = {}
        _encoded[mark] = Part(_finite(_described(mark, arrays)), arrays)
    return _encoded[mark]


def _described(value: Any, arrays: dict[str, Array]) -> Any:
    if isinstance(value, list | tuple):
        return [_described(each, arrays) for each in value]
    if not isinstance(value, Mark):
        return value
    columns = columns_of(value)
    names = (each.name for each in dataclasses.fields(value))
    own = {name: getattr(value, name) for name in names if name not in (*_NOT_SENT, *columns)}
    columns |= {name: own.pop(name) for name in list(own) if isinstance(own[name], np.ndarray)}
    data = {name: _named(each, arrays) for name, each in columns.items()}
    spec = {name: _described(each, arrays) for name, each in own.items()}
    return spec | {"kind": type(value).__name__, "data": data}


def _named(values: Array, arrays: dict[str, Array]) -> str:
    array = np.ascontiguousarray(values, "<f8") if values.dtype != np.uint32 else values
    array = compact(array) if array.ndim > 1 else array
    digest = hashlib.sha1(array.data, usedforsecurity=False).hexdigest()[:16]
    name = f"{digest} {array.dtype} {' '.join(map(str, array.shape))}"
    arrays[name] = array
    return name


def compact(image: Array) -> Array:
    """As float32, unless that would erase its variation, as under a huge constant."""
    finite = image[np.isfinite(image)]
    low, high = (finite.min(), finite.max()) if finite.size else (0, 0)
    size = max(-low, high)
    if size and (not 1e-30 < size < 1e30 or 0 < high - low < 1e-3 * size):
        return image
    return image.astype("<f4")


@functools.lru_cache(maxsize=64)
def _colours(palette: Sequence[str]) -> Array:
    return np.array([int(colour[1:7], 16) for colour in palette], np.uint32)


def _finite(spec: Any) -> str:
    """JSON has no NaN and no infinity."""
    plain = functools.partial(json.dumps, default=lambda number: number.item())
    try:
        return plain(spec, allow_nan=False)
    except ValueError:
        return plain(json.loads(plain(spec), parse_constant=lambda name: None))
