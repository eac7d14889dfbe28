"""What is solved. Each equation is one file and one entry of `EQUATIONS`."""

from .base import Equation
from .declarations import (
    Slot,
    drift_of,
    field_of,
    function_slots,
    has_potential,
    has_time,
    number_defaults,
    stated_functions,
    stated_numbers,
    walk_functions,
)
from .heat import HeatProblem
from .parameters import MAX_PARAMETERS, Parameter, numbers_in
from .steady import Problem

# Stored files and links name any other equation by its key, so a key never changes.
STEADY, HEAT = "steady", "heat"
EQUATIONS: dict[str, type[Equation]] = {STEADY: Problem, HEAT: HeatProblem}


def key_of(problem: Equation) -> str:
    """The problem's key in `EQUATIONS`. A user's subclass has the key of its parent."""
    keys = {equation: key for key, equation in EQUATIONS.items()}
    for parent in type(problem).__mro__:
        if parent in keys:
            return keys[parent]
    raise ValueError(f"Give a Problem, not {type(problem).__name__}.")


def equation_keys() -> set[str]:
    """The names of all equations' numbers and functions."""
    numbers = {name for each in EQUATIONS.values() for name in number_defaults(each)}
    return numbers | {slot.name for each in EQUATIONS.values() for slot in function_slots(each)}


__all__ = [
    "EQUATIONS",
    "HEAT",
    "MAX_PARAMETERS",
    "STEADY",
    "Equation",
    "HeatProblem",
    "Parameter",
    "Problem",
    "Slot",
    "drift_of",
    "equation_keys",
    "field_of",
    "function_slots",
    "has_potential",
    "has_time",
    "key_of",
    "number_defaults",
    "numbers_in",
    "stated_functions",
    "stated_numbers",
    "walk_functions",
]
