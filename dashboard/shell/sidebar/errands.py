"""Reading and writing files on a worker, so that a large one holds up no other visitor."""

from collections.abc import Callable, Iterator
from typing import TypeVar

import fracsolver as fs

from ...model.state import State
from ...runtime.runs import Runs
from ...runtime.scheduler import Job

Result = TypeVar("Result")


def indexed(domain: fs.Domain) -> fs.Domain:
    """A domain builds its index when first asked for a distance. Let the worker do that."""
    domain.distance(domain.lower)
    return domain


def run_errand(
    state: State,
    errands: Runs,
    what: str,
    work: Callable[[], Result],
    then: Callable[[Result], None],
    *,
    name: str = "upload",
) -> None:
    """If either step fails, a notice begins with `what` and the choices stay as they were."""

    def once() -> Iterator[Result]:
        yield work()

    def complain(error: Exception) -> None:
        state.notice = f"{what}: {error}"

    def finish(result: Result) -> None:
        errands.stop(name)
        try:
            then(result)
        except ValueError as error:
            complain(error)

    errands.start(name, Job(once), finish, on_error=complain)
