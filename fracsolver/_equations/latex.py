"""A problem, typeset for a notebook."""

import re
from typing import Any

from .._base.numbers import symbol
from .declarations import stated_functions
from .words import facts


def problem_latex(problem: Any) -> str:
    stated = facts(problem)
    functions = {name: each for name, each in stated_functions(problem).items() if name in stated}
    parts = problem._statement.split("$")
    lines = ["".join(part if index % 2 else _text(part) for index, part in enumerate(parts))]
    plain = [words for name, words in stated.items() if name not in functions]
    lines.append(r",\quad ".join(map(_text, plain)))
    for name, function in functions.items():
        typeset = r",\ ".join(each.latex for each in function.formulas)
        lines.append(f"{symbol(name)} = {typeset}" if typeset else _text(stated[name]))
    return r"$$\begin{aligned}&" + r"\\ &".join(filter(None, lines)) + r"\end{aligned}$$"


def _text(words: str) -> str:
    """Signs that LaTeX would read as its own go between the pieces of text."""
    pieces = re.split(r"([\\_%&#${}^])", words)
    signs = {"\\": r"\setminus ", "^": r"\wedge "}
    return "".join(
        signs.get(piece, "\\" + piece) if index % 2 else rf"\text{{{piece}}}"
        for index, piece in enumerate(pieces)
        if piece
    )
