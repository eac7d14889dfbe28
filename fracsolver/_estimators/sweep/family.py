"""The problems of a sweep: the names that can vary, and their values."""

import dataclasses
import functools
import inspect
import itertools
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._base import checks as check
from ..._base.arrays import Array, frozen
from ..._equations import Equation, Parameter, number_defaults, numbers_in, stated_numbers
from .sizes import resized, size_names

MAX_VALUES, MAX_AXES = 10_000, 8
Maker = Callable[..., Equation]


class Family:
    """A problem for each combination of the values in `over`."""

    def __init__(self, problem: Equation | Maker, over: Mapping[str, ArrayLike]) -> None:
        if not isinstance(over, Mapping) or not all(isinstance(name, str) for name in over):
            raise ValueError(
                'over must map names to values, such as {"alpha": [0.5, 1, 1.5]}, '
                f"not {check.shown(over)}."
            )
        self.over = {name: _axis(name, values) for name, values in over.items()}
        self.shape = tuple(map(len, self.over.values()))
        if math.prod(self.shape) > MAX_VALUES or len(over) > MAX_AXES:
            raise ValueError(
                f"A sweep takes {MAX_VALUES:,} combinations of {MAX_AXES} names at most, not "
                f"{math.prod(self.shape):,} of {len(over)}. Use fewer values."
            )
        check_names(problem, list(over))
        self._problem = problem

    def values_at(self, indices: tuple[int, ...]) -> dict[str, Any]:
        if len(indices) != len(self.shape):
            raise ValueError(f"Give one index for each of {list(self.over)}, not {len(indices)}.")
        pairs = zip(self.over.items(), indices, strict=True)
        return {name: values[index].item() for (name, values), index in pairs}

    def problem_at(self, indices: tuple[int, ...]) -> Equation:
        values = self.values_at(indices)
        if isinstance(self._problem, Equation):
            return changed(self._problem, values)
        if not isinstance(problem := self._problem(**values), Equation):
            raise ValueError(f"The function must return a Problem, not {check.shown(problem)}.")
        return problem

    def stored(self) -> dict[str, Any]:
        """A function cannot be stored, so its problems are. One that it refuses is None."""
        if isinstance(self._problem, Equation):
            return {"over": self.over, "problem": self._problem}
        problems: list[Equation | None] = []
        for indices in np.ndindex(self.shape):
            try:
                problems.append(self.problem_at(indices))
            except ValueError:
                problems.append(None)
        return {"over": self.over, "problem": problems}

    @classmethod
    def from_stored(cls, over: Mapping[str, Array], problem: Any) -> "Family":
        if not isinstance(problem, Equation):
            combinations = itertools.product(*(each.tolist() for each in over.values()))
            problem = functools.partial(_looked_up, dict(zip(combinations, problem, strict=True)))
        return cls(problem, over)

    def label(self, indices: tuple[int, ...]) -> str:
        return ", ".join(f"{name} = {value:g}" for name, value in self.values_at(indices).items())

    def coarse_to_fine(self) -> list[tuple[int, ...]]:
        """All indices: the ends first, then the middles of ever shorter gaps."""
        levels = [_levels(count) for count in self.shape]

        def level(indices: tuple[int, ...]) -> int:
            return max((axis[i] for axis, i in zip(levels, indices, strict=True)), default=0)

        return sorted(np.ndindex(self.shape), key=level)


def _looked_up(problems: Mapping[Any, Equation | None], /, **values: Any) -> Equation:
    if (problem := problems[tuple(values.values())]) is None:
        raise ValueError("There is no problem at these values. The sweep's warnings say why.")
    return problem


def changed(problem: Equation, values: Mapping[str, float]) -> Equation:
    """A name means a parameter if there is one, else a number of the equation, else a size."""
    parameters, numbers, sizes = dict(problem.parameters), {}, {}
    for name, value in values.items():
        if old := numbers_in(parameters).get(name):
            parameters[name] = Parameter(value, min(old.low, value), max(old.high, value))
        elif name in number_defaults(problem):
            numbers[name] = value
        else:
            sizes[name] = value
    if not values:
        return problem
    domain = resized(problem.domain, sizes)
    return dataclasses.replace(problem, domain=domain, parameters=parameters, **numbers)


def check_names(problem: Equation | Maker, names: list[str]) -> None:
    if isinstance(problem, Equation):
        known = [*stated_numbers(problem), *numbers_in(problem.parameters)]
        known += [*size_names(problem.domain), *number_defaults(problem)]
        for name in (name for name in names if name not in known):
            raise ValueError(
                f"This problem has no {check.shown(name)} to vary. "
                f"It has {', '.join(dict.fromkeys(known))}."
            )
    elif not callable(problem):
        raise ValueError(
            f"problem must be a Problem, or a function that makes one, not {check.shown(problem)}."
        )
    else:
        try:
            inspect.signature(problem).bind(**dict.fromkeys(names))
        except TypeError as error:
            raise ValueError(f"The function must take the keywords {names}: {error}.") from None


def _axis(name: str, values: ArrayLike) -> Array:
    """Whole numbers stay whole, for a function that counts with them."""
    if isinstance(values, range) and len(values[: MAX_VALUES + 1]) > MAX_VALUES:
        raise ValueError(f"A sweep takes {MAX_VALUES:,} values of {name} at most.")
    numbers = check.finite_array(f"The values of {name}", values)
    if numbers.ndim != 1 or not len(numbers):
        raise ValueError(
            f"The values of {name} must be a list of numbers, not {check.shown(values)}."
        )
    return frozen(values, np.int64) if np.asarray(values).dtype.kind == "i" else frozen(numbers)


def _levels(count: int) -> list[int]:
    """After how many halvings of the range each index is reached."""
    levels, gaps = [0] * count, [(0, count - 1, 1)]
    while gaps:
        low, high, level = gaps.pop()
        if high - low > 1:
            levels[middle := (low + high) // 2] = level
            gaps += [(low, middle, level + 1), (middle, high, level + 1)]
    return levels
