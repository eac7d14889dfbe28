"""Letting a visitor in, or having them wait while the solver compiles or the server is full.

This is decided once the browser has connected: with several processes, the one that sent the page
may not be the one that gets the connection.
"""

import asyncio
import itertools
import os
import threading
from typing import Any
from weakref import WeakSet

import panel as pn

from ..runtime.memory import Tidying
from ..runtime.scheduler import shared_scheduler
from ..runtime.warm_up import compiling
from ..ui.component import component_scripts
from .page import Page
from .templates import template

MAX_VISITORS = int(os.environ.get("FRACSOLVER_MAX_VISITORS", "120"))
COMPILING = (
    "Compiling the solver…",
    "This happens once, on the first start. The page opens by itself when it is done.",
)
BUSY = (
    "Sorry, this server is busy",
    f"All {MAX_VISITORS} places are taken. The page opens by itself when one is free.",
)

pn.extension("mathjax", browser_info=False)

_admitted: WeakSet[Page] = WeakSet()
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
        notice = _reason_to_wait() or ("", "Loading…")
    doc.template_variables.update(scripts=component_scripts(), notice=notice)
    Page(doc, shared_scheduler(), loop, _admit)
    doc.on_session_destroyed(lambda session_context: _tidying.note_departure(loop))


def _reason_to_wait() -> tuple[str, str] | None:
    if compiling().is_alive():
        return COMPILING
    return BUSY if _present() >= MAX_VISITORS else None


def _admit(page: Page) -> dict[str, Any] | None:
    with _admitting:
        if reason := _reason_to_wait():
            # The count makes each refusal a change, after which the browser asks again.
            return {"notice": reason, "full": reason is BUSY, "count": next(_refusals)}
        _admitted.add(page)
    return None
