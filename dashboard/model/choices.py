"""Everything that a visitor has chosen, as one immutable value. It is what a link holds."""

import dataclasses
import enum
import functools
import math
import operator
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import fracsolver as fs
from fracsolver import _equations as equations
from fracsolver._examples import ALL_EXAMPLES, HEAT_EXAMPLES, SOLID_EXAMPLES

from . import checks as check
from . import limits, parts
from .shapes import OWN, SHAPES, shape_of_example

STEADY, HEAT = equations.STEADY, "heat"
# Eigenmodes need only a domain and α. The steady problem's formulas wait meanwhile.
MODES = "modes"
EVERY_EQUATION = (STEADY, HEAT, MODES)
MOMENTS = 32
_EQUATIONS: Mapping[str, Any] = ChainMap(equations.EQUATIONS, {MODES: fs.Problem})


class Affects(enum.Flag):
    """What must be made anew when a choice changes. A new RUN or PROBLEM also ends a pause."""

    VIEW = 0
    RUN = enum.auto()
    PROBLEM = enum.auto()
    SCENE = enum.auto()
    DOMAIN = PROBLEM | SCENE


def choice(default: Any, checker: check.Check | None, affects: Affects = Affects.RUN) -> Any:
    """A field of Choices. It may be None if that is its default."""
    about = {"check": checker, "affects": affects, "optional": default is None}
    return dataclasses.field(default_factory=lambda: default, metadata=about)


def _whole(label: str, low: int, high: int) -> check.Check:
    return check.number(label, low, high, whole=True)


