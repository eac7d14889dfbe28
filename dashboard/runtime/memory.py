"""Giving a departed visitor's memory back to the system."""

import asyncio
import ctypes
import gc
import sys

DELAY_SECONDS = 3.0

_planned: set[asyncio.AbstractEventLoop] = set()


def tidy_soon(loop: asyncio.AbstractEventLoop) -> None:
    """Once for all who leave within a few seconds, because a collection stalls everybody."""
    if loop not in _planned:
        _planned.add(loop)
        loop.call_later(DELAY_SECONDS, _tidy, loop)


def _tidy(loop: asyncio.AbstractEventLoop) -> None:
    _planned.discard(loop)
    gc.collect()
    # glibc keeps what each thread has freed, so the process would stay at its largest size.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
