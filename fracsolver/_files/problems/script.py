"""A Python script that repeats a run. Users' text enters it only as string literals."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from ..._domains.grid import Grid
from ..._equations import EQUATIONS, key_of
from ..._estimators.points.estimate import Estimate
from ...version import __version__
from .grid_data import grid_to_dict
from .problem_data import has_tables, problem_to_dict

_LINE_WIDTH = 88


def reproducing_script(estimate: Estimate) -> str:
    """A Python script that repeats a run.

    Args:
        estimate: A result, finished or not, whose problem holds no Python code.

    Returns:
        ASCII text. Running it sets `result` to the finished run, with the same bits.
    """
    if not isinstance(estimate, Estimate):
        raise ValueError(f"Give the Estimate of a solve, not {type(estimate).__name__}.")
    data = problem_to_dict(estimate.problem)
    arguments = [_domain(data["domain"])]
    apart = ("format", "equation", "domain", "parameters")
    arguments += _keywords({key: value for key, value in data.items() if key not in apart})
    if "parameters" in data:
        entries = [
            f"{name!r}: {_call('Parameter', _keywords(parameter))}"
            for name, parameter in data["parameters"].items()
        ]
        arguments.append(f"parameters={_bracketed('{', entries, '}')}")
    problem = _call(EQUATIONS[key_of(estimate.problem)].__name__, arguments)
    if has_tables(estimate.problem):
        entries = [f"{key!r}: {_literal(value)}" for key, value in data.items()]
        problem = _call("problem_from_dict", [_bracketed("{", entries, "}")])

    if isinstance(estimate.where, Grid):
        grid = grid_to_dict(estimate.where)
        domain = grid.pop("domain")
        first = "problem.domain" if domain == data["domain"] else _domain(domain)
        where = _call("Grid", [first, repr(grid.pop("resolution")), *_keywords(grid)])
    else:
        where = _literal(estimate.points.tolist())
    settings = {key: value for key, value in asdict(estimate.settings).items() if value is not None}
    if "times" in settings:
        settings["times"] = list(settings["times"])
    script = (
        f"# Repeats a run of fracsolver {__version__}.\n"
        "import fracsolver as fs\n\n"
        f"problem = {problem}\n"
        f"where = {where}\n"
        f"result = {_call('solve', ['problem', 'where', *_keywords(settings)])}\n\n"
        "print(result)  # The arrays are result.mean, result.stderr and result.steps.\n"
        '# fs.save_estimate(result, "result.npz")\n'
    )
    # Other characters occur only in string literals, where an escape means the same.
    return script.encode("ascii", "backslashreplace").decode()


def _domain(data: dict[str, Any]) -> str:
    keys = {key: value for key, value in data.items() if key not in ("kind", "notes")}
    parts = [_domain(part) for part in keys.pop("parts", ())]
    parts += [_domain(keys.pop("obstacle"))] if "obstacle" in keys else []
    return _call(data["kind"].title(), parts + _keywords(keys))


def _keywords(values: dict[str, Any]) -> list[str]:
    return [f"{key}={_literal(value)}" for key, value in values.items()]


def _literal(value: Any) -> str:
    if isinstance(value, list):
        return _bracketed("[", [_literal(item) for item in value], "]")
    return repr(value)


def _call(name: str, arguments: Sequence[str]) -> str:
    return _bracketed(f"fs.{name}(", arguments, ")")


def _bracketed(opening: str, items: Sequence[str], closing: str) -> str:
    line = opening + ", ".join(items) + closing
    if len(line) <= _LINE_WIDTH and "\n" not in line:
        return line
    body = "".join(f"\n{item}," for item in items).replace("\n", "\n    ")
    return f"{opening}{body}\n{closing}"
