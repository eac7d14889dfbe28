"""Calling the user's Python functions of points, and checking what comes back."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .names import is_coordinate

AnyFunction = Callable[..., Any]
_TIME_NAMES = ("t", "time", "times", "tau")


def time_argument(function: AnyFunction, dim: int) -> str:
    """Where a function of a problem in time takes the time, by the names of its arguments.

    That is "none", "first", "last", an optional argument's name, or "maybe": last, unless it fails.
    """
    if (arguments := _arguments(function)) is None:
        return "maybe"
    required, optional = arguments
    if len(required) > 1 and required[0] in _TIME_NAMES and is_coordinate(required[1]):
        return "first"
    if any(name.lower() in _TIME_NAMES for name in required[1:]):
        return "last"
    if named := [name for name in optional if name in _TIME_NAMES]:
        return named[0]
    takes_coordinates = all(map(is_coordinate, required)) or len(required) == dim != 2
    return "none" if len(required) <= 1 or takes_coordinates else "last"


def call(
    function: AnyFunction,
    name: str,
    points: Floats,
    times: Floats | float | None = None,
    time: str = "last",
    width: int | None = None,
) -> Floats:
    """m doubles for m points, or m rows of `width`. They may be infinite or NaN."""
    if time == "maybe" and times is not None:
        try:
            return call(function, name, points, times, "last", width)
        except (TypeError, ValueError, IndexError) as error:
            try:
                return call(function, name, points, width=width)
            except (TypeError, ValueError, IndexError):
                raise error from None
    more = () if times is None or time == "none" else (np.full(len(points), times, float),)
    try:
        returned, count = _apply(function, name, points, more, time, by_coordinate=False), 1
    except TypeError:
        # Only now, because a decorator may show the signature of another function.
        required = (_arguments(function, follow_wrapped=True) or [[]])[0]
        if (count := len(required) - len(more) * (time not in _TIME_NAMES)) < 2:
            raise
    if count > 1:
        if count != points.shape[1]:
            raise ValueError(
                f"{name} takes {count + len(more)} arguments, but the dimension is "
                f"{points.shape[1]}. Give it one for each coordinate, or a single one for an "
                f"(m, n) array of points{', and then t for the time' * (times is not None)}."
            )
        returned = _apply(function, name, points, more, time, by_coordinate=True)
    if width is not None and isinstance(returned, tuple | list) and len(returned) == width:
        returned = np.column_stack([np.broadcast_to(each, len(points)) for each in returned])
    return _doubles(returned, name, points, width)


def _doubles(returned: Any, name: str, points: Floats, width: int | None) -> Floats:
    result, count = np.asarray(returned), len(points)
    if result.dtype == object:  # as np.frompyfunc returns
        result = np.array(result.tolist())
    if result.shape != (count, width or 1) and (result.shape != (count,) or (width or 1) > 1):
        raise ValueError(
            f"{name} must return one {'vector' if width else 'value'} for each row of its (m, n) "
            f"argument: for shape {points.shape} it returned shape {result.shape}. Write x[:, 0] "
            "for the first coordinate and axis=1 in sums; give a constant as a plain number."
        )
    if result.dtype.kind not in "biuf":
        raise ValueError(f"{name} must return real numbers, not values of type {result.dtype}.")
    doubles = np.array(result, dtype=np.float64)
    if isinstance(returned, np.ma.MaskedArray):  # a masked entry has no value
        doubles[np.ma.getmaskarray(returned)] = np.nan
    return doubles.reshape((count, width) if width else count)


def _apply(
    function: AnyFunction,
    name: str,
    points: Floats,
    more: tuple[Floats, ...],
    time: str,
    *,
    by_coordinate: bool,
) -> Any:
    # A copy, because our buffers are reused and the function may keep or change its argument.
    own = np.array(points, order="F")
    place = tuple(own.T) if by_coordinate else (own,)
    try:
        with np.errstate(all="ignore"):
            if more and time in _TIME_NAMES:
                return function(*place, **{time: more[0]})
            return function(*more, *place) if time == "first" else function(*place, *more)
    except (TypeError, ValueError, IndexError) as error:
        given = (
            f"an array of {len(points)} values for each coordinate, and must return as many. Use"
            if by_coordinate
            else f"one array of shape {points.shape}, a point in each row, and must return a value "
            "for each. Write x[:, 0] for the first coordinate, and use"
        )
        error.add_note(
            f"{name} was called with {given} NumPy's functions, such as np.sin and np.where."
            + f" Its {time} argument is an array of the points' times." * len(more)
        )
        raise


def _arguments(
    function: AnyFunction, *, follow_wrapped: bool = False
) -> tuple[list[str], list[str]] | None:
    """The names of the required and the optional arguments; None if they are unknown."""
    if isinstance(function, np.ufunc):
        return [f"x{number + 1}" for number in range(function.nin)], []
    if isinstance(function, np.vectorize):
        function = function.pyfunc
    try:
        every = inspect.signature(function, follow_wrapped=follow_wrapped).parameters.values()
    except (TypeError, ValueError):
        every = None
    if every is None or any(each.kind is each.VAR_POSITIONAL for each in every):
        return None if follow_wrapped else _arguments(function, follow_wrapped=True)
    named = [each for each in every if each.kind <= each.POSITIONAL_OR_KEYWORD]
    required = [each.name for each in named if each.default is each.empty]
    return required, [each.name for each in every if each.default is not each.empty]
