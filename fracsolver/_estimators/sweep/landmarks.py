"""Where u may be largest, judged without walks from the domain's shape and the peaks of f and g."""

import functools
from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array, Floats
from ..._domains import Cover, Domain
from ..._equations import Equation, HeatProblem, Problem, field_of

_SCATTERED, _SOURCE_PEAKS, _ON_BOUNDARY = 48, 6, 32
_MOST_PROBES, _PROBE_COORDINATES = 4096, 1 << 16
_ASCENTS, _BOUNDARY_ROUNDS, _BISECTIONS = 6, 5, 28
Height = Callable[[Floats], Floats]


class Survey(NamedTuple):
    """What depends on the domain alone. The first of `spread` is its deepest point."""

    probes: Floats
    spread: Floats
    boundary: Floats


def landmarks(problem: Equation) -> Generator[None, None, tuple[Floats, Floats]]:
    """Points to start a search from, and the few among them that tell which ways to look."""
    domain = problem.domain
    probes, spread, boundary = _survey(domain)
    yield
    peaks = spread[:0]
    if isinstance(problem, Problem) and field_of(problem, "f").constant is None:
        peaks = yield from _source_peaks(domain, _height(problem, "f"), probes)
    if isinstance(problem, HeatProblem) and field_of(problem, "u0").constant is None:
        peaks = yield from _source_peaks(domain, _height(problem, "u0"), probes)
    if isinstance(problem, Problem) and field_of(problem, "g").constant is None:
        boundary = yield from _boundary_peak(domain, _height(problem, "g"), boundary)
    signposts = np.vstack([spread[:1], peaks[:2], boundary[:1]])
    # u peaks between a source and the middle of the domain.
    between = [share * signposts[1:] + (1 - share) * spread[0] for share in (0.3, 0.6, 0.9)]
    inner = np.vstack([spread, peaks, *between])
    return np.vstack([inner[domain.contains(inner)], boundary]), signposts


def apart(points: Floats, heights: Floats, gaps: Floats, count: int) -> Array:
    """The rows of the highest points, none of which is within the gap of a higher one."""
    rows: list[int] = []
    left = np.argsort(-heights, kind="stable")
    while len(left) and len(rows) < count:
        rows.append(best := left[0])
        left = left[np.linalg.norm(points[left] - points[best], axis=1) > gaps[best]]
    return np.array(rows, int)


@functools.lru_cache(maxsize=8)
def _survey(domain: Domain) -> Survey:
    rng, cover, dim = np.random.default_rng(0), Cover(domain), domain.dim
    drawn, kept = cover.draw(rng, min(_MOST_PROBES, _PROBE_COORDINATES // dim))
    # Formulas often peak at the origin.
    centres = np.vstack([domain.deep_point(), np.zeros(dim), cover.centres[:_SCATTERED]])
    hubs = centres[rng.integers(len(centres), size=len(drawn))]
    # In high dimensions uniform points all hug the boundary, so more are put nearer the centres.
    drawn_in = hubs + (drawn - hubs) * rng.random((len(drawn), 1))
    axes = rng.integers(min(dim, 3), size=len(drawn))
    hubs[np.arange(len(drawn)), axes] = rng.uniform(domain.lower[axes], domain.upper[axes])
    mixed = np.stack([drawn, drawn_in, hubs], axis=1).reshape(-1, dim) if dim > 2 else drawn[kept]
    everywhere = np.vstack([centres, mixed])
    inside = domain.contains(everywhere)
    probes = everywhere[inside]
    spread = np.vstack([centres[inside[: len(centres)]], _spread_out(domain, probes)])
    starts = probes[np.arange(_ON_BOUNDARY) % len(probes)]
    rays = rng.standard_normal(starts.shape)
    ends = starts + rays * ((domain.upper - domain.lower).max() / np.abs(rays).max(axis=1))[:, None]
    if not inside[1]:
        starts[0], ends[0] = centres[0], 0.0
    return Survey(probes, spread, _crossings(domain, starts, ends))


def _spread_out(domain: Domain, probes: Floats) -> Floats:
    """Deep points, each outside the others' balls so that every bulge has one; and random ones."""
    depths = domain.distance(probes)
    return np.vstack([probes[apart(probes, depths, depths, _SCATTERED // 2)], probes[-_SCATTERED:]])


def _height(problem: Equation, name: str) -> Height:
    def height(points: Floats) -> Floats:
        found = field_of(problem, name)(points)
        return np.where(np.isfinite(found), found, -np.inf)

    return height


def _source_peaks(domain: Domain, f: Height, probes: Floats) -> Generator[None, None, Floats]:
    """Steepest ascent from the highest probes. Only the first two climb in high dimensions."""
    dim, size = domain.dim, float((domain.upper - domain.lower).max())
    count = _SOURCE_PEAKS if dim <= 100 else 2
    peaks = probes[apart(probes, f(probes), np.full(len(probes), size / 10), count)]

    def inside_only(points: Floats) -> Floats:
        heights, inside = np.full(points.shape[:-1], -np.inf), domain.contains(points)
        if inside.any():
            heights[inside] = f(points[inside])
        return heights

    lengths = size * np.append(0, np.geomspace(1e-4, 1, 47))[:, None]
    for _ in range(_ASCENTS):
        nudged = []
        for first in range(0, dim, 64):
            nudges = 1e-6 * size * np.eye(min(64, dim - first), dim, first)
            nudged.append(inside_only(peaks[:, None] + nudges))
            yield
        with np.errstate(all="ignore"):
            slopes = np.nan_to_num(np.hstack(nudged) - f(peaks)[:, None], posinf=0, neginf=0)
            slopes = np.nan_to_num(slopes / np.abs(slopes).max(axis=1, keepdims=True))
        slopes /= np.linalg.norm(slopes, axis=1, keepdims=True).clip(1)
        line = peaks[:, None] + lengths * slopes[:, None]
        peaks = line[np.arange(len(peaks)), inside_only(line).argmax(axis=1)]
    return peaks[np.argsort(-f(peaks), kind="stable")]


def _boundary_peak(domain: Domain, g: Height, boundary: Floats) -> Generator[None, None, Floats]:
    """The boundary point of the largest g, by random moves of many sizes, as one row."""
    rng, size = np.random.default_rng(1), float((domain.upper - domain.lower).max())
    best = boundary[g(boundary).argmax()]
    for round_ in range(_BOUNDARY_ROUNDS):
        lengths = size * np.geomspace(0.03, 1, 64)[:, None] / 3**round_ / np.sqrt(domain.dim)
        moved = best + lengths * rng.standard_normal((len(lengths), domain.dim))
        inside = domain.contains(moved)
        starts = moved[inside] if inside.any() else _survey(domain).spread[:1]
        ends = np.vstack([best, moved[~inside]])
        rows = np.arange(max(len(starts), len(ends)))
        found = np.vstack(
            [best, _crossings(domain, starts[rows % len(starts)], ends[rows % len(ends)])]
        )
        best = found[g(found).argmax()]
        yield
    return best[None]


def _crossings(domain: Domain, inside: Floats, outside: Floats) -> Floats:
    """A point just outside the boundary, on the way from each inner point to its outer one."""
    for _ in range(_BISECTIONS):
        middle = (inside + outside) / 2
        within = domain.contains(middle)[:, None]
        inside, outside = np.where(within, middle, inside), np.where(within, outside, middle)
    return outside
