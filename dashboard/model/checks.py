"""Checks of single values. Each takes what a control, link or file gives, numbers as text too."""

import functools
import math
from collections.abc import Callable, Collection, Mapping
from typing import Any

import fracsolver as fs
from fracsolver._files.problems.table_data import table_from_dict
from fracsolver._files.tables.measurements import Measurements, read_measurements

from .limits import MAX_DIM, MAX_MEASUREMENTS, MAX_TEXT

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


def number(label: str, low: float, high: float, *, whole: bool = False) -> Check:
    return lambda raw: bounded(label, raw, low, high, whole=whole)


def numbers(label: str, *counts: int) -> Check:
    def check(raw: Any) -> tuple[float, ...]:
        items = raw.split(",") if isinstance(raw, str) else raw
        if not isinstance(items, list | tuple) or len(items) not in counts:
            raise ValueError(f"{label} needs {' or '.join(map(str, counts))} numbers.")
        return tuple(bounded(label, item, -1e100, 1e100) for item in items)

    return check


def one_of(label: str, names: Collection[str]) -> Check:
    def check(raw: Any) -> str:
        if not isinstance(raw, str) or raw not in names:
            raise ValueError(f"{label} must be one of: {', '.join(names)}.")
        return raw

    return check


def table(label: str, most: int, check_item: Check) -> Check:
    def check(raw: Any) -> dict[str, Any]:
        if not isinstance(raw, Mapping) or len(raw) > most:
            raise ValueError(f"There can be at most {most} {label}, each with a name.")
        return {text(name): check_item(item) for name, item in raw.items()}

    return check


def text(raw: Any) -> str:
    if isinstance(raw, int | float):
        raw = str(raw)
    if not isinstance(raw, str) or len(raw) > MAX_TEXT:
        raise ValueError(f"A formula or name must be a text of at most {MAX_TEXT:,} characters.")
    return raw.strip()


def flag(raw: Any) -> bool:
    if raw not in (True, False, "1", "0", "true", "false"):
        raise ValueError("A switch must be 1 or 0.")
    return raw in (True, "1", "true")


def axes(raw: Any) -> tuple[int, ...]:
    pair = numbers("The slice's axes", 2)(raw)
    if pair[0] == pair[1]:
        raise ValueError("The slice needs two different axes.")
    return tuple(bounded("An axis", axis, 0, MAX_DIM - 1, whole=True) for axis in pair)


def point(label: str) -> Check:
    def check(raw: Any) -> tuple[float, ...]:
        items = raw.split(",") if isinstance(raw, str) else raw
        if not isinstance(items, list | tuple) or not 1 <= len(items) <= MAX_DIM:
            raise ValueError(f"{label} needs 1 to {MAX_DIM} numbers, with commas between them.")
        return numbers(f"Each coordinate of {label.lower()}", len(items))(items)

    return check


def offset(raw: Any) -> float | tuple[float, ...]:
    is_point = isinstance(raw, list | tuple) or "," in str(raw)
    return point("The offset")(raw) if is_point else bounded("The offset", raw, -1e100, 1e100)


def option(raw: Any) -> Any:
    if raw is None or isinstance(raw, int):
        return raw
    return bounded("An option", raw, -math.inf, math.inf) if isinstance(raw, float) else text(raw)


def domain(raw: Any) -> fs.Domain:
    if not isinstance(raw, fs.Domain) or isinstance(raw, fs.Exterior):
        raise ValueError("The outline must be a bounded domain.")
    bounded("The domain's dimension", raw.dim, 1, MAX_DIM, whole=True)
    return raw


def values(raw: Any) -> fs.Table:
    return raw if isinstance(raw, fs.Table) else table_from_dict(raw, "A table")


def measurements(raw: Any) -> str:
    if csv := text(raw):
        measured_in(csv)
    return csv


@functools.lru_cache(maxsize=32)
def measured_in(csv: str) -> Measurements:
    found = read_measurements(csv.replace(";", "\n").encode())
    if len(found.values) > MAX_MEASUREMENTS:
        raise ValueError(
            f"The page takes {MAX_MEASUREMENTS} measurements. Fit more with the library."
        )
    return found
