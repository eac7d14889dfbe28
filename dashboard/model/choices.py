"""Everything that a visitor has chosen, as one immutable value. It is what a link holds."""

import dataclasses
import enum
import functools
import math
import operator
import re
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import fracsolver as fs
from fracsolver import _equations as equations
from fracsolver._domains import bounded_part
from fracsolver._equations.examples import (
    ALL_EXAMPLES,
    FURTHER_EXAMPLES,
    HEAT_EXAMPLES,
    SOLID_EXAMPLES,
)
from fracsolver._formula.field import components
from fracsolver._walks.process import Process

from . import checks as check
from . import exact, limits, parts
from .shapes import OWN, SHAPES, is_outside_example, shape_of_example

STEADY, HEAT = equations.STEADY, "heat"
# Eigenmodes need only a domain, α and a c of their own. They keep the steady formulas, unused.
MODES = "modes"
EVERY_EQUATION = (STEADY, HEAT, MODES)
MOMENTS = 32
# What the steady and the heat equation each have of their own, besides their `terms`.
_PER_EQUATION = ("example", "parameters", "end", "exact_for")
# Outside an obstacle, the steady equation has none of these.
_ONLY_INSIDE = {"f": "0", "c": "0", "drift": ""}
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


def _set_aside(raw: Any) -> dict[str, Any]:
    given = check.table("settings", 20, lambda value: value)(raw)
    return {
        name: (_FIELDS[name]["check"] if name in _PER_EQUATION else check.option)(value)
        for name, value in given.items()
    }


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
    # Whether the domain is all of space outside that shape.
    outside: bool = choice(False, check.flag, Affects.DOMAIN)
    # The equation's formulas and numbers that were typed; an empty `exact` stands for none. In a
    # change and in a link, each goes under its own name.
    terms: Mapping[str, Any] = choice({}, None, Affects.PROBLEM)
    parameters: Mapping[str, tuple[float, float, float]] = choice(
        {},
        check.table("parameters", limits.MAX_PARAMETERS, check.numbers("A parameter", 3)),
        Affects.PROBLEM,
    )
    # Uploaded values, by the names that formulas use for them.
    tables: Mapping[str, fs.Table] = choice(
        {}, check.table("tables", limits.MAX_PARAMETERS, check.values), Affects.PROBLEM
    )
    # Measured values of u as CSV, with semicolons between its lines.
    measured: str = choice("", check.measurements, Affects.VIEW)
    # Where the exact solution came from a file: the `exact.checksum` of that file's problem.
    exact_for: int | None = choice(None, _whole("A checksum", 0, 2**32), Affects.PROBLEM)
    # The `terms` and _PER_EQUATION choices of STEADY or HEAT, while the other one is shown.
    # Under MODES: the eigenmodes' c, or the steady one while eigenmodes are shown.
    set_aside: Mapping[str, Mapping[str, Any]] = choice(
        {}, check.table("equations", 3, _set_aside), Affects.VIEW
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

    # The plane that is shown, and the point in it where the drawn walks start. The offset is the
    # value of all other coordinates, or a point of the plane. In a change, a start with all n
    # coordinates sets the offset too.
    axes: tuple[int, int] = choice((0, 1), check.axes, Affects.SCENE | Affects.RUN)
    offset: float | tuple[float, ...] | None = choice(
        None, check.offset, Affects.SCENE | Affects.RUN
    )
    start: tuple[float, ...] | None = choice(None, check.point("The start point"), Affects.SCENE)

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
        defaults = self._usual_terms()
        names = equations.number_defaults(self._equation)
        return {name: self.terms.get(name, defaults[name]) for name in names if name != "alpha"}

    @property
    def unused(self) -> set[str]:
        """The functions that play no part now. What was typed for them is kept."""
        if self.equation == MODES:
            return {slot.name for slot in self.slots} - {"c"}
        return set(_ONLY_INSIDE) if self.outside and self.equation == STEADY else set()

    @property
    def is_edited(self) -> bool:
        """Whether the problem differs from the example in more than its domain and α."""
        compared = {slot.name for slot in self.slots if not slot.feeds_walks}
        is_other = self.equation not in (MODES, _equation_of(self.example))
        return is_other or bool(self.terms.keys() - compared - self.unused)

    def domain(self) -> fs.Domain:
        return _exterior(self.body()) if self.outside else self.body()

    def body(self) -> fs.Domain:
        """The bounded shape: the domain, or the obstacle."""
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
            return parts.sizes_of(dataclasses.replace(self, sizes={}).body())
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
        """The text of each function. An example's or file's exact solution must still hold."""
        example, given = ALL_EXAMPLES[self.example], self._usual_terms()
        solved = not self.is_edited and (
            _is_domain_of(self.example, self.domain())
            or (example.exact_on_any_domain and not self.outside)
        )
        texts, unused = {}, self.unused
        for slot in self.slots:
            text = given[slot.name] if slot.feeds_walks or solved else ""
            if slot.name not in unused:
                text = self.terms.get(slot.name, text)
            elif self.equation == STEADY:
                text = _ONLY_INSIDE[slot.name]
            texts[slot.name] = _in_dimension(text, self.dim) if slot.vector and text else text
        if self.exact_for is not None and self.exact_for != self._checksum(texts):
            texts["exact"] = ""
        return texts

    def _usual_terms(self) -> dict[str, Any]:
        """The example's formulas and numbers, or else the equation's defaults."""
        given = ALL_EXAMPLES[self.example].formulas(self.dim)
        numbers = equations.number_defaults(self._equation)
        texts = {slot.name: _text(given.get(slot.name, slot.default)) for slot in self.slots}
        if self.outside and texts.get("g") == "0":
            texts["g"] = "1"  # for the chance to meet the obstacle
        return texts | {name: given.get(name, default) for name, default in numbers.items()}

    def _checksum(self, formulas: Mapping[str, str]) -> int:
        values = {name: numbers[0] for name, numbers in self.parameters.items()}
        return exact.checksum(
            self.domain(), formulas, values | self.numbers | {"alpha": self.alpha}
        )

    def problem(self) -> fs.Problem:
        numbers = {name: fs.Parameter(*each) for name, each in self.parameters.items()}
        return self._equation(
            self.domain(),
            self.alpha,
            **{name: text for name, text in self.formulas().items() if text},
            **self.numbers,
            parameters=numbers | self._tables_in(self.terms),
        )

    def times(self) -> tuple[float, ...] | None:
        """The moments of the film, from 0 to the end time. None unless the equation has time."""
        if self.equation != HEAT:
            return None
        end, example, domain = self.end, HEAT_EXAMPLES.get(self.example), self.domain()
        if end is None and example and domain == example.domain(self.dim):
            end = example.end_time(self.alpha, self.dim)
        elif end is None:
            end = 2 * fs.ball_weight(self.alpha, self.dim) * _depth(domain) ** self.alpha
            end = float(f"{end / self.numbers['diffusivity']:.2g}")
        return tuple(end * (moment / (MOMENTS - 1)) for moment in range(MOMENTS))

    @functools.cached_property
    def can_share(self) -> bool:
        return self.dim <= 3 and Process(self.problem()).supports("share")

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
        follows = self._consequences(changes)
        if "exact" in typed:
            follows["exact_for"] = None
        result = dataclasses.replace(self, **follows | changes)
        terms = result._terms_with(typed)
        tables = result._tables_in(terms, *result.set_aside.values())
        return dataclasses.replace(result, terms=terms, tables=tables, **result._split_start())

    def with_usual_formulas(self) -> "Choices":
        return dataclasses.replace(self, terms={}, **_afresh(self.equation))

    def names_in_use(self) -> set[str]:
        """Those in what was typed, also for functions that are unused now."""
        return _names_in(self.terms, self.set_aside.get(MODES, {}))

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
            counts = f"{self.dim} coordinates, or the 2 in the slice" * (self.dim > 2)
            raise ValueError(f"The start point needs {counts or f'{self.dim} coordinates'}.")
        if isinstance(self.offset, tuple) and len(self.offset) != self.dim:
            raise ValueError(f"The offset needs one number, or {self.dim}.")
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

    def _tables_in(self, *terms: Mapping[str, Any]) -> dict[str, Any]:
        used = _names_in(*terms) if self.tables else ()
        return {name: table for name, table in self.tables.items() if name in used}

    def _split_start(self) -> dict[str, Any]:
        """A start with all n coordinates, as a point in the plane and the plane's offset."""
        point = self.start
        if point is None or len(point) != self.dim or self.dim <= max(2, *self.axes):
            return {}
        others = {value for axis, value in enumerate(point) if axis not in self.axes}
        offset = tuple(0.0 if axis in self.axes else value for axis, value in enumerate(point))
        return {
            "start": tuple(point[axis] for axis in self.axes),
            "offset": others.pop() if len(others) == 1 else offset,
        }

    def _swapped_formulas(self) -> dict[str, Any]:
        """Set this equation's own choices aside, and bring back the other's."""
        this, other = (HEAT, STEADY) if self.equation == HEAT else (STEADY, HEAT)
        own = {name: getattr(self, name) for name in _PER_EQUATION} | dict(self.terms)
        own = {name: value for name, value in own.items() if value != _afresh(this).get(name)}
        back = _afresh(other) | dict(self.set_aside.get(other, {}))
        return {name: back.pop(name) for name in _PER_EQUATION} | {
            "terms": back,
            "set_aside": _without_empty({this: own, MODES: self.set_aside.get(MODES)}),
        }

    def _swapped_potentials(self) -> dict[str, Any]:
        """Between the steady equation and eigenmodes."""
        own = {name: text for name, text in self.terms.items() if name == "c"}
        others = {name: text for name, text in self.terms.items() if name != "c"}
        return {
            "terms": others | dict(self.set_aside.get(MODES, {})),
            "set_aside": _without_empty({**self.set_aside, MODES: own}),
        }

    def _formulas_for(self, equation: str) -> dict[str, Any]:
        """The way between heat and eigenmodes leads through the steady equation."""
        follows: dict[str, Any] = {}
        if self.equation == MODES != equation:
            follows |= self._swapped_potentials()
        if (equation == HEAT) != (self.equation == HEAT):
            follows |= dataclasses.replace(self, **follows)._swapped_formulas()
        if equation == MODES != self.equation:
            follows |= dataclasses.replace(self, **follows)._swapped_potentials()
        return follows

    def _terms_with(self, typed: Mapping[str, Any]) -> dict[str, Any]:
        """Without those that are None, or that only repeat the example's formulas or a default."""
        checks: dict[str, check.Check] = {slot.name: check.text for slot in self.slots}
        checks |= {name: check.number(name, -1e100, 1e100) for name in self.numbers}
        if unknown := typed.keys() - checks.keys():
            known = ", ".join([*_FIELDS, *checks])
            raise ValueError(f"There is no setting {min(unknown)[:40]!r}. Known: {known}.")
        given = {**self.terms, **typed}
        terms = {name: checks[name](given[name]) for name in checks if given.get(name) is not None}
        compared = {slot.name for slot in self.slots if not slot.feeds_walks}
        usual = self._usual_terms()
        inside = dataclasses.replace(self, outside=False)._usual_terms() if self.outside else usual
        return {
            name: term
            for name, term in terms.items()
            if name in compared or not term == usual[name] == inside[name]
        }

    def _consequences(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        implied = _equation_of(changes["example"]) if "example" in changes else self.equation
        follows = self._formulas_for(changes.get("equation", implied))
        if "example" in changes:
            follows |= _afresh(implied) | {"terms": {}, "equation": implied}
            aside = follows.get("set_aside", self.set_aside)
            follows["set_aside"] = _without_empty({**aside, MODES: None})
            follows["shape"] = shape_of_example(changes["example"])
            follows |= {"outside": is_outside_example(changes["example"]), "measured": ""}
            follows["dim"] = min(self.dim, ALL_EXAMPLES[changes["example"]].max_dim)
            # In the plane its walks are so long that a sharp picture takes an hour.
            follows |= {"dim": 1} if changes["example"] == "double-well" else {}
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
        if changes.keys() & {"sizes", "axes", "outside"}:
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


def _afresh(equation: str) -> dict[str, Any]:
    first = next(iter(examples_of(equation)))
    return dict.fromkeys(_PER_EQUATION) | {"example": first, "parameters": {}}


def examples_of(equation: str) -> Mapping[str, fs.Example]:
    steady = {**fs.EXAMPLES, **SOLID_EXAMPLES, **FURTHER_EXAMPLES}
    return HEAT_EXAMPLES if equation == HEAT else steady


def _text(formula: Any) -> str:
    """A vector has commas between its components."""
    return (
        ", ".join(formula) if isinstance(formula, list) else "" if formula is None else str(formula)
    )


def _in_dimension(vector: str, dim: int) -> str:
    """Filled up with zeros, or without those that are too many."""
    parts = components(vector)
    if len(parts) == dim or set(parts[dim:]) - {"0"}:
        return vector
    return ", ".join((parts + ["0"] * dim)[:dim])


def _names_in(*terms: Mapping[str, Any]) -> set[str]:
    texts = " ".join(str(text) for each in terms for text in each.values())
    return set(re.findall(r"[^\W\d]\w*", texts))


def _without_empty(tables: Mapping[str, Any]) -> dict[str, Any]:
    return {name: table for name, table in tables.items() if table}


_exterior = functools.lru_cache(maxsize=16)(fs.Exterior)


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
    body, numbers = bounded_part(problem.domain), equations.numbers_in(problem.parameters)
    tables = {name: each for name, each in problem.parameters.items() if name not in numbers}
    tables |= {f"{name}_table": each.table for name, each in stated.items() if each.table}
    texts = {"exact": "", "drift": ""} | {
        name: f"{name}_table" if each.table else _text(each.stored) for name, each in stated.items()
    }
    changes: dict[str, Any] = {"equation": equation, "example": _afresh(equation)["example"]}
    changes |= {
        name: getattr(problem, name) for name in ("dim", *equations.number_defaults(problem))
    }
    changes["parameters"] = {name: dataclasses.astuple(each) for name, each in numbers.items()}
    changes |= {"outside": body is not problem.domain, "tables": tables}
    for name, example in examples_of(equation).items():
        if _is_domain_of(name, problem.domain):
            changes["shape"] = shape_of_example(name)
            formulas = {
                key: each
                for key, each in example.formulas(problem.dim).items()
                if key not in changes
            }
            if all(_text(formulas.get(key)) == texts.get(key, "0") for key in {*texts, *formulas}):
                return changes | {"example": name}
    if _is_domain_of("knot", body):  # which a link holds only by its name
        changes["shape"] = "knot"
    changes |= texts | ({} if "shape" in changes else {"outline": body})
    if texts["exact"]:
        posed = Choices().changed(**changes)
        changes["exact_for"] = posed._checksum(posed.formulas())
    return changes
