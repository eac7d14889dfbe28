"""What is solved. Each equation is one file and one entry of `EQUATIONS`."""

from .base import (
    Equation,
    Slot,
    exteriors,
    function_slots,
    number_defaults,
    result_shape,
    sources,
)
from .parameters import MAX_PARAMETERS, Parameter
from .steady import Problem

# Stored files and links name any other equation by its key, so a key never changes.
STEADY = "steady"
EQUATIONS: dict[str, type[Equation]] = {STEADY: Problem}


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
    "MAX_PARAMETERS",
    "STEADY",
    "Equation",
    "Parameter",
    "Problem",
    "Slot",
    "equation_keys",
    "exteriors",
    "function_slots",
    "key_of",
    "number_defaults",
    "result_shape",
    "sources",
]
