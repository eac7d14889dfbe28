"""Problems to plain data and back: what problem files, links and saved results all hold."""

from collections.abc import Mapping
from typing import Any

from ..._base.checks import MAX_DIM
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
    stated_numbers,
)
from ..._formula import Table
from .. import fields
from ..source import located, printable
from .domain_data import check_domain_data, domain_from_dict, domain_to_dict
from .table_data import table_from_dict, table_to_dict

# Format 2 has other equations than the steady one, and c. Format 3 has these keys, an exterior
# and tables. A file gets the lowest that can hold it.
NEWEST_FORMAT = 3
_KEYS_OF_FORMAT_3 = {"drift", "diffusivity", "at_infinity"}


def problem_to_dict(problem: Equation) -> dict[str, Any]:
    """A problem as plain data, with the keys of the problem file.

    Args:
        problem: One whose functions are numbers, formulas or tables, with no `Implicit` domain.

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
    data |= {
        k: each for k, each in stated_numbers(problem).items() if k in number_defaults(equation)
    }
    for name in (slot.name for slot in function_slots(equation) if slot.name in stated):
        if not stated[name].is_data:
            raise ValueError(
                f"{name} is a Python callable, which cannot be saved. Write it as a formula."
            )
        data[name] = _plain(stated[name].stored)
    if problem.parameters:
        data["parameters"] = {name: _plain(each) for name, each in problem.parameters.items()}
    data["domain"] = domain_to_dict(problem.domain)
    check_domain_data(data["domain"])  # Never write what cannot be read again.
    if (
        data.keys() & _KEYS_OF_FORMAT_3
        or data["domain"]["kind"] == "exterior"
        or has_tables(problem)
    ):
        data["format"] = 3
    return data


def has_tables(problem: Equation) -> bool:
    given = (each.given for each in stated_functions(problem).values())
    return any(isinstance(each, Table) for each in (*given, *problem.parameters.values()))


def _plain(value: Any) -> Any:
    if isinstance(value, Parameter):
        return {"value": value.value, "low": value.low, "high": value.high}
    return table_to_dict(value) if isinstance(value, Table) else value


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
    if isinstance(value, Mapping) and "values" in value:
        return table_from_dict(value, slot.name)
    if slot.vector and isinstance(value, list | tuple):
        parts = fields.items(value, slot.name, 1, MAX_DIM)
        return [_function(part, slot._replace(vector=False, default=0)) for part in parts]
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
        if isinstance(entry, Mapping) and "values" in entry and "value" not in entry:
            parameters[name] = table_from_dict(entry, place)
        elif isinstance(entry, Mapping):
            keys = fields.table(entry, place, ["value", "low", "high"])
            numbers = {key: fields.number(keys[key], f"{place}.{key}") for key in keys}
            with located(place):
                parameters[name] = Parameter(**numbers)
        else:
            parameters[name] = fields.number(entry, place)
    return parameters
