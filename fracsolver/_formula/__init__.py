"""Typed formulas: text → tokens → tree → steps → values. Nothing is ever handed to `eval`."""

from .errors import FormulaError
from .field import Field
from .formula import Formula, warm_up
from .measured import Table
from .names import check_parameter_name

__all__ = ["Field", "Formula", "FormulaError", "Table", "check_parameter_name", "warm_up"]
