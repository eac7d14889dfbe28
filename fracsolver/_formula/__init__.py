"""Typed formulas: text → tokens → tree → steps → values. Nothing is ever handed to `eval`."""

from .errors import FormulaError
from .formula import Formula, used_parameters, uses_time, warm_up
from .names import check_parameter_name

__all__ = [
    "Formula",
    "FormulaError",
    "check_parameter_name",
    "used_parameters",
    "uses_time",
    "warm_up",
]
