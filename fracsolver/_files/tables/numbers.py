"""Columns cells to numbers, whichever decimal mark the table as a whole uses."""

import re
from collections.abc import Callable

import numpy as np

from ..._base.arrays import Floats
from ..source import quoted

_SPELLINGS = str.maketrans(
    dict.fromkeys("−–‐‑－", "-")
    | dict.fromkeys("\u00a0\u2009\u202f\u3000\t’'", " ")
    | dict.fromkeys("\u200b\u200e\u200f")
    | {chr(0xFF10 + digit): str(digit) for digit in range(10)}
    | {"．": ".", "＋": "+", "D": "e", "d": "e", "_": "?"}
)
_PLAIN = re.compile(r"[-+]?(?:\d++[.,]?\d*+|[.,]\d++)(?:[eE][-+]?\d++)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ .,])\d{3}(?:\1\d{3})*+(?:(?!\1)[.,]\d*+)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_START = re.compile(r"[-+]?[.,]?\d")
_WORD = re.compile(r"[^\W\d]{3}")
_NOT_FINITE = {"nan", "na", "inf", "+inf", "-inf", "infinity", "-infinity", "#n/a"}


def _tidy(cell: str) -> str:
    return cell.translate(_SPELLINGS).strip()


def is_number(cell: str) -> bool:
    text = _tidy(cell)
    return bool(_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text))


def is_meant_as_number(cell: str) -> bool:
    """True for a number and for a mistyped one; false for a title or a column name."""
    text = _tidy(cell)
    return text.lower() in _NOT_FINITE or bool(_START.match(text) and not _WORD.search(cell))


def to_numbers(
    cells: list[str], delimiter: str, line_of: Callable[[int], int]
) -> tuple[Floats, str]:
    """The cells' values, and their decimal mark or "" if none has one.

    `line_of` gives the line of a cell's index, for messages.
    """
    joined = "\0".join(cells)
    if not joined.isascii() or any(letter in joined for letter in "dD_'\t"):
        joined = joined.translate(_SPELLINGS)
    texts, mark = joined.split("\0"), "."
    if "," in joined or delimiter == ";":
        texts, mark = _with_decimal_points([text.strip() for text in texts], delimiter, line_of)
    try:
        values = list(map(float, texts))
    except ValueError:
        values = [_value(text, cells[i], line_of(i)) for i, text in enumerate(texts)]
    return np.array(values), mark if mark in joined else ""


def _value(text: str, cell: str, line: int) -> float:
    text = text.strip()
    try:
        return float(text.replace(" ", "") if " " in text and _GROUPED.fullmatch(text) else text)
    except ValueError:
        cause = f"{quoted(cell)} is not a number" if text else "a cell is empty"
        raise ValueError(
            f"Line {line}: {cause}. Correct it, or start the line with # to skip it."
        ) from None


def _with_decimal_points(
    texts: list[str], delimiter: str, line_of: Callable[[int], int]
) -> tuple[list[str], str]:
    mark = next(filter(None, map(_decimal_mark, texts)), None)
    has_groups = any(_has_groups(text, mark) for text in texts)
    # Where a spreadsheet writes semicolons or a CSV file points, that is its decimal mark.
    usual = "," if delimiter == ";" else "."
    other = "." if (mark or usual) == "," else ","
    for index, text in enumerate(texts):
        if other not in text or not is_number(text):
            continue
        if _EITHER.fullmatch(text) and not (has_groups or (mark == "." and delimiter == ",")):
            raise ValueError(
                f"Line {line_of(index)}: {quoted(text)} may mean {text.replace(other, '')} or "
                f"{text.replace(other, '.')}0. Write the numbers without thousands separators and "
                f"with one decimal mark; a fourth decimal ({text}0) also settles it."
            )
        if _decimal_mark(text) == other:
            raise ValueError(
                f"Line {line_of(index)}: {quoted(text)} has another decimal mark than the "
                "numbers before it. Use either points or commas throughout."
            )
        texts[index] = text.replace(other, "")
    return [text.replace(",", ".") for text in texts], mark or usual


def _has_groups(text: str, mark: str | None) -> bool:
    """Whether this cell proves that the other mark separates thousands."""
    other = "." if mark == "," else ","
    return other in text and text.count(".") + text.count(",") > 1 and is_number(text)


def _decimal_mark(text: str) -> str | None:
    """The decimal mark that this one cell proves, if any."""
    if ("," not in text and "." not in text) or _EITHER.fullmatch(text):
        return None
    grouped = _GROUPED.fullmatch(text)
    if grouped and grouped[1] != " ":
        return "," if grouped[1] == "." else "."
    if grouped or _PLAIN.fullmatch(text):
        return "," if "," in text else "."
    return None
