"""Seeing to it that a result reaches --out, or else standard output."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from .._files.atomic import check_writable


def check_out(out: str, needed: Iterable[str | None]) -> None:
    """Before the run, not after it."""
    if os.path.realpath(out) in [os.path.realpath(path) for path in needed if path]:
        raise ValueError(f"--out would overwrite {out}, which this run needs. Name another.")
    check_writable(out)


@contextmanager
def or_to_standard_output(table: Iterable[str], out: str) -> Iterator[None]:
    """Prints the table if writing `out` fails."""
    try:
        yield
    except OSError as error:
        sys.stdout.writelines(table)
        advice = "So that the result is not lost, it went to standard output."
        raise OSError(error.errno, f"{error.strerror}. {advice}", out) from None
