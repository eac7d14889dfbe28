"""What the names in a formula stand for."""

import difflib
import math
import re
from collections.abc import Mapping
from typing import Any

from .errors import FormulaError, error_at
from .operations import SIGNATURES
from .tokens import Token, plain
from .tree import Node

MAX_NAME_LENGTH = 40

# Stored problems may have parameters of these names, so such a parameter hides the usual meaning.
_ANGLE, _HIDABLE_FUNCTIONS = ("theta", "θ"), ("sinc",)
_TRIGONOMETRIC = ("sin", "cos", "tan", "sinh", "cosh", "tanh", "tan2")
_FUNCTIONS = {
    **{name: name for name in SIGNATURES if name not in _HIDABLE_FUNCTIONS},
    **{f"arc{name}": f"a{name}" for name in _TRIGONOMETRIC},
    **{"ln": "log", "fabs": "abs", "absolute": "abs", "sgn": "sign", "power": "pow"},
    **{"minimum": "min", "maximum": "max", "rint": "round", "Γ": "gamma", "gammaln": "lgamma"},
    **{"loggamma": "lgamma", "jv": "besselj", "jn": "besselj", "j_0": "j0", "j_1": "j1"},
}
_SYMBOLS = {"pi": "pi", "π": "pi", "alpha": "alpha", "α": "alpha", "e": "e", "n": "n"}
_NOT_NUMBERS = ("inf", "infinity", "nan")
_KEYWORDS = ("and", "or", "not", "cdot", "times", "norm", "if", "else", *_NOT_NUMBERS)
_COORDINATE = re.compile(r"[xyz]|x_?(?:n|[1-9][0-9]*)")
_IDENTIFIER = re.compile(r"[A-Za-zΑ-ΡΣ-Ωα-ω][A-Za-zΑ-ΡΣ-Ωα-ω0-9_]*")


def _folded(name: str) -> str:
    """Latin letters in lower case. Γ and γ are different symbols."""
    return "".join(letter.lower() if letter.isascii() else letter for letter in name)


def is_coordinate(name: str) -> bool:
    return _COORDINATE.fullmatch(_folded(name)) is not None


def _is_variable(key: str) -> bool:
    return key == "r" or is_coordinate(key)


def _is_reserved(name: str) -> bool:
    key = _folded(name)
    return key in _FUNCTIONS or key in _SYMBOLS or key in _KEYWORDS or _is_variable(key)


def _is_identifier(name: str) -> bool:
    return len(name) <= MAX_NAME_LENGTH and _IDENTIFIER.fullmatch(name) is not None


def check_parameter_name(name: str) -> None:
    """Raise a FormulaError unless `name` can be a parameter's."""
    if not isinstance(name, str) or not _is_identifier(plain(name)):
        raise FormulaError(
            f"{str(name)[: 2 * MAX_NAME_LENGTH]!r} cannot name a parameter. Start with a Latin or "
            f"Greek letter, go on with letters, digits or _, and use at most {MAX_NAME_LENGTH}."
        )
    if _is_reserved(plain(name)):
        raise FormulaError(
            f"{name!r} cannot name a parameter: in any letter case it already has a meaning in "
            f"formulas. Choose another name, such as '{name}_p'."
        )


