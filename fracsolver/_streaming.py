"""What the long calls share: a streaming form, its pace, and a progress bar."""

import collections
import contextlib
import sys
import time
from collections.abc import Callable, Generator, Iterator
from typing import Any, ParamSpec, Protocol, TypeVar, cast

from . import _checks as check


class Partial(Protocol):
    """A result of the work so far."""

    @property
    def progress(self) -> float: ...


Arguments = ParamSpec("Arguments")
Result = TypeVar("Result", bound=Partial)
Returned = TypeVar("Returned", covariant=True)
Stream = TypeVar("Stream")


class Streaming(Protocol[Arguments, Returned, Stream]):
    """For type checkers: a function with the attribute `stream`."""

    stream: Stream

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned: ...


def with_stream(
    stream: Stream,
) -> Callable[[Callable[Arguments, Result]], Streaming[Arguments, Result, Stream]]:
    """Makes `stream` an attribute of the decorated function."""

    def attach(function: Callable[Arguments, Result]) -> Streaming[Arguments, Result, Stream]:
        vars(function)["stream"] = stream
        return cast("Streaming[Arguments, Result, Stream]", function)

    return attach


def paced(
    work: Generator[bool, None, None], snapshot: Callable[[], Result], every: float
) -> Generator[Result, None, None]:
    """A snapshot whenever `work` yields True, when `every` seconds have passed, and at its end."""
    with contextlib.closing(work):
        due = time.monotonic() + every
        for worth_showing in work:
            if worth_showing or time.monotonic() >= due:
                started = time.thread_time()
                partial = snapshot()
                if partial.progress == 1:
                    break
                cost = time.thread_time() - started
                yield partial
                due = time.monotonic() + max(every, 4 * cost)
    yield snapshot()


def last_of(partials: Generator[Result, None, None], progress: bool) -> Result:
    """The finished result, with a bar on the way if `progress` is True."""
    with contextlib.closing(partials):
        if not check.switch("progress", progress):
            return collections.deque(partials, maxlen=1)[0]
        with progress_bar() as show:
            for partial in partials:
                show(partial.progress)
        return partial


@contextlib.contextmanager
def progress_bar(**options: Any) -> Iterator[Callable[[float], None]]:
    """Gives a function that shows a fraction. The bar is text, so a notebook needs no widgets."""
    from tqdm import tqdm

    in_notebook = type(sys.stdout).__module__.startswith("ipykernel")
    file = sys.stdout if in_notebook else sys.stderr  # which a notebook would show in red
    layout = "{percentage:3.0f}% |{bar}| {elapsed}, {remaining} left"
    seconds = 0.1 if in_notebook or sys.stderr.isatty() else 10  # A log gets few lines.
    with tqdm(total=1, file=file, bar_format=layout, mininterval=seconds, **options) as bar:
        yield lambda fraction: bar.update(fraction - bar.n)
