"""Following a run to its end: the progress bar, checkpoints, and stopping on a signal."""

import argparse
import os
import signal
import sys
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from .. import Estimate, save_estimate
from .._base.atomic import check_writable, locked, remove_drafts
from .._files.results.result_file import load_solution
from .._runs.calls import progress_bar
from .._runs.result import Result
from .._runs.run import Snapshot

_SECONDS_BETWEEN_SAVES = 2
_WORK_PER_SAVE = 20  # Saving takes at most a twentieth of the time.


class Stopped(Exception):
    def __init__(self, message: str, signal: int) -> None:
        super().__init__(message)
        self.signal = signal


class Checkpoint:
    """A saved result that a run starts from and keeps up to date. Without a path it is idle.

    Windows cannot replace a file that another program holds open. Saves then go to a spare file
    beside it, from which the next start goes on.
    """

    def __init__(self, path: str | None) -> None:
        self.path, self._spare = path, Path(f"{path}.newer")
        self.start: Estimate | None = None
        self._due = 0.0
        if path is None:
            return
        remove_drafts(path)
        remove_drafts(self._spare)
        if os.path.exists(path):
            try:
                self.start = load_solution(path)
            except ValueError as error:
                raise ValueError(f"{error} To start afresh, delete it or name another.") from None
            with suppress(OSError, ValueError):
                if _continues(spare := load_solution(self._spare), self.start):
                    self.start = spare

    def save_if_due(self, estimate: Estimate) -> None:
        earlier_walks = self.start.walks if self.start else 0
        if time.monotonic() >= self._due and estimate.walks > earlier_walks:
            self.save(estimate)

    def save(self, estimate: Estimate) -> None:
        if self.path is None:
            return
        started = time.monotonic()
        try:
            self._write(estimate, self.path)
        except OSError as error:
            advice = "The last good checkpoint is kept; mend this and run the same command again."
            raise OSError(error.errno, f"{error.strerror}. {advice}", self.path) from None
        now = time.monotonic()
        self._due = now + max(_SECONDS_BETWEEN_SAVES, _WORK_PER_SAVE * (now - started))

    def _write(self, estimate: Estimate, path: str) -> None:
        try:
            save_estimate(estimate, path, format="npz")
        except PermissionError:
            is_first = not self._spare.exists()
            save_estimate(estimate, self._spare, format="npz")
            if is_first:
                print(
                    f"fracsolver: warning: {path} is held by another program. Until it is free, "
                    f"the run is saved in {self._spare}, which the same command goes on from.",
                    file=sys.stderr,
                )
        else:
            with suppress(OSError):
                self._spare.unlink()


@contextmanager
def checkpoint_at(path: str | None) -> Iterator[Checkpoint]:
    """For one run at a time."""
    with ExitStack() as stack:
        if path is not None:
            check_writable(path)
            try:
                stack.enter_context(locked(path))
            except BlockingIOError:
                raise ValueError(
                    f"Another run is using the checkpoint {path}. Wait for it, or name another."
                ) from None
        yield Checkpoint(path)


def _continues(later: Estimate, earlier: Estimate) -> bool:
    same_run = (later.problem, later.seed) == (earlier.problem, earlier.seed)
    return same_run and later.walks > earlier.walks


def follow(
    partials: Generator[Estimate, None, None], checkpoint: Checkpoint, *, quiet: bool
) -> Estimate:
    """The last estimate. Ctrl-C or SIGTERM saves the newest one, and raises `Stopped`."""
    latest = None
    bar = progress_bar(initial=checkpoint.start.progress if checkpoint.start else 0, disable=quiet)
    with terminating_as_interrupt(), bar as show, closing(partials):
        try:
            for latest in partials:
                show(latest.progress)
                if not latest.finished:
                    checkpoint.save_if_due(latest)
        except KeyboardInterrupt as interrupt:
            message = "Stopped. With --checkpoint FILE, a stopped run keeps its work."
            if checkpoint.path:
                if latest is not None:
                    checkpoint.save(latest)
                message = f"Stopped. Run the same command again to go on from {checkpoint.path}."
            raise Stopped(message, interrupt.args[0] if interrupt.args else signal.SIGINT) from None
    assert latest is not None
    return latest


def follow_table(
    partials: Generator[Snapshot, None, None],
    table: Callable[[Snapshot], Iterable[str]],
    *,
    quiet: bool,
) -> Snapshot:
    """The last result. Ctrl-C or SIGTERM prints the newest one, and raises `Stopped`."""
    latest = None
    try:
        with (
            terminating_as_interrupt(),
            progress_bar(disable=quiet) as show,
            closing(partials),
        ):
            for latest in partials:
                show(latest.progress)
    except KeyboardInterrupt as interrupt:
        message = "Stopped."
        if latest is not None:
            sys.stdout.writelines(table(latest))
            message = f"Stopped at {latest.progress:.0%}. The table so far went to standard output."
        raise Stopped(message, interrupt.args[0] if interrupt.args else signal.SIGINT) from None
    assert latest is not None
    return latest


def report(result: Result, options: argparse.Namespace) -> None:
    """A seed that was drawn, and the warnings."""
    if options.seed is None and not options.quiet:
        print(f"To repeat this run, add --seed {result.seed}", file=sys.stderr)
    for warning in result.warnings:
        print(f"fracsolver: warning: {warning}", file=sys.stderr)


@contextmanager
def terminating_as_interrupt() -> Iterator[None]:
    """Batch systems send SIGTERM before they kill."""

    def interrupt(number: int, frame: object) -> None:
        raise KeyboardInterrupt(number)

    before = signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
