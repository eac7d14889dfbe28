"""The named numbers in a problem's formulas."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._base import checks as check
from .._formula import Table, check_parameter_name

MAX_PARAMETERS = 50


@dataclass(frozen=True)
class Parameter:
    """A named number in a problem's formulas, with the range of its slider.

    Attributes:
        value: The number that the formulas use.
        low: The slider's lower end, at most `value`.
        high: The slider's upper end, at least `value` and above `low`.
    """

    value: float
    low: float
    high: float

    def __post_init__(self) -> None:
        for name in ("value", "low", "high"):
            vars(self)[name] = check.real(f"A parameter's {name}", getattr(self, name))
        if not (self.low <= self.value <= self.high and self.low < self.high):
            raise ValueError(
                f"A parameter needs low ≤ value ≤ high and low < high, but has low = {self.low:g}, "
                f"value = {self.value:g} and high = {self.high:g}."
            )


def checked_parameters(given: Mapping[str, Any]) -> dict[str, Any]:
    """A plain number gets a slider from 0 to twice its value. A table stays as it is."""
    if not isinstance(given, Mapping) or len(given) > MAX_PARAMETERS:
        raise ValueError(f"parameters must map at most {MAX_PARAMETERS} names to their values.")
    parameters = {}
    for name, parameter in given.items():
        check_parameter_name(name)
        if not isinstance(parameter, Parameter | Table):
            value = check.real(f"The parameter {name}", parameter)
            parameter = Parameter(value, min(0.0, 2 * value), max(0.0, 2 * value) + (value == 0))
        parameters[name] = parameter
    return parameters


def numbers_in(parameters: Mapping[str, Any]) -> dict[str, Parameter]:
    """Those that are no tables."""
    return {name: each for name, each in parameters.items() if isinstance(each, Parameter)}
