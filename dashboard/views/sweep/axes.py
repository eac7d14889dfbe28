"""What can be swept, and how a swept value changes the visitor's choices."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...model import limits
from ...model.choices import Choices


@dataclass(frozen=True)
class Axis:
    """`usual` is the range at first."""

    label: str
    current: float
    usual: tuple[float, float]
    allowed: tuple[float, float]
    is_whole: bool = False

    def values(self, first: float, last: float, count: int, *, log: bool) -> tuple[float, ...]:
        """Round numbers between the ends, since a click puts one of them into the controls."""
        values = (np.geomspace if log else np.linspace)(first, last, count)
        digits = 1 - np.floor(np.log10(np.abs(np.gradient(values)) + (first == last))).astype(int)
        inner = [
            round(x, 0 if self.is_whole else k)
            for x, k in zip(values.tolist(), digits.tolist(), strict=True)
        ]
        return tuple(np.unique(np.clip([first, *inner[1:-1], last], *self.allowed)).tolist())


def axes_of(choices: Choices, least_dim: int = 1) -> dict[str, Axis]:
    """By the names that links use."""
    allowed = (limits.MIN_ALPHA, limits.MAX_ALPHA)
    axes = {}
    if times := choices.times():
        axes["t"] = Axis("t", float(f"{times[-1] / 4:.2g}"), (0, times[-1]), (0, 1e12))
    axes["alpha"] = Axis("α", choices.alpha, (0.1, 2.0), allowed)
    if times:
        axes["beta"] = Axis("β", choices.numbers["beta"], (0.2, 1.0), (0.01, 1.0))
    if (diffusivity := choices.numbers["diffusivity"]) != 1 or choices.formulas()["drift"]:
        axes["diffusivity"] = Axis(
            "D", diffusivity, (diffusivity / 2, 2 * diffusivity), (1e-100, 1e100)
        )
    for name, (value, low, high) in choices.parameters.items():
        axes[f"parameter:{name}"] = Axis(name, value, (low, high), (-1e100, 1e100))
    for name, size in choices.usual_sizes().items():
        label = f"domain's {name}" if name in choices.parameters else size.label
        allowed = (limits.MIN_SIZE if size.is_length else -limits.MAX_SIZE, limits.MAX_SIZE)
        current = choices.sizes.get(name, size.value)
        low, high = (
            (current / 2, 1.5 * current)
            if size.is_length
            else np.add(size.span, current - size.value)
        )
        axes[f"size:{name}"] = Axis(label, current, (low, high), allowed)
    if choices.has_any_dimension:
        axes["dim"] = Axis(
            "dimension n",
            choices.dim,
            (least_dim, min(least_dim + 19, limits.MAX_DIM)),
            (1, limits.MAX_DIM),
            True,
        )
    return axes


def changes_to(choices: Choices, values: Mapping[str, float]) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    for key, value in values.items():
        kind, _, name = key.partition(":")
        if kind == "parameter":
            parameters = changes.setdefault("parameters", dict(choices.parameters))
            _, low, high = parameters[name]
            parameters[name] = (value, min(low, value), max(high, value))
        elif kind == "size":
            changes.setdefault("sizes", dict(choices.sizes))[name] = value
        else:
            changes[kind] = value
    return changes
