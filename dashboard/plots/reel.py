"""Layers that hold a row for each moment of a film, of which the browser shows one at a time."""

from typing import Any

import numpy as np
from bokeh import models

from ..model.choices import MOMENTS
from ..ui import Chart, Layer
from ..ui.fields import Field

FIRST_SHOWN = MOMENTS // 4


class Reel:
    """The browser plays it by itself, and reports the moment when it stops."""

    def __init__(self) -> None:
        self.filter = models.GroupFilter(column_name="moment", group=FIRST_SHOWN)

    def load(self, layer: Layer) -> Layer:
        layer.source.data["moment"] = []
        layer.renderer.view.filter = self.filter
        return layer

    def curves(self, chart: Chart, name: str, colour: str, **style: Any) -> Layer:
        return self.load(chart.paths(name, colour, **{"line_width": 2, **style}))

    def player(self, times: tuple[float, ...]) -> Field:
        hint = "Play the film, or choose a time. It sharpens as a whole while it plays."
        labels = tuple((moment, f"t = {time:.3g}") for moment, time in enumerate(times))
        return Field("player", "moment", "Time", hint, options=labels, target=self.filter.id)

    def stop_at(self, moment: int | None) -> int:
        """The moment that exports show."""
        self.filter.group = FIRST_SHOWN if moment is None else moment
        return int(self.filter.group)


def moments(count: int = 1) -> Any:
    """The column "moment", for this many films one after another."""
    return np.tile(np.arange(MOMENTS), count)
