"""An estimate as a table: one point a row, and with times one point and time."""

import json
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..._equations import result_shape
from ..._formula.tokens import tokenize
from ..._solver import Estimate
from ..._spelling import spelled_out

_CELLS_AT_ONCE = 100_000
_IN_ASCII = {"√": " sqrt ", "‖": "\\|", "and": " and ", "or": " or "}


def table_text(estimate: Estimate) -> Iterator[str]:
    """The header and the rows, in pieces, with digits enough to give the same bits back."""
    dim, components = estimate.problem.dim, math.prod(result_shape(estimate.problem))
    numbers = range(1, components + 1) if components > 1 else [""]
    names = [f"{name}{number}" for name in ("u", "stderr") for number in numbers]
    times = estimate.settings.times or ()
    places = ["t"] * bool(times) + [f"x{axis}" for axis in range(1, dim + 1)]
    yield ",".join([*places, *names, "steps"]) + "\n"
    points, steps = estimate.points.reshape(-1, dim), estimate.steps.reshape(-1)
    count, openings = _CELLS_AT_ONCE // (dim + len(names) + 1), [f"{t!r}," for t in times] or [""]
    shape = len(openings), components, len(points)
    for opening, *results in zip(
        openings, estimate.mean.reshape(shape), estimate.stderr.reshape(shape), strict=True
    ):
        columns = points, *(each.T for each in results), steps
        for start in range(0, len(points), count):
            rows = np.column_stack([each[start : start + count] for each in columns])
            yield "".join(opening + ",".join(map(repr, row)) + "\n" for row in rows.tolist())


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
    text = re.sub(r"(^|;) ?(?=[-=+@])", r"\1'", " ".join(spelled_out(text).split()))
    return '"' + text.replace('"', '""') + '"' if re.search('[",]', text) else text
