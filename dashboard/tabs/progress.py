"""The progress bar's words: paths so far, walks a second and time left."""

import time
from collections import deque

import numpy as np

import fracsolver as fs

WINDOW_SECONDS = 4.0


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
        self._walks_a_second = self._progress_a_second = 0.0

    def interrupt(self) -> None:
        self._samples.clear()

    def forget(self) -> None:
        self.interrupt()
        self._walks_a_second = self._progress_a_second = 0.0

    def record(self, progress: float, walks: int = 0) -> None:
        now = time.monotonic()
        self._samples.append((now, progress, walks))
        while len(self._samples) > 2 and now - self._samples[1][0] > WINDOW_SECONDS:
            self._samples.popleft()
        then, progress_then, walks_then = self._samples[0]
        if now > then:
            self._walks_a_second = (walks - walks_then) / (now - then)
            self._progress_a_second = (progress - progress_then) / (now - then)

    def describe(self, stage: str, progress: float, *, paused: bool) -> str:
        parts = [stage]
        if self._walks_a_second > 0 and not paused:
            parts.append(f"{short_count(self._walks_a_second)} walks/s")
        if self._progress_a_second > 0 and progress < 1 and not paused:
            parts.append(f"{short_time((1 - progress) / self._progress_a_second)} left")
        return " · ".join(parts)


def paths_so_far(estimate: fs.Estimate) -> str:
    most, cap = int(np.max(estimate.paths)), estimate.settings.paths
    some = "up to " if estimate.settings.tol is not None else ""
    return f"Done · {some}{most:,} paths" if estimate.finished else f"{most:,} of {cap:,} paths"
