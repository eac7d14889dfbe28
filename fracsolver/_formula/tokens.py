"""Text to tokens. All ways to type or paste a symbol become one spelling."""

import math
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from .errors import error_at

MAX_LENGTH = 10_000
MAX_NESTING = 50
TOO_DEEP = f"The formula is nested more than {MAX_NESTING} deep. Write it with fewer levels."


class Token(NamedTuple):
    kind: str  # "number", "name", "end", or an operator's or bracket's usual spelling
    text: str
    position: int
    spaced: bool  # whether white space comes before it


_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿˣʸᶻʳᵅᐟ"
_LOWERED = str.maketrans(_SUPERSCRIPTS, "0123456789+-()nxyzrα/")
_FRACTIONS = "¼½¾⅓⅔⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞"
_LOOK_ALIKES = {
    **dict.fromkeys("−–—‐‑‒", "-"),
    **dict.fromkeys("·⋅∙•×∗\u2062", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("\u200b\u200c\u200d\u2060\u2061\ufeff", " "),
    **dict.fromkeys("‖∥", "‖"),
    "∣": "|",
    "ˆ": "^",
}
_SYNONYMS = {
    **{"**": "^", "≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!=", "~=": "!=", "<>": "!="},
    **{".^": "^", ".*": "*", "./": "/", "cdot": "*", "times": "*", "[": "(", "{": "("},
    **{"]": ")", "}": ")", "&&": "and", "&": "and", "∧": "and", "||": "or", "∨": "or"},
    **{"!": "~", "¬": "~", "and": "and", "or": "or", "not": "not"},
}
_TOKEN = re.compile(
    rf"""(?P<space>(?:\s|\\[,;! ]|\\left\b|\\right\b)+)
    | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?)
    | (?P<raised>[{_SUPERSCRIPTS}]+)
    | (?P<fraction>[{_FRACTIONS}])
    | (?P<bar>\\\||\\[lr]?vert(?![a-z]))
    | \\(?:mathrm|operatorname|text)\{{(?P<upright>[a-z][a-z0-9]*)\}}
    | (?:\\[dt](?=frac)|\\|(?:(?:np|numpy)(?:\.linalg)?|math|(?:scipy\.|sp\.)?special)\.)?
      (?P<name>(?![\d_])[^\W{_SUPERSCRIPTS}{_FRACTIONS}]+(?:(?<=_)\{{[0-9n]+\}})?)
    | (?P<symbol>\*\*|[<>=!~]=|<>|&&|(?<=\s)\|\|(?=\s)|\.[*/^]|[-+*/%^()\[\]{{}},<>|‖√&~!¬∧∨≤≥⩽⩾≠])
    """,
    re.VERBOSE | re.IGNORECASE,
)
_REMEDIES = {
    "=": "Write only the right-hand side of the formula; compare with ==, <= or >=.",
    ";": "Separate arguments with commas, and write decimals with a point.",
    ".": "A point belongs in a number, as in 0.5; write a product with *.",
    "°": "Angles are in radians: write 30 pi/180 for 30°.",
    "?": "Write a choice as where(condition, a, b).",
    ":": "Write coordinates as x1, x2, …, a quotient with /, a choice as where(condition, a, b).",
    "_": "Write numbers without separators, and a positive part as max(t, 0).",
    "∛": "Write cbrt(t).",
    "∞": "Write a finite value.",
    "₊": "Write a positive part as max(t, 0).",
}


def plain(text: str) -> str:
    """The text with look-alikes (𝑥, ₁, −, ×) replaced one for one, so that positions hold."""
    return text if text.isascii() else "".join(map(_plain_character, text))


def _plain_character(character: str) -> str:
    if character in _SUPERSCRIPTS or character == "₊":
        return character
    usual = unicodedata.normalize("NFKC", character)
    if len(usual) != 1 or "<super>" in unicodedata.decomposition(character):
        usual = character
    return _LOOK_ALIKES.get(usual, usual)


def tokenize(text: str) -> list[Token]:
    """The tokens of `text`, closed by an "end" token."""
    if len(text) > MAX_LENGTH:
        cause = f"The formula has {len(text):,} characters; shorten it to {MAX_LENGTH:,}."
        raise error_at(text, MAX_LENGTH, cause)
    tokens = list(_scan(text, plain(text), 0))
    if not tokens:
        raise error_at(text, 0, "The formula is empty. Write 0 for a function that vanishes.")
    return [*tokens, Token("end", "", len(text), False)]


def _scan(text: str, part: str, offset: int) -> Iterator[Token]:
    index, spaced = 0, False
    while index < len(part):
        position = offset + index
        match = _TOKEN.match(part, index)
        if match is None:
            remedy = _REMEDIES.get(part[index], "Remove it.")
            raise error_at(text, position, f"{text[position]!r} cannot be read here. {remedy}")
        kind = str(match.lastgroup)
        word = match[kind]
        if kind == "number":
            if math.isinf(float(word)):
                raise error_at(text, position, "This number is too large; stay below 1.8e308.")
            yield Token(kind, word, position, spaced)
        elif kind == "raised":
            yield Token("^", "^", position, spaced)
            yield from _bracketed(list(_scan(text, word.translate(_LOWERED), position)))
        elif kind == "fraction":
            if part[:index].rstrip()[-1:].isdigit():
                raise error_at(text, position, "A mixed number is ambiguous. Write 1.5 or 3/2.")
            top, bottom = unicodedata.normalize("NFKC", word).split("⁄")
            pieces = [("number", top), ("/", "/"), ("number", bottom)]
            yield from _bracketed([Token(*piece, position, False) for piece in pieces])
        elif kind == "bar":
            bar = "|" if "v" in word else "‖"
            yield Token(bar, bar, position, spaced)
        elif kind in ("name", "upright"):
            name = word.replace("{", "").replace("}", "")
            yield Token(_SYNONYMS.get(name.lower(), "name"), name, position, spaced)
        elif kind == "symbol":
            yield Token(_SYNONYMS.get(word, word), word, position, spaced)
        index, spaced = match.end(), kind == "space"


def _bracketed(tokens: list[Token]) -> list[Token]:
    first, last = tokens[0].position, tokens[-1].position
    return [Token("(", "(", first, False), *tokens, Token(")", ")", last, False)]
