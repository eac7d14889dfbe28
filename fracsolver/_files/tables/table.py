"""The table reader: coordinates from CSV as people and spreadsheets save it."""

import re
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Floats
from .header import coordinate_columns, measured_columns, names_an_axis, ring_columns
from .margins import without_margins
from .numbers import is_meant_as_number, to_numbers
from .rows import MAX_TITLE_ROWS, Row, check_table_size, split_rows

_TOTAL = re.compile(r"(?:(?:grand |sub)?totals?|sum|summe|gesamt|mean|average):?", re.IGNORECASE)
_GAP = re.compile(r"^\s*(?:|-+|–|—|\?|n/?a|#n/a|null|none|missing)\s*$", re.IGNORECASE)
COMMA_HINT = " If the commas are decimal marks, separate the columns with semicolons."


class Layout(NamedTuple):
    delimiter: str
    mark: str  # The decimal mark; empty if no coordinate has one.
    width: int
    columns: list[int]  # Those of the coordinates, in the order of the axes.


@dataclass(frozen=True)
class Columns:
    layout: Layout
    coordinates: Floats  # (rows, dimension); may hold NaN and infinities.
    lines: list[int]
    labels: list[list[str]]  # The columns that may tell rings apart.
    named: bool  # Whether a header says which columns are coordinates.
    roles: list[str]  # What the last columns hold, if they are no coordinates.
    doubtful: list[tuple[int, str]] = field(default_factory=list)  # See `Trimmed`.

    def require_finite(self, exempt: np.ndarray | bool = False) -> None:
        bad = np.flatnonzero(~(np.isfinite(self.coordinates).all(axis=1) | exempt))
        if bad.size:
            raise ValueError(
                f"Line {self.lines[bad[0]]}: a coordinate is not a finite number. Correct it."
            )


def read_columns(
    text: str, max_rows: int, dim: int | None = None, *, measured: bool = False
) -> Columns:
    """If the text is no table of `dim` coordinates as it stands, its margins are left out.

    If it is `measured`, the columns in `Columns.roles` follow the coordinates, and may have gaps.
    """
    check_table_size(text, max_rows)
    table, refusal = None, None
    try:
        table = _whole_table(text, max_rows, measured)
        found = len(table.layout.columns)
        # 'Lake outline' is no header whose second column names the rings.
        if found == dim or (dim is None and (table.named or found > 1 or table.layout.width == 1)):
            return table
    except ValueError as error:
        refusal = error
    trimmed = without_margins(text)
    if trimmed.text != text:
        return replace(_whole_table(trimmed.text, max_rows, measured), doubtful=trimmed.doubtful)
    if table is None:
        raise ValueError(str(refusal))
    return table


