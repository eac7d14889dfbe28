"""Flag values as people type them."""

import argparse
import math
import re
from decimal import Decimal

import numpy as np

from .._estimators.sweep.family import MAX_VALUES


def whole_number(text: str) -> int:
    """100000, 100_000 or 1e5."""
    try:
        value = Decimal(text)
        if value.adjusted() < 40 and value == value.to_integral_value():
            return int(value)
    except ArithmeticError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number such as 100000 or 1e5")


def number(text: str) -> float:
    try:
        value = float(text.replace("−", "-"))
        if math.isfinite(value):
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a finite number such as 0.5 or 1e-3")


def assignment(text: str) -> tuple[str, float]:
    """k=3."""
    name, value = _named(text, "k=3")
    return name, number(value)


def axis(text: str) -> tuple[str, list[float]]:
    """alpha=0.5,1,2 or alpha=0.2:2:10 or k=1:100:5:log or dim=1:10."""
    name, values = _named(text, "alpha=0.2:2:10")
    listed = series(values)
    if name == "dim" and ":" in values:
        return name, list(dict.fromkeys(np.round(listed).tolist()))
    return name, listed


def unknown(text: str) -> tuple[str, tuple[float, float]]:
    """alpha=0.5:2 or alpha=0.5,2."""
    name, ends = _named(text, "alpha=0.5:2")
    if len(parts := re.split("[:,]", ends)) != 2:
        raise argparse.ArgumentTypeError(f"write the range {ends!r} as LOW:HIGH")
    return name, (number(parts[0]), number(parts[1]))


def series(values: str) -> list[float]:
    """0.5,1,2 or 0.2:2:10 or 1:100:5:log or 1:10."""
    parts = values.split(":")
    if len(parts) == 1:
        return [number(value) for value in values.split(",")]
    geometric = parts[3:] == ["log"]
    first, last = number(parts[0]), number(parts[1])
    is_whole = first.is_integer() and last.is_integer()
    if len(parts) > 3 + geometric or (len(parts) == 2 and not is_whole):
        raise argparse.ArgumentTypeError(f"write the range {values!r} as FIRST:LAST:COUNT")
    try:
        count = whole_number(parts[2]) if parts[2:] else abs(int(last) - int(first)) + 1
    except argparse.ArgumentTypeError:
        count = 0
    if not 2 <= count <= MAX_VALUES:
        raise argparse.ArgumentTypeError(
            f"a range is FIRST:LAST:COUNT with a count from 2 to {MAX_VALUES:,}, not {values!r}"
        )
    if geometric and min(first, last) <= 0:
        raise argparse.ArgumentTypeError(f"the ends of {values!r} must be positive")
    spaced = (np.geomspace if geometric else np.linspace)(first, last, count)
    return [float(f"{value:.14g}") for value in spaced]  # 0.3, not 0.30000000000000004


def _named(text: str, model: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise argparse.ArgumentTypeError(f"{text!r} needs a name and =, as in {model}")
    return {"α": "alpha", "n": "dim"}.get(name.strip(), name.strip()), value


def point(text: str) -> list[float]:
    """0.5,0 or "(0.5, 0)" or "0.5 0"."""
    inner = text.strip().strip("()[]").strip()
    try:
        return [number(cell) for cell in re.split("," if "," in inner else r"\s+", inner)]
    except argparse.ArgumentTypeError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a point; write it with commas and decimal points, as -0.5,0"
        ) from None
