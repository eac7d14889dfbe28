"""A whole figure: its heading, and its plots for each value of whatever varies."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._base.arrays import Array
from .._base.numbers import symbol
from .._equations import Equation
from .._equations.words import facts, number_text
from .colours import SERIES
from .plot_spec import Band, Mark, PlotSpec

Indices = tuple[int, ...]
_MOST_PANELS = 4


@dataclass(frozen=True)
class Heading:
    """`statement` may hold LaTeX between dollar signs. Lines break only between `facts`."""

    title: str
    statement: str = ""
    facts: Sequence[str] = ()

    @property
    def brief(self) -> list[str]:
        """α and n, where they are stated."""
        return [fact for fact in self.facts if fact.startswith(("α =", "n ="))]


def heading_of(title: str, problem: Equation | None, unstated: Collection[str] = ()) -> Heading:
    """`unstated` names what the figure varies or ignores, such as "alpha", "domain" or "f"."""
    if problem is None:
        return Heading(title)
    stated = [text for name, text in facts(problem).items() if name not in unstated]
    return Heading(title, problem._statement, stated)


@dataclass(frozen=True)
class FigureSpec:
    """`plots` takes an index for each name in `over`. Only its marks may depend on them."""

    heading: Heading
    plots: Callable[[Indices], Sequence[PlotSpec]]
    over: Mapping[str, Array] = field(default_factory=dict)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.over.values()))

    def caption(self, at: Indices) -> str:
        pairs = zip(self.over.items(), at, strict=True)
        return ", ".join(f"{symbol(name)} = {value_texts(all_)[i]}" for (name, all_), i in pairs)

    def frame(self, at: Indices) -> list[PlotSpec]:
        first, *others = self.plots(at)
        return [replace(first, title=self.caption(at) or first.title), *others]

    def as_curves(self) -> "FigureSpec | None":
        """If each frame is one curve: some of them on one pair of axes, with a legend."""
        every = (
            [at for at in np.ndindex(self.shape) if self.plots(at)[0].marks] if self.over else []
        )
        if not every or not all(self.plots(at)[0].is_one_series for at in every):
            return None
        marks: list[Mark] = []
        for at, colour in zip(_some(every, len(SERIES)), SERIES, strict=False):
            marks += recoloured(self.plots(at)[0], colour, self.caption(at)).marks
        return still(self.heading, replace(self.plots(every[0])[0], marks=marks))

    def on_one_page(self) -> list[PlotSpec]:
        """A few frames side by side, from the first to the last, with one colour bar."""
        if curves := self.as_curves():
            return curves.frame(())
        if not self.over:
            return self.frame(())
        panels = [self.frame(at)[0] for at in _some(list(np.ndindex(self.shape)), _MOST_PANELS)]
        for index, panel in enumerate(panels):
            if index > 0:
                panel = replace(panel, y=replace(panel.y, label="", ticks={}))
            if index < len(panels) - 1:
                scale = panel.scale and replace(panel.scale, visible=False)
                marks = [replace(mark, label="") for mark in panel.marks]
                panel = replace(panel, scale=scale, marks=marks)
            panels[index] = panel
        return panels


def _some(every: list[Indices], most: int) -> list[Indices]:
    """Evenly spread, from the first to the last."""
    return [
        every[k] for k in np.linspace(0, len(every) - 1, min(len(every), most)).round().astype(int)
    ]


def recoloured(plot: PlotSpec, colour: str, label: str) -> PlotSpec:
    """A plot of one series in another colour, and named."""
    marks = []
    for mark in plot.marks:
        fill: dict[str, Any] = {"fill": colour} if getattr(mark, "fill", None) else {}
        name = "" if isinstance(mark, Band) else label
        marks.append(replace(mark, colour=mark.colour and colour, label=name, **fill))
    return replace(plot, marks=marks)


def still(heading: Heading, *plots: PlotSpec) -> FigureSpec:
    return FigureSpec(heading, lambda at: plots)


def value_texts(values: Array) -> list[str]:
    """In as many digits as tell them apart."""
    for digits in range(4, 18):
        texts = [number_text(value, digits) for value in values]
        if len(set(texts)) == len(set(values)):
            break
    return texts
