"""What the names in a table's header say about its columns."""

import re
import unicodedata

_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|(?:[_ /]| in )(?:[mckuμn]?m|px|deg|ft|in)$")
_FILLER = re.compile(r"coord(?:inate)?s?|pos(?:ition)?|point(?=.?[xyz]$)|[\W_]")
_AXES = {"x": 0, "y": 1, "z": 2, "easting": 0, "northing": 1, "lat": 1, "latitude": 1}
_AXES |= dict.fromkeys(["lon", "lng", "long", "longitude"], 0)
_RING = re.compile(
    r"(?:ring|part|hole|polygon|poly|shape|group|contour|loop|path|outline|feature|piece)"
    r"(?:id|no|nr|number|index)?|f?id|name|label"
)
_ROW_NUMBER = re.compile(r"|index|idx|no|nr|row|point|vertex|unnamed0")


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
