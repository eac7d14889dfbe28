"""Problems to plain data and back: what problem files, links and saved results all hold."""

from collections.abc import Mapping
from typing import Any

from ..._equations import (
    EQUATIONS,
    MAX_PARAMETERS,
    STEADY,
    Equation,
    Parameter,
    Slot,
    function_slots,
    key_of,
    number_defaults,
    stated_functions,
)
from ..._formula import Formula
from .. import fields
from ..source import located, printable
from .domain_data import check_domain_data, domain_from_dict, domain_to_dict

# Format 2 has other equations than the steady one, and c. A file gets the lowest that can hold it.
NEWEST_FORMAT = 2


def problem_to_dict(problem: Equation) -> dict[str, Any]:
    """A problem as plain data, with the keys of the problem file.

    Args:
        problem: One whose functions are numbers or formulas, and whose domain is not `Implicit`.

    Returns:
        Dicts, lists, text and numbers, which JSON can hold and `problem_from_dict` reads.

    Raises:
        ValueError: If the problem holds Python code.
    """
    stated = stated_functions(problem)
    is_first = key_of(problem) == STEADY and "c" not in stated
    data: dict[str, Any] = {"format": 1 if is_first else 2}
    if key_of(problem) != STEADY:
        data["equation"] = key_of(problem)
    equation = EQUATIONS[key_of(problem)]
    data |= {name: getattr(problem, name) for name in number_defaults(equation)}
    for name, *_ in function_slots(equation):
        function = stated.get(name)
        if isinstance(function, Formula):
            data[name] = function.text
        elif function is not None:
            raise ValueError(
                f"{name} is a Python callable, which cannot be saved. Write it as a formula."
            )
    if problem.parameters:
        data["parameters"] = {
            name: {"value": parameter.value, "low": parameter.low, "high": parameter.high}
            for name, parameter in problem.parameters.items()
        }
    data["domain"] = domain_to_dict(problem.domain)
    check_domain_data(data["domain"])  # Never write what cannot be read again.
    return data


def problem_from_dict(data: Mapping[str, Any]) -> Any:
    """The problem that `problem_to_dict` describes.

    Args:
        data: Plain data with the keys of the problem file.

    Returns:
        The `Problem`.

    Raises:
        ValueError: If a key or a value is wrong; the message names it.
    """
    fields.check_format(data, NEWEST_FORMAT, "problem")
    key = data.get("equation", STEADY)
    if not isinstance(key, str) or key not in EQUATIONS:
        raise ValueError(
            f"The equation cannot be {fields.describe(key)}. {fields.suggestion(key, EQUATIONS)}"
        )
    numbers, slots = number_defaults(EQUATIONS[key]), function_slots(EQUATIONS[key])
    required = ["format", *(name for name in numbers if numbers[name] is None), "domain"]
    optional = [*numbers, *(slot.name for slot in slots), "parameters", "equation"]
    fields.table(data, "the problem", required, [name for name in optional if name not in required])
    given: dict[str, Any] = {
        name: fields.number(data[name], name) for name in numbers if name in data
    }
    given |= {slot.name: _function(data[slot.name], slot) for slot in slots if slot.name in data}
    given["parameters"] = _parameters(data.get("parameters", {}), optional)
    given["domain"] = domain_from_dict(data["domain"])
    return EQUATIONS[key](**given)


def _function(value: object, slot: Slot) -> Any:
    if isinstance(value, str) or (value is None and slot.default is None):
        return value
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError(
            f"{slot.name} must be a number or a formula in quotes, not {fields.describe(value)}."
        )
    return fields.number(value, slot.name)


def _parameters(data: object, top_keys: list[str]) -> dict[str, Any]:
    if not isinstance(data, Mapping) or len(data) > MAX_PARAMETERS:
        raise ValueError(f"parameters must be a table of at most {MAX_PARAMETERS} names.")
    parameters: dict[str, Any] = {}
    for name, entry in data.items():
        if not isinstance(name, str):
            raise ValueError(f"A parameter's name must be text, not {fields.describe(name)}.")
        place = f"parameters.{printable(name, 40)}"
        if name in top_keys and isinstance(entry, str):
            raise ValueError(f"{place} is a formula. Move its line above [parameters].")
        if isinstance(entry, Mapping):
            keys = fields.table(entry, place, ["value", "low", "high"])
            numbers = {key: fields.number(keys[key], f"{place}.{key}") for key in keys}
            with located(place):
                parameters[name] = Parameter(**numbers)
        else:
            parameters[name] = fields.number(entry, place)
    return parameters
