"""How far a surrogate v is from obeying the one-ball formula.

At the centre x of a ball, the residual is ζ·r^α × the mean of f, plus the mean of v (or g, outside)
after a jump, minus v(x). The expected sum of the residuals along a walk is u − v at its start.
"""

import threading
from collections.abc import Generator, Iterator
from concurrent.futures import CancelledError
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array, Floats
from ..._domains import step_outside, unit_domain
from ..._equations import Equation, field_of
from ..._kernel.depth.program import SCRATCH_ROWS, measure_depth
from ..._kernel.random import tables
from ..._kernel.shared import pieces, tiles
from ..._laws import plain as laws
from ..._walks.motion import unit_exit_time
from ..._walks.scoring import writable
from .lattice import Lattice
from .rules import rule
from .spots import Spots, usual_density
from .surrogate import Surrogate, places_of

# A tile's points should stay in the CPU's cache. The spare columns keep rows from evicting others.
_TILE, _SPARE, _MOST_BALLS = 8192, 24, 512
_JUMPS_PER_SOURCE, _JUMPS_PER_SPOT_POINT = 2, 8
_EVEN = np.ones(2)
# Steps that spread points evenly in four dimensions: powers of the root of x⁵ = x + 1.
_STRIDES = 1.1673039782614187 ** -np.arange(1.0, 5.0)


class Corrections(NamedTuple):
    """Estimates of the average of u − v on the readable cells. The others have 0."""

    lattice: Lattice
    averages: Floats
    readable: Array


class SurrogateFit(NamedTuple):
    """What earlier passes have found. Jumps read the surrogate with its corrections."""

    surrogate: Surrogate | None = None
    spots: Spots | None = None
    corrections: Corrections | None = None


class Balls(NamedTuple):
    """In unit coordinates. A ball's key decides its random numbers."""

    centres: Floats  # columns
    radii: Floats
    keys: Array

    def part(self, chosen: Array | slice) -> "Balls":
        return Balls(*(writable(each[..., chosen]) for each in self))


class _Drawn(NamedTuple):
    """Some balls, with the shifts and rotations of their rules, and their ζ·r^α."""

    centres: Floats
    radii: Floats
    shifts: Array
    turns: Floats
    weights: Floats


