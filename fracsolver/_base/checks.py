"""Checks of plain arguments. Each error names the argument, what it got and what it takes."""

import functools
import inspect
import math
import numbers
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np

from .arrays import Floats

MAX_DIM = 1000
MIN_ALPHA = 0.01
MAX_COORDINATES = 2**27
# Squares of scores and of the farthest jumps must stay inside double precision.
MAX_LENGTH = 1e50
MAX_TIMES = 1024
MIN_TIME, MAX_TIME = 1e-150, 1e150
_COUNTS = {"paths": "the walks from each point", "walks": "the number of walks in all"}

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def shown(value: Any) -> str:
    """A repr short enough for a message."""
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge integer"
    text = repr(value.item() if isinstance(value, np.generic) else value)
    return text if len(text) <= 60 else text[:57] + "..."


def real(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or not -1.79e308 <= value <= 1.79e308:
        raise ValueError(f"{name} must be a finite number, not {shown(value)}.")
    if not low <= value <= high:
        raise ValueError(f"{name} must be between {low:g} and {high:g}, not {shown(value)}.")
    return float(value)


def positive(name: str, value: Any) -> float:
    if real(name, value) <= 0:
        raise ValueError(f"{name} must be positive, not {shown(value)}.")
    return float(value)


def whole(name: str, value: Any, low: int, high: int) -> int:
    """An integer in range; 1e6 counts as one."""
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and low <= value <= high and value == int(value)):
        raise ValueError(
            f"{name} must be a whole number from {low:,} to {high:,}, not {shown(value)}."
        )
    return int(value)


def switch(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {shown(value)}.")
    return bool(value)


def order(alpha: Any) -> float:
    return real("alpha", alpha, MIN_ALPHA, 2.0)


def dimension(dim: Any) -> int:
    return whole("The dimension", dim, 1, MAX_DIM)


def finite_array(name: str, values: Any) -> Floats:
    try:
        given = np.asarray(values)
        if given.dtype.kind not in "iufO":
            raise TypeError
        if given.size > MAX_COORDINATES:
            raise MemoryError
        array = given.astype(np.float64, copy=False)
    except MemoryError:
        raise ValueError(
            f"{name} must hold at most {MAX_COORDINATES:,} numbers. Work in smaller parts."
        ) from None
    except (TypeError, ValueError, OverflowError):
        raise ValueError(
            f"{name} must be real numbers in rows of equal length, not {shown(values)}."
        ) from None
    if not np.isfinite(array).all():
        place = np.argwhere(~np.isfinite(np.atleast_1d(array)))[0].tolist()
        raise ValueError(f"{name} must be finite; the entry at {place} is not.")
    return array


def vector(name: str, values: Any, dim: int | None = None) -> Floats:
    array = np.atleast_1d(finite_array(name, values))
    if array.ndim != 1 or (dim is not None and len(array) != dim):
        wanted = "a flat list of" if dim is None else f"a list of {dim}"
        raise ValueError(f"{name} must be {wanted} coordinates, not {shown(values)}.")
    return array


def times(values: Any) -> Floats:
    """One time is a list of one."""
    array = np.atleast_1d(finite_array("times", values)) + 0.0
    if array.ndim != 1 or not 1 <= len(array) <= MAX_TIMES:
        got = f"{len(array):,}" if array.ndim == 1 else f"an array of shape {array.shape}"
        raise ValueError(f"times must be a flat list of 1 to {MAX_TIMES:,} numbers, not {got}.")
    for time in array[array < 0][:1]:
        raise ValueError(f"times must not be negative, as {time:g} is. Time starts at 0.")
    for time in array[(array > MAX_TIME) | ((array > 0) & (array < MIN_TIME))][:1]:
        raise ValueError(f"times must be 0 or from {MIN_TIME:g} to {MAX_TIME:g}, not {time:g}.")
    return array


def corners(lower: Any, upper: Any) -> tuple[Floats, Floats]:
    low = vector("lower", lower)
    high = vector("upper", upper, dimension(len(low)))
    for axis in np.flatnonzero(low >= high)[:1]:
        raise ValueError(
            f"lower must be below upper in every coordinate, but x{axis + 1} goes from "
            f"{low[axis]:g} to {high[axis]:g}."
        )
    return low, high


def points(name: str, values: Any, dim: int) -> Floats:
    """In one dimension a flat list is that many points, but the shape (1,) is one point."""
    array = finite_array(name, values)
    if dim == 1 and array.ndim == 1 and len(array) != 1:
        return array[:, None]
    if array.ndim == 0 or array.shape[-1] != dim:
        raise ValueError(
            f"{name} must have shape (..., {dim}) for a domain of dimension {dim}, "
            f"not {array.shape}. Give one row of {dim} coordinate(s) for each point."
        )
    return array


def point_text(point: Floats) -> str:
    coordinates = [f"{value:.9g}" for value in point[:6]] + ["..."] * (len(point) > 6)
    return f"({', '.join(coordinates)})"


def paths_or_walks(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """A call that is given the wrong one of `paths` and `walks` then names the right one."""
    right, wrong = sorted(_COUNTS, reverse="walks" in inspect.signature(function).parameters)

    @functools.wraps(function)
    def checked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        if wrong in keywords:
            raise TypeError(f"This call takes {right}=, {_COUNTS[right]}, and no {wrong}=.")
        return function(*arguments, **keywords)

    return checked
