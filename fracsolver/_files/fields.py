"""Checked access to plain data from TOML, JSON or a link."""

import difflib
import math
from collections.abc import Collection, Mapping
from typing import Any

from .._equations import equation_keys
from .source import printable, quoted


def describe(value: object) -> str:
    if isinstance(value, str):
        return f"the text {quoted(value)}"
    if isinstance(value, int) and abs(value) > 10**30:
        return "a huge number"
    if isinstance(value, int | float) or value is None:
        return printable(str(value).lower(), 40)
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}"
    return "a table" if isinstance(value, Mapping) else f"a {type(value).__name__}"


def suggestion(name: object, known: Collection[str]) -> str:
    nearest = difflib.get_close_matches(str(name)[:40].lower(), known, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Use one of: {', '.join(known)}."


def table(
    value: object, place: str, required: Collection[str], optional: Collection[str] = ()
) -> Mapping[str, Any]:
    """`value`, if it has all the required keys and no others but the optional ones."""
    if not isinstance(value, Mapping):
        raise ValueError(f"{place} must be a table of keys, not {describe(value)}.")
    for key in value:
        if key not in required and key not in optional:
            name = quoted(key) if isinstance(key, str) else describe(key)
            advice = suggestion(name.strip("'"), [*required, *optional])
            if place.startswith("domain") and key in equation_keys():
                advice = "In a file, move its line above [domain]."
            raise ValueError(f"Unknown key {name} in {place}. {advice}")
    for key in required:
        if key not in value:
            raise ValueError(f"The key '{key}' is missing from {place}. Add it.")
    return value


def number(value: Any, place: str) -> float:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if not (is_number and abs(value) < 1.79e308 and math.isfinite(value)):
        hint = " Leave out the quotation marks." * isinstance(value, str)
        raise ValueError(f"{place} must be a finite number, not {describe(value)}.{hint}")
    return float(value)


def integer(value: Any, place: str, low: int, high: int) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if type(value) is not int or not low <= value <= high:
        raise ValueError(
            f"{place} must be a whole number from {low:,} to {high:,}, not {describe(value)}."
        )
    return value


def items(value: Any, place: str, least: int, most: int) -> list[Any]:
    if not isinstance(value, list | tuple) or not least <= len(value) <= most:
        count = f"{least:,}" if least == most else f"{least:,} to {most:,}"
        raise ValueError(f"{place} must be a list of {count} items, not {describe(value)}.")
    return list(value)


def check_format(data: object, newest: int, what: str) -> None:
    """Before any other check: a newer format's keys are not mistakes."""
    if not isinstance(data, Mapping):
        raise ValueError(f"A {what} is a table of keys, not {describe(data)}.")
    if "format" not in data:
        raise ValueError(f"The key 'format' is missing. A {what} starts with: format = 1")
    found = integer(data["format"], "format", 1, 10**6)
    if found > newest:
        raise ValueError(
            f"This {what} has format {found}, and this fracsolver reads format {newest}. "
            "Upgrade fracsolver."
        )
