"""A tab runs the tasks of one view at a time, and keeps its cards. It computes only while open."""

import dataclasses
import functools
import time
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from fracsolver._walks.process import Process

from ..model.state import State
from ..runtime.compiling import shared_compiler
from ..runtime.runs import Runs
from ..runtime.scheduler import Job
from ..runtime.tasks import Results, Task, task
from ..ui import Card, Field, Form, Layout, fields
from .progress import Speedometer, Status
from .saving import card_file
from .unsupported import UnsupportedView, view_for
from .view import Background, Cards, View

# Changes this close together are a drag. A run has this long for its first result meanwhile.
DRAG_SECONDS = 0.25
# If the first result takes this long, the other tasks start all the same, and the page says why.
SLOW_SECONDS = 2.0
SLOW = "Still on the first walks, which are very long for this problem…"


class Tab:
    """Subclasses give `slug`, `title`, `hint` and `views`.

    Attributes:
        view: The one whose tasks run. In a drag it lags behind the choices, until its first result
            has been shown.
        forms: "readouts", "row", and the head of each card by its letter.
    """

    slug: ClassVar[str]
    title: ClassVar[str]
    hint: ClassVar[str]
    views: ClassVar[tuple[type[View], ...]]
    # Whether its views have only a part of the page's width.
    narrow: ClassVar[bool] = False

    def __init__(
        self, state: State, runs: Runs, in_background: Callable[[Background], None]
    ) -> None:
        self.state, self.runs, self._in_background = state, runs, in_background
        self.view = self._newest = self._make(UnsupportedView)
        self.results, self.layout = Results(), Layout("a")
        self.cards: Cards = {}
        self.forms: dict[str, Form] = {}
        self.fault: Exception | None = None
        self._tasks: dict[str, Task] = {}
        self._unstarted: list[str] = []
        self._last_good = state.choices
        self._speed, self._is_drawn, self._has_worked = Speedometer(), False, False
        self._changed_at = self._started_at = self._rests_at = self._drawn_at = 0.0

    @classmethod
    def view_named(cls, name: str | None) -> type[View]:
        """The first view stands in for one that there is not."""
        return next((view for view in cls.views if view.name == name), cls.views[0])

    @classmethod
    def enter(cls, state: State, query: Mapping[str, Any]) -> None:
        """Switch to this tab, in one change. `query` is the hand-written link that asks for it."""
        state.change(tab=cls.slug)

    def chosen_view(self) -> type[View]:
        return self.view_named(self.state.choices.options.get(f"{self.slug}.view"))

    def own_controls(self) -> list[Field]:
        titles = {view.name: view.title for view in self.views}
        hint = "What to study. Only the view on show computes."
        choice = fields.choice("view", "View", self.views[0].name, titles, hint=hint)
        return [choice] if len(titles) > 1 else []

    def own_parts(self) -> dict[str, Any]:
        """Further parts of the page, as plain data."""
        return {}

    def own_forms(self) -> dict[str, list[Field]]:
        """Further forms by their names, whose edits go to `edit`."""
        return {}

    def edit(self, name: str, value: Any) -> None:
        raise NotImplementedError

    def hear(self, message: Any) -> None:
        """A message from one of its `own_parts`."""

    @property
    def busy(self) -> bool:
        return self.runs.busy or self.wants_frames

    @property
    def wants_frames(self) -> bool:
        """Whether it waits for a time, and not only for results."""
        is_playing = not self.state.paused and self.view.is_animated(self.results)
        is_waiting = bool(self._unstarted) or (self.runs.busy and not self._has_ended(self._first))
        is_dragged = self._drawn_at < self._rests_at or self.view is not self._newest
        is_behind = not self._is_drawn or bool(self.view.uncompiled)
        return is_playing or is_waiting or is_dragged or is_behind

    @property
    def errors(self) -> list[Exception]:
        failed = self.results.errors.items()
        found = [error for name, error in failed if not self._tasks[name].may_fail]
        return found + ([self.fault] if self.fault else [])

    def follow(self) -> None:
        """Start what the current choices need. Called on opening and after every change."""
        now, chosen = time.monotonic(), self.chosen_view().name
        kinds = [view for view in self.views if view.name == chosen]
        kind = view_for(self.state.choices, kinds)
        self._newest = self._make(kind) if kind else self._make(UnsupportedView, instead_of=kinds)
        if self._newest.choices != self.view.choices:
            # Until then runs stop at their first result, so that the browser can paint that.
            is_drag = now - self._changed_at < DRAG_SECONDS
            self._rests_at = now + (DRAG_SECONDS if is_drag else DRAG_SECONDS / 2)
            self._changed_at = now
        self._speed.interrupt()
        if not self.awaits_first_result:
            self._start()

    def restart(self) -> None:
        self.runs.stop_all()
        self._tasks, self._unstarted, self.results = {}, [], Results()

    def draw(self) -> None:
        """Take in the new results, and start what has waited for them."""
        now = time.monotonic()
        self.results.clock += min(now - self._drawn_at, 0.5) * (not self.state.paused)
        if self._drawn_at < self._rests_at <= now:
            self.runs.hide(False)  # which lets the runs go on that the drag has held back
        self._drawn_at = now
        if self.view.uncompiled != shared_compiler().missing:
            self.follow()
        self.runs.draw()
        self._show()
        if self.view is not self._newest and not self.awaits_first_result:
            self._start()
        self._start_due()

    def status(self) -> Status:
        if compiling := shared_compiler().awaited(self.view.loops()):
            return Status(*compiling)
        warnings = tuple(dict.fromkeys(self.view.all_warnings(self.results)))
        is_busy = self.runs.busy or bool(self._unstarted)
        fraction, text = self._speed.status(is_busy, paused=self.state.paused)
        text = SLOW if self._is_slow and is_busy and self.view.is_solution else text
        # Beside a lesson there is room only for the time that is left.
        return Status(fraction, text.removeprefix("Computing… · " * self.narrow), warnings)

    def hear_plot(self, letter: str, event: str, value: Any) -> None:
        if letter not in self.cards:
            return
        if event == "click":
            self._newest.click(self.state, letter, *map(float, value))
        elif event == "turn":
            turn, tilt = fields.TURN.clean(value[0]), fields.TILT.clean(value[1])
            self._newest.choose(self.state, turn=turn, tilt=tilt)
        else:
            self._newest.press(self.state, event, value, self.results)

    def save(self, letter: str, ending: str, moment: int = 0, box: Any = None) -> None:
        card = self.cards[letter]
        # A plot that is solved again for a zoom has its own limits.
        box = tuple(map(float, box)) if box and card.zooms is None else None
        work = task(card_file, card, ending, moment if card.times else 0, box)
        self._in_background(Background(f"{card.name}.{ending}", work))

    def _make(self, kind: Any, **more: Any) -> View:
        state, missing = self.state, shared_compiler().missing
        where = (self.slug, self.narrow, state.transient, missing)
        problem = state.problem
        if kind.is_plain and Process(problem).timed:
            problem = dataclasses.replace(problem, c=0, drift=None, exact=None)
            more["is_simplified"] = True
        view: View = kind(state.choices, problem, state.scene, *where, **more)
        return view

    @property
    def _first(self) -> str:
        return next(iter(self._tasks), "")

    @property
    def _is_slow(self) -> bool:
        is_late = time.monotonic() - self._started_at > SLOW_SECONDS + DRAG_SECONDS
        return is_late and bool(self._tasks) and not self._has_ended(self._first)

    @property
    def _expects_nothing(self) -> bool:
        is_idle = not (self.runs.busy or self._unstarted)
        return is_idle or self._first in self.results.errors

    def _has_ended(self, name: str) -> bool:
        return name in self.results or name in self.results.errors

    @property
    def awaits_first_result(self) -> bool:
        is_young = time.monotonic() - self._started_at < DRAG_SECONDS
        is_alike = type(self._newest) is type(self.view) and self._first in self.runs.names
        return is_young and is_alike and not self._has_ended(self._first)

    def _start(self) -> None:
        if type(self._newest) is not type(self.view):
            self.restart()
            self.cards, self.forms, self._has_worked = {}, {}, False
        self.view, self._is_drawn, self.fault, old = self._newest, False, None, self._tasks
        try:
            is_ready = self.view.uncompiled.isdisjoint(self.view.loops())
            self._tasks = self.view.all_tasks() if is_ready else {}
        except ValueError as error:
            self._tasks, self.fault = {}, error.with_traceback(None)
        for name in (name for name in old if old[name] != self._tasks.get(name)):
            self.runs.stop(name)
            self.results.pop(name, None)
            self.results.errors.pop(name, None)
        self._unstarted = [name for name in self._tasks if name not in self.runs.names]
        if self._first in self._unstarted:
            self._started_at = time.monotonic()
            self._speed.forget()
        self._start_due()

    def _start_due(self) -> None:
        is_settled = self._is_slow or (
            self._has_ended(self._first) and time.monotonic() >= self._rests_at
        )
        for name in [n for n in self._unstarted if is_settled or not self._tasks[n].share]:
            self._unstarted.remove(name)
            work = self._tasks[name]
            if name == self._first and self.view.is_solution and (done := self.state.work_done()):
                work = dataclasses.replace(work, resumes=done)
            self.runs.start(
                name,
                Job(work.run, None if work.resumes else work),
                functools.partial(self._got, name, work),
                on_error=functools.partial(self._failed, name),
                when=functools.partial(self._is_due, name, work.share),
                awaited=not work.share,
            )

    def _is_due(self, name: str, share: float) -> bool:
        """Called by the scheduler."""
        first, own = self.runs.job(self._first), self.runs.job(name)
        if first is None or own is None or not own.results:
            return True
        if time.monotonic() < self._rests_at:
            return False
        return not share or first.done or own.seconds < share * first.seconds + 0.02

    def _got(self, name: str, work: Task, result: Any) -> None:
        self.results[name], self._is_drawn = result, False
        if not work.share:
            self._speed.record(name, result, counts_paths=self.view.is_solution)
        if name == self._first and self.view.is_solution:
            self._last_good, self._has_worked = self.view.choices, True
            if estimate := getattr(result, "estimate", None):
                self.state.keep(estimate, self.view.choices, is_resumed=work.resumes is not None)

    def _failed(self, name: str, error: Exception) -> None:
        self.results.errors[name], self._is_drawn = error, False
        is_fresh = name == self._first and name not in self.results and self.view is self._newest
        if is_fresh and self._has_worked and isinstance(error, ValueError):
            self._has_worked = False
            if self._last_good != self.state.choices:
                self.state.take_back(self._last_good, error)

    def _show(self) -> None:
        view, results = self.view, self.results
        is_outdated = self._expects_nothing and any(card.is_stale for card in self.cards.values())
        if not self._is_drawn or is_outdated or view.is_animated(results):
            self._is_drawn = True
            try:
                self.layout = view.arranged()
                cards = view.cards(results)
                shown = [letter for letter in self.layout.letters if letter in cards]
                self.cards = {letter: self._or_older(letter, cards[letter]) for letter in shown}
            except ValueError as error:
                self.fault = error.with_traceback(None)
        listed = {letter: [*card.head(), *card.notes] for letter, card in self.cards.items()}
        listed["readouts"] = view.readouts(results)
        listed["row"] = self.own_controls() + self._newest.all_controls(results)
        forms = {name: self.forms.get(name) or self._form() for name in listed}
        listed = {name: [*map(self._filled, controls)] for name, controls in listed.items()}
        own = self.own_forms()
        self.forms = forms | {name: self.forms.get(name) or Form(self.edit) for name in own}
        for name, controls in (listed | own).items():
            self.forms[name].show(controls)

    def _or_older(self, letter: str, card: Card) -> Card:
        """A card without a plot keeps its old one, with the problem that made that."""
        old = self.cards.get(letter)
        if card.plot or card.notes or old is None or old.name != card.name or self._expects_nothing:
            return card
        return dataclasses.replace(old, controls=card.controls, is_stale=True)

    def _filled(self, control: Field) -> Field:
        if not control.holds_a_value:
            return control
        return dataclasses.replace(control, value=self._newest.value_of(control))

    def _form(self) -> Form:
        def on_edit(control_name: str, value: Any) -> None:
            control, view = form.shown[control_name], self._newest
            if control.check:
                control.check(value)
            if control.holds_a_value:
                view.choose(self.state, **{control_name: value})
            elif work := view.press(self.state, control_name, value, self.results):
                self._in_background(work)

        form = Form(on_edit)
        return form
