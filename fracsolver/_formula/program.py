"""Steps assembled for the machine, with NumPy for whatever its tables do not cover.

Which of the two computes a point depends only on the formula and that point, and so does its value.
"""

import functools

import numpy as np

from .._base.arrays import Array, Floats
from . import arrays
from .instructions import Op
from .machine import Assembly, run
from .steps import Step, last_uses
from .tables import LAYOUTS, tabulated

_MAX_TABLES = 8
_NAMES = {"radius²": "RADIUS2", "+": "ADD", "-": "SUBTRACT", "*": "MULTIPLY", "/": "DIVIDE"}
_NAMES |= {"<": "LESS", "<=": "AT_MOST", "==": "EQUAL", **dict.fromkeys(LAYOUTS, "TABLE")}

_TableKey = tuple[str, tuple[float, ...], tuple[int, ...]]


class Program:
    def __init__(self, steps: list[Step]) -> None:
        self.steps = steps

    @functools.cached_property
    def assembly(self) -> Assembly | None:
        return _assemble(self.steps)

    def __call__(self, points: Floats) -> Floats:
        if self.steps[-1].operation == "constant":
            return np.full(len(points), self.steps[-1].value)
        if self.assembly is None:
            return self._with_arrays(points, np.arange(len(points)))
        values, missed = run(self.assembly, points)
        if missed is not None:
            values[missed] = self._with_arrays(points, np.flatnonzero(missed))
        return values

    def _with_arrays(self, points: Floats, rows: Array) -> Floats:
        known = {}
        for number, step in enumerate(self.steps):
            if step.operation == "coordinate":
                known[number] = points[rows, int(step.value)]
            elif step.operation == "radius²":
                known[number] = _RADIUS2(points[:, : points.shape[1] - int(step.value)])[rows]
        return arrays.evaluate(self.steps, known, len(rows))


_RADIUS2 = Program([Step("radius²")])


def _assemble(steps: list[Step]) -> Assembly | None:
    """None if the special functions cannot all be tabulated."""
    keys = _table_keys(steps)
    if keys is None:
        return None
    tables = {key: tabulated(*key) for key in dict.fromkeys(keys.values())}
    starts = dict(zip(tables, np.cumsum([0, *map(len, tables.values())]), strict=False))
    constants = [number for number, step in enumerate(steps) if step.operation == "constant"]
    registers = {number: register for register, number in enumerate(constants)}
    last_use, unused, free = last_uses(steps), len(constants), list[int]()
    code = []
    for number, step in enumerate(steps):
        if step.operation == "constant":
            continue
        # Taken before the inputs are freed: a loop that writes where it reads does not vectorise.
        registers[number], unused = (free.pop(), unused) if free else (unused, unused + 1)
        inputs = step.inputs[-1:] if number in keys else step.inputs
        operands = [*(registers[source] for source in inputs), 0, 0, 0][:3]
        detail = starts[keys[number]] if number in keys else int(step.value)
        opcode = Op[_NAMES.get(step.operation, step.operation.upper())]
        code.append((opcode, registers[number], *operands, detail))
        done = (source for source in set(inputs) if last_use[source] == number)
        free += [registers[source] for source in done if steps[source].operation != "constant"]
    return Assembly(
        np.array(code, dtype=np.int64),
        np.array([steps[number].value for number in constants]),
        np.concatenate([np.empty(0), *tables.values()]),
        unused,
    )


def _table_keys(steps: list[Step]) -> dict[int, _TableKey] | None:
    signs, keys = _known_signs(steps), dict[int, _TableKey]()
    for number, step in enumerate(steps):
        if step.operation in LAYOUTS:
            *parameters, argument = step.inputs
            if any(steps[source].operation != "constant" for source in parameters):
                return None
            values = tuple(steps[source].value + 0.0 for source in parameters)
            sides = (signs[argument],) if signs[argument] else (1, -1)
            keys[number] = step.operation, values, sides
    return keys if len(set(keys.values())) <= _MAX_TABLES else None


def _known_signs(steps: list[Step]) -> list[int]:
    """1 for a step that is never negative, −1 if never positive, else 0: half a table is enough."""
    signs: list[int] = []
    for step in steps:
        inputs = [signs[source] for source in step.inputs]
        if step.operation == "constant":
            signs.append((step.value > 0) - (step.value < 0))
        elif step.operation == "*" and step.inputs[0] == step.inputs[1]:
            signs.append(1)
        elif step.operation in ("*", "/"):
            signs.append(inputs[0] * inputs[1])
        elif step.operation == "negative":
            signs.append(-inputs[0])
        else:
            signs.append(int(step.operation in ("radius²", "sqrt", "abs", "exp")))
    return signs
