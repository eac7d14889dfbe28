"""One visitor's page: it ties the state, the controls, the tabs and the frames together."""

import asyncio
import contextlib
import logging
from collections.abc import Callable, Iterator
from typing import Any

from bokeh.document import Document

from ..model.state import State
from ..runtime.cluster import cluster_warnings
from ..runtime.frames import Frames
from ..runtime.runs import Runs
from ..runtime.scheduler import Job, Scheduler, Visitor
from ..ui import Form
from ..ui.channel import Channel
from ..ui.encoding import Part, part, plot_part
from ..views import TABS, enter_tab
from ..views.progress import Status
from ..views.solve import SolveTab
from ..views.tab import Tab
from ..views.view import Background
from .banner import Banner
from .header import Header
from .sidebar import Sidebar

# What the browser needs to know of a card, besides its head and its plot.
_CARD_KEYS = ("name", "title", "hint", "clicks", "zooms", "angles", "reads", "is_stale")


class Page:
    """It stays empty until the browser has sent its link and `admit` lets the visitor in.

    `admit` returns None, or what the browser shows while it waits.
    """

    def __init__(
        self,
        doc: Document,
        scheduler: Scheduler,
        loop: asyncio.AbstractEventLoop,
        admit: Callable[["Page", str], Any] = lambda page, address: None,
    ) -> None:
        self.state = state = State()
        self._scheduler, self._admit = scheduler, admit
        self._session: Any = doc.session_context
        self._admitted = self._closed = False
        self._faults: list[Exception] = []
        self._restarts, self._answered, self._stage = state.restarts, 0, dict[str, Part]()
        self._frames = Frames(doc, loop, self.draw)
        self._visitor = Visitor(lambda urgent: self._frames.request(urgent=urgent), self.connected)
        self._tabs: dict[str, Tab] = {}
        # Work that no tab owns, so that it goes on whichever is open.
        self._tasks = Runs(scheduler, self._visitor)
        self._making: list[str] = []
        self.channel = Channel(doc, self.hear)
        self.header = Header(state, self._tasks)
        self.banner = Banner(state, self._tasks, self._toggle, self.channel.send_file)
        self.sidebar = Sidebar(state, self._tasks, self.channel.send_file)
        doc.on_session_destroyed(lambda session_context: self.close())

    @property
    def tab(self) -> Tab:
        slug = self.state.choices.tab if self.state.choices.tab in TABS else SolveTab.slug
        if slug not in self._tabs:
            runs = Runs(self._scheduler, self._visitor)
            self._tabs[slug] = TABS[slug](self.state, runs, self._in_background)
        return self._tabs[slug]

    @property
    def busy(self) -> bool:
        return self._tasks.busy or (self._admitted and self.tab.busy)

    @property
    def forms(self) -> dict[str, Form]:
        own = {
            "sidebar": self.sidebar.form,
            "problem": self.banner.problem,
            "run": self.banner.form,
        }
        return own | self.tab.forms

    def connected(self) -> bool:
        if self._session is None:
            return not self._closed
        session = self._session.session
        return session is not None and session.connection_count > 0

    def close(self) -> None:
        self._frames.close()
        self._session, self._closed = None, True
        for runs in (self._tasks, *(tab.runs for tab in self._tabs.values())):
            runs.stop_all()

    def hear(self, kind: str, value: Any) -> None:
        if kind == "seen":
            return self._frames.acknowledge(int(value))
        with self._reporting():
            if kind in ("link", "history"):
                self._open(str(value), going_back=kind == "history")
            elif self._admitted:
                self._act(kind, value)
        self._send()

    def draw(self) -> None:
        """The one place where results reach the page."""
        with self._reporting():
            self._tasks.draw()
        if self._admitted:
            with self._reporting():
                self.tab.draw()
                self._stage = self._stage_parts()
                if self.tab.wants_frames:
                    self._frames.request()
        self._send(frame=self._frames.number)

    def _act(self, kind: str, value: Any) -> None:
        if kind == "edit":
            # The browser holds its next edit back until this one is answered.
            self._answered = int(value["serial"])
            if form := self.forms.get(value["form"]):
                form.edit(str(value["name"]), value.get("value"))
            if value["form"] != "sidebar":
                self._frames.request(urgent=True)
        elif kind == "plot":
            self.tab.hear_plot(*value)
        elif kind == "part":
            self.tab.hear(value)
        elif kind == "save":
            self.tab.save(*value)
        elif kind == "key":
            self._toggle() if value == " " else self.state.restart()
        elif kind == "tab":
            enter_tab(self.state, {"tab": value})
        elif kind == "edits":
            self.sidebar.replay(value)
        elif kind == "stored":
            self.header.hear_stored(*value)
        elif kind == "presenting":
            self.state.change(presenting=value)

    def _open(self, address: str, *, going_back: bool) -> None:
        self.header.waiting = None if self._admitted else self._admit(self, address)
        if not self.header.waiting:
            self.header.open(address, self._begin, going_back=going_back)

    def _begin(self) -> None:
        if not self._admitted:
            self._admitted = True
            watched = ["choices", "restarts", "paused", "notice", "transient"]
            self.state.param.watch(self._changed, watched, onlychanged=False)
            self._changed()

    def _toggle(self) -> None:
        if self.state.paused or self.tab.busy:
            self.state.paused = not self.state.paused
        else:
            self.state.restart()

    def _changed(self, *events: Any) -> None:
        """Runs start at once, ahead of the answer to the edit."""
        restarted, self._restarts = self._restarts != self.state.restarts, self.state.restarts
        self._visitor.paused, self._faults, shown = self.state.paused, [], self.tab
        for tab in self._tabs.values():
            tab.runs.hide(tab is not shown)
            tab.runs.sharing = not restarted
            if restarted:
                tab.restart()
        with self._reporting():
            shown.follow()
        self.sidebar.show()
        if is_coming := bool(shown.cards) and shown.awaits_first_result:
            self._frames.postpone()
        self._frames.request(urgent=not is_coming)

    def _in_background(self, work: Background) -> None:
        def finish(result: Any) -> None:
            end()
            if work.then:
                work.then(self.state, result)
            else:
                self.channel.send_file(work.name, result)

        def complain(error: Exception) -> None:
            end()
            self.state.notice = f"Making {work.name} failed. {error}"

        def end() -> None:
            self._tasks.stop(work.name)
            self._making = [name for name in self._making if name != work.name]

        self._making = [*dict.fromkeys([*self._making, work.name])]
        self._tasks.start(work.name, Job(work.task.run), finish, on_error=complain)

    def _stage_parts(self) -> dict[str, Part]:
        tab = self.tab
        cards = {
            letter: {key: getattr(card, key) for key in _CARD_KEYS} | {"is_text": bool(card.notes)}
            for letter, card in tab.cards.items()
        }
        parts = {"cards": part({"css": tab.layout.css(), "cards": cards})}
        parts |= {name: part(spec) for name, spec in tab.own_parts().items()}
        parts |= {f"form {name}": part(form.described()) for name, form in tab.forms.items()}
        plots = {letter: card.plot for letter, card in tab.cards.items()}
        return parts | {f"plot {letter}": plot_part(plot) for letter, plot in plots.items() if plot}

    def _send(self, **more: Any) -> None:
        parts = {"header": part(self.header.described(is_open=self._admitted))}
        if self._admitted:
            tab, status = self.tab, Status(None, "")
            with self._reporting():
                status = tab.status()
            if self._making:
                status = status._replace(fraction=None, text=f"Making {', '.join(self._making)}…")
            status = status._replace(warnings=status.warnings + cluster_warnings())
            self.banner.show(status, tab, tab.errors + self._faults, linkable=self.header.linkable)
            forms = self.forms
            parts |= {
                f"form {k}": part(forms[k].described()) for k in ("sidebar", "problem", "run")
            }
        # The tab's controls are answered by the frame that shows their new values.
        is_current = "frame" in more or not self._frames.is_urgent
        answered = {"answered": self._answered} if is_current else {}
        self.channel.send(parts | self._stage, **answered, **more)

    @contextlib.contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if not isinstance(error, ValueError):
                logging.getLogger(__name__).exception("Drawing failed")
            self._faults = [error.with_traceback(None)]
