"""`Field`: one of a problem's functions, whether it was given as a number, a formula or code."""

import numbers
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from .._base import checks as check
from .._base.arrays import Floats
from .callables import call, time_argument
from .errors import FormulaError, error_at
from .formula import Formula, used_parameters, uses_time
from .measured import Table

Function = Callable[[Floats], Any]
TimedFunction = Callable[[Floats, Floats], Any]
Times = Floats | float | None
# Where a function must be finite, for messages.
INSIDE, OUTSIDE = "inside the domain", "outside the domain, however far"


class Field:
    """A function of points and times, with one value or one vector at each.

    Args:
        given: A `Formula`, a `Table` or a callable. A vector may also be a tuple of formulas.
        name: What messages call it.
        dim: The dimension n.
        timed: Whether a callable may take the time.
        vector: Whether it has n components.
        place: Where it must be finite, for messages.

    Attributes:
        formulas: One for each component, or none for a callable.
        is_data: Whether it holds no Python code. Then it can be stored and hashed, never changes,
            and gives a point the same bits in any batch.
        constant: A scalar's value, if that is the same everywhere and always; otherwise None.
        constant_vector: The same for a vector.
        varies_in_time: Whether it may depend on t.
    """

    def __init__(
        self,
        given: Any,
        name: str,
        dim: int,
        *,
        timed: bool = False,
        vector: bool = False,
        place: str = INSIDE,
    ) -> None:
        self.given, self.name, self.place = given, name, place
        self._width = dim if vector else None
        parts = given if isinstance(given, tuple) else (given,)
        self.formulas = tuple(each for each in parts if isinstance(each, Formula))
        self.table = given if isinstance(given, Table) else None
        if self.table and (self.table.dim != dim or (vector and dim > 1)):
            raise ValueError(
                f"{name} needs {dim} formulas. Name the table in them, through parameters=."
                if vector
                else f"{name} is a table of dimension {self.table.dim}, and the domain has {dim}."
            )
        self.is_data = bool(self.formulas or self.table)
        self._time = time_argument(given, dim) if timed and not self.is_data else "none"
        self.varies_in_time = self._time != "none" or any(map(uses_time, self.formulas))
        values = [each.constant for each in self.formulas]
        is_constant = bool(values) and None not in values
        self.constant = values[0] if is_constant and not vector else None
        self.constant_vector = np.array(values) if is_constant and vector else None

    @property
    def notes(self) -> list[str]:
        """Those of its tables."""
        used = (value for each in self.formulas for value in used_parameters(each).values())
        return [note for each in (self.table, *used) for note in getattr(each, "notes", ())]

    @property
    def may_omit_time(self) -> bool:
        """Whether this is a callable whose arguments are unknown."""
        return self._time == "maybe"

    @property
    def is_zero(self) -> bool:
        return bool(self.formulas) and all(each.constant == 0 for each in self.formulas)

    @property
    def names(self) -> frozenset[str]:
        """The parameters that it uses."""
        return frozenset().union(*(each.names for each in self.formulas))

    @property
    def stored(self) -> Any:
        """Its text, a list of texts for a vector, or its table. None for Python code."""
        texts = [each.text for each in self.formulas]
        return (texts if self._width else texts[0]) if texts else self.table

    def __call__(self, points: Floats, times: Times = None) -> Floats:
        """m doubles for m points, or an (m, n) array of vectors. They may be infinite or NaN."""
        if self.table:
            return self.table._at(points)[:, None] if self._width else self.table._at(points)
        if not self.formulas:
            return call(self.given, self.name, points, times, self._time, self._width)
        if self._width is None:
            return self.formulas[0](points, times)
        return np.array([each(points, times) for each in self.formulas]).T

    def finite(self, points: Floats, times: Times = None) -> Floats:
        """The values, or a ValueError if one is not finite."""
        found = self(points, times)
        self.check(points, found, times)
        return found

    def check(self, points: Floats, found: Floats, times: Times = None) -> None:
        """Raise a ValueError unless the values found at these points are all finite."""
        if not (finite := np.isfinite(found)).all():
            bad = int(np.nonzero(~finite)[0][0])
            time = None if times is None else np.broadcast_to(times, len(points))[bad]
            when = "" if time is None else f" and t = {time:.9g}"
            raise ValueError(
                f"{self.name} is {found[bad]} at the point {check.point_text(points[bad])}{when}. "
                f"It must be finite everywhere {self.place}."
            )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Field) and bool(self.given == other.given)

    def __hash__(self) -> int:
        return hash(self.given)


def as_function(given: Any, name: str, *, vector: bool = False, **scope: Any) -> Any:
    """What a problem keeps of a given function. `scope` has the keywords of `Formula`.

    A number or a text becomes a `Formula`, and a vector of them a tuple. A callable stays as it is.
    """
    if callable(given) and not isinstance(given, Formula):
        return given
    if not vector:
        return _formula(given, name, scope)
    # On the line, "1,5" more likely has a decimal comma, which the formula's reader reports.
    if isinstance(given, str) and (scope["dim"] > 1 or not re.search(r"\d,\d", given)):
        given = components(given)
    is_single = isinstance(given, str | Formula) or not np.iterable(given)
    parts, dim = [given] if is_single else list(given), scope["dim"]
    if len(parts) != dim:
        raise ValueError(
            f"{name} needs {dim} numbers or formulas, one for each coordinate, not {len(parts)}."
        )
    return tuple(_formula(part, f"{name}[{axis}]", scope) for axis, part in enumerate(parts))


def components(text: str) -> list[str]:
    """A vector that is written as one text, such as "-y, x" or "(1, max(x, 0))"."""
    parts, depth = [""], 0
    for letter in text:
        depth += (letter in "([{") - (letter in ")]}")
        if letter in ",;" and not depth:
            parts.append("")
        else:
            parts[-1] += letter
    inner = parts[0].strip()
    if len(parts) == 1 and inner[:1] + inner[-1:] in ("()", "[]"):
        return within if len(within := components(inner[1:-1])) > 1 else [inner]
    return [part.strip() for part in parts]


def _formula(given: Any, name: str, scope: Mapping[str, Any]) -> Formula:
    if isinstance(given, Formula):
        text = given.text  # read again, so that dataclasses.replace(alpha=…) reaches it
    elif isinstance(given, numbers.Real):
        text = repr(check.real(name, given)).removesuffix(".0")
    elif not isinstance(text := given, str):
        raise ValueError(
            f"{name} must be a number, a formula or a function, not {check.shown(given)}."
        )
    try:
        return Formula(text, **scope)
    except FormulaError as error:
        if error.unknown_name == "u":
            cause = (
                f"{name} cannot depend on u, since walks solve only linear equations. "
                "For a term c u on the left, give c."
            )
            raise error_at(text, error.position, cause) from None
        error.args = (f"In {name}: {error.args[0]}", *error.args[1:])
        raise


def parameters_in(functions: Iterable[object]) -> dict[str, float]:
    """The parameters of those functions, or components, that are `Formula`s already."""
    found: dict[str, float] = {}
    for function in functions:
        for part in function if isinstance(function, tuple | list) else [function]:
            for name, value in used_parameters(part).items() if isinstance(part, Formula) else ():
                if found.setdefault(name, value) != value:
                    raise ValueError(
                        f"The formulas give {name} two values, {_shown(found[name])} and "
                        f"{_shown(value)}. Rename one, or choose with parameters=."
                    )
    return found


def _shown(value: Any) -> str:
    return repr(value).removesuffix(".0")
