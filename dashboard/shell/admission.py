"""The door: a visit gets the page, or a holding page while compiling or when the room is full."""

import asyncio
import functools
import gc
import logging
import os
import posixpath
import sys
import threading
from weakref import WeakSet

import jinja2
import panel as pn
from bokeh.document import Document
from panel.io.resources import LOCAL_DIST

import fracsolver as fs

from ..model import link
from ..runtime.memory import tidy_soon
from ..runtime.scheduler import shared_scheduler
from ..ui.resources import DASHBOARD, asset, logo_address
from .page import Page

MAX_VISITORS = int(os.environ.get("FRACSOLVER_MAX_VISITORS", "60"))
CACHE_LOAD_SECONDS = 3.0

_pages: WeakSet[Page] = WeakSet()
_templates = jinja2.Environment(
    loader=jinja2.FileSystemLoader(DASHBOARD / "shell" / "templates"), autoescape=False
)


def _warm_up() -> None:
    fs.warm_up()
    # Numba leaves a million objects behind, and each full collection of them would stall the page.
    gc.freeze()
    gc.set_threshold(10_000)
    # A worker wants the interpreter's lock often and briefly; by default each wait lasts 5 ms.
    sys.setswitchinterval(0.0005)


@functools.cache
def start_compiling() -> threading.Thread:
    thread = threading.Thread(target=_warm_up, name="fracsolver-compile", daemon=True)
    thread.start()
    return thread


@functools.cache
def _wait_once_for_cached_kernels() -> None:
    start_compiling().join(CACHE_LOAD_SECONDS)


def open_page() -> None:
    doc = pn.state.curdoc
    assert doc is not None
    doc.title = "fracsolver"
    doc.template_variables.update(page_css=asset("page.css"), logo=logo_address())
    _wait_once_for_cached_kernels()
    if start_compiling().is_alive():
        _hold(
            doc,
            "Compiling the solver…",
            "This happens once, on the first start. The page opens by itself when it is done.",
            retry_seconds=2,
        )
    elif sum(page.holds_a_seat for page in _pages) >= MAX_VISITORS:
        logging.getLogger(__name__).warning("Turned a visitor away: %d are here", MAX_VISITORS)
        _hold(
            doc,
            "Sorry, this server is busy",
            f"All {MAX_VISITORS} places are taken. This page tries again by itself.",
            retry_seconds=20,
        )
    else:
        _admit(doc)


def _hold(doc: Document, heading: str, text: str, *, retry_seconds: int) -> None:
    doc.template = _templates.get_template("holding.html")
    doc.template_variables.update(heading=heading, text=text, retry_seconds=retry_seconds)


def _admit(doc: Document) -> None:
    pn.extension("mathjax", browser_info=False)
    query = {
        name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items()
    }
    # Panel sets this only in the process that renders the page. With several processes another
    # may get the connection, and would send the browser to a CDN for its styles.
    doc.template_variables["dist_url"] = posixpath.join(pn.state.rel_path or "", LOCAL_DIST)
    loop = asyncio.get_running_loop()
    page = Page(doc, shared_scheduler(), link.open_link(query), loop)
    doc.on_session_destroyed(lambda session_context: tidy_soon(loop))
    doc.template = _templates.get_template("page.html")
    _pages.add(page)
