"""When to draw. Frames are asked for, never polled, so a page at rest costs nothing."""

import asyncio
import time
from collections.abc import Callable

from bokeh.document import Document

from ..ui.component import changing

SHORTEST_GAP_SECONDS = 0.08
# The share of the server's one event loop that all visitors' frames may take together.
DRAWING_SHARE = 0.2
LONGEST_GAP_SECONDS = 0.8
MOST_UNSEEN_FRAMES = 2

# Building plots takes up to a second. When a whole class arrives, or opens a tab, such frames go
# one by one, with a breath between them for everybody else.
_building = asyncio.Lock()
BREATH_SECONDS = 0.05


class Frames:
    """Calls `draw` under the document's lock, no faster than the browser shows the frames."""

    def __init__(
        self,
        doc: Document,
        loop: asyncio.AbstractEventLoop,
        draw: Callable[[], None],
        crowd: Callable[[], int],
        may_build: Callable[[], bool],
    ) -> None:
        self.number = 0
        self._doc: Document | None = doc
        self._draw, self._crowd, self._may_build = draw, crowd, may_build
        self._loop = loop
        self._seen = 0
        # Counts as queued until `open`, when the browser is ready.
        self._queued = True
        self._wanted = self._urgent = False
        self._timer: asyncio.TimerHandle | None = None
        self._last_drawn = 0.0
        self._cost = 0.005

    def open(self) -> None:
        self._queued = False
        self.request(urgent=True)

    def request(self, *, urgent: bool = False) -> None:
        """Safe on any thread. An urgent frame, such as a run's first, does not wait for the gap."""
        if urgent or not self._wanted:
            self._wanted, self._urgent = True, self._urgent or urgent
            if not self._loop.is_closed():
                self._loop.call_soon_threadsafe(self._plan)

    def acknowledge(self, number: int) -> None:
        self._seen = max(self._seen, min(number, self.number))
        self._plan()

    def close(self) -> None:
        self._doc = None

    def _plan(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None
        unseen = self.number - self._seen
        if self._doc is None or self._queued or not self._wanted or unseen >= MOST_UNSEEN_FRAMES:
            return
        gap = min(self._crowd() * self._cost / DRAWING_SHARE, LONGEST_GAP_SECONDS)
        wait = self._last_drawn + max(gap, SHORTEST_GAP_SECONDS) - time.monotonic()
        if self._urgent or (wait <= 0 and not unseen):
            self._queued = True
            self._doc.add_next_tick_callback(self._frame)
        elif not unseen:
            self._timer = self._loop.call_later(wait, self._plan)

    async def _frame(self) -> None:
        if not self._may_build():
            self._draw_now()
            return
        async with _building:
            self._draw_now()
            if time.monotonic() - self._last_drawn > BREATH_SECONDS:
                await asyncio.sleep(BREATH_SECONDS)

    def _draw_now(self) -> None:
        self._queued = self._wanted = self._urgent = False
        if self._doc is None:
            return
        self.number += 1
        self._last_drawn, began = time.monotonic(), time.thread_time()
        with changing(self._doc):
            self._draw()
        # Capped, or one frame that built a tab would slow the next ten.
        self._cost += 0.3 * (min(time.thread_time() - began, 4 * self._cost) - self._cost)
