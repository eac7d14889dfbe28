"""The tab strip, the address, and what the browser stores for it."""

import functools
from collections.abc import Callable
from typing import Any

from ..model.choices import Choices
from ..model.history import History, is_a_link, packed_for_storage
from ..model.state import State
from ..model.titles import problem_title
from ..runtime.runs import Runs
from ..views import TABS, enter_tab
from .sidebar.background_tasks import run_in_background

TAB_STRIP = [(tab.slug, tab.title, tab.hint) for tab in TABS.values()]
NOT_STORED = "This browser cannot store the problem, so a reload would lose it. Save the file."


class Header:
    def __init__(self, state: State, tasks: Runs) -> None:
        self._state, self._tasks = state, tasks
        self._history = History(state, enter_tab)
        self._opened = 0
        # Packed outlines and tables by their keys, until the browser says that it has them.
        self._to_store: dict[str, str] = {}
        self.linkable = True
        # What the browser shows until the visitor is let in.
        self.waiting: Any = None
        self._choices: Choices | None = None

    def hear_stored(self, key: str, succeeded: bool) -> None:
        if self._to_store.pop(key, None) and not succeeded:
            self._state.notice = NOT_STORED

    def open(self, address: str, then: Callable[[], None], *, going_back: bool) -> None:
        """Adopt the choices in this address, in the background if that is slow."""

        def adopt(opened: tuple[Choices, str]) -> None:
            self._opened += 1
            self._history.adopt(*opened, going_back=going_back)
            then()

        def fail(error: Exception) -> None:
            adopt((self._state.choices, f"This link cannot be used. {error}"))

        self._tasks.stop("link")
        read = functools.partial(self._history.read, address)
        if self._history.is_slow(address):
            run_in_background(self._state, self._tasks, fail, read, adopt, name="link")
        else:
            adopt(read())

    def described(self, *, is_open: bool) -> dict[str, Any]:
        choices = self._state.choices
        if not is_open:
            return {"tabs": TAB_STRIP, "waiting": self.waiting}
        if choices is not self._choices:
            self._choices, self._address = choices, self._history.address()
            self._title, self.linkable = problem_title(choices), is_a_link(self._address)
        while self._history.unstored:
            self._store(*self._history.unstored.popitem())
        return {
            "tabs": TAB_STRIP,
            "tab": choices.tab if choices.tab in TABS else TAB_STRIP[0][0],
            "address": self._address,
            "title": self._title,
            "presenting": choices.presenting,
            "store": self._to_store,
            # When one of these changes, the address replaces the newest in the history.
            "correction": [self._opened, choices.presenting],
            "takenBack": self._state.taken_back,
        }

    def _store(self, key: str, large: Any) -> None:
        def send(packed: str) -> None:
            self._to_store[key] = packed

        def fail(error: Exception) -> None:
            self._state.notice = NOT_STORED

        pack = functools.partial(packed_for_storage, large)
        run_in_background(self._state, self._tasks, fail, pack, send, name=f"store {key}")
