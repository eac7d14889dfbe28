"""Collects repairs, and words each kind as one sentence."""

import numpy as np
from numpy.typing import ArrayLike


class Notes:
    def __init__(self) -> None:
        self._plain: dict[str, None] = {}
        self._counted: dict[tuple[str, str], tuple[int, str]] = {}

    def add(self, sentence: str) -> None:
        self._plain[sentence] = None

    def count(self, one: str, many: str, places: ArrayLike) -> None:
        """Repairs at some points. `one` takes the place; `many` the count and the first place."""
        points = np.reshape(places, (-1, 2))
        if len(points):
            before, first = self._counted.get((one, many), (0, place_text(points[0])))
            self._counted[one, many] = before + len(points), first

    def sentences(self) -> tuple[str, ...]:
        counted = [
            one.format(first) if count == 1 else many.format(f"{count:,}", first)
            for (one, many), (count, first) in self._counted.items()
        ]
        return (*self._plain, *counted)


def place_text(point: ArrayLike) -> str:
    x, y = np.asarray(point) + 0.0
    return f"({x:.7g}, {y:.7g})"
