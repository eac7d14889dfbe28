"""Several pictures of one box, side by side in one plot: one zoom, one scale, one file."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Floats
from .._base.numbers import signed
from .colours import TEXT
from .drawing import outline
from .plot_spec import Axis, Mark, Paths, PlotSpec, Scale, Words


def is_long(box: ArrayLike) -> bool:
    """Whether pictures of this box are better stacked than side by side."""
    sides = np.diff(np.reshape(box, (2, -1)), axis=0)[0]
    return bool(sides[0] > 3.5 * sides[-1])


class Panels:
    """Panel i shows the point p at p + `shifts[i]`. They fill the rows from the top.

    Columns are at least `least_pitch` heights apart, which makes room for their titles.
    """

    def __init__(self, box: ArrayLike, count: int, columns: int, least_pitch: float = 1.0) -> None:
        self._box = lower, upper = np.reshape(np.asarray(box, dtype=float), (2, 2))
        (width, height), rows = upper - lower, -(-count // columns)
        # Room for a title is a share of the whole picture, whose height or width fills the card.
        headroom = max(0.08 * height * max(rows, 2), 0.07 * width * columns)
        pitch = np.array([max(1.22 * width, least_pitch * height), -(height + 1.25 * headroom)])
        self.shifts: Floats = np.column_stack(np.divmod(np.arange(count), columns)[::-1]) * pitch
        overhang = max(least_pitch * height - 1.22 * width, 0) / 2
        near = self.shifts.min(axis=0) + lower - (overhang, 0)
        self._limits = np.column_stack(
            [near, self.shifts.max(axis=0) + upper + (overhang, headroom)]
        )

    def extent(self, panel: int) -> tuple[float, ...]:
        return tuple((self._box + self.shifts[panel]).ravel().tolist())

    def origin(self, panel: int) -> tuple[float, float]:
        """For a mark in that panel."""
        x, y = self.shifts[panel].tolist()
        return x, y

    def in_each(self, lines: Sequence[Floats]) -> Paths:
        return outline([line + shift for shift in self.shifts for line in lines], name="")

    def plot(
        self,
        marks: Sequence[Mark],
        titles: Sequence[str],
        labels: Sequence[str] = (),
        ticks: Sequence[list[float]] = ([], []),
        scale: Scale | None = None,
    ) -> PlotSpec:
        """`ticks` are the values that each panel's axes show. Without `labels` there are none."""
        axes = []
        for index, (low, high) in enumerate(self._limits.tolist()):
            offsets = np.unique(self.shifts[:, index]).tolist()
            texts = {at + tick: signed(tick, ".10g") for at in offsets for tick in ticks[index]}
            label = labels[index] if labels else ""
            axes.append(Axis(label, limits=(low, high), ticks=texts, visible=bool(labels)))
        x, y = (self.shifts + np.array([self._box[:, 0].mean(), self._box[1, 1]])).T
        words = Words(x, y, titles, colour=TEXT, name="titles")
        return PlotSpec(axes[0], axes[1], [*marks, words], scale, equal=True, grid=False)


def end_ticks(box: ArrayLike) -> tuple[list[float], list[float]]:
    x0, y0, x1, y1 = np.asarray(box, dtype=float).tolist()
    return _round_ticks(x0, x1), _round_ticks(y0, y1)[1:2] if is_long(box) else _round_ticks(y0, y1)


def _round_ticks(low: float, high: float) -> list[float]:
    """Near both ends and in the middle. Round ones have short labels, which keep apart."""
    step = 10.0 ** math.floor(math.log10((high - low) / 4)) * 5
    step = step if step <= (high - low) / 4 else step / 5
    first, last = math.ceil(low / step - 0.01), math.floor(high / step + 0.01)
    return [first * step, (first + last) // 2 * step, last * step]
