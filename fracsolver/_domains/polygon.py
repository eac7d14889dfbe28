"""Polygons with holes."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.arrays import Floats, frozen
from .base import Domain, as_domain, is_geometry
from .data_form import stored_as
from .flat import Outline
from .scaling import Scaling
from .tree import Tree

MAX_VERTICES = 600_000
_FAULTS = {
    "Hole lies outside shell": "A hole lies outside the outline",
    "Holes are nested": "A hole lies inside another hole",
    "Interior is disconnected": "The holes cut the polygon in two",
}


@stored_as("polygon", vertices="ring", holes="rings")
class Polygon(Domain):
    """The inside of an outline in the plane, without its holes.

    Rings may run either way, be closed or not, and repeat vertices. `|` joins several polygons.

    Args:
        vertices: The outline's (x, y) pairs, in order. It must not cross itself. Or a shapely
            or GeoJSON polygon, with its holes.
        holes: Rings inside the outline, each given like `vertices`. With the outline they may
            have 600,000 vertices.

    Attributes:
        vertices: A read-only (k, 2) array, without repeated vertices.
        holes: One such array for each hole.

    Example:
        >>> triangle = fs.Polygon([(0, 0), (4, 0), (0, 4)])
        >>> triangle.contains([[1, 1], [3, 3]]).tolist()
        [True, False]
    """

    vertices: Floats
    holes: tuple[Floats, ...]
    _polygon_count = 1

    def __init__(self, vertices: ArrayLike, holes: Iterable[ArrayLike] = ()) -> None:
        if is_geometry(vertices):
            given = as_domain(vertices)
            if not isinstance(given, Polygon):
                raise ValueError("The geometry has several parts. Give it to read_domain.")
            vertices, holes = given.vertices, (*given.holes, *holes)
            vars(self).update(notes=given.notes)
        outer = _ring("The outline", vertices)
        if not isinstance(holes, Iterable):
            raise ValueError(f"holes must be a list of rings, not {check.shown(holes)}.")
        inner = tuple(_ring(f"Hole {number}", hole) for number, hole in enumerate(holes, 1))
        _check_count(len(outer) + sum(map(len, inner)))
        self._set(outer.min(axis=0), outer.max(axis=0), vertices=outer, holes=inner)
        self._check_valid()

    def __repr__(self) -> str:
        def text(ring: Floats) -> str:
            return str(ring.tolist()) if len(ring) <= 12 else f"<{len(ring)} vertices>"

        holes = f", holes=[{', '.join(map(text, self.holes))}]" if self.holes else ""
        return f"Polygon({text(self.vertices)}{holes})"

    def _arguments(self) -> tuple[Any, ...]:
        return self.vertices, self.holes

    def _tree(self, scaling: Scaling) -> Tree:
        shape = self._shapely(scaling)
        # Rounding can push a hole that touches the outline across it.
        return Outline(shape if shape.is_valid else shape.buffer(0))

    def _hints(self, rng: np.random.Generator, count: int) -> Floats:
        inside = np.array(self._shapely(self._scaling).representative_point().coords)
        return np.vstack([super()._hints(rng, count), self._scaling.outward(inside)])

    def _shapely(self, scaling: Scaling) -> Any:
        import shapely

        return shapely.Polygon(scaling.inward(self.vertices), list(map(scaling.inward, self.holes)))

    def _check_valid(self) -> None:
        import shapely

        reason = shapely.is_valid_reason(shapely.Polygon(self.vertices, self.holes))
        if fault := re.fullmatch(r"(.*)\[(\S+) (\S+)\]", reason):
            cause = _FAULTS.get(fault[1], "The outline crosses itself or a hole")
            place = check.point_text(np.array([float(fault[2]), float(fault[3])]))
            raise ValueError(f"{cause} at {place}. Move or reorder the vertices there.")


def _check_count(count: int) -> None:
    if count > MAX_VERTICES:
        raise ValueError(
            f"A polygon may have {MAX_VERTICES:,} vertices, not {count:,}. Simplify the outline."
        )


def _ring(name: str, vertices: ArrayLike) -> Floats:
    ring = check.finite_array(name, vertices)
    if ring.ndim != 2 or ring.shape[1] != 2:
        raise ValueError(f"{name} must be a list of (x, y) pairs, not of shape {ring.shape}.")
    # Up to rounding, because a ring closed by cos(2π) misses its start and may cross it.
    same = 1e-14 * np.ptp(ring, axis=0).max() if len(ring) else 0.0
    ring = ring[np.abs(np.diff(ring, axis=0, prepend=np.inf)).max(axis=1) > same]
    if len(ring) > 1 and np.abs(ring[-1] - ring[0]).max() <= same:
        ring = ring[:-1]
    _check_count(len(ring))
    if len(ring) < 3 or np.linalg.matrix_rank(ring - ring[0]) < 2:
        raise ValueError(f"{name} encloses no area. Give at least 3 vertices, not all on one line.")
    return frozen(ring)
