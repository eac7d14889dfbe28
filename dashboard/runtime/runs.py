"""A tab's background work: jobs whose results are drawn, and animations."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .scheduler import Job, Scheduler, Visitor


@dataclass
class _Run:
    job: Job
    draw: Callable[[Any], None]
    key: Any
    on_error: Callable[[Exception], None] | None
    drawn: int = 0
    settled: bool = False


class Runs:
    """Only the newest job under each name is ever drawn, so an old run cannot show a late frame."""

    def __init__(self, scheduler: Scheduler, visitor: Visitor) -> None:
        self._scheduler, self._visitor = scheduler, visitor
        self._runs: dict[str, _Run] = {}
        self.animations: dict[str, Callable[[], bool]] = {}

    def start(
        self,
        name: str,
        job: Job,
        draw: Callable[[Any], None],
        key: Any = None,
        on_error: Callable[[Exception], None] | None = None,
    ) -> bool:
        if key is not None and name in self._runs and self._runs[name].key == key:
            return False
        self.stop(name)
        self._runs[name] = _Run(job, draw, key, on_error)
        self._scheduler.submit(self._visitor, job)
        return True

    def stop(self, name: str) -> None:
        self.animations.pop(name, None)
        if name in self._runs:
            self._scheduler.cancel(self._visitor, self._runs.pop(name).job)

    def stop_all(self) -> None:
        for name in [*self._runs, *self.animations]:
            self.stop(name)

    def hide(self, hidden: bool) -> None:
        for run in self._runs.values():
            run.job.hidden = hidden
        self._scheduler.reconsider()

    def job(self, name: str) -> Job | None:
        return self._runs[name].job if name in self._runs else None

    @property
    def busy(self) -> bool:
        return bool(self.animations) or not all(run.settled for run in self._runs.values())

    @property
    def errors(self) -> list[Exception]:
        return [run.job.error for run in self._runs.values() if run.settled and run.job.error]

    def draw(self) -> None:
        for name, run in list(self._runs.items()):
            # Read in this order: the worker may be writing them.
            done, results, latest = run.job.done, run.job.results, run.job.latest
            if self._runs.get(name) is not run or run.settled:
                continue
            run.settled = done
            if results > run.drawn:
                run.drawn = results
                run.draw(latest)
            if done and run.job.error and run.on_error:
                run.on_error(run.job.error)
        for name, step in [] if self._visitor.paused else list(self.animations.items()):
            # Taken out first, so that one that raises is not called again.
            if self.animations.pop(name, None) and step():
                self.animations.setdefault(name, step)
