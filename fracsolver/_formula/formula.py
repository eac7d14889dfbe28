"""`Formula`, the callable that a text becomes."""

import functools
import math
import numbers
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Floats
from .errors import FormulaError
from .latex import to_latex
from .machine import Assembly
from .measured import Table
from .names import Scope, check_parameter_name
from .parser import parse
from .program import Program
from .steps import to_steps

_Parameters = tuple[tuple[str, Any], ...]


class Formula:
    """A function of x in ℝⁿ, read from text such as "exp(-r^2) sin(k x)".

    `x` is the first coordinate, so `|x|` is its absolute value; the norm is `r` or `‖x‖`. A formula
    is immutable, picklable, equal by value and safe to call from several threads.

    Args:
        text: The formula. The manual's page on formulas lists what it may hold.
        dim: The dimension, which the text can use as `n`.
        alpha: The value of `alpha` in the text.
        parameters: A number or a `Table` for each other name that the text may use.
        timed: Whether `t` is the time, as in a `HeatProblem`. Otherwise it may name a parameter.

    Raises:
        FormulaError: The text cannot be read.

    Example:
        >>> bowl = fs.Formula("k r^2", dim=2, alpha=1, parameters={"k": 3})
        >>> bowl([[1, 0], [1, 2]]).tolist()
        [3.0, 15.0]
    """

    __slots__ = ("_key", "_reading")
    _key: "_Arguments"
    _reading: "_Reading"

    def __init__(
        self,
        text: str,
        *,
        dim: int,
        alpha: float,
        parameters: Mapping[str, float | Table] = MappingProxyType({}),
        timed: bool = False,
    ) -> None:
        if not isinstance(text, str):
            raise FormulaError(f"A formula is text, such as '1 - r^2', not {type(text).__name__}.")
        if not isinstance(dim, numbers.Integral) or dim < 1:
            raise FormulaError(f"dim is {dim!r}; give a whole number, at least 1.")
        for name in parameters:
            check_parameter_name(name)
        values = tuple(
            (name, _parameter(name, parameters[name], dim)) for name in sorted(parameters)
        )
        self._key = _Arguments(str(text), int(dim), _finite("alpha", alpha), values, bool(timed))
        self._reading = _read(*self._key)

    @property
    def text(self) -> str:
        """The formula as it was typed."""
        return self._key.text

    @property
    def latex(self) -> str:
        """The formula as it was understood, in LaTeX for MathJax, without dollar signs."""
        return self._reading.latex

    @property
    def constant(self) -> float | None:
        """The value, or None if it depends on x or on the time."""
        last = self._reading.program.steps[-1]
        return last.value if last.operation == "constant" else None

    @property
    def names(self) -> frozenset[str]:
        """The parameters that the formula uses."""
        return self._reading.names

    def __call__(self, points: ArrayLike, t: ArrayLike | None = None) -> Floats:
        """Evaluate the formula.

        Args:
            points: An array of shape (m, n).
            t: One time, or m of them. Only a formula that uses the time needs it.

        Returns:
            The m values, with NaN or ±inf where there is no finite one.
        """
        array, dim = np.asarray(points), self._key.dim
        if array.ndim != 2 or array.shape[1] != dim or array.dtype.kind not in "fiub":
            raise ValueError(
                f"The points are {array.dtype} of shape {array.shape}; "
                f"give real numbers of shape (m, {dim})."
            )
        if self._reading.columns:
            array = _with_columns(array, t, self._reading.columns)
        return self._reading.program(array.astype(np.float64, copy=not array.flags.aligned))

    def _identity(self) -> "_Arguments":
        """The arguments without the parameters that the text does not use."""
        used = tuple(item for item in self._key.parameters if item[0] in self.names)
        return self._key._replace(parameters=used, timed=self._reading.uses_time)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        text, dim, alpha, parameters, timed = self._identity()
        declared = f", parameters={dict(parameters)}" if parameters else ""
        return f"Formula({text!r}, dim={dim}, alpha={alpha}{declared}{', timed=True' * timed})"

    def __getstate__(self) -> Any:
        return tuple(self._key)

    def __setstate__(self, key: Any) -> None:
        self._key, self._reading = _Arguments(*key), _read(*key)


def used_parameters(formula: Formula) -> dict[str, Any]:
    """The values of the parameters that the formula's text uses."""
    return dict(formula._identity().parameters)


def plain_assembly(formula: Formula) -> Assembly | None:
    """For compiled callers: the machine's program, unless it needs tables or NumPy's help."""
    assembly = formula._reading.program.assembly
    is_plain = assembly and not len(assembly.tables) and not formula._reading.columns
    return assembly if is_plain else None


def uses_time(formula: Formula) -> bool:
    return formula._reading.uses_time


def _with_columns(points: Floats, t: ArrayLike | None, columns: tuple[Table | None, ...]) -> Floats:
    times, (count, dim) = np.asarray(t), points.shape
    if None in columns and (times.dtype.kind not in "fiu" or times.shape not in ((), (count,))):
        raise ValueError(f"The formula uses t. After the points, give one time or {count} of them.")
    joined = np.empty((dim + len(columns), count)).T
    joined[:, :dim] = points
    for column, table in enumerate(columns, dim):
        joined[:, column] = times if table is None else table._at(joined[:, :dim])
    return joined


class _Arguments(NamedTuple):
    text: str
    dim: int
    alpha: float
    parameters: _Parameters
    timed: bool = False


class _Reading(NamedTuple):
    latex: str
    names: frozenset[str]
    program: Program
    uses_time: bool
    columns: tuple[Table | None, ...]  # see `Scope`


@functools.lru_cache(maxsize=128)
def _read(
    text: str, dim: int, alpha: float, parameters: _Parameters, timed: bool = False
) -> _Reading:
    scope = Scope(text, dim, alpha, dict(parameters), timed)
    tree = parse(text, scope)
    program = Program(to_steps(text, tree, len(scope.columns)))
    latex, names = to_latex(tree, dim), frozenset(scope.used)
    return _Reading(latex, names, program, scope.uses_time, tuple(scope.columns))


def _parameter(name: str, value: Any, dim: int) -> float | Table:
    if isinstance(value, Table) and value.dim != dim:
        raise FormulaError(f"The table {name} has dimension {value.dim}, and the domain {dim}.")
    return value if isinstance(value, Table) else _finite(name, value)


def _finite(name: str, value: Any) -> float:
    try:
        number = float(value) if isinstance(value, numbers.Real) else math.nan
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise FormulaError(f"The value of {name} is not a finite number. Give one, such as 1.5.")
    return number + 0.0  # -0.0 and 0.0 are one key of the cache, so they must be one value


def warm_up() -> None:
    """Compile or load everything that formulas need."""
    Formula("hyp1f1(1, 2, -r^2) + hyp2f1(1, 1, 2, -r^2)", dim=1, alpha=1)([[0.5]])
