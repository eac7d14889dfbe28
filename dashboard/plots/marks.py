"""The marks that only the page has. The browser resolves them as `still` does for a file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fracsolver._base.arrays import Array, Floats
from fracsolver._figures.plot_spec import Dots, Mark


@dataclass(frozen=True, eq=False)
class Timed(Mark):
    """A mark for each moment of a film. The browser holds all, and plays them by itself."""

    frames: Sequence[Mark]

    def reach(self) -> tuple[Array, Array]:
        x, y = map(np.concatenate, zip(*(each.reach() for each in self.frames), strict=True))
        return x, y


def timed(times: Sequence[float] | None, make: Callable[[Any], Mark]) -> Mark:
    """`make(at)` for each moment's index, or for the index () if there are no times."""
    if times is None:
        return make(())
    frames = [make(moment) for moment in range(len(times))]
    return Timed(frames, name=frames[0].name, sets_limits=frames[0].sets_limits)


@dataclass(frozen=True, eq=False)
class Handles(Dots):
    """A polygon's vertices, which the visitor drags. With `adds`, a click adds one.

    The browser has its own copy, which it takes anew only when `serial` changes.
    """

    adds: bool = False
    serial: int = 0


@dataclass(frozen=True, eq=False)
class Spatial(Mark):
    """Something in space, which the browser turns about the origin."""

    def reach(self) -> tuple[Array, Array]:
        return np.zeros(0), np.zeros(0)

    def projected(self, basis: Floats, moment: int) -> list[Mark]:
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class InSpace(Spatial):
    """A mark with x and y, and their third coordinate."""

    mark: Any
    z: Floats

    def projected(self, basis: Floats, moment: int) -> list[Mark]:
        x, y, _ = basis @ np.array([self.mark.x, self.mark.y, self.z])
        return [replace(self.mark, x=x, y=y)]


def in_space(kind: Any, points: Floats, **style: Any) -> InSpace:
    x, y, z = np.reshape(points, (-1, 3)).T
    return InSpace(kind(x=x, y=y, **style), z, name=style.get("name", ""))


def basis_of(turn: float, tilt: float) -> Floats:
    """The directions in space that point right, up and at the viewer."""
    (c, rise), (s, lean) = np.cos(np.radians([turn, tilt])), np.sin(np.radians([turn, tilt]))
    return np.array([[c, -s, 0], [lean * s, lean * c, rise], [-rise * s, -rise * c, lean]])


def still(marks: Sequence[Mark], moment: int = 0, angles: Any = (0, 0)) -> list[Mark]:
    """The library's own marks, at this moment and from this side."""
    flat: list[Mark] = []
    for mark in marks:
        if isinstance(mark, Spatial):
            flat += mark.projected(basis_of(*angles), moment)
        else:
            flat.append(mark.frames[moment] if isinstance(mark, Timed) else mark)
    return flat
