"""A result as CSV: its table, and the comments before it."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from ..._base.spelling import spelled_out
from ..._formula.tokens import tokenize
from ..._runs.result import Result

_IN_ASCII = {"√": " sqrt ", "‖": "\\|", "and": " and ", "or": " or "}


def table_text(result: Result) -> Iterator[str]:
    """The header and the rows, in pieces."""
    return result._labelled().to_csv(swept=len(getattr(result, "over", ())))


def comment_text(entries: Mapping[str, Any]) -> str:
    """Lines of `# key,value`, which readers of numbers skip.

    They are ASCII: Excel misreads UTF-8 without a byte-order mark, and NumPy fails on the mark.
    """
    return "".join(f"# {spelled_out(key)},{_cell(value)}\n" for key, value in entries.items())


def ascii_formula(text: str) -> str:
    """A formula that means the same without signs such as √ and ². Greek letters are left."""
    if text.isascii():
        return text
    return "".join(
        " " * token.spaced
        + (
            token.text
            if token.kind in ("name", "number")
            else _IN_ASCII.get(token.kind, token.kind)
        )
        for token in tokenize(text)[:-1]
    )


def _cell(value: Any) -> str:
    """One cell on one line, which no spreadsheet takes for a formula, whatever its delimiter."""
    if isinstance(value, int | float):
        return json.dumps(value)
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    text = re.sub(r"(^|;) ?(?=[ \"]*[-=+@])", r"\1'", " ".join(spelled_out(text).split()))
    return '"' + text.replace('"', '""') + '"' if re.search('[",]', text) else text
