"""What a plot shows, as plain data. The library's results and the page's views both make one.

Sizes and widths are in a screen's pixels.
"""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Array, Floats
from .colours import SERIES

# One colour, None for none, or for each row a colour or a number on the plot's scale.
Paint = str | Array | None
# More values to show on hovering, under their name and label.
Extras = Mapping[tuple[str, str], Array]
_CIRCLE = np.exp(1j * np.linspace(0, 2 * np.pi, 65)).view(float).reshape(-1, 2)


@dataclass(frozen=True, eq=False)
class Mark:
    """Marks with the same `label` share an entry in the legend.

    A plot's CSV has the marks with a `name`, with coordinates from their panel's `origin`. It
    calls them `listed_as`, if that is given. A `cursor` shows where the visitor points, and files
    leave it out.
    """

    _: KW_ONLY
    colour: str | None = SERIES[0]
    alpha: float = 1.0
    width: float = 2.0
    dash: str = "solid"
    label: str = ""
    name: str = ""
    listed_as: str = ""
    cursor: bool = False
    origin: tuple[float, float] = (0.0, 0.0)
    sets_limits: bool = True
    extras: Extras = field(default_factory=dict)

    @property
    def is_mapped(self) -> bool:
        """Whether its colours come from the plot's scale."""
        fill = getattr(self, "fill", None)
        has_numbers = isinstance(fill, np.ndarray) and fill.dtype.kind in "fiu"
        return has_numbers or isinstance(self, Raster | Cells)

    def reach(self) -> tuple[Array, Array]:
        """The coordinates that the axes should hold."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class _AtPoints(Mark):
    x: Array
    y: Array

    def reach(self) -> tuple[Array, Array]:
        return self.x, self.y


class Line(_AtPoints):
    """NaN breaks it."""


@dataclass(frozen=True, eq=False)
class Dots(_AtPoints):
    fill: Paint = SERIES[0]
    fill_alpha: float = 1.0
    marker: str = "circle"
    size: float = 6.0


@dataclass(frozen=True, eq=False)
class Words(_AtPoints):
    """Each stands on its point, and is made smaller if it would touch its neighbour."""

    texts: Sequence[str]
    align: str = "center"
    baseline: str = "bottom"


@dataclass(frozen=True, eq=False)
class Band(_AtPoints):
    """An interval around each y, as an area or as whiskers."""

    low: Floats
    high: Floats
    whiskers: bool = False

    def reach(self) -> tuple[Array, Array]:
        return np.tile(self.x, 2), np.concatenate([self.low, self.high])


@dataclass(frozen=True, eq=False)
class Paths(Mark):
    """Polylines of shape (k, 2)."""

    lines: Sequence[Floats]

    def reach(self) -> tuple[Array, Array]:
        x, y = np.concatenate([np.zeros((0, 2)), *self.lines]).T
        return x, y


@dataclass(frozen=True, eq=False)
class Shapes(Paths):
    """Polygons, painted in their order. `holes` has the rings of each, if any has one."""

    fill: Paint = SERIES[0]
    fill_alpha: float = 1.0
    holes: Sequence[Sequence[Floats]] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Discs(Shapes):
    x: Array
    y: Array
    radius: Array
    lines: Sequence[Floats] = field(init=False)

    def __post_init__(self) -> None:
        centres = np.column_stack([self.x, self.y])[:, None]
        vars(self)["lines"] = list(centres + np.reshape(self.radius, (-1, 1, 1)) * _CIRCLE)


@dataclass(frozen=True, eq=False, kw_only=True)
class Bars(Shapes):
    left: Array
    right: Array
    top: Array
    bottom: Array | float = 0.0
    lines: Sequence[Floats] = field(init=False)

    def __post_init__(self) -> None:
        x0, x1, y0, y1 = np.broadcast_arrays(self.left, self.right, self.bottom, self.top)
        vars(self).update(bottom=y0, lines=list(np.transpose([[x0, x1, x1, x0], [y0, y0, y1, y1]])))


@dataclass(frozen=True, eq=False)
class Raster(Mark):
    """Values on the plot's scale, with the first row at the bottom. NaN is left blank."""

    values: Floats
    extent: tuple[float, ...]

    def reach(self) -> tuple[Array, Array]:
        return np.array(self.extent[::2]), np.array(self.extent[1::2])


@dataclass(frozen=True, eq=False)
class Cells(_AtPoints):
    """A raster between the edges x and y, which may be uneven."""

    values: Floats


@dataclass(frozen=True, eq=False)
class Rule(Mark):
    """A line across the whole plot."""

    place: float
    upright: bool = True

    def reach(self) -> tuple[Array, Array]:
        here, nowhere = np.array([self.place]), np.zeros(0)
        return (here, nowhere) if self.upright else (nowhere, here)


@dataclass(frozen=True)
class Axis:
    """`name` is the column's in HoloViews. A limit that is None follows the marks."""

    label: str = ""
    name: str = ""
    log: bool = False
    limits: tuple[float | None, float | None] = (None, None)
    ticks: Mapping[float, str] | None = None
    whole: bool = False
    padded: bool = True
    visible: bool = True


@dataclass(frozen=True)
class Scale:
    """The colour bar."""

    label: str
    palette: Sequence[str]
    low: float
    high: float
    log: bool = False
    name: str = "value"
    visible: bool = True


@dataclass(frozen=True, eq=False)
class PlotSpec:
    """One pair of axes. `equal` keeps both to one scale."""

    x: Axis
    y: Axis
    marks: Sequence[Mark]
    scale: Scale | None = None
    equal: bool = False
    grid: bool = True
    title: str = ""

    @property
    def is_one_series(self) -> bool:
        """Whether it is one curve or one set of dots, with no name and the first colour."""
        return not self.scale and all(
            isinstance(mark, Line | Dots | Band)
            and not mark.label
            and mark.colour in (SERIES[0], None)
            for mark in self.marks
        )

    def limits(self) -> tuple[tuple[float, float], tuple[float, float]]:
        return self._limits(0, 0.03), self._limits(1, 0.03 if self.equal else 0.06)

    def _limits(self, index: int, padding: float) -> tuple[float, float]:
        axis = (self.x, self.y)[index]
        given = [limit for limit in axis.limits if limit is not None]
        reaches = [(mark.sets_limits, mark.reach()[index]) for mark in self.marks]
        held = _drawable(axis, [given, *(reach for counts, reach in reaches if counts)])
        low, high = (held.min(), held.max()) if held.size else (0.0, 1.0)
        # The other marks, such as a vast interval, get a little room too.
        slack = (high - low) / 4
        wanted = _drawable(axis, [[], *(reach for _, reach in reaches)])
        wanted = np.append(wanted.clip(low - slack, high + slack), [low, high])
        return _padded(axis, wanted.min(), wanted.max(), padding * axis.padded)


def _drawable(axis: Axis, parts: Sequence[ArrayLike]) -> Floats:
    values = np.concatenate(parts)
    values = np.log10(values[values > 0]) if axis.log else values
    return values[np.isfinite(values)]


def _padded(axis: Axis, low: float, high: float, padding: float) -> tuple[float, float]:
    if high - low > 1e-13 * max(abs(low), abs(high), 1e-280):
        room = padding * (high - low)
    else:
        room = 0.5 if axis.log or abs(low) < 1e-280 else abs(low) / 10
    ends = np.array([low - room, high + room])
    ends = 10 ** ends.clip(-300, 300) if axis.log else ends
    first, last = (
        float(end if given is None else given) for end, given in zip(ends, axis.limits, strict=True)
    )
    return (first, last) if first < last else (float(ends[0]), float(ends[1]))
