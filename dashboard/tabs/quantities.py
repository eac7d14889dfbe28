"""The three numbers that sum up a solution. Solve shows them, and Sweep plots them."""

from collections.abc import Callable
from typing import Any

import numpy as np

import fracsolver as fs

from ..model.scene import Scene, point_text

QUANTITIES = {"start": "u at the start", "max": "Largest u", "integral": "∫u"}


def label_of(quantity: str, scene: Scene) -> str:
    if quantity == "start":
        return "u" + point_text(scene.start[scene.axes], scene.domain)
    return {"max": "largest u", "integral": "∫u"}[quantity]


def where_to_sweep(quantity: str, start: tuple[float, ...]) -> str | Callable[[fs.Problem], Any]:
    """The `where` of `fs.sweep`. In another dimension the start point is cut, or filled with 0."""
    if quantity != "start":
        return quantity
    return lambda problem: np.pad(start, (0, problem.dim))[: problem.dim]
