"""An inequality as the conditions that must all hold: polynomials of low degree, and the rest."""

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array, Floats
from .errors import FormulaError, error_at
from .names import Scope
from .parser import parse
from .program import Program
from .steps import Step, to_steps
from .tree import Node


class Conditions(NamedTuple):
    """They hold at x if `rest` does, and (1, y)ᵀ form (1, y) > 0 for each of `forms`.

    Here y = (x − centre) / scale, so that a small shape far from the origin loses no digits.
    `margin` is negative where `rest` holds, and small near there.
    """

    forms: list[Floats]
    rest: Callable[[Floats], Array] | None
    margin: Callable[[Floats], Floats] | None = None


def read_conditions(text: str, centre: Floats, scale: float) -> Conditions:
    if not isinstance(text, str):
        raise FormulaError(f"An inequality is text, such as 'r < 1', not {type(text).__name__}.")
    tree = _parsed(text, len(centre))
    forms, others = [], []
    for factor in _factors(tree):
        form = _form(text, factor, centre, scale)
        if form is None:
            others.append(factor)
        else:
            forms.append(form)
    if not others:
        return Conditions(forms, None)
    rest = Node("logic", 0, parts=tuple(others), operators=("and",))
    program = Program(to_steps(text, rest))
    return Conditions(forms, lambda points: program(points) > 0, _margin(text, rest))


def _margin(text: str, condition: Node) -> Callable[[Floats], Floats]:
    operator = condition.operators[0] if condition.operators else ""
    if condition.kind == "logic" or (condition.kind == "comparison" and condition.operators[1:]):
        terms = condition.parts if condition.kind == "logic" else _factors(condition)
        parts = [_margin(text, each) for each in terms]
        join = np.fmin if operator == "or" else np.maximum
        return lambda points: join.reduce([part(points) for part in parts])
    if condition.is_call("not"):
        opposite = _margin(text, condition.parts[0])
        return lambda points: -opposite(points)
    if condition.kind == "comparison" and operator[0] in "<>":
        sides = condition.parts if operator[0] == "<" else condition.parts[::-1]
        less, greater = (Program(to_steps(text, side)) for side in sides)
        return lambda points: less(points) - greater(points)
    program = Program(to_steps(text, condition))
    return lambda points: 0.5 - program(points)


def _parsed(text: str, dim: int) -> Node:
    try:
        tree = parse(text, Scope(text, dim, 1.0, {}))
    except FormulaError as error:
        if error.unknown_name is None:
            raise
        cause = (
            f"Unknown name {error.unknown_name!r}. An inequality has no parameters: write a number."
        )
        raise error_at(text, error.position, cause) from None
    if not tree.is_condition:
        raise error_at(text, len(text), "This is no inequality. Compare it, as in x^4 + y^4 < 1.")
    for node in _nodes(tree):
        if node.kind == "symbol" and node.label == "alpha":
            raise error_at(text, node.position, "A domain cannot depend on α. Write a number.")
    for node in _factors(tree):
        if node.operators == ("==",):
            raise error_at(text, node.position, "An equation has no inside. Write < or >.")
    return tree


def _nodes(tree: Node) -> Iterator[Node]:
    yield tree
    for part in tree.parts:
        yield from _nodes(part)


def _factors(tree: Node) -> Iterator[Node]:
    """The conditions that `and` or a chain joins."""
    if tree.kind == "logic" and tree.operators[0] == "and":
        for part in tree.parts:
            yield from _factors(part)
    elif tree.kind == "comparison":
        for operator, pair in zip(tree.operators, itertools.pairwise(tree.parts), strict=True):
            yield Node("comparison", tree.position, parts=pair, operators=(operator,))
    else:
        yield tree


def _form(text: str, condition: Node, centre: Floats, scale: float) -> Floats | None:
    """The form of a comparison of polynomials, or of a square root with a positive number."""
    if condition.kind != "comparison" or condition.operators[0][0] not in "<>":
        return None
    less, greater = (to_steps(text, part) for part in condition.parts)
    if condition.operators[0][0] == ">":
        less, greater = greater, less
    sides = [_polynomial(steps, centre, scale) for steps in _squared(less, greater, centre, scale)]
    if sides[0] is None or sides[1] is None:
        return None
    form = sides[1] - sides[0]
    varies = np.isfinite(form).all() and form[1:].any()
    return form / np.abs(form).max() if varies else None


def _squared(
    less: list[Step], greater: list[Step], centre: Floats, scale: float
) -> list[list[Step]]:
    """Both sides squared, if one is a length such as r or |x| and the other a positive number."""
    for order in 1, -1:
        length, (number, *more) = [less, greater][::order]
        if more or number.operation != "constant" or not 0 < number.value < 1e100:
            continue
        last, squared = length[-1], [Step("constant", value=number.value**2)]
        if last.operation in ("abs", "hypot"):
            steps = [*length[:-1], *(Step("*", (each, each)) for each in last.inputs)]
            total = [Step("+", (len(steps) - 2, len(steps) - 1))] * (last.operation == "hypot")
            return [steps + total, squared][::order]
        # A root has no value where its argument is negative, so the argument must never be.
        under = _polynomial(length[:-1], centre, scale) if last.operation == "sqrt" else None
        if under is not None and np.linalg.eigvalsh(under)[0] >= -1e-14 * np.abs(under).max():
            return [length[:-1], squared][::order]
    return [less, greater]


def _polynomial(steps: list[Step], centre: Floats, scale: float) -> Floats | None:
    """The symmetric form of what the steps compute, if that has a degree of at most 2."""
    one = np.eye(len(centre) + 1)[0]
    coordinates = np.column_stack([centre, scale * np.eye(len(centre))])
    forms: list[Floats] = []
    with np.errstate(all="ignore"):
        for step in steps:
            a, b, *_ = [*(forms[source] for source in step.inputs), one, one]
            if step.operation == "constant":
                form = np.outer(one, one) * step.value
            elif step.operation == "coordinate":
                form = np.outer(one, coordinates[int(step.value)])
            elif step.operation == "radius²":
                form = coordinates.T @ coordinates
            elif step.operation in ("+", "-", "negative"):
                form = -a if step.operation == "negative" else a + b * float(f"{step.operation}1")
            elif step.operation == "/" and _degree(b) == 0:
                form = a / b[0, 0]
            elif step.operation == "*" and 0 in (_degree(a), _degree(b)):
                form = a * b[0, 0] if _degree(b) == 0 else b * a[0, 0]
            elif step.operation == "*" and _degree(a) == _degree(b) == 1:
                form = np.outer(a[0] * (2 - one), b[0] * (2 - one))
            else:
                return None
            if not np.isfinite(form).all():
                return None
            forms.append((form + form.T) / 2)
    return forms[-1]


def _degree(form: Floats) -> int:
    return 2 if form[1:, 1:].any() else int(form[1:].any())
