"""A tab's background work: jobs, and what to do with their results."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

from .scheduler import Job, Order, Scheduler, Visitor


@dataclass
class _Run:
    order: Order
    draw: Callable[[Any], None]
    key: Hashable
    on_error: Callable[[Exception], None] | None
    drawn: int = 0
    ended: bool = False


class Runs:
    """Only the newest job under each name is ever drawn, so an old run cannot show a late frame."""

    def __init__(self, scheduler: Scheduler, visitor: Visitor) -> None:
        self._scheduler, self._visitor = scheduler, visitor
        self._runs: dict[str, _Run] = {}
        # Off while a visitor starts again, so that they see their runs from the beginning.
        self.sharing = True

    def start(
        self,
        name: str,
        job: Job,
        draw: Callable[[Any], None],
        key: Hashable = None,
        on_error: Callable[[Exception], None] | None = None,
        **how: Any,
    ) -> bool:
        """Replace the run of this name, unless its `key` is equal. `how` goes to its Order."""
        if key is not None and name in self._runs and self._runs[name].key == key:
            return False
        self.stop(name)
        job.key = job.key if self.sharing else None
        self._runs[name] = _Run(Order(self._visitor, job, **how), draw, key, on_error)
        self._scheduler.submit(self._runs[name].order)
        if self._runs[name].order.job.done:
            # It was finished for another visitor, so no worker will ask for a frame.
            self._visitor.on_result(False)
        return True

    def stop(self, name: str) -> None:
        if name in self._runs:
            self._scheduler.cancel(self._runs.pop(name).order)

    def stop_all(self) -> None:
        for name in self.names:
            self.stop(name)

    def hide(self, hidden: bool) -> None:
        for run in self._runs.values():
            run.order.hidden = hidden
        self._scheduler.reconsider()

    def job(self, name: str) -> Job | None:
        run = self._runs.get(name)
        return run.order.job if run else None

    @property
    def busy(self) -> bool:
        return not all(run.ended for run in self._runs.values())

    @property
    def names(self) -> list[str]:
        return list(self._runs)

    def draw(self) -> None:
        paused = self._visitor.paused
        for name, run in list(self._runs.items()):
            job = run.order.job
            # Read in this order: the worker may be writing them.
            done, results, latest = job.done, job.results, job.latest
            # A job may go on for other visitors while this one has paused.
            frozen = paused and 0 < run.drawn < results
            if self._runs.get(name) is not run or run.ended or frozen:
                continue
            run.ended = done
            if results > run.drawn:
                run.drawn = results
                run.draw(latest)
            if done and job.error and run.on_error:
                run.on_error(job.error)
