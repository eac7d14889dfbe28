"""The two forms in which a user calls a run: for its result, or for a stream of partial ones.

Both log the warnings when they end. A run within another uses `paced` or `completed` instead.
"""

import sys
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from typing import Any, ParamSpec, Protocol, TypeVar, cast

from .._base import checks as check
from .._base.notices import log, quietly
from .._walks.pool import Pool
from .run import Run, Snapshot, completed, paced

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned", covariant=True)
Stream = TypeVar("Stream")


def result_of(run: Run[Snapshot], pool: Pool, progress: bool) -> Snapshot:
    """The finished result, with a bar on the way if `progress` is True."""
    with quietly():
        if check.switch("progress", progress):
            with progress_bar() as show, closing(paced(run, pool, 0.1)) as partials:
                for result in partials:
                    show(result.progress)
        else:
            result = completed(run, pool)
    log(result.warnings)
    return result


def stream_of(run: Run[Snapshot], pool: Pool, every: float) -> Generator[Snapshot, None, None]:
    return _logging_last(paced(run, pool, check.positive("every", every)))


def _logging_last(partials: Generator[Snapshot, None, None]) -> Generator[Snapshot, None, None]:
    with closing(partials):
        while True:
            with quietly():
                partial = next(partials)
            if partial.finished:
                break
            try:
                yield partial
            except GeneratorExit:
                log(partial.warnings)
                raise
    log(partial.warnings)
    yield partial


class Streaming(Protocol[Arguments, Returned, Stream]):
    """For type checkers: a function with the attribute `stream`."""

    stream: Stream

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned: ...


def with_stream(
    stream: Stream,
) -> Callable[[Callable[Arguments, Snapshot]], Streaming[Arguments, Snapshot, Stream]]:
    """Makes `stream` an attribute of the decorated function. Both get `check.paths_or_walks`."""

    def attach(function: Callable[Arguments, Snapshot]) -> Streaming[Arguments, Snapshot, Stream]:
        function = check.paths_or_walks(function)
        vars(function)["stream"] = check.paths_or_walks(cast("Callable[..., Any]", stream))
        return cast("Streaming[Arguments, Snapshot, Stream]", function)

    return attach


@contextmanager
def progress_bar(**options: Any) -> Iterator[Callable[[float], None]]:
    """Gives a function that shows a fraction. The bar is text, so a notebook needs no widgets."""
    from tqdm import tqdm

    in_notebook = type(sys.stdout).__module__.startswith("ipykernel")
    file = sys.stdout if in_notebook else sys.stderr  # which a notebook would show in red
    layout = "{percentage:3.0f}% |{bar}| {elapsed}, {remaining} left"
    seconds = 0.1 if in_notebook or sys.stderr.isatty() else 10  # A log gets few lines.
    with tqdm(total=1, file=file, bar_format=layout, mininterval=seconds, **options) as bar:
        yield lambda fraction: bar.update(fraction - bar.n)
