"""Problems to plain data and back: what problem files, links and saved results all hold."""

from collections.abc import Mapping
from typing import Any

from ..._formula import Formula
from ..._problem import MAX_PARAMETERS, Parameter, Problem
from .. import fields
from ..source import located, printable
from .domain_data import check_domain_data, domain_from_dict, domain_to_dict

FORMAT = 1
_FUNCTIONS = ("f", "g", "exact")


def problem_to_dict(problem: Problem) -> dict[str, Any]:
    """The problem as dicts, lists, text and numbers, with the keys of the problem file.

    Python callables and `Implicit` domains cannot be written, and raise a ValueError.
    """
    if not isinstance(problem, Problem):
        raise ValueError(f"Give a Problem, not {type(problem).__name__}.")
    data: dict[str, Any] = {"format": FORMAT, "alpha": float(problem.alpha)}
    for name in _FUNCTIONS:
        function = getattr(problem, name)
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


def problem_from_dict(data: Mapping[str, Any]) -> Problem:
    """The problem that `problem_to_dict` describes. Anything else raises a ValueError."""
    fields.check_format(data, FORMAT, "problem")
    fields.table(data, "the problem", ["format", "alpha", "domain"], [*_FUNCTIONS, "parameters"])
    alpha = fields.number(data["alpha"], "alpha")
    functions = {name: _function(data[name], name) for name in _FUNCTIONS if name in data}
    parameters = _parameters(data.get("parameters", {}))
    return Problem(domain_from_dict(data["domain"]), alpha, **functions, parameters=parameters)


def _function(value: object, name: str) -> Any:
    if isinstance(value, str) or (value is None and name == "exact"):
        return value
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError(
            f"{name} must be a number or a formula in quotes, not {fields.describe(value)}."
        )
    return fields.number(value, name)


def _parameters(data: object) -> dict[str, Any]:
    if not isinstance(data, Mapping) or len(data) > MAX_PARAMETERS:
        raise ValueError(f"parameters must be a table of at most {MAX_PARAMETERS} names.")
    parameters: dict[str, Any] = {}
    for name, entry in data.items():
        if not isinstance(name, str):
            raise ValueError(f"A parameter's name must be text, not {fields.describe(name)}.")
        place = f"parameters.{printable(name, 40)}"
        if name in _FUNCTIONS and isinstance(entry, str):
            raise ValueError(f"{place} is a formula. Move its line above [parameters].")
        if isinstance(entry, Mapping):
            keys = fields.table(entry, place, ["value", "low", "high"])
            numbers = {key: fields.number(keys[key], f"{place}.{key}") for key in keys}
            with located(place):
                parameters[name] = Parameter(**numbers)
        else:
            parameters[name] = fields.number(entry, place)
    return parameters
