"""A table to plain data and back. A long array is its little-endian doubles, in Base64."""

import base64
from typing import Any

import numpy as np

from ..._base.arrays import Floats
from ..._formula.measured import MAX_VALUES, Table, lattice_table, with_table_notes
from .. import fields
from ..source import located, printable

_MOST_LISTED = 200


def table_to_dict(table: Table) -> dict[str, Any]:
    """A lattice's values run along its last axis first."""
    data: dict[str, Any] = {"outside": table.outside}
    data |= {"notes": list(table.notes)} if table.notes else {}
    if table._points is None:
        data |= {"lower": table.lower.tolist(), "upper": table.upper.tolist()}
        data["axes"] = [_plain(nodes) for nodes in table._axes]
    else:
        data["coordinates"] = [_plain(column) for column in table._points.T]
    return data | {"values": _plain(table._values)}


def table_from_dict(data: object, place: str) -> Table:
    is_lattice = isinstance(data, dict) and "axes" in data
    places, optional = "axes" if is_lattice else "coordinates", ["outside", "notes"]
    keys = fields.table(data, place, [places, "values"], optional + ["lower", "upper"] * is_lattice)
    with located(place):
        columns = [_array(each, places) for each in fields.items(keys[places], places, 1, 8)]
        values, outside = _array(keys["values"], "values"), keys.get("outside", 0)
        if is_lattice:
            box = (
                (keys.get("lower"), keys.get("upper")) if keys.keys() & {"lower", "upper"} else None
            )
            table = lattice_table(columns, values, box, outside)
        elif len(set(map(len, columns))) > 1:
            raise ValueError("Each list of coordinates must have one number for each value.")
        else:
            table = Table(np.column_stack(columns), values, outside=outside)
        notes = fields.items(keys.get("notes", []), "notes", 0, 10)
    return with_table_notes(table, [printable(str(note), 500) for note in notes])


def _plain(array: Floats) -> Any:
    if array.size <= _MOST_LISTED:
        return array.ravel().tolist()
    return base64.b64encode(array.astype("<f8").tobytes()).decode()


def _array(data: object, place: str) -> Floats:
    if not isinstance(data, str):
        listed = fields.items(data, place, 1, MAX_VALUES)
        return np.array([fields.number(each, f"Each of {place}") for each in listed])
    try:
        array = np.frombuffer(base64.b64decode(data, validate=True), "<f8")
    except ValueError:
        array = np.zeros(0)
    if not len(array) or not np.isfinite(array).all():
        raise ValueError(f"{place} is damaged or cut off. Save the problem again.")
    return array.astype(np.float64)