class Residuals:
    """Has buffers, so it serves one thread at a time. A constant g is left out, as from scores.

    Attributes:
        terms: If not None, it gains Σ|t| and Σt² over the terms t of f and g, and the jumps made.
    """

    def __init__(self, problem: Equation, eps: float, stopped: threading.Event) -> None:
        self._stopped, self._unit = stopped, unit_domain(problem.domain)
        unit, width = self._unit, _TILE + _SPARE
        self._alpha, self._dim, self._eps = problem.alpha, problem.dim, eps / unit.scaling.scale
        self._f, self._g = field_of(problem, "f"), field_of(problem, "g")
        self._weight = unit_exit_time(problem) * unit.scaling.scale**self._alpha
        # Long jumps are rare and matter most near the boundary, so they get more of the points.
        # For small α nearly all jumps are long and leave, and the short ones get more instead.
        short, long = min(2 * self._alpha, 2.0), 2.3 * max(1 - self._alpha / 0.9, 0) ** 2
        self._slopes = _EVEN if self._alpha == 2 else np.array([short, long])
        self._points, self._exits = np.empty((2, self._dim, width))
        self._stack = np.empty((unit.stack_rows, width))
        self._supplied = np.empty((len(unit.supplied), width))
        self._scratch = np.empty((SCRATCH_ROWS, width), np.uint32)
        self._lengths, self._weights, self._values, self._spare = np.empty((4, width))
        self.terms: Floats | None = None

    def of(
        self, balls: Balls, pairs: int, fit: SurrogateFit
    ) -> Generator[None, None, tuple[Floats, Floats]]:
        """Yields now and then. Returns v at the centres, and the residuals from `pairs` jumps."""
        assert fit.surrogate is not None
        places, constant = places_of(*balls[:2], self._alpha), self._f.constant
        bases, weights = fit.surrogate.at(places), self._weight * places.powers**2
        found = weights * (constant or 0.0)
        if self.terms is not None:
            self.terms[2] += 2 * pairs * len(found)
            self._note(found, 2 * pairs)
        for first in range(0, len(found), _MOST_BALLS):
            own = slice(first, first + _MOST_BALLS)
            drawn = self._randomise(balls.part(own), weights[own])
            found[own] += yield from self._jumps(drawn, pairs, fit, bases[own])
            if constant is None:
                found[own] += yield from self._sources(drawn, pairs, fit.spots)
            if fit.spots is not None:
                found[own] += yield from self._spot_sources(drawn, pairs, fit.spots)
        return bases, found

    def _randomise(self, balls: Balls, weights: Floats) -> _Drawn:
        n = len(weights)
        shifts, turns = np.empty((tiles.SHIFTS, n), np.uint32), np.empty((self._dim, self._dim, n))
        tiles.randomise(balls.keys, shifts, np.empty((4, n), np.float32), turns)
        return _Drawn(balls.centres, balls.radii, shifts, turns, weights)

    def _jumps(
        self, balls: _Drawn, pairs: int, fit: SurrogateFit, bases: Floats
    ) -> Generator[None, None, Floats]:
        """The mean of v or g after a jump, less v at the centre."""
        assert fit.surrogate is not None
        (directions, offsets), (lattice, slots, rows) = rule(self._dim, pairs), fit.surrogate
        unit, points, found, cells = self._unit, self._points, self._values, self._scratch[0]
        depths, powers, lengths, n = self._stack[0], self._spare, self._lengths, len(bases)
        jump_table, power_table = laws.jump_table(self._alpha), laws.power_table(self._alpha / 2)
        domain, sums = (unit.code, unit.reals, unit.ints, self._supplied), np.zeros(n)
        for part, k in self._tiles(pairs, n):
            m = 2 * k * n
            self._draw(
                jump_table, balls.shifts[tiles.JUMP], offsets[0, part], lengths, self._slopes
            )
            tiles.scatter(*balls[:2], balls.turns, directions[part], lengths, points)
            unit.supply(points[:, :m], self._supplied)
            measure_depth(*domain, m, points, self._stack, self._scratch)
            tables.look_up(power_table, m, depths, cells, powers)
            pieces.locate(m, points, *lattice, cells)
            pieces.evaluate(m, points, depths, powers, cells, slots, rows, found)
            if fit.corrections is not None:
                pieces.locate(m, points, *fit.corrections.lattice, cells)
                pieces.add_cells(m, cells, fit.corrections.averages, found)
            outside = cells[: tiles.leave(m, depths, self._eps, found, cells)]
            if len(outside) and self._g.constant is None:
                exterior = self._g_at(outside)
                found.put(outside, exterior)
                if self.terms is not None:
                    self._note(exterior * self._weights[: k * n].take(outside, mode="wrap"), 1)
            tiles.gather(k, found, self._weights, bases, sums)
            yield None
        return sums / (2 * pairs)

    def _sources(
        self, balls: _Drawn, jumps: int, spots: Spots | None
    ) -> Generator[None, None, Floats]:
        """ζ·r^α × the mean of f. Points drawn on the spots take most of what lies there."""
        pairs, scaling, n = -(-jumps // _JUMPS_PER_SOURCE), self._unit.scaling, len(balls.radii)
        (directions, offsets), lengths, roots = rule(self._dim, pairs), self._lengths, self._spare
        centres = scaling.centre[:, None] + scaling.scale * balls.centres
        radii, (zeros, sums) = scaling.scale * balls.radii, np.zeros((2, n))
        root_table, beta_table = (
            laws.root_table(self._alpha),
            laws.beta_table(self._alpha, self._dim),
        )
        for part, k in self._tiles(pairs, n):
            self._draw(root_table, balls.shifts[tiles.ROOT], offsets[0, part], roots)
            self._draw(beta_table, balls.shifts[tiles.BETA], offsets[1, part], lengths)
            np.minimum(lengths[: k * n] * roots[: k * n], 1.0, out=lengths[: k * n])
            tiles.scatter(centres, radii, balls.turns, directions[part], lengths, self._points)
            found = self._f_at(points := self._points[:, : 2 * k * n].T)
            if spots is not None:
                other = spots.density(writable(scaling.inward(points).T))
                on = np.flatnonzero(other)
                usual = self._usual(lengths[on % (k * n)], balls.radii[on % n])
                found[on] *= usual / (usual + other[on])
            self._note(found.reshape(-1, n), jumps / pairs, balls.weights)
            tiles.gather(k, found, self._weights, zeros, sums)
            yield None
        return balls.weights * sums / (2 * pairs)

    def _spot_sources(
        self, balls: _Drawn, jumps: int, spots: Spots
    ) -> Generator[None, None, Floats]:
        """The rest of that mean. Either kind of point counts by its share of the two densities."""
        pairs, dim, n = -(-jumps // _JUMPS_PER_SPOT_POINT), self._dim, len(balls.radii)
        zeros, sums = np.zeros((2, n))
        for part, k in self._tiles(pairs, n):
            steps = np.add.outer([0, pairs], np.arange(part.start, part.stop)).reshape(-1, 1)
            strides = np.array([0.5 / pairs, *_STRIDES[:dim]])[:, None, None]
            uniforms = (balls.shifts[: dim + 1, None] + 0.5) * 2.0**-32 + strides * steps
            points = spots.draw((uniforms - np.floor(uniforms)).reshape(dim + 1, -1))
            gaps = points.reshape(dim, -1, n) - balls.centres[:, None]
            shares, found = (np.sqrt(sum(gaps * gaps)) / balls.radii).ravel(), np.zeros(2 * k * n)
            if len(on := np.flatnonzero(shares < 1)):
                points, usual = points.take(on, 1), self._usual(shares[on], balls.radii[on % n])
                found[on] = self._f_at(self._unit.scaling.outward(points.T))
                found[on] *= usual / (usual + spots.density(points))
            self._note(found.reshape(-1, n), jumps / pairs, balls.weights)
            tiles.gather(k, found, np.ones(k * n), zeros, sums)
            yield None
        return balls.weights * sums / (2 * pairs)

    def _usual(self, shares: Floats, radii: Floats) -> Floats:
        return usual_density(shares, radii, self._alpha, self._dim)

    def _draw(
        self, table: Floats, shifts: Array, offsets: Array, out: Floats, slopes: Floats = _EVEN
    ) -> None:
        uniforms, scratch = self._scratch[:2]
        tiles.spread(len(shifts), shifts, offsets, slopes, uniforms, self._weights)
        tables.sample(table, len(shifts) * len(offsets), uniforms, scratch, out)

    def _f_at(self, points: Floats) -> Floats:
        return writable(self._f.finite(points))  # type: ignore[no-any-return]

    def _g_at(self, places: Array) -> Floats:
        unit = self._unit
        tiles.pick(places, self._points, unit.scaling.centre, unit.scaling.scale, self._exits)
        points = self._exits[:, : len(places)].T
        if len(near := np.flatnonzero(self._stack[0].take(places) > -unit.nudge / 2)):
            outside = step_outside(unit, self._points[:, places[near]].T)[0]
            points[near] = unit.scaling.outward(outside)
        return self._g.finite(points)

    def _note(self, terms: Floats, times: float, factors: Floats | float = 1.0) -> None:
        if self.terms is not None:
            with np.errstate(over="ignore"):
                sizes = np.abs(terms * factors)
                self.terms[:2] += times * sizes.sum(), times * (sizes * sizes).sum()

    def _tiles(self, pairs: int, balls: int) -> Iterator[tuple[slice, int]]:
        """Which of each ball's pairs a tile has, and how many."""
        size = _TILE // (2 * balls)
        for first in range(0, pairs, size):
            if self._stopped.is_set():
                raise CancelledError
            count = min(size, pairs - first)
            yield slice(first, first + count), count
