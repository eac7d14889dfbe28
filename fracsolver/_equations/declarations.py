"""How an equation declares its functions and numbers, and how other code reads them."""

from dataclasses import MISSING, field, fields
from typing import Any, NamedTuple

from .._formula import Field


class Slot(NamedTuple):
    """One of an equation's functions. It may be None if that is its default."""

    name: str
    default: float | None
    description: str
    feeds_walks: bool  # False for one that is only compared with
    vector: bool


def function(
    default: float | None,
    description: str,
    *,
    feeds_walks: bool = True,
    vector: bool = False,
    **options: Any,
) -> Any:
    """Declares a field of an equation as one of its functions."""
    slot = default, description, feeds_walks, vector
    return field(default=default, hash=False, metadata={Slot: slot}, **options)


def parameters() -> Any:
    """Declares the field `parameters`."""
    return field(default=None, hash=False)


def function_slots(equation: Any) -> list[Slot]:
    """The equation's functions, in the order of their declaration."""
    return [Slot(each.name, *each.metadata[Slot]) for each in fields(equation) if each.metadata]


def field_of(problem: Any, name: str) -> Field:
    """One of the problem's functions. A KeyError if it is None."""
    found: Field = vars(problem)["_functions"][name]
    return found


def walk_functions(problem: Any) -> dict[str, Field]:
    """The functions that walks evaluate, by their names."""
    stated = [slot for slot in function_slots(problem) if getattr(problem, slot.name) is not None]
    return {slot.name: field_of(problem, slot.name) for slot in stated if slot.feeds_walks}


def stated_functions(problem: Any) -> dict[str, Field]:
    """The functions that files and scripts write, by their names."""
    return {
        name: each
        for name, each in vars(problem)["_functions"].items()
        if name not in problem._added_later or each.stored != "0"
    }


def stated_numbers(problem: Any) -> dict[str, float]:
    """The plain numbers that files, scripts and titles write."""
    numbers = {name: getattr(problem, name) for name in number_defaults(problem)}
    defaults = {name: number_defaults(problem).get(name) for name in problem._added_later}
    return {name: value for name, value in numbers.items() if value != defaults.get(name)}


def has_time(equation: Any) -> bool:
    """Whether its functions take the time, and a run needs `times`."""
    return bool(equation._has_time)


def has_potential(problem: Any) -> bool:
    return not field_of(problem, "c").is_zero


def drift_of(problem: Any) -> Field | None:
    """None if there is none, or if it is zero."""
    drift: Field | None = vars(problem)["_functions"].get("drift")
    return None if drift is None or drift.is_zero else drift


def operator_latex(problem: Any) -> str:
    jumps = r"D\," * (problem.diffusivity != 1) + r"(-\Delta)^{\alpha/2}\,u"
    drift = r" - v\cdot\nabla u" * (drift_of(problem) is not None)
    return jumps + drift + r" + c\,u" * has_potential(problem)


def number_defaults(equation: Any) -> dict[str, float | None]:
    """The equation's plain numbers, α first. None stands for no default."""
    return {
        each.name: None if each.default is MISSING else each.default
        for each in fields(equation)
        if each.type in (float, "float")
    }
