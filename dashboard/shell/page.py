"""One visitor's page: it ties the state, the controls, the tabs and the frames together."""

import asyncio
import contextlib
import dataclasses
import functools
import logging
from collections.abc import Callable, Iterator
from typing import Any

from bokeh.document import Document
from bokeh.models import Column, CustomJS

from ..model import link
from ..model.choices import Choices
from ..model.history import History, is_a_link
from ..model.state import State
from ..model.titles import problem_title
from ..runtime.cluster import cluster_warnings
from ..runtime.frames import Frames
from ..runtime.runs import Runs
from ..runtime.scheduler import Scheduler, Visitor
from ..tabs import TABS, enter_tab
from ..tabs.base import Tab
from ..tabs.solve import SolveTab
from ..tabs.view import Status
from ..ui.theme import plot_theme
from .banner import Banner
from .header import Header
from .sidebar import Sidebar
from .sidebar.errands import run_errand

TAB_STRIP = [(tab.slug, tab.title, tab.hint) for tab in TABS.values()]


class Page:
    """It stays empty until the browser has sent its link and `admit` lets the visitor in.

    `admit` returns None, or what the browser shows while it waits.
    """

    def __init__(
        self,
        doc: Document,
        scheduler: Scheduler,
        loop: asyncio.AbstractEventLoop,
        admit: Callable[["Page"], Any] = lambda page: None,
    ) -> None:
        self.state = state = State()
        self._doc, self._scheduler, self._admit = doc, scheduler, admit
        self._session: Any = doc.session_context
        self._admitted = self._dark = self._closed = self._linkable = False
        self._stale = True
        self._faults: list[Exception] = []
        self._restarts, self._opened = state.restarts, 0
        self._history = History(state, enter_tab)
        self._frames = Frames(doc, scheduler, loop, self.draw, self._will_build)
        self._visitor = Visitor(lambda urgent: self._frames.request(urgent=urgent), self.connected)
        self._tabs: dict[str, Tab] = {}
        self._errands = Runs(scheduler, self._visitor)

        self.header = Header(self.hear)
        self.header.describe({"tabs": TAB_STRIP})
        self.banner = Banner(state, self._errands, self._toggle)
        self.stage = Column(sizing_mode="stretch_both")
        self.sidebar = Sidebar(state, self._errands, self._edit_polygon)
        self._attach(doc)

    @property
    def tab(self) -> Tab:
        return self._tabs[self._slug]

    @property
    def busy(self) -> bool:
        return self._stale or self._errands.busy or self._tab_is_busy()

    @property
    def _slug(self) -> str:
        return self.state.choices.tab if self.state.choices.tab in TABS else SolveTab.slug

    def connected(self) -> bool:
        if self._session is None:
            return not self._closed
        session = self._session.session
        return session is not None and session.connection_count > 0

    def close(self) -> None:
        self._frames.close()
        self._session, self._closed = None, True
        for runs in (self._errands, *(tab.runs for tab in self._tabs.values())):
            runs.stop_all()

    def hear(self, kind: str, value: Any) -> None:
        if kind in ("link", "history"):
            self._open(str(value), going_back=kind == "history")
        elif kind == "dark":
            self._dark = bool(value)
        if not self._admitted:
            return
        if kind == "seen":
            self._frames.acknowledge(int(value))
        elif kind == "dark":
            self._frames.request(urgent=True)
        elif kind == "key":
            self._toggle() if value == " " else self.state.restart()
        elif kind == "tab":
            enter_tab(self.state, {"tab": value})
        elif kind == "presenting":
            self.state.change(presenting=value)

    def _attach(self, doc: Document) -> None:
        roots = {
            "header": self.header.layout,
            "sidebar": self.sidebar.form.layout,
            "banner": self.banner.layout,
            "stage": self.stage,
        }
        with doc.models.freeze():
            for name, root in roots.items():
                root.name = name
                doc.add_root(root)
        doc.js_on_event(
            "connection_lost", CustomJS(code="document.getElementById('lost').hidden = false")
        )
        doc.on_session_destroyed(lambda session_context: self.close())

    def _open(self, address: str, *, going_back: bool) -> None:
        if not self._admitted and (waiting := self._admit(self)):
            self.header.describe({"tabs": TAB_STRIP, "waiting": waiting})
            return

        def adopt(opened: tuple[Choices, str]) -> None:
            self._adopt(*opened, going_back=going_back)

        def fail(error: Exception) -> None:
            adopt((self.state.choices, f"This link cannot be used. {error}"))

        self._errands.stop("link")
        read = functools.partial(self._history.read, address)
        if link.may_be_slow(address):
            run_errand(self.state, self._errands, fail, read, adopt, name="link")
        else:
            adopt(read())

    def _adopt(self, choices: Choices, notice: str, *, going_back: bool) -> None:
        self._opened += 1
        self._history.adopt(choices, notice, going_back=going_back)
        if not self._admitted:
            self._admitted = True
            watched = ["choices", "restarts", "paused", "notice"]
            self.state.param.watch(self._changed, watched, onlychanged=False)
            self._changed()

    def _toggle(self) -> None:
        if self.state.paused or self._stale or self._tab_is_busy():
            self.state.paused = not self.state.paused
        else:
            self.state.restart()

    def _edit_polygon(self, *, afresh: bool, place: str) -> None:
        self.state.change(tab=SolveTab.slug)
        self._catch_up()
        assert self.tab.view is not None
        self.tab.view.edit_polygon(afresh=afresh, place=place)

    def _changed(self, *events: Any) -> None:
        self._visitor.paused = self.state.paused
        self._scheduler.reconsider()
        self._stale = True
        self._show_choices()
        if any(event.name in ("choices", "restarts") for event in events):
            self.banner.show(Status(None, "Starting…"), True, [], linkable=self._linkable)
        self._frames.request(urgent=True)

    def _show_choices(self) -> None:
        choices, address = self.state.choices, self._history.address()
        self._linkable = is_a_link(address)
        self.header.describe(
            {
                "tabs": TAB_STRIP,
                "tab": self._slug,
                "address": address,
                "title": problem_title(choices),
                "presenting": choices.presenting,
                # When this changes, the address replaces the newest in the browser's history.
                "correction": [self._opened, self.state.taken_back, choices.presenting],
            }
        )
        self.sidebar.show()

    def _apply_theme(self) -> None:
        theme = plot_theme(dark=self._dark, large=self.state.choices.presenting)
        if self._doc.theme is not theme:
            self._doc.theme = theme

    def draw(self) -> None:
        """The one place where results reach the plots."""
        with self._reporting():
            self._errands.draw()
        self._apply_theme()
        if self._stale:
            self._stale, self._faults = False, []
            with self._reporting():
                self._catch_up()
        status, errors = Status(None, ""), []
        with self._reporting():
            tab = self.tab
            tab.draw()
            status, errors = tab.view.status() if tab.view else status, tab.runs.errors
            if tab.runs.animations and not self.state.paused:
                self._frames.request()
        status = dataclasses.replace(status, warnings=status.warnings + cluster_warnings())
        self.banner.show(
            status, self._tab_is_busy(), errors + self._faults, linkable=self._linkable
        )
        self.header.channel.frame = self._frames.number

    def _will_build(self) -> bool:
        tab = self._tabs.get(self._slug)
        return self._stale and (tab is None or tab.needs_building)

    def _tab_is_busy(self) -> bool:
        return self._slug in self._tabs and self.tab.runs.busy

    def _catch_up(self) -> None:
        restarted, self._restarts = self._restarts != self.state.restarts, self.state.restarts
        if self._slug not in self._tabs:
            runs = Runs(self._scheduler, self._visitor)
            self._tabs[self._slug] = TABS[self._slug](self.state, runs, self._frames.request)
        for slug, tab in self._tabs.items():
            hidden = slug != self._slug
            tab.deck.layout.update(visible=not hidden, css_classes=["hidden"] * hidden)
            tab.runs.hide(hidden)
            tab.runs.sharing = not restarted
            if restarted:
                tab.runs.stop_all()
        try:
            self.tab.refresh()
        finally:
            # Only now, so that Bokeh walks through the new plots once.
            self.stage.children = [tab.deck.layout for tab in self._tabs.values()]

    @contextlib.contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if not isinstance(error, ValueError):
                logging.getLogger(__name__).exception("Drawing failed")
            self._faults = [error.with_traceback(None)]
