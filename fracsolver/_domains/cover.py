"""Uniform points in a domain, by rejection from the balls, shells and boxes that it is made of.

Its bounding box alone would not do: a ball fills 10⁻⁷⁰ of it at n = 100.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from .._base.arrays import Array, Floats
from .ball import Annulus, Ball, Sphere
from .base import Domain
from .box import Box
from .tree import AllOf, AnyOf, Tree, bounds


class _Shell(NamedTuple):
    """A ball if `inner` is 0."""

    centre: Floats
    inner: float
    outer: float

    @property
    def _filled(self) -> float:
        return 1 - (self.inner / self.outer) ** len(self.centre)

    def log_volume(self) -> float:
        n = len(self.centre)
        return (
            n / 2 * math.log(math.pi * self.outer**2)
            - math.lgamma(n / 2 + 1)
            + math.log(self._filled)
        )

    def place(self, normals: Floats, uniforms: Floats) -> Floats:
        radii = self.outer * (1 - self._filled * uniforms) ** (1 / len(self.centre))
        return self.centre + normals * (radii / _lengths(normals))[:, None]

    def holds(self, points: Floats) -> Array:
        radii = _lengths(points - self.centre)
        return (self.inner <= radii) & (radii < self.outer)


class _Block(NamedTuple):
    lower: Floats
    upper: Floats

    @property
    def centre(self) -> Floats:
        return (self.lower + self.upper) / 2

    def log_volume(self) -> float:
        return float(np.log(np.maximum(self.upper - self.lower, 1e-300)).sum())

    def place(self, normals: Floats, uniforms: Floats) -> Floats:
        return self.lower + (self.upper - self.lower) * special.ndtr(normals)

    def holds(self, points: Floats) -> Array:
        return np.asarray(((self.lower <= points) & (points < self.upper)).all(axis=1))


_Pieces = list[_Shell | _Block]


class Cover:
    """Pieces whose union holds a domain, or the part of an `Exterior` that plots show.

    Attributes:
        log_volume: The logarithm of the sum of their volumes.
        is_exact: Whether they are known to be the domain itself.
        centres: Their centres, which need not be inside.
        most_at_once: How many points `draw` gives in a few milliseconds.
    """

    def __init__(self, domain: Domain) -> None:
        self._domain, scaling = domain, domain._scaling
        self._pieces: _Pieces = [_Block(scaling.inward(domain.lower), scaling.inward(domain.upper))]
        if domain._is_bounded:
            self._pieces = _pieces(domain._tree(scaling), domain.dim)
        logs = [piece.log_volume() for piece in self._pieces]
        self._ends = np.cumsum(special.softmax(logs))[:-1]
        self.log_volume = _log_volume(self._pieces) + domain.dim * math.log(scaling.scale)
        self.is_exact = isinstance(domain, Ball | Box | Annulus) and domain.dim > 1
        coordinates = min(1 << 18, max(1024 * domain.dim, (1 << 20) // len(self._pieces)))
        self.most_at_once = min(1 << 15, coordinates // domain.dim)
        self.centres = scaling.outward(np.array([piece.centre for piece in self._pieces]))

    def draw(self, rng: np.random.Generator, count: int) -> tuple[Floats, Array]:
        """Points, and which of them to keep. Those are uniform in the domain.

        The share that is kept estimates the domain's share of the volume. With the same `rng`, a
        slightly different domain gets nearly the same points.
        """
        choices, uniforms = rng.random((2, count))
        # An axis at a time, so that the first axes get the same numbers in every dimension.
        normals = rng.standard_normal((self._domain.dim, count)).T
        if len(self._pieces) == 1:
            points, kept = self._pieces[0].place(normals, uniforms), np.ones(count, bool)
        else:
            points, kept = self._from_several(
                np.searchsorted(self._ends, choices), normals, uniforms
            )
        points = self._domain._scaling.outward(points)
        return points, kept & self._domain.contains(points)

    def _from_several(
        self, owners: Array, normals: Floats, uniforms: Floats
    ) -> tuple[Floats, Array]:
        """Where pieces overlap, only the last of them keeps its points."""
        points, kept = np.empty_like(normals), np.ones(len(owners), bool)
        for number, piece in enumerate(self._pieces):
            own, earlier = owners == number, kept & (owners < number)
            points[own] = piece.place(normals[own], uniforms[own])
            kept[earlier] = ~piece.holds(points[earlier])
        return points, kept


def _pieces(tree: Tree, dim: int) -> _Pieces:
    """The smallest of the covers that are easy to see."""
    covers: list[_Pieces] = [[_Block(*bounds(tree, dim))]]
    if isinstance(tree, AnyOf):
        covers.append([piece for part in tree.parts for piece in _pieces(part, dim)])
    elif isinstance(tree, AllOf):
        holes = [part for part in tree.parts if isinstance(part, Sphere) and part.sign < 0]
        solids = (part for part in tree.parts if getattr(part, "sign", 1) > 0)
        covers += [[_hollowed(each, holes) for each in _pieces(part, dim)] for part in solids]
    elif isinstance(tree, Sphere) and tree.sign > 0:
        covers.append([_Shell(tree.centre, 0.0, tree.radius)])
    return min(covers, key=_log_volume)


def _hollowed(piece: _Shell | _Block, holes: list[Sphere]) -> _Shell | _Block:
    if isinstance(piece, _Block):
        return piece
    empty = (hole.radius - float(np.linalg.norm(hole.centre - piece.centre)) for hole in holes)
    return piece._replace(inner=max([piece.inner, *(r for r in empty if r < piece.outer)]))


def _log_volume(pieces: _Pieces) -> float:
    return float(np.logaddexp.reduce([piece.log_volume() for piece in pieces]))


def _lengths(rows: Floats) -> Floats:
    return np.sqrt(np.einsum("ij,ij->i", rows, rows))
