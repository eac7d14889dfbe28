"""What all equations share."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from types import MappingProxyType
from typing import Any, ClassVar, Protocol, TypeVar

from .._base import checks as check
from .._base.arrays import Floats
from .._domains import Domain, as_domain
from .._formula import Formula, Table
from .._formula.field import INSIDE, OUTSIDE, Field, Function, as_function, parameters_in
from .declarations import Slot, function_slots, number_defaults
from .latex import problem_latex
from .parameters import Parameter, checked_parameters
from .words import facts

Given = float | str | Function
GivenVector = Sequence[float | str | Formula] | Given | Floats | None
Taken = TypeVar("Taken", contravariant=True)
Held = TypeVar("Held", covariant=True)


class Converted(Protocol[Taken, Held]):
    """For type checkers: a field that is given as one type, and then holds another."""

    def __set__(self, instance: object, value: Taken) -> None: ...
    def __get__(self, instance: object, owner: object = None) -> Held: ...


Parameters = Converted[Mapping[str, Parameter | float | Table] | None, Mapping[str, Any]]


class Equation:
    """The base of frozen dataclasses such as `Problem`.

    Their fields are `domain`, `parameters`, functions declared with `function`, and plain numbers,
    of which `alpha` is one. Pickles, files, scripts and resuming iterate over these fields.
    """

    __dataclass_fields__: ClassVar[dict[str, Any]]
    _has_time: ClassVar[bool] = False
    # Fields that stored formats leave out at their default, as they did before these existed.
    _added_later: ClassVar[tuple[str, ...]] = ()

    domain: Domain
    alpha: float
    f: Any
    g: Any
    c: Any
    drift: Any
    diffusivity: float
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
        check.real("diffusivity", check.positive("diffusivity", self.diffusivity), 1e-100, 1e100)
        held["_functions"] = {
            slot.name: self._field(slot)
            for slot in slots
            if held[slot.name] is not None or slot.default is not None
        }
        held.update({name: each.given for name, each in held["_functions"].items()})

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
        from .._cli.explore import explore

        return explore(self, show=show)

    def _repr_latex_(self) -> str:

        return problem_latex(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:

        printer.text(f"{type(self).__name__}: {', '.join(facts(self).values())}")

    def __reduce__(self) -> tuple[Any, ...]:
        given = {each.name: getattr(self, each.name) for each in fields(self)}
        return _rebuild, (type(self), given | {"parameters": dict(self.parameters)})

    def _field(self, slot: Slot) -> Field:
        name, dim, timed, vector = slot.name, self.dim, self._has_time, slot.vector
        values = {key: getattr(each, "value", each) for key, each in self.parameters.items()}
        scope = {"dim": dim, "alpha": self.alpha, "parameters": values, "timed": timed}
        given = as_function(getattr(self, name), name, vector=vector, **scope)
        place = OUTSIDE if name == "g" else INSIDE
        field = Field(given, name, dim, timed=timed, vector=vector, place=place)
        if vector and field.varies_in_time and not field.is_data:  # a callable that may take t
            field = Field(given, name, dim, vector=True) if field.may_omit_time else field
        if vector and field.varies_in_time:
            raise ValueError(
                f"{name} cannot depend on t, since one walk serves all times. Leave t out of it."
            )
        return field


def _rebuild(equation: type[Equation], keywords: dict[str, Any]) -> Equation:
    return equation(**keywords)
