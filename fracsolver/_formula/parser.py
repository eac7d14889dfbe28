"""Tokens to a tree, by recursive descent. What can be read in two ways is refused."""

from collections.abc import Callable

from .brackets import paired
from .cursor import DECIMAL_COMMA, Cursor
from .names import Scope, is_coordinate
from .operations import SIGNATURES, VARIADIC
from .tokens import Token, tokenize
from .tree import Node

_STARTS_FACTOR = ("number", "name", "(", "|(", "‖", "√")
_VALUES = ("number", "name")
_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_NORMS = (("‖", "x", "‖"), ("|(", "|(", "x", ")|", ")|"), ("norm", "(", "x", ")"))
_ONLY_NORM = "The only norm is ‖x‖, or r. Write other lengths as hypot(x - 1, y), or use abs(…)."


def parse(text: str, scope: Scope) -> Node:
    parser = _Parser(text, paired(text, scope.separated(tokenize(text))), scope)
    tree = parser.either()
    parser.close("end")
    parser.check_squared_bars()
    return tree


class _Parser(Cursor):
    def check_squared_bars(self) -> None:
        """Refuse |x|^2 with no other coordinate, where the writer most likely means the norm."""
        tokens = [token for token in self.tokens if token.kind not in ("(", ")")]
        words = [token.text.lower() if token.kind in _VALUES else token.kind for token in tokens]
        if self.scope.dim == 1 or any(is_coordinate(word) and word != "x" for word in words):
            return
        for index, token in enumerate(tokens):
            if words[index : index + 5] == ["|(", "x", ")|", "^", "2"]:
                raise self.error(
                    "|x|^2 is ambiguous, because x is the first coordinate. Write r^2 for the "
                    "squared distance from the origin, or x^2.",
                    token,
                )

    def chain(self, kind: str, operators: tuple[str, ...], part: Callable[[], Node]) -> Node:
        parts, between = [part()], []
        while self.peek().kind in operators:
            between.append(self.take().kind)
            parts.append(part())
        return self.node(kind, parts[0], parts, *between) if between else parts[0]

    def either(self) -> Node:
        return self.chain("logic", ("or",), self.both)

    def both(self) -> Node:
        return self.chain("logic", ("and",), self.condition)

    def condition(self) -> Node:
        negations = []
        while self.peek().kind == "not":
            negations.append(self.take())
        tree = self.chain("comparison", _COMPARISONS, self.sum)
        for token in negations:
            tree = self.node("call", token, [tree], "not")
        return tree

    def sum(self) -> Node:
        return self.chain("sum", ("+", "-"), self.product)

    def product(self) -> Node:
        parts, operators = [self.signed()], list[str]()
        while self.peek().kind in ("*", "/", "%", *_STARTS_FACTOR):
            if self.peek().kind in _STARTS_FACTOR:
                self.check_implied_product(operators[-1] if operators else "*")
                operators.append("*")
            else:
                operators.append(self.take().kind)
            parts.append(self.signed())
        return self.node("product", parts[0], parts, *operators) if operators else parts[0]

    def check_implied_product(self, last_operator: str) -> None:
        before, token = self.peek(-1), self.peek()
        if token.kind == "number" and (before.kind == "number" or self.peek(1).kind != "^"):
            raise self.error(
                "An operator is missing before this number. Write * for a product or ^ for a "
                "power, and a number without spaces."
            )
        if token.text == "[" and before.kind == "name" and not token.spaced:
            raise self.error("There is no indexing. Write coordinates as x1, x2, …, or use *.")
        if last_operator != "*":
            raise self.error(
                "It is ambiguous whether this factor is under the fraction bar. "
                "Write 1/(2x) if it is, and (1/2)x or 1/2*x if not."
            )

    def signed(self) -> Node:
        with self.deeper():
            if self.peek().kind not in ("+", "-", "~"):
                base = self.atom()
                if self.peek().kind != "^":
                    return base
                return self.node("call", self.take(), [base, self.exponent(base)], "pow")
            sign, tree = self.take(), self.signed()
        if sign.kind == "~" and not tree.is_condition:
            raise self.error(f"Put the condition after {sign.text} in brackets.", sign)
        operation = "negative" if sign.kind == "-" else "not"
        return tree if sign.kind == "+" else self.node("call", sign, [tree], operation)

    def exponent(self, base: Node) -> Node:
        exponent = self.signed()
        last, token = self.peek(-1), self.peek()
        if last.kind != ")" and token.kind == "name" and not self.scope.function(token.text):
            is_e = base.kind == "symbol" and base.label == "e"
            is_monomial = (base.kind, last.kind) == ("coordinate", "number")
            if is_e or not (token.spaced or (is_monomial and is_coordinate(token.text))):
                raise self.error(
                    "It is ambiguous whether this factor is in the exponent. "
                    "Write e^(2x) if it is, and e^2*x if not."
                )
        return exponent

    def atom(self) -> Node:
        if norm := self.norm():
            return norm
        token = self.take()
        if token.kind == "number":
            return Node("number", token.position, token.text, float(token.text))
        if token.kind == "√":
            return self.node("call", token, [self.bare_argument(token)], "sqrt")
        if token.kind == "name":
            function = self.scope.function(token.text)
            return self.call(token, function) if function else self.scope.node(token)
        if token.kind == "(":
            tree = self.either()
            self.close(")")
            return tree
        if token.kind == "|(":
            doubled, tree = self.peek().kind == "|(", self.either()
            if tree.is_condition:
                raise self.error("Join conditions with 'or', not with |.", token)
            if doubled and tree.is_call("abs"):
                raise self.error(_ONLY_NORM, token)
            self.close(")|")
            return self.node("call", token, [tree], "abs")
        place = "at the end" if token.kind == "end" else f"before {token.text!r}"
        raise self.error(f"A value is missing {place}. Add a number, a name or a bracket.", token)

    def norm(self) -> Node | None:
        first = self.peek()
        if first.kind not in ("‖", "|(") and first.text.lower() != "norm":
            return None
        ahead = self.tokens[self.index : self.index + 5]
        words = tuple(token.text.lower() if token.kind == "name" else token.kind for token in ahead)
        for spelling in _NORMS:
            if words[: len(spelling)] == spelling:
                self.index += len(spelling)
                return Node("radius", first.position)
        if first.kind != "|(":
            raise self.error(_ONLY_NORM)
        return None

    def call(self, name: Token, function: str) -> Node:
        power = None
        if self.peek().kind == "^":
            caret = self.take()
            power = None if self.peek().kind == "-" else self.inner_atom()
            if power is None or power.kind != "number":
                raise self.error(
                    f"This power of {name.text} is ambiguous. Write {name.text}(t)^p for a power, "
                    "and an inverse by its name, such as asin(t).",
                    caret,
                )
        if self.peek().kind == "(":
            arguments = self.arguments(name, function)
        elif "," not in SIGNATURES[function]:
            arguments = [self.bare_argument(name)]
        else:
            raise self.error(f"Write {name.text}({SIGNATURES[function]}), with brackets.", name)
        tree = self.node("call", name, arguments, function)
        return self.node("call", name, [tree, power], "pow") if power else tree

    def inner_atom(self) -> Node:
        with self.deeper():
            return self.atom()

    def arguments(self, name: Token, function: str) -> list[Node]:
        opening = self.take()
        arguments, suspects = [self.either()], []
        while self.peek().kind == ",":
            suspects += [self.peek()] * self.at_decimal_comma()
            self.take()
            arguments.append(self.either())
        self.close(")")
        if function == "frac" and opening.text == self.peek().text == "{":
            arguments.append(self.inner_atom())
        if function == "sqrt" and (opening.text, self.peek().text) == ("[", "{"):
            raise self.error("Write this root as a power, such as t^(1/3), or as cbrt(t).", opening)
        if function == "heaviside" and len(arguments) == 1:
            arguments.append(Node("number", name.position, "0.5", 0.5))
        extra = len(arguments) - (SIGNATURES[function].count(",") + 1)
        only_numbers = all(argument.kind == "number" for argument in arguments)
        if extra > 0 and suspects and not (function in VARIADIC and only_numbers):
            raise self.error(DECIMAL_COMMA, suspects[0])
        if extra < 0 or (extra > 0 and function not in VARIADIC):
            given = "1 argument" if len(arguments) == 1 else f"{len(arguments)} arguments"
            base = " For another base write log(t)/log(base)." * (function == "log")
            cause = f"{name.text} is given {given}. Write {name.text}({SIGNATURES[function]})."
            raise self.error(cause + base, name)
        return arguments

    def bare_argument(self, name: Token) -> Node:
        """The x of `sin x` or `√x`, provided that nothing after it might belong to it."""
        if self.peek().kind not in _STARTS_FACTOR:
            raise self.error(f"{name.text} needs an argument. Write {name.text}(…).", name)
        bracketed, argument = self.peek().kind == "(", self.inner_atom()
        token = self.peek()
        factor = self.peek(token.kind == "*")
        if name.kind == "√":
            set_apart = token.spaced and argument.kind in ("number", "symbol")
            unclear = token.kind == "^" or (token.kind in _STARTS_FACTOR and not set_apart)
        else:
            unclear = token.kind in ("^", "*", "/", "%", *_STARTS_FACTOR)
        if unclear and not (bracketed or self.scope.function(factor.text) or factor.kind == "√"):
            raise self.error(
                f"It is ambiguous where the argument of {name.text} ends. "
                f"Put it in brackets: {name.text}(…)."
            )
        return argument
