"""An outline from a table of vertices, which may list several rings."""

import unicodedata
from itertools import pairwise

import numpy as np

from ..._base.arrays import Array, Floats
from ..source import quoted, text_of
from ..tables.table import Columns, read_columns
from .airfoil import joined_sides
from .figure import Figure
from .notes import Notes
from .rings import MAX_ROWS, check_rings, check_size, is_simple, nest


def table_figure(data: bytes) -> Figure:
    notes = Notes()
    table = read_columns(text_of(data), MAX_ROWS, dim=2)
    for line, text in table.doubtful[:3]:
        notes.add(f"Line {line}, {quoted(text)}, was taken for a title or a note, and skipped.")
    separator = np.asarray(np.isnan(table.coordinates).all(axis=1))  # MATLAB ends rings so.
    if np.count_nonzero(np.abs(table.coordinates).max(axis=1) < 10) > 0.9 * len(separator):
        separator |= (table.coordinates == 999).all(axis=1)  # And MSES an airfoil's elements.
    table.require_finite(exempt=separator)
    vertices, lines = _plane(table, ~separator), np.array(table.lines)
    if not table.labels and (airfoil := joined_sides(vertices, notes)) is not None:
        return Figure.of_rings([airfoil], notes)
    cuts = {0, len(vertices), *_label_changes(table)}
    cuts.update(np.flatnonzero(separator), np.flatnonzero(separator) + 1)
    check_size(0, len(cuts) // 2)
    is_marked = len(cuts) > 2
    # A ring that a program closed with cos(2π) misses its start by this much.
    rounding = 1e-14 * np.abs(vertices[~separator] - vertices[~separator][:1]).max(initial=0)
    rings: list[Floats] = []
    for start, stop in pairwise(sorted(cuts)):
        while start < stop and not separator[start]:
            length = _closed_length(vertices[start:stop], lines[start:stop], rounding)
            end = start + length if length else stop
            ring = vertices[start:end]
            if len(ring) < 3:
                raise ValueError(
                    f"Line {lines[start]}: the ring that starts here needs at least 3 vertices. "
                    "Add some, or check the column that names the rings."
                )
            rings += [ring] if length or is_marked else _split_at_blanks(ring, lines[start:end])
            check_size(0, len(rings))
            start = end
    return Figure.of_rings(rings, notes)


def _plane(table: Columns, is_vertex: Array) -> Floats:
    width = table.coordinates.shape[1]
    if width == 3 and table.named and len(np.unique(table.coordinates[is_vertex, 2])) == 1:
        return table.coordinates[:, :2]
    if width != 2:
        raise ValueError(
            f"Line {table.lines[0]} has {width} coordinate{'s' * (width != 1)}, but an outline "
            "needs two. Add a header that names the columns x and y, and ring if there is one."
        )
    return table.coordinates


def _label_changes(table: Columns) -> list[int]:
    """Rows where a ring column changes. A column that numbers or names vertices has no runs."""
    changes = []
    for column in table.labels:
        labels = [unicodedata.normalize("NFKC", label[:100]).casefold() for label in column]
        starts, current = [], labels[0]
        for row, label in enumerate(labels):
            if label and label != current:  # A label may stand on its ring's first row only.
                starts.append(row)
                current = label
        if 2 * (len(starts) + 1) <= len(column):
            changes += starts
    return changes


def _closed_length(vertices: Floats, lines: Array, rounding: float) -> int:
    """The rows up to where the ring comes back to its first vertex; 0 if it never does."""
    for reach in (100, 2_000, len(vertices)):  # Many short rings must not each scan all rows.
        at_start = (np.abs(vertices[:reach] - vertices[0]) <= rounding).all(axis=1)
        returns = np.flatnonzero(at_start[1:] & ~at_start[:-1]) + 1
        if returns.size:
            break
    if not returns.size or returns[0] < 3:
        return 0
    closed = end = int(returns[0]) + 1
    while end < len(at_start) and at_start[end] and lines[end] == lines[end - 1] + 1:
        end += 1
    if closed < end < len(vertices) and lines[end] == lines[end - 1] + 1:
        end -= 1  # The last repeat starts the next ring, which touches this one there.
    if 0 < len(vertices) - end < 3:
        raise ValueError(
            f"Line {lines[end]}: the outline closed on line {lines[end - 1]}, and what follows "
            "is too short for another ring. Remove those rows."
        )
    return end


def _split_at_blanks(vertices: Floats, lines: Array) -> list[Floats]:
    """A blank row may start a new ring or mean nothing: take the only reading that works."""
    gaps = np.flatnonzero(np.diff(lines) > 1) + 1
    if not gaps.size or np.diff([0, *gaps, len(vertices)]).max() < 3:
        return [vertices]
    check_size(len(vertices), len(gaps))
    blocks = np.split(vertices, gaps)
    check_rings([vertices])
    check_rings(blocks)
    if not all(map(is_simple, blocks)):
        return [vertices]
    if not is_simple(vertices) or len(nest(blocks)) < len(blocks):
        return blocks
    raise ValueError(
        f"Line {lines[gaps[0]] - 1}: this gap may or may not start a new ring. Remove it, or "
        "end each ring by repeating its first vertex."
    )
