"""One visitor's page: it ties the state, the controls, the tabs and the frames together."""

import asyncio
import contextlib
import logging
import time
from collections.abc import Iterator
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.models import CustomJS

from ..model import link
from ..model.state import State
from ..runtime.frames import Frames
from ..runtime.runs import Runs
from ..runtime.scheduler import Scheduler, Visitor
from ..tabs import TABS
from ..tabs.base import Status, Tab
from ..tabs.solve import SolveTab
from ..ui.theme import plot_theme
from .banner import Banner
from .header import Shell
from .sidebar import Sidebar

ALL_TABS: dict[str, type[Tab]] = {SolveTab.slug: SolveTab, **{tab.slug: tab for tab in TABS}}
# How long a browser may take to connect before its seat is given away.
ARRIVAL_SECONDS = 15


class Page:
    def __init__(
        self, doc: Document, scheduler: Scheduler, state: State, loop: asyncio.AbstractEventLoop
    ) -> None:
        self.state = state
        self._doc, self._scheduler = doc, scheduler
        self._session: Any = doc.session_context
        self._created = time.monotonic()
        self._loaded = self._dark = self._closed = False
        self._stale = True
        self._faults: list[Exception] = []
        self._restarts = state.restarts
        self._frames = Frames(
            doc, loop, self.draw, lambda: scheduler.visitors_at_work, self._may_build
        )
        self._visitor = Visitor(lambda urgent: self._frames.request(urgent=urgent), self._connected)
        self._tabs: dict[str, tuple[Tab, Any]] = {}
        self._errands = Runs(scheduler, self._visitor)

        self.shell = Shell(self._hear)
        self.banner = Banner(state, self._toggle)
        self.stage = pn.Column(sizing_mode="stretch_both")
        self.sidebar = Sidebar(state, self._errands, self._edit_polygon)
        self._show_setting()
        # The first tab waits for the first frame: a class's requests are then answered quickly.
        self._attach(doc)
        state.param.watch(
            self._changed, ["choices", "restarts", "paused", "notice"], onlychanged=False
        )

    @property
    def tab(self) -> Tab:
        return self._tabs[self._slug][0]

    @property
    def busy(self) -> bool:
        return self._stale or self._errands.busy or self._tab_is_busy()

    @property
    def holds_a_seat(self) -> bool:
        arriving = not self._loaded and time.monotonic() - self._created < ARRIVAL_SECONDS
        return arriving or self._connected()

    @property
    def _slug(self) -> str:
        return self.state.choices.tab if self.state.choices.tab in ALL_TABS else SolveTab.slug

    def start(self) -> None:
        self._loaded = True
        self._frames.open()

    def close(self) -> None:
        self._frames.close()
        self._session, self._closed = None, True
        for runs in (self._errands, *(tab.runs for tab, _ in self._tabs.values())):
            runs.stop_all()

    def _attach(self, doc: Document) -> None:
        roots = {
            "shell": self.shell,
            "sidebar": self.sidebar.form.view,
            "banner": self.banner.layout,
            "stage": self.stage,
        }
        with doc.models.freeze():
            for name, root in roots.items():
                root.server_doc(doc, title=doc.title, location=False)
                doc.roots[-1].name = name
        doc.js_on_event(
            "connection_lost", CustomJS(code="document.getElementById('lost').hidden = false")
        )
        doc.on_session_destroyed(lambda session_context: self.close())
        pn.state.onload(self.start)

    def _connected(self) -> bool:
        if self._session is None:
            return not self._closed
        session = self._session.session
        return session is not None and session.connection_count > 0

    def _hear(self, kind: str, value: Any) -> None:
        if kind == "seen":
            self._frames.acknowledge(int(value))
        elif kind == "dark":
            self._dark = bool(value)
            self._frames.request(urgent=True)
        elif kind == "key" and self._loaded:
            self._toggle() if value == " " else self.state.restart()
        elif kind in ("tab", "presenting"):
            self.state.change(**{kind: value})

    def _toggle(self) -> None:
        if self.state.paused or self._stale or self._tab_is_busy():
            self.state.paused = not self.state.paused
        else:
            self.state.restart()

    def _edit_polygon(self, *, afresh: bool) -> None:
        self.state.change(tab=SolveTab.slug)
        self._open_tab()
        assert isinstance(self.tab, SolveTab)
        self.tab.solution.edit_polygon(afresh=afresh)

    def _changed(self, *events: Any) -> None:
        self._visitor.paused = self.state.paused
        self._scheduler.reconsider()
        self._stale = True
        self._show_setting()
        if any(event.name in ("choices", "restarts") for event in events):
            self.banner.show(Status(None, "Starting…"), True, [], linkable=self._linkable)
        self._frames.request(urgent=True)

    def _show_setting(self) -> None:
        choices = self.state.choices
        try:
            query, self._linkable = link.query_for(choices), True
        except link.LinkTooLong:
            query, self._linkable = "", False
        tabs = [(tab.slug, tab.title, tab.hint) for tab in ALL_TABS.values()]
        self.shell.describe(tabs=tabs, tab=self._slug, query=query, presenting=choices.presenting)
        self.sidebar.show()

    def _apply_theme(self) -> None:
        theme = plot_theme(dark=self._dark, large=self.state.choices.presenting)
        if self._doc.theme is not theme:
            self._doc.theme = theme

    def _open_tab(self) -> None:
        if self._slug not in self._tabs:
            runs = Runs(self._scheduler, self._visitor)
            tab = ALL_TABS[self._slug](self.state, runs, self._frames.request)
            self._tabs[self._slug] = (tab, pn.panel(tab.build()))
            self.stage.append(self._tabs[self._slug][1])
        for slug, (tab, view) in self._tabs.items():
            view.visible = slug == self._slug
            tab.runs.hide(slug != self._slug)

    def draw(self) -> None:
        """The one place where results reach the plots."""
        self._apply_theme()
        with self._reporting():
            self._errands.draw()
        if self._stale:
            self._stale, self._faults = False, []
            with self._reporting():
                self._catch_up()
        status, errors = Status(None, ""), []
        with self._reporting():
            self.tab.runs.draw()
            status, errors = self.tab.status(), self.tab.runs.errors
            if self.tab.runs.animations and not self.state.paused:
                self._frames.request()
        errors = errors + self._faults
        self.banner.show(status, self._tab_is_busy(), errors, linkable=self._linkable)
        self.shell.push("frame", self._frames.number)

    def _may_build(self) -> bool:
        return self._stale and (self._slug != SolveTab.slug or self._slug not in self._tabs)

    def _tab_is_busy(self) -> bool:
        return self._slug in self._tabs and self.tab.runs.busy

    def _catch_up(self) -> None:
        if self._restarts != self.state.restarts:
            self._restarts = self.state.restarts
            for tab, _ in self._tabs.values():
                tab.runs.stop_all()
        self._open_tab()
        self.tab.refresh()

    @contextlib.contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if not isinstance(error, ValueError):
                logging.getLogger(__name__).exception("Drawing failed")
            self._faults = [error.with_traceback(None)]
