"""Slow work on files and domains, done on a thread of its own so that it holds up no visitor."""

import concurrent.futures
from collections.abc import Callable, Iterator
from typing import TypeVar

import fracsolver as fs
from fracsolver._figures.drawing import outline_of

from ...model import parts
from ...model.state import State
from ...runtime.runs import Runs
from ...runtime.scheduler import SHORT_TURN_SECONDS, Job, lower_priority

Result = TypeVar("Result")

# Not the scheduler's threads: two large files would take them all.
_threads = concurrent.futures.ThreadPoolExecutor(4, "fracsolver-task", lower_priority)


def indexed(domain: fs.Domain) -> fs.Domain:
    """Work out now what the page will ask of a domain. The answers are cached."""
    domain.distance(domain.lower)
    parts.sizes_of(domain)
    parts.listed(domain)
    if domain.dim == 2:
        outline_of(fs.Grid(domain, 1))
    return domain


def run_in_background(
    state: State,
    tasks: Runs,
    what: str | Callable[[Exception], None],
    work: Callable[[], Result],
    then: Callable[[Result], None],
    *,
    name: str = "upload",
) -> None:
    """If either step fails, the choices stay as they were.

    `what` then gets the error, or is the text that a notice of it begins with.
    """

    def once() -> Iterator[Result | None]:
        future = _threads.submit(work)
        try:
            while concurrent.futures.wait([future], SHORT_TURN_SECONDS).not_done:
                yield None
            yield future.result()
        finally:
            future.cancel()

    def complain(error: Exception) -> None:
        if callable(what):
            what(error)
        else:
            state.notice = f"{what}: {error}"

    def finish(result: Result) -> None:
        tasks.stop(name)
        try:
            then(result)
        except ValueError as error:
            complain(error)

    tasks.start(name, Job(once), finish, on_error=complain)


def send_problem(state: State, tasks: Runs, send: Callable[[str, str], None]) -> None:
    name, problem = "problem.toml", state.problem
    run_in_background(
        state,
        tasks,
        f"{name} cannot be written",
        lambda: fs.problem_to_toml(problem),
        lambda text: send(name, text),
        name=name,
    )
