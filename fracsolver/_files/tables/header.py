"""What the names in a table's header say about its columns."""

import re
import unicodedata

from .numbers import is_meant_as_number

_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|(?:[_ /]| in )(?:[mckuμn]?m|px|deg|ft|in)$")
_FILLER = re.compile(r"coord(?:inate)?s?|pos(?:ition)?|point(?=.?[xyz]$)|[\W_]")
_AXES = {"x": 0, "y": 1, "z": 2, "easting": 0, "northing": 1, "lat": 1, "latitude": 1}
_AXES |= dict.fromkeys(["lon", "lng", "long", "longitude"], 0)
_RING = re.compile(
    r"(?:ring|part|hole|polygon|poly|shape|group|contour|loop|path|outline|feature|piece)"
    r"(?:id|no|nr|number|index)?|f?id|name|label"
)
_ROW_NUMBER = re.compile(r"|index|idx|no|nr|row|point|vertex|unnamed0")


_VALUE = re.compile(r"values?|val|u0?|f|g|c|mean|measured|measurement|observed|data")
_BESIDE_VALUES = {"t": re.compile(r"t|time"), "sigma": re.compile(r"sigma|σ|stderr|std|sd|error")}


def _plain(name: str) -> str:
    text = unicodedata.normalize("NFKC", name[:100]).lower().strip()
    return _FILLER.sub("", _UNIT.sub("", text))


def _axis(name: str) -> tuple[bool, int] | None:
    plain = _plain(name)
    if re.fullmatch(r"x[0-9]{1,4}", plain):
        return True, int(plain[1:])
    return (False, _AXES[plain]) if plain in _AXES else None


def names_an_axis(names: list[str]) -> bool:
    return any(map(_axis, names))


def coordinate_columns(names: list[str]) -> list[int]:
    """The columns of x, y, z or x1…xn in that order; failing those, all but the labels."""
    found = sorted((axis, column) for column, name in enumerate(names) if (axis := _axis(name)))
    if not found:
        labels = ring_columns(names)
        return [
            column
            for column, name in enumerate(names)
            if column not in labels and not _ROW_NUMBER.fullmatch(_plain(name))
        ]
    numbered, first = found[0][0]
    expected = [(numbered, first + step) for step in range(len(found))]
    if [axis for axis, _ in found] != expected or first > numbered:
        raise ValueError(
            "The header repeats or skips a coordinate. Name the columns x, y, z or x1, x2, …"
        )
    return [column for _, column in found]


def ring_columns(names: list[str]) -> list[int]:
    """The columns that may tell an outline's rings apart."""
    return [column for column, name in enumerate(names) if _RING.fullmatch(_plain(name))]


def measured_columns(names: list[str], coordinates: list[int], row: list[str]) -> dict[str, int]:
    """The columns of any "t" and "sigma", and last that of "value". `row` is the first of data."""
    plain, roles = list(map(_plain, names)), {}
    for role, pattern in _BESIDE_VALUES.items():
        for column in (column for column, name in enumerate(plain) if pattern.fullmatch(name)):
            roles[role] = column
    taken = [*roles.values(), *ring_columns(names), *coordinates * names_an_axis(names)]
    others = [
        column
        for column, (name, cell) in enumerate(zip(plain, [*row, ""], strict=False))
        if column not in taken and not _ROW_NUMBER.fullmatch(name)
        if _VALUE.fullmatch(name)
        or is_meant_as_number(cell)
        or cell.strip() in ("", "-", "?", "NA", "n/a")
    ]
    likely = [column for column in others if _VALUE.fullmatch(plain[column])] or others
    if len(likely) > 1 and names_an_axis(names):
        listed = " or ".join(repr(names[column].strip()[:20]) for column in likely[:4])
        raise ValueError(f"The values may be in the column {listed}. Name one of them value.")
    # Without such a column, the last coordinate is the value, as in x, y, z.
    value = (likely or [column for column in coordinates if column not in roles.values()] or [0])[
        -1
    ]
    if not set(coordinates) - {value, *roles.values()}:
        raise ValueError("Each line needs the coordinates of a point, and then its value.")
    return roles | {"value": value}
