"""Seeing to it that a result reaches --out, or else standard output."""

import os
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from .._base.atomic import check_writable, replacing
from .._figures.formats import is_figure
from .._files.results.result_csv import table_text
from .._files.results.result_file import save_estimate


def ending_of(out: str, allowed: Sequence[str]) -> str:
    ending = os.path.splitext(out)[1].lower()[1:]
    if ending not in allowed:
        *others, last = (f".{each}" for each in allowed)
        choices = f"{', '.join(others)} or {last}" if others else last
        raise ValueError(f"--out is {out}, which does not suit this result. End it with {choices}.")
    return ending


def check_out(out: str, needed: Iterable[str | None]) -> None:
    """Before the run, not after it."""
    if os.path.realpath(out) in [os.path.realpath(path) for path in needed if path]:
        raise ValueError(f"--out would overwrite {out}, which this run needs. Name another.")
    check_writable(out)


def write_result(
    result: Any, out: str | None, table: Callable[[Any], Iterable[str]] = table_text
) -> None:
    """The table goes to standard output without `out`, and also if writing that fails."""
    if out is None:
        sys.stdout.writelines(table(result))
        return
    advice = "So that the result is not lost, it went to standard output."
    try:
        if is_figure(out):
            from .._figures.writing import write_figure

            write_figure(result, out)
        elif out.lower().endswith(".npz"):
            save_estimate(result, out)
        else:
            with replacing(out) as file:
                file.writelines(text.encode() for text in table(result))
    except OSError as error:
        sys.stdout.writelines(table(result))
        raise OSError(error.errno, f"{error.strerror}. {advice}", out) from None
    except ValueError as error:
        sys.stdout.writelines(table(result))
        raise ValueError(f"{error} {advice}") from None
