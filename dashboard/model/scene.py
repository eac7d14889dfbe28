"""The geometry that plots share: the plane shown, the start point, and the ray through it."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

import fracsolver as fs
from fracsolver._base.numbers import axis_name

from .choices import Choices

SURVEY_RESOLUTION = 50
SMALLEST_WINDOW, LARGEST_WINDOW = 1e-7, 1e3  # of the domain's box


def digits_for(domain: fs.Domain) -> int:
    """Enough to tell the domain's points apart, even far from the origin, as on a map."""
    reach = np.abs([domain.lower, domain.upper]).max()
    remoteness = reach / (domain.upper - domain.lower).max()
    return 3 + (math.ceil(math.log10(remoteness)) if remoteness > 2 else 0)


def in_dimension(point: ArrayLike, dim: int) -> NDArray[np.float64]:
    """Filled up with zeros, or cut off."""
    return np.pad(np.asarray(point, dtype=float), (0, dim))[:dim]


def point_text(coordinates: NDArray[np.float64], domain: fs.Domain) -> str:
    """Of many coordinates, the first few."""
    more = ", …" * (len(coordinates) > 4)
    return f"({coordinates_text(coordinates[:4], domain)}{more})".replace("-", "−")


def coordinates_text(values: ArrayLike, domain: fs.Domain, more_digits: int = 0) -> str:
    """What rounding leaves of a zero is shown as 0."""
    noise, digits = 1e-14 * (domain.upper - domain.lower).max(), digits_for(domain) + more_digits
    return ", ".join(f"{x if abs(x) > noise else 0:.{digits}g}" for x in np.ravel(values))


@dataclass(frozen=True, eq=False)
class Scene:
    """Equal by value, so that it can be a task's argument."""

    domain: fs.Domain
    # A coarse grid on the plane shown, for its extent, its offset and its `embed`.
    plane: fs.Grid
    start: NDArray[np.float64]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scene) and self._value == other._value

    def __hash__(self) -> int:
        return hash(self._value)

    @property
    def _value(self) -> tuple[object, ...]:
        return self.plane, tuple(self.start)

    @classmethod
    def of(cls, choices: Choices, domain: fs.Domain) -> "Scene":
        plane, start = _survey(domain, choices.axes, choices.offset)
        if choices.start is None:
            return cls(domain, plane, start)
        return cls(domain, plane, np.asarray(plane.embed(np.array([choices.start]))[0]))

    @property
    def axes(self) -> list[int]:
        """The coordinates that are plotted: two, or one on the line."""
        return list(self.plane.axes)

    @property
    def labels(self) -> list[str]:
        return [axis_name(axis) for axis in self.axes]

    @property
    def slice_facts(self) -> list[str]:
        """Where the plane lies, if the domain has more dimensions."""
        others = [axis for axis in range(self.domain.dim) if axis not in self.axes]
        texts = [coordinates_text(x, self.domain) for x in self.plane.offset[others]]
        places = [f"{axis_name(axis)} = {text}" for axis, text in zip(others, texts, strict=True)]
        if len(others) > 2 and len(set(texts)) == 1:
            places = [f"{texts[0]} in all other coordinates"]
        shown = ", ".join(places[:3] + ["…"] * (len(places) > 3)).replace("-", "−")
        return [f"slice at {shown}"] if others else []

    def hint_with_slice(self, hint: str) -> str:
        return " ".join([*(f"A {fact}." for fact in self.slice_facts), hint])

    def grid(self, resolution: int, *, margin: float = 0.0) -> fs.Grid:
        plane = self.plane
        return fs.Grid(self.domain, resolution, axes=plane.axes, offset=plane.offset, margin=margin)

    def picture_grid(self, resolution: int, window: tuple[float, ...] | None = None) -> fs.Grid:
        """Over the window, if there is one. A long domain still gets some pixels across."""
        plane, least = self.plane, 3 * resolution // 8
        sides = np.diff(np.reshape(window or plane.extent, (2, -1)), axis=0)
        # Only where it matters: older versions cannot open a result that has it.
        least = least if resolution * sides.min() < least * sides.max() else 1
        return fs.Grid(
            self.domain,
            resolution,
            axes=plane.axes,
            offset=plane.offset,
            window=window,
            least=least,
        )

    def window_within(self, box: ArrayLike) -> tuple[float, ...] | None:
        """The part of the plane's extent in this box; None for all of it, or for none.

        An exterior domain goes on far beyond that extent.
        """
        (lower, upper), (low, high) = (
            np.reshape(each, (2, -1)) for each in (box, self.plane.extent)
        )
        beyond = LARGEST_WINDOW / 2 * (high - low) * isinstance(self.domain, fs.Exterior)
        lower, upper = np.maximum(lower, low - beyond), np.minimum(upper, high + beyond)
        shares = (upper - lower) / (high - low)
        if shares.min() < SMALLEST_WINDOW or (shares.min() > 0.99 and shares.max() < 1.01):
            return None
        return (*lower.tolist(), *upper.tolist())

    def ray(self, count: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Distances and points from the centre, through the start, to the last boundary."""
        centre = (self.domain.lower + self.domain.upper) / 2
        direction = self.start - centre
        half_sides = (self.domain.upper - self.domain.lower) / 2
        if np.linalg.norm(direction) <= 1e-9 * half_sides.min():
            direction = np.eye(self.domain.dim)[self.axes[0]]
        direction /= np.linalg.norm(direction)
        moving = direction != 0
        survey = np.linspace(0, np.min(half_sides[moving] / np.abs(direction[moving])), 400)
        inside = survey[self.domain.contains(centre + survey[:, None] * direction)]
        first, last = (inside if inside.size else survey)[[0, -1]]
        distances = np.linspace(first, last, count)
        return distances, centre + distances[:, None] * direction


@functools.lru_cache(maxsize=32)
def _survey(
    domain: fs.Domain, axes: tuple[int, int], offset: float | tuple[float, ...] | None
) -> tuple[fs.Grid, NDArray[np.float64]]:
    plane = fs.Grid(domain, SURVEY_RESOLUTION, axes=axes, offset=offset)
    return plane, _default_start(domain, plane)


def _default_start(domain: fs.Domain, plane: fs.Grid) -> NDArray[np.float64]:
    """Well inside, and on the plane's middle line if that is nearly as deep as anywhere."""
    if isinstance(domain, fs.Exterior):
        return np.asarray(plane.embed(domain.deep_point()[list(plane.axes)]))
    lower, upper = np.reshape(plane.extent, (2, -1))
    middle = (lower + upper) / 2
    line = np.tile(middle, (201, 1))
    line[:, 0] += np.linspace(-0.5, 0.5, len(line)) * (upper - lower)[0]
    pixels = plane.points.reshape(-1, domain.dim)
    depths, line_depths = domain.distance(pixels), domain.distance(plane.embed(line))
    if line_depths.max() < 0.9 * depths.max() and depths.max() > 0:
        return np.array(pixels[np.argmax(depths)])
    depth = max(line_depths.max(), 0.0)
    offsets = np.abs(np.arange(len(line)) - len(line) // 2)
    best = np.argmin(np.where(line_depths >= 0.9999 * depth, offsets, len(line)))
    # Off the deepest point: from a ball's centre every walk takes a single step.
    line[best, 0] += depth / 2 if best <= len(line) // 2 else -depth / 2
    return np.asarray(plane.embed(line[best]))
