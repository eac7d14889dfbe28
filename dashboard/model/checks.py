"""Checks of single values. Each takes what a control, link or file gives, numbers as text too."""

import math
from collections.abc import Callable
from typing import Any

MAX_TEXT = 20_000

# Returns the value in its proper type, or raises a ValueError that says what is allowed.
Check = Callable[[Any], Any]


def bounded(label: str, raw: Any, low: float, high: float, *, whole: bool = False) -> Any:
    """`raw` as a finite number from `low` to `high`."""
    try:
        value = math.nan if isinstance(raw, bool) else float(raw)
    except (TypeError, ValueError, OverflowError):
        value = math.nan
    if math.isfinite(value) and low <= value <= high and (value.is_integer() or not whole):
        return int(value) if whole else value
    form = ",.0f" if whole else "g"
    span = f" from {low:{form}} to {high:{form}}" if math.isfinite(high - low) else ""
    raise ValueError(f"{label} must be a {'whole ' if whole else ''}number{span}.")
