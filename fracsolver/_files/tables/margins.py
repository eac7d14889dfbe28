"""Finds the title above a table and the note below it, whatever they say."""

import re
from collections import Counter
from typing import NamedTuple

from .header import names_an_axis
from .numbers import is_meant_as_number, is_number
from .rows import cells_of, delimiter_of, is_comment

_REACH = 2_000  # lines from either end
_SAMPLE = 200
_LOOKS_LIKE_DIGIT = str.maketrans("OolI", "0011")
_DECIMAL = re.compile(r"\d[.,]|[.,]\d")
_SPACED = re.compile(r" *+(?:[-+]?\d*+\.\d++(?: ++|$)){2,}+")


class Trimmed(NamedTuple):
    text: str  # Titles and notes are blank lines here, so that rows keep their numbers.
    doubtful: list[tuple[int, str]]  # The blanked lines that resemble a row.


def without_margins(text: str) -> Trimmed:
    """A line that may be a damaged row stays, for the table reader to refuse."""
    lines = text.split("\n")
    filled = [i for i, line in enumerate(lines) if line.strip(" \t,;|") and not is_comment(line)]
    numbered = [lines[i][:2_000] for i in filled[:_REACH] if re.search(r"\d", lines[i][:2_000])]
    wordless = [line for line in numbered if not re.search(r"[^\W\d]{2}", line)]
    sample = wordless if len(wordless) >= min(3, len(numbered) / 2) else numbered
    rows = _Rows(sample[:: 1 + len(sample) // _SAMPLE]) if sample else None
    if rows is None or not rows.numeric:
        return Trimmed(text, [])

    if rows.delimiter == "\t":  # Rows that were added later, with spaces.
        for index in filled:
            if _SPACED.fullmatch(lines[index]):
                lines[index] = "\t".join(lines[index].split())

    def line_at(place: int) -> str:
        return lines[filled[place]]

    def is_apart(place: int) -> bool:
        return filled[place] - filled[place - 1] > 1

    places = range(len(filled))
    first = next((place for place in places[:_REACH] if rows.is_row(line_at(place))), 0)
    last = next((p for p in places[::-1][:_REACH] if rows.is_row(line_at(p))), places[-1])
    while first and rows.may_be_row(line_at(first - 1), True, False):
        first -= 1
    while last + 1 in places and rows.may_be_row(line_at(last + 1), False, is_apart(last + 1)):
        last += 1
    header = next((place for place in places[:first][::-1] if rows.is_header(line_at(place))), None)
    if header is None and first and rows.may_be_names(line_at(first - 1)):
        header = first - 1
    doubtful = []
    for index in filled[: first if header is None else header] + filled[last + 1 :]:
        if rows.resembles_row(lines[index]):
            doubtful.append((index + 1, lines[index].strip()))
        if not lines[index].lower().startswith(("sep=", '"sep=')):
            lines[index] = ""
    return Trimmed("\n".join(lines), doubtful)


class _Rows:
    """What the usual row looks like: its delimiter, its width, and which cells are numbers."""

    def __init__(self, sample: list[str]) -> None:
        self.delimiter = delimiter_of(sample)
        rows = [self._cells(line) for line in sample]
        shapes = Counter((len(row), _numeric(row)) for row in rows[::-1])
        self.width, self.numeric = max(shapes, key=lambda each: (shapes[each], len(each[1]) > 1))
        self.has_decimals = 2 * sum(any(map(_DECIMAL.search, row)) for row in rows) > len(rows)

    def _cells(self, line: str) -> list[str]:
        return cells_of(line[:2_000], self.delimiter)

    def is_row(self, line: str) -> bool:
        cells = self._cells(line)
        return len(cells) == self.width and set(self.numeric) <= set(_numeric(cells))

    def may_be_row(self, line: str, is_above: bool, is_apart: bool) -> bool:
        cells = self._cells(line)
        there = [cells[column] for column in self.numeric if column < len(cells)]
        if not any(map(is_meant_as_number, there)):
            return False
        has_fraction = is_number(there[0]) and bool(_DECIMAL.search(there[0]))
        if not any(map(_is_word, cells)):
            is_name = len(cells) < self.width and not has_fraction  # 4412, 63-137, a date
            is_name &= is_above or is_apart or not is_number(there[0])
            # XFOIL and MSES put the bounds of their grid above an airfoil.
            is_bounds = is_above and self.width == 2 and len(cells) in (4, 5)
            return not (is_name or (is_bounds and self.delimiter == " "))
        if len(there) == len(self.numeric) > 1 and all(map(is_number, there)):
            return (
                len(cells) == self.width
                or has_fraction
                or not (is_above or is_apart or self.has_decimals)
            )
        if len(cells) != self.width or any(" " in cell.strip() or ":" in cell for cell in there):
            return False
        if self.delimiter != " ":
            is_dated = self.has_decimals and re.fullmatch(r"\s*\d{3,4}\s*", cells[-1])
            return has_fraction or not (is_apart or is_dated)
        return has_fraction or (is_number(there[0]) and not (is_above or is_apart))

    def resembles_row(self, line: str) -> bool:
        cells = self._cells(line)
        numbers = [cell for cell in cells if is_number(cell)]
        alike = any(bool(_DECIMAL.search(cell)) == self.has_decimals for cell in numbers)
        return alike and ":" not in line and len(cells) in (self.width, len(numbers))

    def is_header(self, line: str) -> bool:
        cells = [cell for cell in self._cells(line) if not re.fullmatch(r"[(\[].*[)\]]", cell)]
        axes = sum(names_an_axis([cell]) for cell in cells)
        fits = self.delimiter != " " or len(cells) in (self.width, axes)
        return axes >= min(2, self.width) and fits and not _numeric(cells)

    def may_be_names(self, line: str) -> bool:
        """Words between spaces are more often a title, unless the rows have labels too."""
        cells = self._cells(line)
        is_prose = self.delimiter == " " and len(self.numeric) == self.width
        is_prose |= self.delimiter == "," and self.width == 2 and ", " in line
        is_short = all(len(cell) <= 2 for cell in cells)
        return len(cells) == self.width and not _numeric(cells) and (is_short or not is_prose)


def _numeric(cells: list[str]) -> tuple[int, ...]:
    return tuple(column for column, cell in enumerate(cells) if is_number(cell))


def _is_word(cell: str) -> bool:
    """Not a mistyped number, such as 'O.5' or '0.5x'."""
    if not re.search(r"[^\W\d]", cell) or cell.strip().lower().lstrip("+-") in ("nan", "inf"):
        return False
    mistyped = re.search(r"\d", cell) and is_number(cell.translate(_LOOKS_LIKE_DIGIT))
    return not (mistyped or re.fullmatch(r"\s*[-+−]?\d*[.,]\d+[^\s%]{0,4}\s*", cell))
