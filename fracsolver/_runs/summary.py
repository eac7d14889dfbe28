"""A result in a few lines, as plain text and as HTML for a notebook."""

import html
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats
from .._base.numbers import with_error


@dataclass(frozen=True)
class Summary:
    """Each row is a label, which may be empty, and a reading. `joint` is between them in text."""

    head: str
    rows: Sequence[tuple[str, str]]
    warnings: Sequence[str]
    joint: str = " = "

    def text(self) -> str:
        # A hyphen for the minus sign, so that a number can be copied into a program.
        rows = [self.joint.join(filter(None, row)).replace("−", "-") for row in self.rows]
        return "\n  ".join([self.head, *rows, *(f"Warning: {each}" for each in self.warnings)])

    def html(self) -> str:
        rows = "".join(
            "<tr>" + "".join(_cell(words) for words in row if words) + "</tr>" for row in self.rows
        )
        warnings = "".join(f"<p><b>Warning:</b> {html.escape(each)}</p>" for each in self.warnings)
        table = f'<table style="margin-left: 0">{rows}</table>'
        head = f"<p>{html.escape(self.head)}</p>"
        return f"<div>{head}{table}{warnings}</div>"


def _cell(words: str) -> str:
    return f'<td style="text-align: left; font-size: 14px">{html.escape(words)}</td>'


def reading(value: float, error: float) -> str:
    if np.isnan(value):
        return "no value"
    return with_error(value, error) + ("" if np.isfinite(error) else " (error unknown)")


def readings(labels: Iterable[str], mean: Floats, stderr: Floats) -> list[tuple[str, str]]:
    return list(zip(labels, map(reading, mean.flat, stderr.flat), strict=True))


def spread(name: str, mean: Floats, stderr: Floats) -> list[tuple[str, str]]:
    """For too many values to list."""
    if np.isnan(mean).all():
        return []
    ends = {"least": np.nanargmin(mean), "largest": np.nanargmax(mean)}
    rows = [(f"{end} {name}", reading(mean.flat[at], stderr.flat[at])) for end, at in ends.items()]
    return [*rows, ("largest standard error", f"{np.nanmax(stderr):.2g}")]
