"""The numbers that sum up a solution. Solve shows them, and Sweep plots them."""

from collections.abc import Callable
from typing import Any

import fracsolver as fs

from ..model.scene import Scene, in_dimension, point_text


def label_of(quantity: str, scene: Scene) -> str:
    if quantity == "start":
        return "u" + point_text(scene.start, scene.domain)
    return {"max": "largest u", "integral": "∫u"}.get(quantity, quantity)


def where_to_sweep(quantity: str, start: tuple[float, ...]) -> str | Callable[[fs.Problem], Any]:
    """The `where` of `fs.sweep`. In a higher dimension the start point is filled with 0."""

    def point(problem: fs.Problem) -> Any:
        if any(start[problem.dim :]):
            raise ValueError("The start point has more coordinates than this dimension.")
        return in_dimension(start, problem.dim)

    return quantity if quantity in ("max", "integral") else point
