"""An estimate as a table: one point a row."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..._solver import Estimate

_CELLS_AT_ONCE = 100_000


def table_text(estimate: Estimate) -> Iterator[str]:
    """The header and the rows, in pieces, with digits enough to give the same bits back."""
    dim = estimate.problem.dim
    yield ",".join([*(f"x{axis}" for axis in range(1, dim + 1)), "u", "stderr", "steps"]) + "\n"
    points = estimate.points.reshape(-1, dim)
    columns = [values.reshape(-1) for values in (estimate.mean, estimate.stderr, estimate.steps)]
    count = _CELLS_AT_ONCE // (dim + 3)
    for start in range(0, len(points), count):
        rows = np.column_stack([each[start : start + count] for each in (points, *columns)])
        yield "".join(",".join(map(repr, row)) + "\n" for row in rows.tolist())


def comment_text(entries: Mapping[str, Any]) -> str:
    """Lines of `# key,value`, which readers of numbers skip."""
    return "".join(f"# {key},{_cell(value)}\n" for key, value in entries.items())


def _cell(value: Any) -> str:
    """One cell on one line, which no spreadsheet takes for a formula, whatever its delimiter."""
    if isinstance(value, int | float):
        return json.dumps(value)
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    text = re.sub(r"(^|;) ?(?=[-=+@])", r"\1'", " ".join(text.split()))
    return '"' + text.replace('"', '""') + '"' if re.search('[",]', text) else text
