"""The progress bar's words: paths so far, walks a second and time left."""

import time
from collections import deque
from typing import Any, NamedTuple

import numpy as np

import fracsolver as fs

from ..runtime.turns import progress_of

WINDOW_SECONDS = 4.0


class Status(NamedTuple):
    """The progress bar and its text, with the sentences to show as warnings."""

    fraction: float | None
    text: str
    warnings: tuple[str, ...] = ()


def short_count(count: float) -> str:
    for size, word in ((1e9, " billion"), (1e6, " million")):
        if count >= size:
            return f"{count / size:.3g}{word}"
    return f"{float(f'{count:.3g}'):,.0f}"


def short_time(seconds: float) -> str:
    for size, unit in ((86400, "days"), (3600, "h"), (60, "min")):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"


class Speedometer:
    """Rates over the last few seconds of wall time, so they hold for a shared server too."""

    def __init__(self) -> None:
        self._samples: deque[tuple[float, float, int]] = deque()
        self.forget()

    def interrupt(self) -> None:
        self._samples.clear()

    def forget(self) -> None:
        self.interrupt()
        self._progress: dict[str, float] = {}
        self._estimate: fs.Estimate | None = None
        self._walks_a_second = self._progress_a_second = 0.0

    def record(self, name: str, result: Any, *, counts_paths: bool) -> None:
        """The task that has most left to do sets the progress."""
        self._progress[name] = progress_of(result)
        if counts_paths and isinstance(estimate := getattr(result, "estimate", None), fs.Estimate):
            self._estimate = estimate
        now, progress = time.monotonic(), min(self._progress.values())
        walks = self._estimate.walks if self._estimate else 0
        self._samples.append((now, progress, walks))
        while len(self._samples) > 2 and now - self._samples[1][0] > WINDOW_SECONDS:
            self._samples.popleft()
        then, progress_then, walks_then = self._samples[0]
        if now > then:
            self._walks_a_second = (walks - walks_then) / (now - then)
            self._progress_a_second = (progress - progress_then) / (now - then)

    def status(self, is_busy: bool, *, paused: bool) -> tuple[float | None, str]:
        estimate, progress = self._estimate, min(self._progress.values(), default=0.0)
        if is_busy and not self._progress:
            return None, "Starting…"
        if is_busy and estimate and estimate.finished:
            return 1.0, "Finishing the other results…"
        if not is_busy and not estimate:
            return 1.0, "Done"
        parts = [paths_so_far(estimate) if estimate else "Computing…"]
        if self._walks_a_second > 0 and not paused:
            parts.append(f"{short_count(self._walks_a_second)} walks/s")
        if self._progress_a_second > 0 and progress < 1 and not paused:
            parts.append(f"{short_time((1 - progress) / self._progress_a_second)} left")
        return progress, " · ".join(parts)


def paths_so_far(estimate: fs.Estimate) -> str:
    most, cap = int(np.max(estimate.paths)), estimate.settings.paths
    some = "up to " if estimate.settings.tol is not None else ""
    return f"Done · {some}{most:,} paths" if estimate.finished else f"{most:,} of {cap:,} paths"
