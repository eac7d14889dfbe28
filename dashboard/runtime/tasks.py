"""A computation as a frozen value. Equal tasks give equal results, so visitors share them."""

import dataclasses
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar

from fracsolver._equations import Equation

from .cost import check_cost


@dataclass(frozen=True)
class Task:
    """`work(*arguments, **keywords)` makes a generator of results that worker threads advance.

    A task with a `share` starts after the view's first task has a result, and takes that share of
    its time. The error of one that `may_fail` is left to its view. One that `resumes` from a
    visitor's earlier estimate gets it as the keyword `resume`, and is not shared.
    """

    work: Callable[..., Iterator[Any]]
    arguments: tuple[Any, ...]
    keywords: tuple[tuple[str, Any], ...]
    share: float = field(default=0.0, compare=False)
    may_fail: bool = field(default=False, compare=False)
    resumes: Any = field(default=None, compare=False)

    def secondary(self, share: float, *, may_fail: bool = False) -> "Task":
        return dataclasses.replace(self, share=share, may_fail=may_fail)

    def run(self) -> Iterator[Any]:
        for each in self.arguments:
            if isinstance(each, Equation):
                check_cost(each)
        resume = {} if self.resumes is None else {"resume": self.resumes}
        return self.work(*self.arguments, **dict(self.keywords), **resume)


def task(work: Callable[..., Iterator[Any]], *arguments: Any, **keywords: Any) -> Task:
    """`work` must be a module's function, and all arguments hashable values."""
    return Task(work, arguments, tuple(keywords.items()))


class Results(dict[str, Any]):
    """The newest result of each task that has one, and the `errors` of those that failed.

    `clock` counts the seconds for which the tab has been shown without a pause.
    """

    def __init__(self) -> None:
        super().__init__()
        self.errors: dict[str, Exception] = {}
        self.clock = 0.0


Made = TypeVar("Made")


def once_per_result(make: Callable[..., Made]) -> Callable[..., Made]:
    """Keeps what `make(result, *arguments)` gives with the result, for other frames and pages."""

    def remembering(result: Any, *arguments: Any) -> Made:
        made = vars(result).setdefault("_made", {})
        if (make, arguments) not in made:
            if len(made) > 16:
                made.clear()
            made[make, arguments] = make(result, *arguments)
        found: Made = made[make, arguments]
        return found

    return remembering
