"""When to draw. Frames are asked for, never polled, so a page at rest costs nothing."""

import asyncio
import time
from collections import deque
from collections.abc import Callable
from weakref import WeakKeyDictionary

from bokeh.document import Document

SHORTEST_GAP_SECONDS = 0.08
# All visitors' frames together get the usual share of the server's one event loop. Where that
# would leave gaps longer than LONG_GAP_SECONDS, they get more, up to the largest share.
USUAL_SHARE, LARGEST_SHARE = 0.2, 0.5
LONG_GAP_SECONDS = 0.8
MOST_UNSEEN_FRAMES = 2
PAUSE_SECONDS = 0.001
# A page that has had no frame for this long no longer counts as running.
RUNNING_SECONDS = 4.0

_last_frames: WeakKeyDictionary["Frames", float] = WeakKeyDictionary()
# Many pages may be due at once. They go one at a time, so that urgent ones can pass.
_line: deque["Frames"] = deque()
_tasks: set[asyncio.Task[None]] = set()


class Frames:
    """Calls `draw` under the document's lock, no faster than the browser shows the frames."""

    def __init__(
        self,
        doc: Document,
        loop: asyncio.AbstractEventLoop,
        draw: Callable[[], None],
    ) -> None:
        self.number = 0
        self._session = doc.session_context
        self._loop, self._draw = loop, draw
        self._seen = 0
        self._queued = self._wanted = self._urgent = False
        self._timer: asyncio.TimerHandle | None = None
        self._cost = 0.005

    def request(self, *, urgent: bool = False) -> None:
        """Safe on any thread. An urgent frame, such as a run's first, does not wait for the gap."""
        if urgent or not self._wanted:
            self._wanted, self._urgent = True, self._urgent or urgent
            self._plan_soon()

    def postpone(self) -> None:
        """Until an urgent frame, or for one gap."""
        _last_frames[self] = time.monotonic()

    @property
    def is_urgent(self) -> bool:
        return self._urgent

    def acknowledge(self, number: int) -> None:
        """Safe on any thread."""
        self._seen = max(self._seen, min(number, self.number))
        self._plan_soon()

    def close(self) -> None:
        self._session = None

    def _plan_soon(self) -> None:
        if self._session is not None and not self._loop.is_closed():
            self._loop.call_soon_threadsafe(self._plan)

    def _plan(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None
        unseen = self.number - self._seen
        if self._session is None or self._queued or not self._wanted:
            return
        if unseen >= (MOST_UNSEEN_FRAMES if self._urgent else 1):
            return
        wait = 0.0 if self._urgent else self._seconds_until_due()
        if wait > 0:
            self._timer = self._loop.call_later(wait, self._plan)
        elif self._urgent:
            self._start()
        elif self not in _line:
            _line.append(self)
            if len(_line) == 1:
                self._leave_line()

    def _leave_line(self) -> None:
        if self._wanted and not self._queued and self.number == self._seen:
            self._start()
        self._loop.call_later(PAUSE_SECONDS, _call_next)

    def _start(self) -> None:
        if self._session is not None:
            self._queued = True
            task = self._loop.create_task(self._session.with_locked_document(self._frame))
            _tasks.add(task)
            task.add_done_callback(_tasks.discard)

    def _seconds_until_due(self) -> float:
        now = time.monotonic()
        running = sum(now - last < RUNNING_SECONDS for last in _last_frames.values())
        round_cost = running * self._cost
        gap = max(min(round_cost / USUAL_SHARE, LONG_GAP_SECONDS), round_cost / LARGEST_SHARE)
        waited = now - _last_frames.get(self, 0.0)
        return max(gap, SHORTEST_GAP_SECONDS) - waited

    def _frame(self, doc: Document) -> None:
        self._queued = self._wanted = self._urgent = False
        self.number += 1
        _last_frames[self], began = time.monotonic(), time.thread_time()
        self._draw()
        self._cost += 0.3 * (min(time.thread_time() - began, 4 * self._cost) - self._cost)


def _call_next() -> None:
    done = _line.popleft()
    done._plan()  # it may have fallen due again while it stood first
    if _line and _line[0] is not done:
        _line[0]._leave_line()
