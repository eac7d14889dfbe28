"""Point files.

They may be long. So the table reader finds the layout from the first lines, NumPy converts the
chunks below that hold only plain numbers in that layout, and the table reader takes the rest.
"""

from itertools import chain

import numpy as np

from ..._base.arrays import Floats
from ..source import MEGABYTE, Source, file_name, located, quoted, read_text
from .rows import MAX_TITLE_ROWS
from .table import COMMA_HINT, Columns, Layout, read_columns

MAX_POINTS = 1_000_000
MAX_POINT_BYTES = 64 * MEGABYTE
_HEAD, _CHUNK = 3 * MAX_TITLE_ROWS, 5000


def read_points(source: Source, *, dim: int | None = None) -> Floats:
    r"""Read a table with one point a line.

    The delimiter, the decimal mark and the encoding are told from the content. A header that
    names x, y, z or x1…xn picks those columns.

    Args:
        source: A path, the file's bytes, or an open binary file.
        dim: If given, any other number of coordinates is an error.

    Returns:
        The points, of shape (m, n).

    Raises:
        ValueError: A line is wrong or can be read in two ways. The message names it.

    Example:
        >>> fs.read_points(b"y;x\n0,5;2\n1;3").tolist()
        [[2.0, 0.5], [3.0, 1.0]]
    """
    with located(file_name(source)):
        text = read_text(source, MAX_POINT_BYTES)
        points = _read_in_chunks(text, dim)
        return _checked(read_columns(text, MAX_POINTS, dim), dim) if points is None else points


def _checked(table: Columns, dim: int | None) -> Floats:
    table.require_finite()
    for line, text in table.doubtful:
        raise ValueError(
            f"Line {line}: {quoted(text)} may be a title, a note or a damaged point. Correct it, "
            "or start the line with # to skip it."
        )
    found = table.coordinates.shape[1]
    if dim is not None and found != dim:
        raise ValueError(
            f"Line {table.lines[0]} has {found} coordinate{'s' * (found != 1)}, but the "
            f"problem has dimension {dim}. Write one point a line; a header that names "
            "x, y, z or x1, x2, … picks the columns." + COMMA_HINT * (found == 2 * dim)
        )
    return table.coordinates


def _read_in_chunks(text: str, dim: int | None) -> Floats | None:
    """None unless some chunk is plain, the head settles the layout and the size is allowed."""
    if not _CHUNK < text.count("\n") <= MAX_POINTS + MAX_TITLE_ROWS:
        return None
    lines = text.split("\n")
    try:
        table = read_columns("\n".join(lines[:_HEAD]), MAX_POINTS, dim)
    except ValueError:  # later rows may settle what the head leaves open
        return None
    layout, chunks = table.layout, {}
    if layout.mark in ("", layout.delimiter) or len(lines) * layout.width > 10 * MAX_POINTS:
        return None
    for start in range(_HEAD, len(lines), _CHUNK):
        chunk = "\n".join(lines[start : start + _CHUNK])
        if '"' in chunk:  # a quotation may go on in later chunks
            break
        if (numbers := _plain_numbers(chunk, layout)) is not None:
            chunks[start] = numbers[:, layout.columns]
            first_row = next(line for line in lines[start : start + _CHUNK] if line.strip())
            lines[start : start + _CHUNK] = [""] * _CHUNK  # the other lines keep their numbers
    if not chunks:
        return None
    # One row stands for the last chunk, so that no text above it can pass for a closing note.
    end = max(chunks)
    lines[end], chunks[end] = first_row, chunks[end][1:]
    table = read_columns("\n".join(lines).rstrip("\n"), MAX_POINTS, dim)
    if table.layout != layout or len(table.lines) + sum(map(len, chunks.values())) > MAX_POINTS:
        return None
    places = np.searchsorted(table.lines, np.add(list(chunks), 1), side="right")
    first, *between = np.split(_checked(table, dim), places)
    return np.vstack([first, *chain(*zip(chunks.values(), between, strict=True))])


def _plain_numbers(chunk: str, layout: Layout) -> Floats | None:
    """All columns, or None unless every row is finite ASCII numbers in the layout."""
    if not chunk.strip() or not chunk.isascii() or (layout.mark == "," and "." in chunk):
        return None
    rows, delimiter = chunk.replace(layout.mark, ".").split("\n"), layout.delimiter.strip(" ")
    try:
        numbers = np.loadtxt(rows, delimiter=delimiter or None, comments=None, ndmin=2)
    except ValueError:
        return None
    return numbers if numbers.shape[1] == layout.width and np.isfinite(numbers).all() else None
