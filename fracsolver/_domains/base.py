"""What every domain can do, and the booleans that combine domains."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.arrays import Array, Floats, frozen
from .data_form import stored_as
from .scaling import Scaling
from .seams import without_seams
from .tree import AllOf, AnyOf, Tree, complement
from .unit import UnitDomain

MAX_PARTS = 1000
# The polygons of a union are merged before any walk, so they count as one part.
MAX_POLYGONS = 20_000
MAX_NESTING = 100
# In higher dimensions a search can miss the inside of a good domain.
_SEARCHABLE_DIM = 4


class Domain(ABC):
    """An open set, bounded unless it is an `Exterior`: the base class of all domains.

    Domains are immutable and equal by value. `a | b`, `a & b` and `a - b` give their `Union`,
    `Intersection` and `Difference`.

    Attributes:
        lower: The lower corner of the bounding box.
        upper: Its upper corner.
        notes: Sentences about what `read_domain` mended or found doubtful, in this domain or its
            parts. They have no say in equality.

    Example:
        >>> plate = fs.Box([-2, -1], [2, 1]) - fs.Ball(radius=0.5)
        >>> plate.contains([[0, 0], [1, 0]]).tolist()
        [False, True]
    """

    lower: Floats
    upper: Floats
    notes: tuple[str, ...] = ()
    _is_bounded = True
    _shape_count = 1
    _polygon_count = _nesting = 0

    @property
    def dim(self) -> int:
        """The dimension n."""
        return len(self.lower)

    def distance(self, points: ArrayLike) -> Floats:
        """How far inside the points are.

        Args:
            points: Coordinates, of shape (…, n).

        Returns:
            An array of shape (…). Inside it is positive: the distance to the boundary, or a
            lower bound of it. Elsewhere it is zero or negative.
        """
        given = check.points("points", points, self.dim)
        inward = np.clip(self._scaling.inward(given.reshape(-1, self.dim)), -1e100, 1e100)
        return (self._unit.depth(inward) * self._scaling.scale).reshape(given.shape[:-1])

    def contains(self, points: ArrayLike) -> Array:
        """Whether each point is inside. A point on the boundary is not.

        Args:
            points: Coordinates, of shape (…, n).

        Returns:
            Booleans, of shape (…).
        """
        return self.distance(points) > self._nudge * self._scaling.scale / 16

    def deep_point(self) -> Floats:
        """A point well inside, found by a search that gives the same point each time.

        Returns:
            Its n coordinates.
        """
        point, depth = self._deepest
        if depth <= 0:
            raise ValueError(
                "No point was found inside the domain. It may be empty: check its parts."
            )
        return point.copy()

    def __or__(self, other: "Domain") -> "Domain":
        return Union(self, other)

    def __and__(self, other: "Domain") -> "Domain":
        return Intersection(self, other)

    def __sub__(self, other: "Domain") -> "Domain":
        return Difference(self, other)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Domain) and self._value == other._value

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._arguments(), {"notes": self.notes} if self.notes else None

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A domain cannot be changed. Make a new {type(self).__name__}.")

    @abstractmethod
    def _arguments(self) -> tuple[Any, ...]:
        """What the constructor needs to make this domain again."""

    @abstractmethod
    def _tree(self, scaling: Scaling) -> Tree:
        """The domain's shapes, in the unit coordinates of the whole that it is a part of."""

    def _unit_from(self, tree: Tree) -> UnitDomain:
        """`tree` is the domain's own, without seams."""
        return UnitDomain(tree, self._scaling, self._nudge, self._reach / self._scaling.scale)

    def _hints(self, rng: np.random.Generator, count: int) -> Floats:
        """Points of which some are likely to be inside."""
        scattered = rng.uniform(self.lower, self.upper, (count, self.dim))
        return np.vstack([self._scaling.centre, scattered])

    def _check_subtractable(self) -> None:
        """Raise unless the depth also bounds the distance from outside."""
        return

    def _set(self, lower: Floats, upper: Floats, **fields: object) -> None:
        """Check and store the bounding box, and store the other attributes."""
        sides, reach = upper - lower, np.maximum(np.abs(lower), np.abs(upper))
        if reach.max() > check.MAX_LENGTH or sides.max() < 1 / check.MAX_LENGTH:
            raise ValueError("A domain's lengths must lie between 1e-50 and 1e50. Use other units.")
        if sides.min() < 1e-12 * max(sides.max(), reach.max()):
            raise ValueError(
                "The domain is over 1e12 times thinner than its length or its distance from the "
                "origin, which double precision cannot resolve. Widen it or move it closer."
            )
        vars(self).update(fields, lower=frozen(lower), upper=frozen(upper))

    @functools.cached_property
    def _value(self) -> Hashable:
        return type(self), _hashable(self._arguments())

    @functools.cached_property
    def _hash(self) -> int:
        return hash(self._value)

    @functools.cached_property
    def _scaling(self) -> Scaling:
        return Scaling((self.lower + self.upper) / 2, float((self.upper - self.lower).max()) / 2)

    @functools.cached_property
    def _unit(self) -> UnitDomain:
        return _build_unit(self)

    @functools.cached_property
    def _nudge(self) -> float:
        """See `UnitDomain.nudge`."""
        thinnest = float((self.upper - self.lower).min()) / self._scaling.scale
        return max(min(1e-12, 1e-7 * thinnest), self._scaling.rounding)

    @functools.cached_property
    def _deepest(self) -> tuple[Floats, float]:
        return self._search(until=np.inf)

    def _search(self, until: float) -> tuple[Floats, float]:
        """A point and its depth: the best hint, moved at random until deeper than `until`."""
        rng = np.random.default_rng(0)
        points = self._hints(rng, max(256, 8192 // self.dim))
        for _ in range(40):
            depths = self.distance(points)
            # The first of equals, so that a centre wins over points as deep.
            best = int(np.argmax(depths >= depths.max() - 1e-9 * abs(depths.max())))
            if depths[best] > until:
                break
            sizes = np.append(0, np.geomspace(1e-10, 0.3, 127))[:, None] / np.sqrt(self.dim)
            moves = sizes * (self.upper - self.lower) * rng.standard_normal((128, self.dim))
            points, best = points[best] + moves, 0
        return points[best].copy(), float(depths.max())

    @property
    def _reach(self) -> float:
        """The radius of a ball about the bounding box's centre that holds the domain."""
        return float(np.linalg.norm(self.upper - self.lower)) / 2

    def _check_not_empty(self, remedy: str, *, surely_empty: bool = False) -> None:
        margin = self._nudge * self._scaling.scale
        searchable = self.dim <= _SEARCHABLE_DIM
        if surely_empty or (searchable and self._search(until=margin)[1] <= margin):
            raise ValueError(f"The domain is empty: no point was found inside it. {remedy}")


def with_notes(domain: Domain, notes: Iterable[str]) -> Domain:
    """An equal domain that also has these notes."""
    noted = object.__new__(type(domain))
    vars(noted).update(vars(domain), notes=tuple(dict.fromkeys((*domain.notes, *notes))))
    return noted


def is_geometry(value: object) -> bool:
    """Whether this is GeoJSON as Python data, or offers it as shapely's geometries do."""
    return hasattr(value, "__geo_interface__") or (isinstance(value, Mapping) and "type" in value)


def as_domain(value: Any) -> Any:
    """The domain of a geometry. Anything else comes back as it is, for the caller to check."""
    if isinstance(value, Domain) or not is_geometry(value):
        return value
    from .._files.shapes.reading import read_domain

    return read_domain(value)


def _hashable(value: Any) -> Hashable:
    if isinstance(value, tuple):
        return tuple(map(_hashable, value))
    if isinstance(value, np.ndarray):
        return (value + 0.0).tobytes()  # adding 0 turns −0 into 0
    return value if isinstance(value, Hashable) else id(value)


# Cached by value too, because a worker process unpickles the domain for each task.
@functools.lru_cache(maxsize=8)
def _build_unit(domain: Domain) -> UnitDomain:
    scaling = domain._scaling
    gap = max(1000 * min(domain._nudge, 1e-12), 4 * scaling.rounding)
    return domain._unit_from(without_seams(domain._tree(scaling), domain.dim, gap))


def unit_domain(domain: Domain) -> UnitDomain:
    """The domain in unit coordinates. Other packages use this, never its private attributes."""
    return domain._unit


class _Boolean(Domain):
    parts: tuple[Domain, ...]
    _symbol: str

    def _take(self, parts: tuple[Domain, ...], *, flatten: int) -> tuple[Domain, ...]:
        """Check and store the parts. Nested ones of this kind are unpacked, up to `flatten`."""
        parts = tuple(map(as_domain, parts))
        if not parts or not all(isinstance(part, Domain) for part in parts):
            raise ValueError(f"{type(self).__name__} takes domains, not {check.shown(parts)}.")
        if not all(part._is_bounded for part in parts):
            raise ValueError(
                "An Exterior cannot be a part of another domain. Combine the bounded shapes first: "
                "Exterior(a | b) is outside both, and b - a is the part of b outside a."
            )
        dims = sorted({part.dim for part in parts})
        if len(dims) > 1:
            raise ValueError(f"Only domains of one dimension can be combined; these have {dims}.")
        flat: list[Domain] = []
        for place, part in enumerate(parts):
            flat += part.parts if isinstance(part, type(self)) and place < flatten else [part]
        count, nesting = sum(p._shape_count for p in flat), 1 + max(p._nesting for p in flat)
        polygons = sum(part._polygon_count for part in flat)
        if isinstance(self, Union):
            count -= max(0, sum(p._polygon_count for p in flat if not p._nesting) - 1)
        if polygons > MAX_POLYGONS:
            raise ValueError(
                f"A domain may have {MAX_POLYGONS:,} polygons, not {polygons:,}. Use fewer."
            )
        if count > MAX_PARTS or nesting > MAX_NESTING:
            raise ValueError(
                f"A domain may have {MAX_PARTS:,} parts, nested {MAX_NESTING} deep; this one has "
                f"{count:,}, nested {nesting} deep. Use fewer, or an Implicit domain."
            )
        notes = tuple(dict.fromkeys(note for part in parts for note in part.notes))
        vars(self).update(parts=tuple(flat), notes=notes, _shape_count=count, _nesting=nesting)
        vars(self).update(_polygon_count=polygons)
        return self.parts

    def _arguments(self) -> tuple[Any, ...]:
        return self.parts

    def _hints(self, rng: np.random.Generator, count: int) -> Floats:
        share = max(1, count // len(self.parts))
        hints = [part._hints(rng, share) for part in self.parts]
        # In high dimensions random points miss the inside; these two lines often meet it.
        along = np.linspace(0, 1, 256)[:, None]
        first, last = self.parts[0]._scaling.centre, self.parts[-1]._scaling.centre
        lines = first + along * (last - first), self.lower + along * (self.upper - self.lower)
        return np.vstack([super()._hints(rng, count), *hints, *lines])

    def _check_subtractable(self) -> None:
        for part in self.parts:
            part._check_subtractable()

    def __repr__(self) -> str:
        return "(" + f" {self._symbol} ".join(map(repr, self.parts)) + ")"


@stored_as("union", parts="domains")
class Union(_Boolean):
    """`a | b`: the points in any of the parts. Where parts touch, the seam between them is inside.

    Args:
        *parts: Domains of one dimension, with up to 1,000 shapes in all. Up to 20,000 polygons
            count as one shape.

    Attributes:
        parts: As given, with unions replaced by their own parts.
    """

    _symbol = "|"

    def __init__(self, *parts: Domain) -> None:
        parts = self._take(parts, flatten=len(parts))
        lowers, uppers = np.array([(part.lower, part.upper) for part in parts]).swapaxes(0, 1)
        self._set(lowers.min(axis=0), uppers.max(axis=0))

    def _tree(self, scaling: Scaling) -> Tree:
        return AnyOf(tuple(part._tree(scaling) for part in self.parts))


@stored_as("intersection", parts="domains")
class Intersection(_Boolean):
    """`a & b`: the points in all of the parts.

    Args:
        *parts: Domains of one dimension that overlap.

    Attributes:
        parts: As given, with intersections replaced by their own parts.
    """

    _symbol = "&"

    def __init__(self, *parts: Domain) -> None:
        parts = self._take(parts, flatten=len(parts))
        lowers, uppers = np.array([(part.lower, part.upper) for part in parts]).swapaxes(0, 1)
        lower, upper = lowers.max(axis=0), uppers.min(axis=0)
        remedy = "The parts of an intersection must overlap."
        if (lower >= upper).any():
            raise ValueError(f"The domain is empty. {remedy}")
        self._set(lower, upper)
        first, last = parts[0], parts[-1]
        between = np.linalg.norm(first._scaling.centre - last._scaling.centre)
        self._check_not_empty(remedy, surely_empty=bool(between >= first._reach + last._reach))

    def _tree(self, scaling: Scaling) -> Tree:
        return AllOf(tuple(part._tree(scaling) for part in self.parts))


@stored_as("difference", parts="domains")
class Difference(_Boolean):
    """`a - b`: the first part without the others.

    Args:
        first: The domain to cut from.
        *removed: Domains of the same dimension, which must leave some of it.

    Attributes:
        parts: `first`, or its own parts if it is a difference; then the removed domains.
    """

    _symbol = "-"

    def __init__(self, first: Domain, *removed: Domain) -> None:
        parts = self._take((first, *removed), flatten=1)
        for part in parts[len(parts) - len(removed) :]:
            part._check_subtractable()
        self._set(parts[0].lower, parts[0].upper)
        kept, last = parts[0], parts[-1]
        covered = kept == last or bool(last.distance(kept._scaling.centre) >= kept._reach)
        self._check_not_empty("Remove a smaller part.", surely_empty=len(parts) > 1 and covered)

    def _tree(self, scaling: Scaling) -> Tree:
        first, *removed = (part._tree(scaling) for part in self.parts)
        return AllOf((first, *map(complement, removed)))