def _whole_table(text: str, max_rows: int, measured: bool) -> Columns:
    rows, delimiter = split_rows(text, max_rows)
    names, rows = _split_header(rows)
    columns = _columns(names, rows, delimiter)
    roles = measured_columns(names, columns, rows[0][1]) if measured else {}
    columns = [column for column in columns if column not in roles.values()] + [*roles.values()]
    for _, row in rows if measured else ():
        row += [""] * (max(columns) + 1 - len(row))
        row[roles["value"]] = _GAP.sub("nan", row[roles["value"]])
    _refuse_totals(rows[-5:])
    lines = [line for line, _ in rows]
    cells = [row[column] for _, row in rows for column in columns]
    if delimiter == "," and not names:
        _refuse_split_decimals(cells, lines, len(columns))
    values, mark = to_numbers(cells, delimiter, lambda index: lines[index // len(columns)])
    labels = [
        [row[column].strip() if column < len(row) else "" for _, row in rows]
        for column in ring_columns(names)
    ]
    layout = Layout(delimiter, mark, len(names or rows[0][1]), columns)
    return Columns(
        layout, values.reshape(len(rows), -1), lines, labels, names_an_axis(names), [*roles]
    )


def _split_header(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """Column names and data. A row that may be mistyped data is never taken for a title."""
    top = [cells for _, cells in rows[:MAX_TITLE_ROWS]]
    numeric = [sum(map(is_meant_as_number, cells[:20])) for cells in top]
    start = next((index for index, count in enumerate(numeric) if count), None)
    if start is None:
        raise ValueError("There are no rows of numbers. Write one point a line, such as 0.5, 0.2")
    for index, cells in enumerate(top):
        if numeric[index] == len(cells[:20]):
            break
        if not numeric[index] and names_an_axis(cells):
            below = next((later for later in range(index, len(top)) if numeric[later]), None)
            if below is not None and not any(map(names_an_axis, top[index + 1 : below])):
                return _aligned(cells, top[below]), rows[index + 1 + _is_units(top[index + 1]) :]
    while _is_title(top[start], top[start + 1 :]):
        start += 1
        while start < len(top) - 1 and not numeric[start]:
            start += 1
    is_header = start > 0 and not numeric[start - 1] and len(top[start - 1]) == len(top[start])
    return (top[start - 1] if is_header else []), rows[start:]


def _is_title(cells: list[str], below: list[list[str]]) -> bool:
    """Words first, and another shape than the data: 'Survey of 3 May', 'Created: 2024'."""
    if not below or not re.match(r"\W*+[^\W\d]{2}", cells[0]) or is_meant_as_number(cells[0]):
        return False
    return is_meant_as_number(below[-1][0]) and (len(cells) != len(below[-1]) or ":" in cells[0])


def _is_units(cells: list[str]) -> bool:
    unit = r"\s*(?:[(\[].{0,12}[)\]]|[mckuµμn]?m|px|deg|°|ft|in|-+|)\s*"
    return all(re.fullmatch(unit, cell) for cell in cells)


def _aligned(names: list[str], first_row: list[str]) -> list[str]:
    """Names cut at spaces lose their units."""
    if len(names) > len(first_row):
        names = [name for name in names if not re.fullmatch(r"[(\[].*[)\]]", name)]
    return names


def _columns(names: list[str], rows: list[Row], delimiter: str) -> list[int]:
    first_line, first = rows[0]
    width = len(names or first)
    if names:
        columns = coordinate_columns(names)
    else:  # A table that starts in a spreadsheet's second column has empty cells on its left.
        margin = min(next(i for i, cell in enumerate(row) if cell.strip()) for _, row in rows[:50])
        columns = list(range(margin, width))
    if not columns:
        raise ValueError("The header names no coordinates. Name the columns x, y, z or x1, x2, …")
    # Empty cells at the end of a row are harmless only where delimiters keep columns in place.
    least = width if delimiter == " " else max(columns) + 1
    margin = 0 if names else columns[0]
    for line, cells in rows:
        if not least <= len(cells) <= width or (margin and "".join(cells[:margin]).strip()):
            hint = COMMA_HINT if delimiter == "," and len(cells) > width else ""
            raise ValueError(
                f"Line {line} has {len(cells)} column{'s' * (len(cells) != 1)}, but "
                f"{'the header' if names else f'line {first_line}'} has {width}. Correct it, or "
                f"start a line with # to skip it.{hint}"
            )
    return columns


def _refuse_totals(last_rows: list[Row]) -> None:
    """A spreadsheet's row of sums would pass for one more point."""
    for line, cells in last_rows:
        if _TOTAL.fullmatch(cells[0].strip()):
            raise ValueError(
                f"Line {line} looks like a summary of the rows, not a point. Remove it."
            )


def _refuse_split_decimals(cells: list[str], lines: list[int], width: int) -> None:
    """'0,05' and '-0,5' are halves of decimal numbers, not pairs of integers."""
    if width % 2 or not all(cell.lstrip("-").isdigit() for cell in cells[::2]):
        return
    if not all(cell.isdigit() for cell in cells[1::2]):
        return
    for index in range(0, len(cells), 2):
        whole, decimals = cells[index : index + 2]
        if (whole == "-0" and decimals != "0") or (len(decimals) > 1 and decimals[0] == "0"):
            raise ValueError(
                f"Line {lines[index // width]}: '{whole[:20]},{decimals[:20]}' may be one number "
                "or two. Add a header that names the columns, or write decimal points."
            )
