"""The equation to solve."""

import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from . import _checks as check
from ._domains import Domain
from ._formula import Formula, FormulaError, check_parameter_name, used_parameters
from ._functions import Function

MAX_PARAMETERS = 50

Given = float | str | Function


@dataclass(frozen=True)
class Parameter:
    """A named number in a problem's formulas, with the range of its slider."""

    value: float
    low: float
    high: float

    def __post_init__(self) -> None:
        for name in ("value", "low", "high"):
            number = check.real(f"A parameter's {name}", getattr(self, name))
            object.__setattr__(self, name, number)
        if not (self.low <= self.value <= self.high and self.low < self.high):
            raise ValueError(
                f"A parameter needs low ≤ value ≤ high and low < high, but has low = {self.low:g}, "
                f"value = {self.value:g} and high = {self.high:g}."
            )


@dataclass(frozen=True, init=False)
class Problem:
    """(−Δ)^{α/2} u = f in the domain, u = g everywhere outside it.

    Each function is a number, a formula, or a callable from an (m, n) array to m values; numbers
    and formulas become `Formula`s. `exact` is for comparison only. `parameters` gives a number or
    a `Parameter` for each other name in the formulas; by default, those of the `Formula`s given.
    """

    domain: Domain
    alpha: float
    f: Function
    g: Function
    exact: Function | None
    parameters: Mapping[str, Parameter]

    def __init__(
        self,
        domain: Domain,
        alpha: float,
        f: Given = 0,
        g: Given = 0,
        exact: Given | None = None,
        parameters: Mapping[str, Parameter | float] | None = None,
    ) -> None:
        if not isinstance(domain, Domain):
            raise ValueError(f"domain must be a domain such as Ball(), not {check.shown(domain)}.")
        if parameters is None:
            parameters = _brought_along(f, g, exact)
        declared = MappingProxyType(_parameters(parameters))
        vars(self).update(domain=domain, alpha=check.order(alpha), parameters=declared)
        vars(self).update(f=self._function("f", f), g=self._function("g", g))
        vars(self).update(exact=None if exact is None else self._function("exact", exact))

    @property
    def dim(self) -> int:
        return self.domain.dim

    def __hash__(self) -> int:
        return hash((self.domain, self.alpha))

    def __reduce__(self) -> tuple[Callable[..., "Problem"], tuple[Any, ...]]:
        return Problem, (self.domain, self.alpha, self.f, self.g, self.exact, dict(self.parameters))

    def _function(self, name: str, given: Given) -> Function:
        if isinstance(given, Formula):
            text = given.text  # bound again, so that dataclasses.replace(alpha=…) reaches it
        elif isinstance(given, str):
            text = given
        elif callable(given):
            return given
        elif isinstance(given, numbers.Real):
            text = repr(check.real(name, given)).removesuffix(".0")
        else:
            raise ValueError(
                f"{name} must be a number, a formula or a function, not {check.shown(given)}."
            )
        values = {key: parameter.value for key, parameter in self.parameters.items()}
        try:
            return Formula(text, dim=self.dim, alpha=self.alpha, parameters=values)
        except FormulaError as error:
            error.args = (f"In {name}: {error.args[0]}", *error.args[1:])
            raise


def _brought_along(*functions: Given | None) -> dict[str, float]:
    """The parameters of ready-made formulas."""
    found: dict[str, float] = {}
    for formula in (function for function in functions if isinstance(function, Formula)):
        for name, value in used_parameters(formula).items():
            if found.setdefault(name, value) != value:
                raise ValueError(
                    f"The formulas give {name} two values, {found[name]:g} and {value:g}. "
                    "Rename one, or choose with parameters=."
                )
    return found


def _parameters(given: Mapping[str, Parameter | float]) -> dict[str, Parameter]:
    if not isinstance(given, Mapping) or len(given) > MAX_PARAMETERS:
        raise ValueError(f"parameters must map at most {MAX_PARAMETERS} names to their values.")
    parameters = {}
    for name, parameter in given.items():
        check_parameter_name(name)
        if not isinstance(parameter, Parameter):
            value = check.real(f"The parameter {name}", parameter)
            parameter = Parameter(value, min(0.0, 2 * value), max(0.0, 2 * value) + (value == 0))
        parameters[name] = parameter
    return parameters
