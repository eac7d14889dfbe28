"""Format 3, which holds any result class in `KINDS` field by field.

A field that is an array is a member of the archive under its own name. The others are JSON, in
which {"tag": value} stands for what JSON lacks. Arrays within those share the member `packed`.
"""

import math
from typing import Any

import numpy as np

from ..._base.arrays import frozen
from ..._domains import Domain
from ..._domains.grid import Grid
from ..._equations import Equation
from ..._estimators.approximation import Approximation
from ..._estimators.capacity import Capacity
from ..._estimators.fit import Fit
from ..._estimators.gradient import Gradient
from ..._estimators.integral import Integral
from ..._estimators.sweep import Sweep
from ..._runs.result import Outcome
from .. import fields
from ..problems.domain_data import domain_from_dict, domain_to_dict
from ..problems.grid_data import grid_from_dict, grid_to_dict
from ..problems.problem_data import problem_from_dict, problem_to_dict
from ..source import printable
from .archive import DAMAGED, NOT_STORED, Archive

# Files name their kind and their fields, so these names never change.
KINDS: dict[str, Any] = {"gradient": Gradient, "integral": Integral, "sweep": Sweep}
KINDS |= {"capacity": Capacity, "fit": Fit, "approximation": Approximation}
_AS_DATA: dict[str, tuple[type, Any, Any]] = {
    "problem": (Equation, problem_to_dict, problem_from_dict),
    "grid": (Grid, grid_to_dict, grid_from_dict),
    "domain": (Domain, domain_to_dict, domain_from_dict),
}
_NUMBER_TYPES = {"f": "<f8", "i": "<i8", "b": "|b1"}


def describe(result: Outcome) -> tuple[dict[str, Any], dict[str, Any]]:
    """The JSON and the arrays. Python code is written as null, so that the numbers are saved."""
    kind = next(name for name, each in KINDS.items() if isinstance(result, each))
    writer, plain, arrays = _Writer(), {}, {}
    for name, value in result._stored_fields().items():
        if isinstance(value, np.ndarray) and value.dtype != object:
            arrays[name] = value
        else:
            plain[name] = writer.plain(value)
    arrays["packed"] = np.frombuffer(writer.packed, np.uint8)
    return {"kind": kind, "fields": plain, "objects": writer.objects}, arrays


def read(run: dict[str, Any], archive: Archive) -> Outcome:
    if not isinstance(run["kind"], str) or run["kind"] not in KINDS:
        kind = fields.describe(run["kind"])
        raise ValueError(f"This result is of an unknown kind, {kind}. Upgrade fracsolver.")
    objects = [_object(each) for each in fields.items(run["objects"], "objects", 0, 10**5)]
    try:
        packed = archive["packed"].tobytes()
        found = {name: _value(each, objects, packed) for name, each in run["fields"].items()}
        for name in set(archive.names) - {"run", "packed"}:
            found[name] = frozen(array := archive[name], _NUMBER_TYPES[array.dtype.kind])
        result: Outcome = KINDS[run["kind"]]._from_stored_fields(found)
        result._check_whole()
    except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError):
        raise ValueError(DAMAGED) from None
    return result


class _Writer:
    """Each problem, grid and domain is written once, in `objects`."""

    def __init__(self) -> None:
        self.objects: list[Any] = []
        self.packed = bytearray()
        self._numbers: dict[int, int] = {}

    def plain(self, value: Any) -> Any:
        if isinstance(value, tuple | list):
            return [self.plain(each) for each in value]
        if isinstance(value, dict):
            return {"table": {key: self.plain(each) for key, each in value.items()}}
        if isinstance(value, np.ndarray):
            start, kind = len(self.packed), value.dtype.kind
            self.packed += value.astype(_NUMBER_TYPES[kind]).tobytes()
            return {"array": [kind, value.shape, start]}
        for tag, (kind_of_object, to_data, _) in _AS_DATA.items():
            if isinstance(value, kind_of_object):
                if id(value) not in self._numbers:
                    self._numbers[id(value)] = len(self.objects)
                    try:
                        self.objects.append({tag: to_data(value)})
                    except ValueError:
                        self.objects.append(None)
                return {"object": self._numbers[id(value)]}
        return value.item() if isinstance(value, np.generic) else value


def _object(data: Any) -> Any:
    if data is None:
        raise ValueError(NOT_STORED)
    if len(fields.table(data, "an object", [], _AS_DATA)) != 1:
        raise ValueError(DAMAGED)
    ((tag, content),) = data.items()
    return _AS_DATA[tag][2](content)


def _value(data: Any, objects: list[Any], packed: bytes) -> Any:
    match data:
        case list():
            return tuple(_value(each, objects, packed) for each in data)
        case {"table": table}:
            return {key: _value(each, objects, packed) for key, each in table.items()}
        case {"array": [kind, shape, start]}:
            count = math.prod(map(int, shape))
            return np.frombuffer(packed, _NUMBER_TYPES[kind], count, start).reshape(shape)
        case {"object": number}:
            return objects[number]
        case str():
            return printable(data, 2000)
    return data
