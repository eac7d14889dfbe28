"""A table's text to rows of cells, whichever delimiter it uses."""

import csv
import math
import re

from .header import names_an_axis
from .numbers import is_meant_as_number, is_number

Row = tuple[int, list[str]]  # The line number and the cells.

MAX_COLUMNS = 2_000
MAX_TITLE_ROWS = 100
_DELIMITERS = ";\t|, "
_SAMPLE = 30
_FILLED = re.compile(r"\n(?=.)")
_COMMENT = re.compile(r"""\s*+(?:"?#(?![A-Z/0]++[!?]|N/A|#+(?:[,;\t]|$))|%|//)""")


def check_table_size(text: str, max_rows: int) -> None:
    """A first, quick check, before the text is split."""
    _check_size(text.count("\n") // 2, sum(map(text.count, ",;\t|")), max_rows)
    _check_size(len(_FILLED.findall(text)) - MAX_TITLE_ROWS, 0, max_rows)


def split_rows(text: str, max_rows: int) -> tuple[list[Row], str]:
    """The rows that hold anything, and the delimiter."""
    lines = text.split("\n")
    declared = re.fullmatch(r'"?sep=([;\t|, ])"?[;,\t]*', lines[0], re.IGNORECASE)
    if declared:
        lines[0] = ""
    if any(mark in text for mark in ("#", "%", "//")):
        lines = _without_comments(lines)
    delimiter = declared[1] if declared else delimiter_of(lines)
    if delimiter == " ":
        lines = [" ".join(filter(None, line.replace("\t", " ").split(" "))) for line in lines]
    if '"' in text and delimiter != " ":
        padding = re.compile(f'" ++(?={re.escape(delimiter)}|$)')
        lines = [padding.sub('"', line) for line in lines]
    return _rows(lines, delimiter, max_rows), delimiter


def _check_size(rows: int, cells: int, max_rows: int) -> None:
    if rows > max_rows or cells > 10 * max_rows:
        raise ValueError(
            f"The table is over the limit of {max_rows:,} rows or {10 * max_rows:,} cells. "
            "Use fewer."
        )


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def cells_of(line: str, delimiter: str) -> list[str]:
    """Of one line on its own, whatever its quotation marks."""
    line = line.replace("\t", " ").strip() if delimiter == " " else line.rstrip(delimiter + " ")
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _without_comments(lines: list[str]) -> list[str]:
    """Blank out comments, but keep a header behind a #, as numpy.savetxt writes it."""
    kept = ["" if is_comment(line) else line for line in lines]
    first = next((index for index, line in enumerate(kept) if line.strip()), 0)
    if first and is_meant_as_number(re.split(r"[;\t|, ]", kept[first].strip(), maxsplit=1)[0]):
        header = lines[first - 1].lstrip("#%/ ")
        names = re.split(r"[;\t|, ]+", header.strip()[:20_000])
        if sum(names_an_axis([name]) for name in names) >= 2 and "=" not in header:
            kept[first - 1] = header
    return kept


def delimiter_of(lines: list[str]) -> str:
    """The one that yields the most numbers and the fewest broken ones."""
    filled = [line for line in lines if line.strip()]
    sample = [line[:300] for line in filled[:_SAMPLE] + filled[_SAMPLE:][-_SAMPLE:]]
    if any(len(line.strip('" ')) <= 2 and names_an_axis([line]) for line in sample[:5]):
        return ";"  # The header has one column, so 0,5 is a half.
    return max(_DELIMITERS, key=lambda delimiter: _score(sample, delimiter))


def _score(sample: list[str], delimiter: str) -> float:
    total, separates = 0, delimiter == ","
    has_commas = any("," in line for line in sample)
    for line in sample:
        line = line.replace("\t", " ").strip() if delimiter == " " else line
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        for place, cell in enumerate(cells):
            spaced = " " in cell.strip() and (delimiter == "," or len(cells) == 1)
            if is_number(cell) and not spaced:
                total += 1
                # A title such as 'Run 5' is no evidence for spaces.
                is_title = delimiter == " " and has_commas and place > 0 and "," not in line
                separates |= len(cells) > 1 and not is_title
            elif is_meant_as_number(cell) and not cell.strip().isalpha():
                total -= 2
    return total if separates else -math.inf


def _rows(lines: list[str], delimiter: str, max_rows: int) -> list[Row]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    rows = []
    line, total = 1, 0
    try:
        for cells in reader:
            while cells and not cells[-1].strip():
                cells.pop()
            if len(cells) > MAX_COLUMNS:
                raise ValueError(
                    f"Line {line} has more than {MAX_COLUMNS:,} columns. Write one point a line."
                )
            if cells:
                total += len(cells)
                _check_size(0, total, max_rows)
                rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error:
        raise ValueError(
            f"Line {line}: a quotation mark is not closed, or a cell is far too long. Correct it."
        ) from None
    return rows