@dataclass(frozen=True)
class Choices:
    equation: str = choice(
        STEADY,
        check.one_of("The equation", _EQUATIONS),
        Affects.PROBLEM,
    )
    example: str = choice("ball", check.one_of("The example", ALL_EXAMPLES), Affects.PROBLEM)
    alpha: float = choice(
        1.2, check.number("α", limits.MIN_ALPHA, limits.MAX_ALPHA), Affects.PROBLEM
    )
    dim: int = choice(2, _whole("The dimension", 1, limits.MAX_DIM), Affects.DOMAIN)
    # A key of SHAPES with the `sizes` that differ from its own, or OWN for `outline`. That
    # is carried into `dim`, and takes the `sizes` that were set in a sweep.
    shape: str = choice("ball", check.one_of("The domain", [*SHAPES, OWN]), Affects.DOMAIN)
    sizes: Mapping[str, float] = choice(
        {},
        check.table("sizes", 6 * limits.MAX_PARTS, check.number("A size", -1e100, 1e100)),
        Affects.DOMAIN,
    )
    outline: fs.Domain | None = choice(None, check.domain, Affects.DOMAIN)
    # The equation's formulas and numbers that were typed; an empty `exact` stands for none. In a
    # change and in a link, each goes under its own name.
    terms: Mapping[str, Any] = choice({}, None, Affects.PROBLEM)
    parameters: Mapping[str, tuple[float, float, float]] = choice(
        {},
        check.table("parameters", limits.MAX_PARAMETERS, check.numbers("A parameter", 3)),
        Affects.PROBLEM,
    )

    # Of the heat equation's film. None stands for one that suits the problem.
    end: float | None = choice(None, check.number("The end time", 1e-12, 1e12))

    paths: int = choice(5000, _whole("The path count", 1, limits.MAX_PATHS))
    resolution: int = choice(
        128, _whole("The resolution", limits.MIN_RESOLUTION, limits.MAX_RESOLUTION)
    )
    seed: int = choice(1, _whole("The seed", 0, limits.MAX_SEED))
    eps: float | None = choice(None, check.number("ε", 1e-30, limits.MAX_SIZE))
    tol: float | None = choice(None, check.number("The tolerance", 1e-30, 1e30))
    share: bool = choice(True, check.flag)
    plain: bool = choice(False, check.flag)

    # The plane that is shown, and the point in it where the drawn walks start.
    axes: tuple[int, int] = choice((0, 1), check.axes, Affects.SCENE | Affects.RUN)
    offset: float | None = choice(
        None, check.number("The offset", -1e100, 1e100), Affects.SCENE | Affects.RUN
    )
    start: tuple[float, ...] | None = choice(
        None, check.numbers("The start point", 1, 2), Affects.SCENE
    )

    # The part of the plane that is zoomed into, as in `fs.Grid`.
    window: tuple[float, ...] | None = choice(None, check.numbers("The window", 2, 4))

    tab: str = choice("solve", check.text, Affects.VIEW)
    # The values of the tabs' own controls, under "tab.control".
    options: Mapping[str, Any] = choice(
        {}, check.table("options", limits.MAX_OPTIONS, check.option), Affects.VIEW
    )
    presenting: bool = choice(False, check.flag, Affects.VIEW)

    @property
    def _equation(self) -> Any:
        return _EQUATIONS[self.equation]

    @property
    def slots(self) -> list[equations.Slot]:
        """The equation's functions."""
        return equations.function_slots(self._equation)

    @property
    def numbers(self) -> dict[str, Any]:
        """The equation's numbers other than α."""
        defaults = equations.number_defaults(self._equation)
        return {name: self.terms.get(name, defaults[name]) for name in defaults if name != "alpha"}

    @property
    def is_edited(self) -> bool:
        """Whether the problem differs from the example in more than its domain and α."""
        compared = {slot.name for slot in self.slots if not slot.feeds_walks}
        is_other = self.equation not in (MODES, _equation_of(self.example))
        return is_other or bool(self.terms.keys() - compared)

    def domain(self) -> fs.Domain:
        if self.shape == OWN:
            assert self.outline is not None
            if self.dim == self.outline.dim and not self.sizes:
                return self.outline
            return _resized(self.outline, self.dim, tuple(self.sizes.items()))
        return _shaped(self.shape, self.dim, tuple(self.named_sizes().items()))

    def named_sizes(self) -> dict[str, float]:
        """Those of a domain that is one of SHAPES."""
        return {} if self.shape == OWN else {**SHAPES[self.shape].sizes, **self.sizes}

    def usual_sizes(self) -> dict[str, parts.Size]:
        """What `sizes` can set, with the values that hold otherwise."""
        if self.shape == OWN:
            return parts.sizes_of(dataclasses.replace(self, sizes={}).domain())
        return {
            name: parts.Size(name, size, (size / 2, 3 * size / 2), is_length=True)
            for name, size in SHAPES[self.shape].sizes.items()
        }

    @property
    def has_any_dimension(self) -> bool:
        if self.shape == OWN and self.outline is not None:
            return parts.has_any_dimension(self.outline)
        return SHAPES[self.shape].dim is None

    def formulas(self) -> dict[str, str]:
        """The text of each function. The example's exact solution counts only where it holds."""
        example = ALL_EXAMPLES[self.example]
        given = example.formulas(self.dim)
        solved = not self.is_edited and (
            example.exact_on_any_domain or _is_domain_of(self.example, self.domain())
        )
        texts = {}
        for name, default, _, feeds_walks in self.slots:
            text = given.get(name, default) if feeds_walks or solved else None
            texts[name] = self.terms.get(name, "" if text is None else str(text))
        return texts

    def problem(self) -> fs.Problem:
        return self._equation(
            self.domain(),
            self.alpha,
            **{name: text for name, text in self.formulas().items() if text},
            **self.numbers,
            parameters={name: fs.Parameter(*numbers) for name, numbers in self.parameters.items()},
        )

    def times(self) -> tuple[float, ...] | None:
        """The moments of the film, from 0 to the end time. None unless the equation has time."""
        if self.equation != HEAT:
            return None
        end, example, domain = self.end, HEAT_EXAMPLES.get(self.example), self.domain()
        if end is None and example and domain == example.domain(self.dim):
            end = example.end_time(self.alpha, self.dim)
        elif end is None:
            end = float(
                f"{2 * fs.ball_weight(self.alpha, self.dim) * _depth(domain) ** self.alpha:.2g}"
            )
        return tuple(end * (moment / (MOMENTS - 1)) for moment in range(MOMENTS))

    def method(self) -> dict[str, Any]:
        """The keywords of `fs.stream` that say how the field is sampled."""
        share = self.share and self.can_share
        return {"share": share, "sampler": "random" if self.plain else None, "times": self.times()}

    @functools.cached_property
    def can_share(self) -> bool:
        return self.dim <= 3 and not equations.needs_clock(self.problem())

    def as_changes(self) -> dict[str, Any]:
        """The changes that lead to these choices from any others."""
        names = [slot.name for slot in self.slots] + list(self.numbers)
        own = {name: getattr(self, name) for name in _FIELDS}
        # Older versions refuse a link with a name that they do not know, even without a value.
        named = [name for name in names if name in self.terms or name in ("f", "g", "exact")]
        return own | {name: self.terms.get(name) for name in named}

    def changed(self, **changes: Any) -> "Choices":
        """These changes with all that follows from them, unless the changes say otherwise.

        Each value is checked by itself; `check_together` does the rest.
        """
        typed = {name: changes.pop(name) for name in list(changes) if name not in _FIELDS}
        for name, value in changes.items():
            if value is not None or not _FIELDS[name]["optional"]:
                changes[name] = _FIELDS[name]["check"](value)
        result = dataclasses.replace(self, **{**self._consequences(changes), **changes})
        return dataclasses.replace(result, terms=result._terms_with(typed))

    def affected_by(self, other: "Choices") -> Affects:
        affected = Affects.VIEW
        for each in dataclasses.fields(self):
            if getattr(self, each.name) != getattr(other, each.name):
                affected |= each.metadata["affects"]
        return affected

    def check_together(self) -> None:
        if self.shape == OWN:
            if self.outline is None:
                raise ValueError("Draw or upload an outline to use a domain of your own.")
        elif (only := SHAPES[self.shape].dim) not in (None, self.dim):
            title = SHAPES[self.shape].title.lower()
            raise ValueError(
                f"The {title} exists in dimension {only} only. Choose another domain first."
            )
        elif unknown := self.sizes.keys() - SHAPES[self.shape].sizes.keys():
            raise ValueError(f"This domain has no size {min(unknown)[:40]!r}.")
        for size in self.named_sizes().values():
            check.bounded("A size", size, limits.MIN_SIZE, limits.MAX_SIZE)
        if self.dim > 1 and max(self.axes) >= self.dim:
            raise ValueError(f"The slice's axes must be among the first {self.dim}.")
        if self.start is not None and len(self.start) != min(self.dim, 2):
            raise ValueError(f"The start point needs {min(self.dim, 2)} coordinates.")
        if self.window is not None:
            lower, upper = (
                self.window[: len(self.window) // 2],
                self.window[len(self.window) // 2 :],
            )
            if len(lower) != min(self.dim, 2) or any(map(operator.ge, lower, upper)):
                raise ValueError("The window needs its lower corner, and then its upper one.")
        if self.resolution**2 * self.dim > limits.MAX_COORDINATES:
            most = math.isqrt(limits.MAX_COORDINATES // self.dim)
            raise ValueError(
                f"In dimension {self.dim} the resolution can be at most {most}. Lower one of them."
            )

    def _terms_with(self, typed: Mapping[str, Any]) -> dict[str, Any]:
        """Without those that are None, or that only repeat the example's formulas or a default."""
        checks: dict[str, check.Check] = {slot.name: check.text for slot in self.slots}
        checks |= {name: check.number(name, -1e100, 1e100) for name in self.numbers}
        if unknown := typed.keys() - checks.keys():
            known = ", ".join([*_FIELDS, *checks])
            raise ValueError(f"There is no setting {min(unknown)[:40]!r}. Known: {known}.")
        given = {**self.terms, **typed}
        terms = {name: checks[name](given[name]) for name in checks if given.get(name) is not None}
        originals = ALL_EXAMPLES[self.example].formulas(self.dim)
        for slot in self.slots:
            if slot.feeds_walks and terms.get(slot.name, ()) == originals.get(slot.name):
                del terms[slot.name]
        defaults = equations.number_defaults(self._equation)
        return {name: term for name, term in terms.items() if term != defaults.get(name)}

    def _consequences(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        follows: dict[str, Any] = {}
        afresh: dict[str, Any] = {"terms": {}, "parameters": {}, "end": None}
        if "equation" in changes and (changes["equation"] == HEAT) != (self.equation == HEAT):
            follows |= afresh | {"example": _first_example(changes["equation"])}
        if "example" in changes:
            follows |= afresh | {"equation": _equation_of(changes["example"])}
            follows["shape"] = shape_of_example(changes["example"])
            follows["dim"] = min(self.dim, ALL_EXAMPLES[changes["example"]].max_dim)
        if changes.get("outline") is not None:
            follows |= {"shape": OWN, "dim": changes["outline"].dim}
        shape = changes.get("shape", follows.get("shape"))
        if shape is not None:
            follows |= {"sizes": {}, "start": None, "offset": None}
            if shape != OWN:
                follows["outline"] = None
                follows |= {"dim": SHAPES[shape].dim} if SHAPES[shape].dim else {}
        if changes.get("dim", follows.get("dim", self.dim)) != self.dim:
            follows |= {"axes": (0, 1), "offset": None, "start": None}
        if changes.keys() & {"sizes", "axes"}:
            follows |= {"offset": None, "start": None}
        if "start" in follows:
            follows["window"] = None
        if changes.get("plain"):
            follows["share"] = False
        if changes.get("share"):
            follows["plain"] = False
        return follows


_FIELDS = {each.name: each.metadata for each in dataclasses.fields(Choices) if each.name != "terms"}


def names_of_choices() -> set[str]:
    """All that a change or a link can set."""
    return _FIELDS.keys() | equations.equation_keys()


def _equation_of(example: str) -> str:
    return HEAT if example in HEAT_EXAMPLES else STEADY


def _first_example(equation: str) -> str:
    return next(iter(examples_of(equation)))


def examples_of(equation: str) -> Mapping[str, fs.Example]:
    return HEAT_EXAMPLES if equation == HEAT else {**fs.EXAMPLES, **SOLID_EXAMPLES}


def _is_domain_of(example: str, domain: fs.Domain) -> bool:
    # The knot takes a moment to make, so it is compared only with meshes.
    if (example in SOLID_EXAMPLES) != isinstance(domain, fs.Mesh):
        return False
    fits = SHAPES[shape_of_example(example)].dim in (None, domain.dim)
    return fits and domain == ALL_EXAMPLES[example].domain(domain.dim)


@functools.lru_cache(maxsize=64)
def _depth(domain: fs.Domain) -> float:
    return float(domain.distance(domain.deep_point()))


@functools.lru_cache(maxsize=64)
def _shaped(shape: str, dim: int, sizes: tuple[tuple[str, float], ...]) -> fs.Domain:
    return SHAPES[shape].build(dim, **dict(sizes))


@functools.lru_cache(maxsize=64)
def _resized(outline: fs.Domain, dim: int, sizes: tuple[tuple[str, float], ...]) -> fs.Domain:
    return parts.resized(outline, dim, dict(sizes))


def changes_for(problem: fs.Problem) -> dict[str, Any]:
    """The changes that pose a problem read from a file, as an example and a shape if it is one."""
    stated, equation = equations.stated_functions(problem), equations.key_of(problem)
    texts = {"exact": ""} | {name: getattr(each, "text", "") for name, each in stated.items()}
    changes: dict[str, Any] = {"equation": equation, "example": _first_example(equation)}
    changes |= {
        name: getattr(problem, name) for name in ("dim", *equations.number_defaults(problem))
    }
    changes["parameters"] = {
        name: (number.value, number.low, number.high) for name, number in problem.parameters.items()
    }
    for name, example in examples_of(equation).items():
        if _is_domain_of(name, problem.domain):
            changes["shape"] = shape_of_example(name)
            formulas = example.formulas(problem.dim)
            if all((formulas.get(key) or "") == texts.get(key, "0") for key in {*texts, *formulas}):
                return changes | {"example": name}
    if _is_domain_of("knot", problem.domain):  # which a link holds only by its name
        changes["shape"] = "knot"
    return changes | texts | ({} if "shape" in changes else {"outline": problem.domain})
