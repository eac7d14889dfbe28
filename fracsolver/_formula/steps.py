"""A tree to a list of steps: constants folded, shorthands written out, nothing computed twice."""

import collections
import functools
import math
from collections.abc import Iterable
from typing import NamedTuple

from .errors import error_at
from .limits import MAX_CALLS, PARAMETER_RANGES
from .operations import VARIADIC
from .tree import Node
from .wide import Wide, fold

_RECIPROCALS = {"cot": "tan", "sec": "cos", "csc": "sin", "sech": "cosh", "coth": "tanh"}
_MAX_POWER_BY_PRODUCTS = 16
_ZERO, _ONE = Wide(0.0), Wide(1.0)

Value = Wide | int  # a constant, or the number of the step that computes it


class Step(NamedTuple):
    """An operation on earlier steps, or a "constant", a "coordinate" or the "radius²"."""

    operation: str
    inputs: tuple[int, ...] = ()
    value: float = 0.0  # the constant, the coordinate's index, or the columns that r leaves out


def to_steps(text: str, tree: Node, columns: int = 0) -> list[Step]:
    """The steps that the result needs, in order; the last one gives it.

    The time and the values of tables are more `columns`, after the last coordinate.
    """
    builder = _Builder(text, columns)
    result = builder.number_of(builder.value(tree))
    needed = {result}
    for number in range(result, -1, -1):
        if number in needed:
            needed.update(builder.steps[number].inputs)
    renumbered = {old: new for new, old in enumerate(sorted(needed))}
    kept = (builder.steps[number] for number in renumbered)
    return [step._replace(inputs=tuple(renumbered[i] for i in step.inputs)) for step in kept]


