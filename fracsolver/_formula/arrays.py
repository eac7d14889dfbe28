"""Steps carried out one by one with NumPy and SciPy."""

import numpy as np

from .._base.arrays import Floats
from .operations import OPERATIONS
from .steps import Step, last_uses

_BLOCK = 8192  # bounds the memory of a long formula


@np.errstate(all="ignore")
def evaluate(steps: list[Step], known: dict[int, Floats], count: int) -> Floats:
    """The last step's `count` values, given those of the steps that read the points."""
    result, last_use = np.empty(count), last_uses(steps)
    for start in range(0, count, _BLOCK):
        block = slice(start, start + _BLOCK)
        values = {number: known[number][block] for number in known}
        for number, step in enumerate(steps):
            if step.operation == "constant":
                # A full array like all other operands: NumPy picks its loops by layout, and they
                # round differently.
                values[number] = np.full(len(result[block]), step.value)
            elif step.inputs:
                values[number] = OPERATIONS[step.operation](*(values[i] for i in step.inputs))
            for source in set(step.inputs):
                if last_use[source] == number:
                    del values[source]
        result[block] = values[len(steps) - 1]
    return result
