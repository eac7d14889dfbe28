"""A problem in a few short phrases, for titles and notebooks."""

import re
from typing import Any

from .._base.arrays import Floats
from .._base.numbers import raised, signed, symbol
from .._domains import (
    Annulus,
    Ball,
    Box,
    Difference,
    Domain,
    Exterior,
    Intersection,
    Polygon,
    Union,
)
from .._formula import Field, Formula
from .declarations import function_slots, stated_functions, stated_numbers, walk_functions
from .parameters import numbers_in

LONGEST = 60
_OPERATORS: dict[type, str] = {Union: " ∪ ", Intersection: " ∩ ", Difference: " \\ "}


def facts(problem: Any) -> dict[str, str]:
    """Phrases such as "α = 1.2", each under the name of what it states."""
    stated = {name: number_text(value) for name, value in stated_numbers(problem).items()}
    stated |= {"dim": str(problem.dim), "domain": domain_text(problem.domain)}
    used: set[str] = set()
    written = re.findall(r"[A-Za-z]+\d*", problem._statement.replace("_0", "0"))
    functions = stated_functions(problem)
    for slot in function_slots(problem):
        function = functions.get(slot.name)
        # The equation is written without a term such as c u while that is zero.
        if slot.feeds_walks and function and (slot.name in written or not function.is_zero):
            stated[slot.name] = function_text(function)
            used |= function.names
    parameters = numbers_in(problem.parameters).items()
    stated |= {name: number_text(each.value) for name, each in parameters if name in used}
    return {
        name: f"{'Ω' if name == 'domain' else symbol(name)} = {text}"
        for name, text in stated.items()
    }


def varying_data(problem: Any) -> str:
    """The names of the functions that are not constant, such as "u0 or c"; empty if none."""
    functions = walk_functions(problem).items()
    return " or ".join(name for name, each in functions if each.constant is None)


def number_text(value: float, digits: int = 4) -> str:
    return signed(value + 0.0, ".0f" if 10**digits <= abs(value) < 1e9 else f".{digits}g")


def point_text(point: Floats) -> str:
    shown = [number_text(each) for each in point[:4]]
    return f"({', '.join(shown + ['…'] * (len(point) > 4))})"


def function_text(function: Field) -> str:
    if texts := [_formula_text(each) for each in function.formulas]:
        return texts[0] if len(texts) == 1 else _short(f"({', '.join(texts)})")
    if function.table:
        return "a table"
    name = getattr(function.given, "__name__", "")
    return f"{_short(name)}(x)" if name.isidentifier() else "a Python function"


def _formula_text(function: Formula) -> str:
    text = " ".join(function.text.split()).replace("**", "^")
    text = re.sub(r"\^(\d+)(?![\w.^])", lambda power: raised(power[1]), text)
    text = re.sub(r"(?<![A-Za-z_])gamma\(", "Γ(", text)
    for name, sign in {"alpha": "α", "pi": "π", "theta": "θ"}.items():
        text = re.sub(rf"(?<![A-Za-z_]){name}(?![A-Za-z_0-9])", sign, text)
    text = text.replace("-", "−").replace("*", "·").replace("<=", "≤").replace(">=", "≥")
    if len(text) > LONGEST and function.constant is not None:
        return number_text(function.constant)
    return _short(text)


def domain_text(domain: Domain) -> str:
    text = _shape_text(domain)
    if len(text) <= 1.5 * LONGEST:
        return text
    parts = getattr(domain, "parts", ())
    return type(domain).__name__.lower() + (f" of {len(parts)} shapes" if parts else "")


def _shape_text(domain: Domain) -> str:
    if isinstance(domain, Ball | Annulus):
        around = f" around {point_text(domain.center)}" if domain.center.any() else ""
        if isinstance(domain, Annulus):
            inner, outer = number_text(domain.inner), number_text(domain.outer)
            return f"annulus of radii {inner} and {outer}{around}"
        if domain.dim > 1:
            kind = "disk" if domain.dim == 2 else "ball"
            return f"{kind} of radius {number_text(domain.radius)}{around}"
    if isinstance(domain, Ball | Box):
        ends = zip(domain.lower, domain.upper, strict=True)
        sides = [f"({number_text(low)}, {number_text(high)})" for low, high in ends]
        is_cube = len(sides) > 1 and len(set(sides)) == 1
        return sides[0] + raised(len(sides)) if is_cube else " × ".join(sides)
    if isinstance(domain, Exterior):
        return f"outside [{domain_text(domain.obstacle)}]"
    if isinstance(domain, Polygon):
        holes = len(domain.holes)
        more = f" and {holes} hole{'s' * (holes > 1)}" if holes else ""
        return f"polygon with {len(domain.vertices):,} vertices{more}"
    if isinstance(domain, Union | Intersection | Difference):
        return _OPERATORS.get(type(domain), ", ").join(
            f"[{_shape_text(part)}]" if hasattr(part, "parts") else _shape_text(part)
            for part in domain.parts
        )
    return repr(domain)


def _short(text: str) -> str:
    return text if len(text) <= LONGEST else text[: LONGEST - 2].rstrip(" ,") + " …"