class _Builder:
    def __init__(self, text: str, columns: int) -> None:
        self.text, self.columns = text, columns
        self.calls = collections.Counter[str]()
        self.steps: list[Step] = []
        self.numbers: dict[tuple[str, tuple[int, ...], str], int] = {}

    def add(self, step: Step) -> int:
        key = (step.operation, step.inputs, repr(step.value))  # repr tells -0.0 from 0.0
        if key not in self.numbers:
            self.numbers[key] = len(self.steps)
            self.steps.append(step)
        return self.numbers[key]

    def number_of(self, value: Value) -> int:
        return self.add(Step("constant", value=float(value))) if isinstance(value, Wide) else value

    def apply(self, operation: str, *values: Value) -> Value:
        constants = [value for value in values if isinstance(value, Wide)]
        if len(constants) == len(values):
            return fold(operation, *constants)
        return self.add(Step(operation, tuple(map(self.number_of, values))))

    def value(self, node: Node) -> Value:
        if node.kind in ("coordinate", "table"):
            return self.add(Step("coordinate", value=node.value))
        if node.kind == "radius":
            return self.apply("sqrt", self.add(Step("radius²", value=float(self.columns))))
        if node.kind == "angle":
            return self.apply("atan2", *(self.add(Step("coordinate", value=i)) for i in (1, 0)))
        if not node.parts:
            return Wide(node.value)
        if node.kind == "sum":
            # Each term is added as it comes, so that a long sum needs few registers.
            return self.chain(node.operators, map(self.value, node.parts))
        values = list(map(self.value, node.parts))
        if node.kind == "call":
            self.check_limits(node, values)
            return self.call(node.label, values)
        if node.kind == "comparison":
            tests = map(self.comparison, node.operators, values, values[1:])
            return functools.reduce(functools.partial(self.apply, "*"), tests)
        if node.kind == "logic":
            truths = [self.truth(part, v) for part, v in zip(node.parts, values, strict=True)]
            return self.call("min" if node.operators[0] == "and" else "max", truths)
        if node.kind == "product" and "%" not in node.operators:
            return self.product(("*", *node.operators), values)
        return self.chain(node.operators, values)

    def check_limits(self, node: Node, values: list[Value]) -> None:
        name = "besselj" if node.label in ("j0", "j1") else node.label
        if name not in MAX_CALLS:
            return
        self.calls[name] += 1
        if self.calls[name] > MAX_CALLS[name]:
            cause = f"A formula may call {name} {MAX_CALLS[name]} times. Use fewer terms."
            raise error_at(self.text, node.position, cause)
        parameters = zip(node.parts[:-1], values, PARAMETER_RANGES[name], strict=False)
        for part, value, (low, high) in parameters:
            if isinstance(value, Wide) and not low <= float(value) <= high:
                cause = f"This parameter of {name} is {float(value):g}. Keep it in {low}…{high}."
                raise error_at(self.text, part.position, cause)

    def chain(self, operators: tuple[str, ...], values: Iterable[Value]) -> Value:
        rest = iter(values)
        result = next(rest)
        for operator, value in zip(operators, rest, strict=True):
            result = self.apply("mod" if operator == "%" else operator, result, value)
        return result

    def truth(self, node: Node, value: Value) -> Value:
        return value if node.is_condition else self.apply("where", value, _ONE, _ZERO)

    def comparison(self, operator: str, left: Value, right: Value) -> Value:
        if operator in (">", ">="):
            return self.apply(operator.replace(">", "<"), right, left)
        if operator == "!=":
            return self.apply("-", _ONE, self.apply("==", left, right))
        return self.apply(operator, left, right)

    def product(self, operators: tuple[str, ...], values: list[Value]) -> Value:
        """Constant factors are gathered, unless they are whole: floor(x/49) must jump at 49."""
        factors = list(zip(operators, values, strict=True))
        constants = [(operator, v) for operator, v in factors if isinstance(v, Wide)]
        if len(constants) < 2 or all(_is_small_integer(v) for _, v in constants):
            return self.chain(operators[1:], values)
        operators, ordered = zip(*sorted(factors, key=lambda f: isinstance(f[1], int)), strict=True)
        return self.chain(operators, [_ONE, *ordered])

    def call(self, name: str, values: list[Value]) -> Value:
        first = values[0]
        if name in VARIADIC:
            return functools.reduce(functools.partial(self.apply, name), values)
        if name in _RECIPROCALS:
            return self.apply("/", _ONE, self.apply(_RECIPROCALS[name], first))
        if name in ("j0", "j1"):
            return self.apply("besselj", Wide(float(name[1])), first)
        if name == "sinc":
            angle = self.apply("*", Wide(math.pi), first)
            return self.apply(
                "where", first, self.apply("/", self.apply("sin", angle), angle), _ONE
            )
        if name == "clip":
            return self.apply("min", self.apply("max", first, values[1]), values[2])
        if name == "ceil":
            return self.apply("negative", self.apply("floor", self.apply("negative", first)))
        if name == "sign":
            side = self.apply("-", self.apply("<", _ZERO, first), self.apply("<", first, _ZERO))
            return self.apply("where", first, side, _ZERO)
        if name == "heaviside":
            return self.apply("where", first, self.apply("<", _ZERO, first), values[1])
        if name == "realpow":
            phase = self.apply("where", self.apply("<", first, _ZERO), self.cos_pi(values[1]), _ONE)
            return self.apply("*", self.power(self.apply("abs", first), values[1]), phase)
        if name == "not":
            return self.apply("where", first, _ZERO, _ONE)
        if name == "where" and isinstance(first, Wide) and abs(first.mantissa) >= 0:
            return values[1] if first.mantissa else values[2]
        if name == "pow":
            return self.power(*values)
        return self.apply("/" if name == "frac" else name, *values)

    def cos_pi(self, value: Value) -> Value:
        """cos(π value), exact at the multiples of ½."""
        folded = self.apply("abs", self.apply("-", self.apply("mod", value, Wide(2.0)), _ONE))
        return self.apply("sin", self.apply("*", Wide(math.pi), self.apply("-", folded, Wide(0.5))))

    def power(self, base: Value, exponent: Value) -> Value:
        if isinstance(base, Wide):
            is_e = base == Wide(math.e)
            return self.apply("exp", exponent) if is_e else self.apply("pow", base, exponent)
        if not isinstance(exponent, Wide):
            return self.apply("pow", base, exponent)
        power, step = float(exponent), self.steps[base]
        if step.operation == "sqrt" and self.steps[step.inputs[0]].operation == "radius²":
            base, power = step.inputs[0], power / 2
        if math.isfinite(power) and not (2 * power).is_integer():
            return self.apply("exp", self.apply("*", Wide(power), self.apply("log", base)))
        if not 0 < abs(power) <= _MAX_POWER_BY_PRODUCTS:
            return self.apply("pow", base, Wide(power))
        whole = int(abs(power))
        factors = [self.apply("sqrt", base)] if whole != abs(power) else []
        square: Value = base
        for bit in range(whole.bit_length()):
            factors += [square] * (whole >> bit & 1)
            square = self.apply("*", square, square)
        result = functools.reduce(functools.partial(self.apply, "*"), factors)
        return result if power > 0 else self.apply("/", _ONE, result)


def _is_small_integer(number: Wide) -> bool:
    return number.mantissa.is_integer() and abs(number.mantissa) < 2**53


def last_uses(steps: list[Step]) -> dict[int, int]:
    """For each step, the last step that reads it."""
    return {source: number for number, step in enumerate(steps) for source in step.inputs}
