"""What all equations share, and how other code reads what one declares."""

import numbers
from collections.abc import Mapping, Sized
from dataclasses import MISSING, field, fields
from types import MappingProxyType
from typing import Any, ClassVar, NamedTuple, Protocol, TypeVar

from .. import _checks as check
from .._domains import Domain, as_domain
from .._formula import Formula, FormulaError
from .._functions import Function, constant_value
from .parameters import Parameter, checked_parameters, parameters_in

Given = float | str | Function
Taken = TypeVar("Taken", contravariant=True)
Held = TypeVar("Held", covariant=True)


class Converted(Protocol[Taken, Held]):
    """For type checkers: a field that is given as one type, and then holds another."""

    def __set__(self, instance: object, value: Taken) -> None: ...
    def __get__(self, instance: object, owner: object = None) -> Held: ...


Parameters = Converted[Mapping[str, Parameter | float] | None, Mapping[str, Parameter]]


class Slot(NamedTuple):
    """One of an equation's functions. It may be None if that is its default."""

    name: str
    default: float | None
    description: str
    feeds_walks: bool  # False for one that is only compared with


def function(
    default: float | None, description: str, *, feeds_walks: bool = True, **options: Any
) -> Any:
    """Declares a field of an equation as one of its functions."""
    return field(
        default=default, hash=False, metadata={Slot: (default, description, feeds_walks)}, **options
    )


def parameters() -> Any:
    """Declares the field `parameters`."""
    return field(default=None, hash=False)


class Equation:
    """The base of frozen dataclasses such as `Problem`.

    Their fields are `domain`, `parameters`, functions declared with `function`, and plain numbers,
    of which `alpha` is one. Pickles, files, scripts and resuming iterate over these fields.
    """

    __dataclass_fields__: ClassVar[dict[str, Any]]
    # For each component of a point's result, the names of its source and of its exterior data.
    _components: ClassVar[tuple[tuple[str, str], ...]]
    _has_time: ClassVar[bool] = False
    # Functions that stored formats leave out at their default, as they did before these existed.
    _added_later: ClassVar[tuple[str, ...]] = ()

    domain: Domain
    alpha: float
    parameters: Parameters

    def __post_init__(self) -> None:
        held, slots = vars(self), function_slots(self)
        held["domain"] = as_domain(self.domain)
        if not isinstance(self.domain, Domain):
            raise ValueError(
                f"domain must be a domain such as Ball(), not {check.shown(self.domain)}."
            )
        if held["parameters"] is None:
            held["parameters"] = parameters_in(held[slot.name] for slot in slots)
        held["parameters"] = MappingProxyType(checked_parameters(held["parameters"]))
        held["alpha"] = check.order(self.alpha)
        held.update({name: check.real(name, held[name]) for name in number_defaults(self)})
        for slot in slots:
            if held[slot.name] is not None or slot.default is not None:
                held[slot.name] = self._function(slot.name, held[slot.name])

    @property
    def dim(self) -> int:
        """The dimension n of the domain."""
        return self.domain.dim

    @property
    def _statement(self) -> str:
        """The equation in words, with LaTeX between dollar signs, for titles and notebooks."""
        return ""

    def explore(self, *, show: bool = True) -> str:
        """Open the dashboard on this problem.

        The first call starts a server that only this machine can reach. It ends with this Python
        process.

        Args:
            show: Whether to open a browser.

        Returns:
            The page's address, which a notebook shows as a link.

        Raises:
            ValueError: If the problem holds Python code, or is too large for the page or a link.
        """
        from .._display.explore import explore

        return explore(self, show=show)

    def _repr_latex_(self) -> str:
        from .._display.latex import problem_latex

        return problem_latex(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        from .._display.words import facts

        printer.text(f"{type(self).__name__}: {', '.join(facts(self).values())}")

    def __reduce__(self) -> tuple[Any, ...]:
        given = {each.name: getattr(self, each.name) for each in fields(self)}
        return _rebuild, (type(self), given | {"parameters": dict(self.parameters)})

    def _function(self, name: str, given: Given) -> Function:
        if isinstance(given, Formula):
            text = given.text  # read again, so that dataclasses.replace(alpha=…) reaches it
        elif isinstance(given, str):
            text = given
        elif callable(given):
            return given
        elif isinstance(given, numbers.Real):
            text = repr(check.real(name, given)).removesuffix(".0")
        else:
            raise ValueError(
                f"{name} must be a number, a formula or a function, not {check.shown(given)}."
            )
        values = {key: parameter.value for key, parameter in self.parameters.items()}
        try:
            return Formula(
                text, dim=self.dim, alpha=self.alpha, parameters=values, timed=self._has_time
            )
        except FormulaError as error:
            error.args = (f"In {name}: {error.args[0]}", *error.args[1:])
            raise


def _rebuild(equation: type[Equation], keywords: dict[str, Any]) -> Equation:
    return equation(**keywords)


def function_slots(equation: Equation | type[Equation]) -> list[Slot]:
    """The equation's functions, in the order of their declaration."""
    return [Slot(each.name, *each.metadata[Slot]) for each in fields(equation) if each.metadata]


def walk_functions(problem: Equation) -> dict[str, Function]:
    """The functions that walks evaluate, by their names."""
    slots = function_slots(problem)
    return {slot.name: getattr(problem, slot.name) for slot in slots if slot.feeds_walks}


def stated_functions(problem: Equation) -> dict[str, Function]:
    """The functions that files and scripts write, by their names."""
    stated = {}
    for name, default, *_ in function_slots(problem):
        given = getattr(problem, name)
        is_unused = name in problem._added_later and getattr(given, "text", None) == str(default)
        if given is not None and not is_unused:
            stated[name] = given
    return stated


def has_time(equation: Equation | type[Equation]) -> bool:
    """Whether its functions take the time, and a run needs `times`."""
    return equation._has_time


def needs_clock(problem: Equation) -> bool:
    """Whether its walks carry a clock and a weight. Plain, shared and traced walks have neither."""
    return has_time(problem) or has_potential(problem)


def has_potential(problem: Equation) -> bool:
    potential = getattr(problem, "c", None)
    return potential is not None and constant_value(potential) != 0


def operator_latex(problem: Equation) -> str:
    return r"(-\Delta)^{\alpha/2}\,u" + r" + c\,u" * has_potential(problem)


def number_defaults(equation: Equation | type[Equation]) -> dict[str, float | None]:
    """The equation's plain numbers, α first. None stands for no default."""
    return {
        each.name: None if each.default is MISSING else each.default
        for each in fields(equation)
        if each.type in (float, "float")
    }


def result_shape(problem: Equation, times: Sized | None = None) -> tuple[int, ...]:
    """The axes that `mean` and `stderr` have before those of the points."""
    if times is not None:
        return (len(times),)
    return (len(problem._components),) if len(problem._components) > 1 else ()


def sources(problem: Equation) -> list[tuple[str, Function]]:
    """For each component, the function that is scored inside the domain, with its name."""
    return [(name, getattr(problem, name)) for name, _ in problem._components]


def exteriors(problem: Equation) -> list[tuple[str, Function]]:
    """For each component, the function that is scored where a walk ends, with its name."""
    return [(name, getattr(problem, name)) for _, name in problem._components]
