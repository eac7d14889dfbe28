"""Measured values from CSV, NPY, NPZ and pictures."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..._base import checks as check
from ..._base.arrays import Array, Floats
from ..._formula.measured import Table, lattice_table, with_table_notes
from ..foreign import refuse_foreign
from ..results.archive import Archive, array_from
from ..shapes.formats import is_picture
from ..shapes.notes import Notes
from ..source import Source, file_name, head_of, located, quoted, read_unpacked, text_of
from .points import MAX_POINT_BYTES, MAX_POINTS
from .table import read_columns

_LONGEST_SIDE = 1024  # of a picture, in pixels
_MOST_COLUMNS = 4  # a wider table without a header is a bare array


_NOT_ARRAYS = "The file is damaged, or holds more than real numbers. Save it with numpy.save."


class Measurements(NamedTuple):
    """`values` has NaN for gaps."""

    points: Floats
    values: Floats
    times: Floats | None
    sigma: Floats | None


def read_table(
    source: Source, *, lower: ArrayLike | None = None, upper: ArrayLike | None = None
) -> Table:
    r"""Read measured values, or the grey levels of a picture, as a function.

    A CSV file, or an array in an NPY file, has a line for each point: its coordinates, and then
    its value. An NPZ file has the arrays `points` and `values`, or `x`, `y` and `values`, or is
    a saved estimate. A picture gives 0 for black and 1 for white. With `lower` and `upper`, a
    file of plain numbers is a bare array, whose first row is at the bottom.

    Args:
        source: A path, the file's bytes, or an open binary file.
        lower: The lower corner of the box that a picture or a bare array fills. By default 0.
        upper: Its upper corner. By default the longer side has the length 1.

    Returns:
        The `Table`. Its `notes` say what was mended.

    Raises:
        ValueError: If the file is damaged, too large, or can be read in two ways.

    Example:
        >>> fs.read_table(b"x,depth\n0,2\n4,10")([[1.0]])
        array([4.])
    """
    if (lower is None) != (upper is None):
        raise ValueError("Give both lower and upper, or neither.")
    box = None if lower is None else check.corners(lower, upper)
    return table_from(source, box, is_bare=box is not None)


def table_from(source: Source, box: Any, *, is_bare: bool = False) -> Table:
    """`box` places a picture or an array. Unless it `is_bare`, a narrow array lists points."""
    with located(file_name(source)):
        data, notes = read_unpacked(source, MAX_POINT_BYTES), Notes()
        if is_picture(data):
            return with_table_notes(_placed(_grey_levels(data, notes), box), notes.sentences())
        if data.startswith(b"PK") and b".npy" in data[:4096]:
            return _from_archive(Archive(data, _NOT_ARRAYS), box, is_bare)
        if data.startswith(b"\x93NUMPY"):
            return _from_array(array_from(data, _NOT_ARRAYS), box, is_bare)
        refuse_foreign(data, head_of(data))
        found, has_header = _measurements(text_of(data))
        if not has_header:
            return _from_array(np.column_stack(found[:2]), box, is_bare)
        if found.times is not None and np.ptp(found.times):
            raise ValueError("A table holds one moment, and this has several times. Keep one.")
        return Table(found.points, found.values)


def read_measurements(source: Source) -> Measurements:
    """From CSV. A header may also name the columns t and sigma."""
    with located(file_name(source)):
        data = read_unpacked(source, MAX_POINT_BYTES)
        refuse_foreign(data, head_of(data))
        return _measurements(text_of(data))[0]


def _measurements(text: str) -> tuple[Measurements, bool]:
    table = read_columns(text, MAX_POINTS, measured=True)
    for line, words in table.doubtful:
        raise ValueError(
            f"Line {line}: {quoted(words)} may be a title, a note or a damaged point. Correct it, "
            "or start the line with # to skip it."
        )
    table.require_finite(exempt=np.isfinite(table.coordinates[:, :-1]).all(axis=1))
    dim = table.coordinates.shape[1] - len(table.roles)
    columns = dict(zip(table.roles, table.coordinates[:, dim:].T, strict=True))
    points = table.coordinates[:, :dim]
    found = Measurements(points, columns["value"], columns.get("t"), columns.get("sigma"))
    return found, table.named or len(table.roles) > 1


def _grey_levels(data: bytes, notes: Notes) -> Floats:
    from PIL import Image

    from ..shapes.pixels import read_pixels

    _, brightness, opacity, *_ = read_pixels(data, notes)
    levels = brightness if opacity is None else 1 - (1 - brightness) * opacity
    if max(levels.shape) > _LONGEST_SIDE:
        image = Image.fromarray(np.ascontiguousarray(levels, np.float32))
        image.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE), Image.Resampling.BOX)
        levels = np.asarray(image)
        notes.add(f"The picture was reduced to {image.width} × {image.height} pixels.")
    return np.asarray(levels, np.float64)


def _from_archive(archive: Archive, box: Any, is_bare: bool) -> Table:
    names = archive.names
    axes = [name for name in "xyz" if name in names]
    others = [name for name in names if name not in (*axes, "points")]
    name: str | None = next((each for each in ("values", "u") if each in names), None)
    if name is None and len(others) == 1:
        name = others[0]
    elif name is None and not others and len(axes) > 1:
        name = axes.pop()
    if name is None:
        raise ValueError(
            f"Of the arrays {', '.join(names[:6])}, none is named values. Name one so."
        )
    values = archive[name]
    if "points" in names:
        return Table(archive["points"], values)
    if not axes:
        return _from_array(values, box, is_bare)
    columns: Any = [archive[each] for each in axes]
    if any(each.shape != values.shape for each in columns):  # the axes of a lattice, with x last
        if values.shape != tuple(each.size for each in columns[::-1]):
            columns = np.meshgrid(*columns, indexing="ij") if values.ndim == len(axes) else columns
        else:
            columns = np.meshgrid(*columns[::-1], indexing="ij")[::-1]
    if len({each.shape for each in [*columns, values]}) > 1:
        raise ValueError(f"The values' shape {values.shape} does not fit the coordinates.")
    return Table(np.stack(columns, axis=-1), values)


def _from_array(array: Array, box: Any, is_bare: bool) -> Table:
    lists_points = array.ndim == 2 and 2 <= array.shape[1] <= _MOST_COLUMNS
    if lists_points and not (is_bare and len(box[0]) == 2):
        return Table(array[:, :-1], array[:, -1])
    return _placed(array, box)


def _placed(array: Array, box: Any) -> Table:
    """Each value stands at the centre of its cell. The array's last axis is x."""
    counts = np.array(array.shape[::-1])
    if not array.size or not array.ndim or array.dtype.kind not in "biuf":
        raise ValueError(_NOT_ARRAYS)
    lower, upper = box if box is not None else (0.0 * counts, counts / counts.max())
    if len(lower) != array.ndim:
        raise ValueError(f"The data have {array.ndim} dimensions, and their box {len(lower)}.")
    cells = zip(lower, upper, counts, strict=True)
    axes = [low + (np.arange(count) + 0.5) * (high - low) / count for low, high, count in cells]
    return lattice_table(axes, array.T, (lower, upper))
