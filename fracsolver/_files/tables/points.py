"""Point files. They may be long, so rows that are plain numbers go to NumPy's faster parser."""

import numpy as np

from ..._arrays import Floats
from ..source import MEGABYTE, Source, file_name, located, read_text
from .rows import MAX_TITLE_ROWS, split_rows
from .table import COMMA_HINT, Table, read_table, table_of

MAX_POINTS = 1_000_000
MAX_POINT_BYTES = 64 * MEGABYTE
_HEAD, _CHUNK = 3 * MAX_TITLE_ROWS, 5000


def read_points(source: Source, *, dim: int | None = None) -> Floats:
    """The (m, n) array of the points in a table, given as a path or as the file's bytes.

    A header that names x, y, z or x1…xn picks those columns. With `dim`, any other number of
    coordinates is an error.
    """
    with located(file_name(source)):
        text = read_text(source, MAX_POINT_BYTES)
        points = _read_plain(text, dim)
        return _checked(read_table(text, MAX_POINTS), dim) if points is None else points


def _checked(table: Table, dim: int | None) -> Floats:
    table.require_finite()
    found = table.coordinates.shape[1]
    if dim is not None and found != dim:
        raise ValueError(
            f"Line {table.lines[0]} has {found} coordinate{'s' * (found != 1)}, but the "
            f"problem has dimension {dim}. Write one point a line; a header that names "
            "x, y, z or x1, x2, … picks the columns." + COMMA_HINT * (found == 2 * dim)
        )
    return table.coordinates


def _read_plain(text: str, dim: int | None) -> Floats | None:
    """None unless both parsers agree on the head, and NumPy's reads all the rest."""
    if not _CHUNK < text.count("\n") <= MAX_POINTS + MAX_TITLE_ROWS:
        return None
    lines = text.split("\n")
    head = "\n".join(lines[:_HEAD])
    try:
        table, delimiter = read_table(head, MAX_POINTS), split_rows(head, MAX_POINTS)[1]
    except ValueError:  # later rows may settle what the head leaves open
        return None
    first, width = table.lines[0] - 1, table.coordinates.shape[1]
    data = "".join(lines[first:_HEAD])
    mark = "," if delimiter != "," and "," in data else "."
    agreed = _parse(lines[first:_HEAD], delimiter, mark)
    if mark not in data or agreed is None or not np.array_equal(agreed, table.coordinates):
        return None
    if len(lines) * width > 10 * MAX_POINTS:
        return None
    parts = [_checked(table, dim)]
    for start in range(_HEAD, len(lines), _CHUNK):
        chunk = lines[start : start + _CHUNK]
        part = _parse(chunk, delimiter, mark, width)
        if part is None:
            if '"' not in "".join(chunk):  # a quotation may end in a later chunk
                _check_excerpt(head + "\n" + "\n".join(chunk), start - _HEAD)
            return None
        parts.append(part)
    return np.vstack(parts) if sum(map(len, parts)) <= MAX_POINTS else None


def _check_excerpt(text: str, skipped: int) -> None:
    """Name a bad row after the head by its line in the whole file."""
    rows, delimiter = split_rows(text, MAX_POINTS)
    rows = [(line + skipped * (line > _HEAD), cells) for line, cells in rows]
    table_of(rows, delimiter).require_finite()


def _parse(lines: list[str], delimiter: str, mark: str, width: int = -1) -> Floats | None:
    text = "\n".join(lines)
    if not text.strip():
        return np.zeros((0, max(width, 0)))
    if not text.isascii() or (mark == "," and "." in text):
        return None
    rows = text.replace(",", ".").split("\n") if mark == "," else lines
    try:
        part = np.loadtxt(rows, delimiter=delimiter.strip(" ") or None, comments=None, ndmin=2)
    except ValueError:
        return None
    return part if width in (-1, part.shape[1]) and np.isfinite(part).all() else None
