"""Letting a visitor in, or having them wait while the solver compiles or the server is full.

This is decided once the browser has connected: with several processes, the one that sent the page
may not be the one that gets the connection.
"""

import asyncio
import itertools
import os
import threading
import time
from typing import Any
from weakref import WeakKeyDictionary

import panel as pn

from ..runtime.compiling import FIRST, shared_compiler
from ..runtime.memory import Tidying
from ..runtime.scheduler import shared_scheduler
from .page import Page
from .templates import template

MAX_VISITORS = int(os.environ.get("FRACSOLVER_MAX_VISITORS", "120"))
BUSY = (
    "Sorry, this server is busy",
    f"All {MAX_VISITORS} places are taken. The page opens by itself when one is free.",
)

pn.extension(browser_info=False)

# A place stays free this long for its visitor, who may only be reloading the page.
HELD_SECONDS = 8.0

# When each page was first found closed, or None while it is open.
_admitted: WeakKeyDictionary[Page, float | None] = WeakKeyDictionary()
_admitting = threading.RLock()
_refusals = itertools.count()


def _present() -> int:
    with _admitting:
        return sum(page.connected() for page in _admitted)


_tidying = Tidying(_present)


def open_page() -> None:
    doc, loop = pn.state.curdoc, asyncio.get_running_loop()
    assert doc is not None
    doc.title, doc.template = "fracsolver", template("page.html")
    with _admitting:
        notice = _reason_to_wait(_present()) or ("", "Loading…")
    doc.template_variables.update(notice=notice)
    Page(doc, shared_scheduler(), loop, _admit)
    doc.on_session_destroyed(lambda session_context: _tidying.note_departure(loop))


def _reason_to_wait(places_taken: int) -> tuple[str, str] | None:
    if awaited := shared_compiler().awaited(FIRST):
        return "Preparing the solver…", f"{awaited[1]} The page opens by itself."
    return BUSY if places_taken >= MAX_VISITORS else None


def _held_places() -> list[Page]:
    now = time.monotonic()
    for page, closed in list(_admitted.items()):
        if closed is None and not page.connected():
            _admitted[page] = now
        elif closed is not None and now - closed > HELD_SECONDS:
            del _admitted[page]
    return [page for page, closed in _admitted.items() if closed is not None]


def _admit(page: Page, address: str) -> dict[str, Any] | None:
    with _admitting:
        if (held := _held_places()) and address.endswith("&returning"):
            del _admitted[held.pop()]
        if reason := _reason_to_wait(len(_admitted)):
            # The count makes each refusal a change, after which the browser asks again.
            return {"notice": reason, "full": reason is BUSY, "count": next(_refusals)}
        _admitted[page] = None
    return None
