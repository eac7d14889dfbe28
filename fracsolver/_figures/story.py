"""A whole figure: its heading, and its sketches for each value of whatever varies."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from .._arrays import Array
from .._display.numbers import symbol
from .._display.words import facts, number_text
from .._equations import Equation
from .sketch import Sketch

Indices = tuple[int, ...]
_MOST_PANELS = 4


@dataclass(frozen=True)
class Heading:
    """`statement` may hold LaTeX between dollar signs. Lines break only between `facts`."""

    title: str
    statement: str = ""
    facts: Sequence[str] = ()


def heading_of(title: str, problem: Equation | None, unstated: Collection[str] = ()) -> Heading:
    """`unstated` names what the figure varies or ignores, such as "alpha", "domain" or "f"."""
    if problem is None:
        return Heading(title)
    stated = [text for name, text in facts(problem).items() if name not in unstated]
    return Heading(title, problem._statement, stated)


@dataclass(frozen=True)
class Story:
    """`sketches` takes an index for each name in `over`. Only its marks may depend on them."""

    heading: Heading
    sketches: Callable[[Indices], Sequence[Sketch]]
    over: Mapping[str, Array] = field(default_factory=dict)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.over.values()))

    def caption(self, at: Indices) -> str:
        pairs = zip(self.over.items(), at, strict=True)
        return ", ".join(f"{symbol(name)} = {value_texts(all_)[i]}" for (name, all_), i in pairs)

    def frame(self, at: Indices) -> list[Sketch]:
        first, *others = self.sketches(at)
        return [replace(first, title=self.caption(at) or first.title), *others]

    def on_one_page(self) -> list[Sketch]:
        """A few frames side by side, from the first to the last, with one colour bar."""
        if not self.over:
            return self.frame(())
        every = list(np.ndindex(self.shape))
        chosen = np.linspace(0, len(every) - 1, min(len(every), _MOST_PANELS)).round().astype(int)
        panels = [self.frame(every[index])[0] for index in chosen]
        for index, panel in enumerate(panels):
            if index > 0:
                panel = replace(panel, y=replace(panel.y, label="", ticks={}))
            if index < len(panels) - 1:
                scale = panel.scale and replace(panel.scale, visible=False)
                marks = [replace(mark, label="") for mark in panel.marks]
                panel = replace(panel, scale=scale, marks=marks)
            panels[index] = panel
        return panels


def still(heading: Heading, *sketches: Sketch) -> Story:
    return Story(heading, lambda at: sketches)


def value_texts(values: Array) -> list[str]:
    """In as many digits as tell them apart."""
    for digits in range(4, 18):
        texts = [number_text(value, digits) for value in values]
        if len(set(texts)) == len(set(values)):
            break
    return texts
