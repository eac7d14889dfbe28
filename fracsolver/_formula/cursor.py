"""The parser's place among the tokens, and its limits on depth."""

from collections.abc import Iterator
from contextlib import contextmanager

from .errors import FormulaError, error_at
from .names import Scope
from .tokens import MAX_NESTING, TOO_DEEP, Token
from .tree import Node

DECIMAL_COMMA = (
    "This looks like a decimal comma. Write decimals with a point, as in 0.5, with no thousands "
    "separators, and put a space after a comma between arguments."
)


class Cursor:
    def __init__(self, text: str, tokens: list[Token], scope: Scope) -> None:
        self.text, self.tokens, self.scope = text, tokens, scope
        self.index = self.nesting = 0

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[min(self.index + ahead, len(self.tokens) - 1)]

    def take(self) -> Token:
        self.index += 1
        return self.peek(-1)

    def error(self, cause: str, place: Token | Node | None = None) -> FormulaError:
        return error_at(self.text, (place or self.peek()).position, cause)

    def node(self, kind: str, place: Token | Node, parts: list[Node], *words: str) -> Node:
        """A call of the operation `words[0]`, or a chain with the operators `words`."""
        height = 1 + max(part.height for part in parts)
        if height > 3 * MAX_NESTING + 3:
            raise self.error(TOO_DEEP, place)
        label, operators = (words[0], ()) if kind == "call" else ("", words)
        return Node(kind, place.position, label, 0.0, tuple(parts), operators, height)

    def at_decimal_comma(self) -> bool:
        before, comma, after = self.peek(-1), self.peek(), self.peek(1)
        kinds = (before.kind, comma.kind, after.kind)
        return kinds == ("number", ",", "number") and not (comma.spaced or after.spaced)

    def close(self, kind: str) -> None:
        if self.at_decimal_comma():
            raise self.error(DECIMAL_COMMA)
        token = self.take()
        if token.kind == ",":
            raise self.error("A comma only separates a function's arguments. Remove it.", token)
        if token.kind != kind:
            factorial = " For a factorial write gamma(t + 1)." * (token.text == "!")
            raise self.error(f"An operator is missing before {token.text!r}.{factorial}", token)

    @contextmanager
    def deeper(self) -> Iterator[None]:
        if self.nesting > MAX_NESTING:
            raise self.error(TOO_DEEP)
        self.nesting += 1
        yield
        self.nesting -= 1