class Scope:
    """The names that one formula can use."""

    def __init__(
        self,
        text: str,
        dim: int,
        alpha: float,
        parameters: Mapping[str, Any],
        timed: bool = False,
    ) -> None:
        if timed and "t" in parameters:
            raise FormulaError(
                "t is the time here, so it cannot name a parameter. Rename that one."
            )
        self._text, self.dim, self._timed, self.uses_time = text, dim, timed, False
        self._symbols = {"pi": math.pi, "e": math.e, "n": float(dim), "alpha": alpha}
        self._parameters = {plain(name): (name, value) for name, value in parameters.items()}
        self._other_case: dict[str, str] = {}
        self.used: set[str] = set()
        # What follows the coordinates in each point: None for the time, or a table for its value.
        self.columns: list[Any] = []

    def separated(self, tokens: list[Token]) -> list[Token]:
        """The tokens with run-together names, such as xy or πx, taken apart."""
        written = {token.text for token in tokens if token.kind == "name"}
        for name in self._parameters.keys() - written:
            # In `A sin(a x)` the two spellings are two parameters; alone, either finds the other.
            key = _folded(name)
            self._other_case[key] = "" if key in self._other_case else name
        splits = {name: self._safe_split(name) for name in written}
        result = []
        for token in tokens:
            position, spaced = token.position, token.spaced
            for piece in splits[token.text] if token.kind == "name" else [token.text]:
                result.append(Token(token.kind, piece, position, spaced))
                position, spaced = position + len(piece), False
        return result

    def function(self, name: str) -> str | None:
        """The function that a name stands for, if any."""
        key = _folded(name)
        hidable = key in _HIDABLE_FUNCTIONS and not self._parameter(name)
        return key if hidable else _FUNCTIONS.get(key)

    def node(self, token: Token) -> Node:
        """The value that a name stands for."""
        key = _folded(token.text)
        if self._is_time(token.text):
            self.uses_time = True
            return Node("coordinate", token.position, "t", self._column(None))
        if parameter := self._parameter(token.text):
            self.used.add(parameter[0])
            if callable(parameter[1]):
                column = self._column(parameter[1])
                return Node("table", token.position, plain(parameter[0]), column)
            return Node("parameter", token.position, plain(parameter[0]), parameter[1])
        if key in _SYMBOLS:
            return Node("symbol", token.position, _SYMBOLS[key], self._symbols[_SYMBOLS[key]])
        if key == "r":
            return Node("radius", token.position)
        if self._is_angle(key):
            return Node("angle", token.position)
        if len(key) <= MAX_NAME_LENGTH and _is_variable(key):
            return self._coordinate(token, key)
        raise self._unknown(token)

    def _column(self, content: Any) -> int:
        self.columns += [content] * (content not in self.columns)
        return self.dim + self.columns.index(content)

    def _is_angle(self, key: str) -> bool:
        """Not beside a parameter of the other spelling, which would be typeset alike."""
        if key not in _ANGLE or self.dim == 1:
            return False
        return not any(_folded(name) in _ANGLE for name in self._parameters)

    def _is_time(self, name: str) -> bool:
        """Only in lower case: T is a likely name of a parameter."""
        return self._timed and name == "t"

    def _parameter(self, name: str) -> tuple[str, float] | None:
        other = self._other_case.get(_folded(name), "")
        return self._parameters.get(name) or self._parameters.get(other)

    def _coordinate(self, token: Token, key: str) -> Node:
        digits = key[1:].lstrip("_")
        number = self.dim if digits == "n" else int(digits) if digits else "xyz".index(key) + 1
        if number > self.dim:
            have = {1: "x", 2: "x and y"}.get(self.dim, f"x1 to x{self.dim}")
            power = f" For a power write x^{number}." if key[1:].isdigit() else ""
            cause = (
                f"{token.text!r} is coordinate {number}, but the dimension is {self.dim}. "
                f"Use only {have}, or raise the dimension.{power}"
            )
            raise error_at(self._text, token.position, cause)
        return Node("coordinate", token.position, "" if digits else key, number - 1)

    def _is_known(self, name: str) -> bool:
        return _is_reserved(name) or self._is_time(name) or self._parameter(name) is not None

    def _splits(self, name: str) -> list[list[str]]:
        """Up to two ways to write `name` as a row of known names."""
        if len(name) > MAX_NAME_LENGTH:
            return []
        ways: list[list[list[str]]] = [[[]]]
        for stop in range(1, len(name) + 1):
            starts = [start for start in range(stop) if ways[start]]
            known = [start for start in starts if self._is_known(name[start:stop])]
            ways.append([[*way, name[start:stop]] for start in known for way in ways[start]][:2])
        return ways[-1]

    def _safe_split(self, name: str) -> list[str]:
        """Split only a run that is unlikely as a name: coefficients, then different variables."""
        ways = [] if self._is_known(name) else self._splits(name)
        if not ways and not self._is_known(name) and self._is_angle(name[-1]):  # as in kθ
            return [name[:-1], name[-1]] if self._role(name[:-1]) in "pc" else [name]
        if len(ways) != 1:
            return [name]
        keys = [_folded(piece) for piece in ways[0]]
        roles = "".join(map(self._role, ways[0]))
        distinct = len(set(keys)) == len(keys)
        return ways[0] if distinct and re.fullmatch("[cp]*v+f?|p*c[cp]*f?", roles) else [name]

    def _role(self, piece: str) -> str:
        key = _folded(piece)
        if self._is_time(piece):
            return "v"
        if self._parameter(piece):
            return "p"
        if key in ("pi", "π", "alpha", "α"):
            return "c"
        # Like a function, r may only come last: rx is a likely name of a parameter.
        return "f" if key in _FUNCTIONS or key == "r" else "v" if _is_variable(key) else "?"

    def _unknown(self, token: Token) -> FormulaError:
        name, key = token.text, _folded(token.text)
        if key in _NOT_NUMBERS:
            cause = f"{name!r} is not a finite number. Write a finite value."
            return error_at(self._text, token.position, cause)
        if key in ("if", "else"):
            return error_at(self._text, token.position, "Write a choice as where(condition, a, b).")
        declarable = _is_identifier(name) and not _is_reserved(name)
        cause = f"Unknown name {name[:MAX_NAME_LENGTH]!r}."
        if key in ("x0", "x_0"):
            cause += " Coordinates count from x1."
        elif key in _ANGLE and self.dim == 1:
            cause += " The polar angle needs two dimensions."
        elif nearest := self._nearest(name[:MAX_NAME_LENGTH]):
            cause += f" Did you mean {nearest!r}?"
        cause += " Correct it, or declare it as a parameter." if declarable else " Correct it."
        return error_at(self._text, token.position, cause, name if declarable else None)

    def _nearest(self, name: str) -> str | None:
        key = _folded(name)
        if ways := self._splits(name):
            first, *rest = min(ways, key=len)
            if len(rest) == 1 and self.function(first) and _is_variable(_folded(rest[0])):
                return f"{first}({rest[0]})"
        if re.fullmatch("[yzr][2-9]", key):
            return "^".join(key)
        words = *_FUNCTIONS, *_HIDABLE_FUNCTIONS, *_SYMBOLS, *filter(self._is_angle, _ANGLE)
        known = {_folded(word): word for word in (*words, *self._parameters)}
        # Ties go to the same letters in another order: sni is sin.
        close = difflib.get_close_matches(key, known, n=8, cutoff=0.65)
        close.sort(key=lambda word: (sorted(word) != sorted(key), len(word) < 2))
        if ways and not (close and len(close[0]) > 2 and len(key) > 2):
            shortest = min(ways, key=len)
            return " ".join(shortest) if len(shortest) > 1 else None
        return known[close[0]] if close and len(key) > 1 and len(close[0]) > 1 else None
