"""Calling the user's functions of points, and checking what comes back."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from ._arrays import Floats
from ._checks import point_text
from ._formula import Formula, uses_time

Function = Callable[[Floats], Any]
TimedFunction = Callable[[Floats, Floats], Any]
AnyFunction = Callable[..., Any]
# Where a function must be finite, for messages.
INSIDE, OUTSIDE = "inside the domain", "outside the domain, however far"


def constant_value(function: AnyFunction) -> float | None:
    return function.constant if isinstance(function, Formula) else None


def may_vary_in_time(function: TimedFunction) -> bool:
    return not isinstance(function, Formula) or uses_time(function)


def values(
    function: AnyFunction, name: str, points: Floats, times: Floats | float | None = None
) -> Floats:
    """m doubles for m points; they may be infinite or NaN. Only a timed function gets times."""
    if isinstance(function, Formula):
        return function(points, times)
    more = () if times is None else (np.full(len(points), times, float),)
    try:
        returned, count = _call(function, name, points, more, by_coordinate=False), 1
    except TypeError:
        # Only now, because a decorator may show the signature of another function.
        if (count := _required_arguments(function) - len(more)) < 2:
            raise
    if count > 1:
        if count != points.shape[1]:
            raise ValueError(
                f"{name} takes {count + len(more)} arguments, but the dimension is "
                f"{points.shape[1]}. Give it one for each coordinate, or a single one for an "
                f"(m, n) array of points{', and then one for the time' * len(more)}."
            )
        returned = _call(function, name, points, more, by_coordinate=True)
    result = np.asarray(returned)
    if result.dtype == object:  # as np.frompyfunc returns
        result = np.array(result.tolist())
    if result.shape not in ((len(points),), (len(points), 1)):
        raise ValueError(
            f"{name} must return one value for each row of its (m, n) argument: for shape "
            f"{points.shape} it returned shape {result.shape}. Write x[:, 0] for the first "
            "coordinate and axis=1 in sums; give a constant as a plain number."
        )
    if result.dtype.kind not in "biuf":
        raise ValueError(f"{name} must return real numbers, not values of type {result.dtype}.")
    doubles = np.array(result, dtype=np.float64).ravel()
    if isinstance(returned, np.ma.MaskedArray):  # a masked entry has no value
        doubles[np.ma.getmaskarray(returned).ravel()] = np.nan
    return doubles


def _call(
    function: Callable[..., Any],
    name: str,
    points: Floats,
    more: tuple[Floats, ...],
    *,
    by_coordinate: bool,
) -> Any:
    # A copy, because our buffers are reused and the function may keep or change its argument.
    own = np.array(points, order="F")
    try:
        with np.errstate(all="ignore"):
            return function(*own.T, *more) if by_coordinate else function(own, *more)
    except (TypeError, ValueError, IndexError) as error:
        given = (
            f"an array of {len(points)} values for each coordinate, and must return as many. Use"
            if by_coordinate
            else f"one array of shape {points.shape}, a point in each row, and must return a value "
            "for each. Write x[:, 0] for the first coordinate, and use"
        )
        error.add_note(
            f"{name} was called with {given} NumPy's functions, such as np.sin and np.where."
            + " Its last argument is an array of the points' times." * len(more)
        )
        raise


def _required_arguments(function: AnyFunction) -> int:
    if isinstance(function, np.ufunc):
        return function.nin
    if isinstance(function, np.vectorize):
        function = function.pyfunc
    try:
        arguments = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return 1
    return sum(a.kind <= a.POSITIONAL_OR_KEYWORD and a.default is a.empty for a in arguments)


def finite_values(function: Function, name: str, points: Floats) -> Floats:
    result = values(function, name, points)
    require_finite(name, points, result, "near the domain")
    return result


def require_finite(
    name: str, points: Floats, result: Floats, place: str, times: Floats | float | None = None
) -> None:
    if not (finite := np.isfinite(result)).all():
        bad = int(finite.argmin())
        when = "" if times is None else f" and t = {np.broadcast_to(times, len(points))[bad]:.9g}"
        raise ValueError(
            f"{name} is {result[bad]} at the point {point_text(points[bad])}{when}. "
            f"It must be finite everywhere {place}."
        )
