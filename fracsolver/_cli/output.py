"""Seeing to it that a result reaches --out, or else standard output."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from .._files.atomic import check_writable


def ending_of(out: str, allowed: Sequence[str]) -> str:
    ending = os.path.splitext(out)[1].lower()[1:]
    if ending not in allowed:
        *others, last = (f".{each}" for each in allowed)
        choices = f"{', '.join(others)} or {last}" if others else last
        raise ValueError(f"--out is {out}, which does not suit this result. End it with {choices}.")
    return ending


def draw(result: Any, out: str) -> None:
    from .._figures.stories import write_figure

    write_figure(result, out)


def check_out(out: str, needed: Iterable[str | None]) -> None:
    """Before the run, not after it."""
    if os.path.realpath(out) in [os.path.realpath(path) for path in needed if path]:
        raise ValueError(f"--out would overwrite {out}, which this run needs. Name another.")
    check_writable(out)


@contextmanager
def or_to_standard_output(table: Iterable[str], out: str) -> Iterator[None]:
    """Prints the table if writing `out` fails."""
    advice = "So that the result is not lost, it went to standard output."
    try:
        yield
    except OSError as error:
        sys.stdout.writelines(table)
        raise OSError(error.errno, f"{error.strerror}. {advice}", out) from None
    except ValueError as error:
        sys.stdout.writelines(table)
        raise ValueError(f"{error} {advice}") from None
