"""Saving a result that has a picture for each time or value."""

from collections.abc import Iterator
from typing import Any

from ..ui import fields

FILM_MENU = fields.menu(
    "film",
    "Save film",
    {"gif": "GIF", "html": "HTML with a slider"},
    hint="The solution for each time or swept value, as a file for a slide or a course page.",
    style="",
)


def film_file(result: Any, ending: str, curve: Any = None) -> Iterator[bytes | None]:
    # The first import takes seconds, which must not be the event loop's.
    from fracsolver._figures.film import filming

    yield from filming(result, ending, curve)
