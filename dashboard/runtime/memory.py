"""Giving departed visitors' memory back to the system."""

import asyncio
import ctypes
import gc
import sys
from collections.abc import Callable

DELAY_SECONDS = 3.0
# A collection goes through every open page and stalls them all, so it must be worth that.
DEPARTED_PER_PRESENT = 0.25


class Tidying:
    """`present` counts the visitors whose pages are open."""

    def __init__(self, present: Callable[[], int]) -> None:
        self._present, self._departed, self._planned = present, 0, False

    def note_departure(self, loop: asyncio.AbstractEventLoop) -> None:
        self._departed += 1
        if not self._planned and self._departed >= DEPARTED_PER_PRESENT * self._present():
            self._planned = True
            loop.call_later(DELAY_SECONDS, self._tidy)

    def _tidy(self) -> None:
        self._departed, self._planned = 0, False
        gc.collect()
        # glibc keeps what each thread has freed, so the process would stay at its largest size.
        if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
            trim(0)
