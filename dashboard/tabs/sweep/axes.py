"""What can be swept, and how a swept value changes the visitor's choices."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...model import limits
from ...model.choices import Choices


@dataclass(frozen=True)
class Axis:
    """`kind` is "t", "alpha", "dim", "parameter" or "size". `usual` is the range at first."""

    kind: str
    label: str
    current: float
    usual: tuple[float, float]
    allowed: tuple[float, float]

    def values(self, first: float, last: float, count: int) -> tuple[float, ...]:
        values = np.linspace(first, last, count)
        # Round numbers, since a click puts one of them into the controls.
        digits = (
            0 if self.kind == "dim" else 1 - int(np.floor(np.log10(np.ptp(values) / count or 1)))
        )
        return tuple(np.unique(np.clip(values.round(digits), *self.allowed)).tolist())


def axes_of(choices: Choices) -> dict[str, Axis]:
    """By the names that links use."""
    allowed = (limits.MIN_ALPHA, limits.MAX_ALPHA)
    axes = {}
    if times := choices.times():
        axes["t"] = Axis("t", "t", float(f"{times[-1] / 4:.2g}"), (0, times[-1]), (0, 1e12))
    axes["alpha"] = Axis("alpha", "α", choices.alpha, (0.1, 2.0), allowed)
    for name, (value, low, high) in choices.parameters.items():
        axes[f"parameter:{name}"] = Axis("parameter", name, value, (low, high), (-1e100, 1e100))
    for name, size in choices.usual_sizes().items():
        label = f"domain's {name}" if name in choices.parameters else size.label
        allowed = (limits.MIN_SIZE if size.is_length else -limits.MAX_SIZE, limits.MAX_SIZE)
        current = choices.sizes.get(name, size.value)
        axes[f"size:{name}"] = Axis("size", label, current, size.span, allowed)
    if choices.has_any_dimension:
        axes["dim"] = Axis("dim", "dimension n", choices.dim, (1, 20), (1, limits.MAX_DIM))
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
