"""A mark's numbers by name, and a plot's as CSV."""

import csv
import io
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from fracsolver._base.arrays import Array
from fracsolver._figures.plot_spec import Band, Bars, Cells, Discs, Mark, Paths, PlotSpec, Raster

from .drawing import joined
from .marks import InSpace, Spatial, Timed

_FIELDS = {
    Discs: ("x", "y", "radius"),
    Bars: ("left", "right", "bottom", "top"),
    Band: ("x", "low", "high"),
    Raster: ("values",),
    Cells: ("x", "y", "values"),
}


def columns_of(mark: Any) -> dict[str, Array]:
    """Several lines or polygons are one, with NaN between them."""
    if isinstance(mark, Paths) and type(mark) not in _FIELDS:
        found = dict(zip("xy", joined(mark.lines).T, strict=True))
    else:
        names = _FIELDS.get(type(mark), ("x", "y"))
        found = {name: np.asarray(getattr(mark, name)) for name in names if hasattr(mark, name)}
    if isinstance(getattr(mark, "fill", None), np.ndarray):
        found["fill"] = mark.fill
    return found | {name: np.asarray(each) for (name, _), each in mark.extras.items()}


def csv_of(plot: PlotSpec, times: Sequence[float] | None, constants: dict[str, Any]) -> str:
    """A row for each point of each named mark, under the labels of the axes."""
    rows = [
        {"curve": mark.listed_as or _curve_name(still.label, mark.name)} | constants | when | row
        for mark in plot.marks
        if mark.name not in ("", "titles")
        for still, when in _moments(mark, times)
        if not still.cursor
        for row in _rows(still, plot)
    ]
    table = io.StringIO()
    headings = list({"curve": None} | {key: None for row in rows for key in row})
    writer = csv.DictWriter(table, headings, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return table.getvalue()


def _curve_name(label: str, name: str) -> str:
    """A spreadsheet would take a name with one of these signs in front for a formula."""
    return (name if label in name else label).lstrip("=+-@\t\r ")


def _moments(mark: Mark, times: Any) -> Iterator[tuple[Mark, dict[str, float]]]:
    if isinstance(mark, Timed):
        yield from ((each, {"t": t}) for each, t in zip(mark.frames, times or (), strict=False))
    elif isinstance(mark, InSpace) or not isinstance(mark, Spatial):
        yield mark, {}


def _rows(mark: Any, plot: PlotSpec) -> Iterator[dict[str, Any]]:
    columns = (
        columns_of(mark.mark) | {"z": mark.z} if isinstance(mark, InSpace) else columns_of(mark)
    )
    if isinstance(mark, Raster | Cells):
        pairs = zip(mark.reach(), mark.values.shape[::-1], strict=True)
        edges = [
            each if len(each) > count else np.linspace(each[0], each[1], count + 1)
            for each, count in pairs
        ]
        centres = np.meshgrid(*((each[1:] + each[:-1]) / 2 for each in edges))
        columns = dict(zip("xy", centres, strict=True)) | {
            k: each for k, each in columns.items() if each.ndim == 2
        }
        columns["values"] = columns.pop("read", columns["values"])
    for name, origin in zip("xy", mark.origin, strict=True):
        columns |= {name: columns[name] - origin} if origin and name in columns else {}
    if isinstance(mark, Paths) and type(mark) not in _FIELDS:
        gaps = np.isnan(columns["x"])
        columns = {"path": np.cumsum(gaps)[~gaps], **{k: columns[k][~gaps] for k in "xy"}}
    labels = {"x": plot.x.label, "y": plot.y.label, "values": plot.scale and plot.scale.label}
    labels["fill"] = labels["values"]
    named: dict[str, list[Any]] = {}
    for name, column in columns.items():
        label = (labels.get(name) or name).lstrip("=+-@")
        named[name if label in named else label] = np.ravel(column).tolist()
    for values in zip(*named.values(), strict=True):
        yield dict(zip(named, values, strict=True))
