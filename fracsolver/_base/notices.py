"""What makes a result doubtful, and how the user comes to see it."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Self

_is_quiet = ContextVar("is_quiet", default=False)


class Notice(str):
    """A warning's sentence, with what code needs to know of it.

    Attributes:
        code: The same for all notices of one kind, whatever their details.
        number: The walks or points concerned. It fills "{count}" in the template.
        about_points: Whether it is about single points, and says nothing of a sum over many.
    """

    code: str
    template: str
    number: int
    about_points: bool

    def __new__(cls, code: str, template: str, number: int = 0, about_points: bool = False) -> Self:
        self = super().__new__(cls, template.replace("{count}", f"{number:,}"))
        self.code, self.template, self.number = code, template, number
        self.about_points = about_points
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Notice, (self.code, self.template, self.number, self.about_points)


def as_notices(sentences: Iterable[str]) -> tuple[Notice, ...]:
    """A plain sentence, such as a domain's note, is a kind of its own."""
    return tuple(each if isinstance(each, Notice) else Notice(each, each) for each in sentences)


def merged(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """One of each kind, in the words of the last, with their numbers added up."""
    kinds: dict[str, Notice] = {}
    for new in notices:
        number = new.number + (kinds[new.code].number if new.code in kinds else 0)
        kinds[new.code] = Notice(new.code, new.template, number, new.about_points)
    return tuple(kinds.values())


@contextmanager
def quietly() -> Iterator[None]:
    """Calls within do not log. They are part of a larger run, or their caller shows warnings."""
    token = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(token)


def log(warnings: Iterable[str]) -> None:
    if not _is_quiet.get():
        for warning in warnings:
            logging.getLogger("fracsolver").warning("%s", warning)
