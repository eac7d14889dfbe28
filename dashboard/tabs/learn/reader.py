"""A lesson's text, beside the live view that its buttons choose."""

from collections.abc import Callable, Mapping
from typing import Any

from ...model.limits import MAX_ALPHA, MIN_ALPHA
from ...model.state import State
from ...ui import Deck, Form, fields
from ...ui.component import Component
from ...ui.fields import Field
from ..alphas import ALPHAS
from ..base import Tab
from ..study_tabs import STUDY_TABS
from ..view import View
from . import steps
from .lessons import Lesson, read_lessons

VIEWS = (*(view for tab in steps.TABS.values() for view in tab.views), *steps.OWN_VIEWS.values())


class LessonText(Component):
    scripts, stylesheet = ("text.js",), "lesson.css"

    def __init__(self, on_press: Callable[[int], None], on_turn: Callable[[bool], None]) -> None:
        super().__init__("stretch_both")
        self._on_press, self._on_turn = on_press, on_turn

    def hear(self, message: Any) -> None:
        if message in ("PageDown", "PageUp"):
            self._on_turn(message == "PageDown")
        else:
            self._on_press(int(message))


class LearnTab(Tab):
    slug = steps.SLUG
    title = "Learn"
    hint = "Short lessons with buttons that set the live controls."
    narrow = True
    views = VIEWS

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._lessons = read_lessons()
        self.text = LessonText(self.press_button, self.turn)
        self.chooser = Form((), self._edit, style="lessons", after_edit=self._show_chooser)
        self.deck = Deck(
            self.chooser,
            self.text,
            self.deck,
            areas="a c / b c",
            # assets/page.css gives the banner the same width in a presentation.
            columns="max(32%, 21 * var(--size)) minmax(0, 1fr)",
            rows="auto minmax(0, 1fr)",
        )
        self.deck.when_upright("a / b / c", rows="auto minmax(0, 1fr) minmax(0, 2fr)")

    @classmethod
    def enter(cls, state: State, query: Mapping[str, Any]) -> None:
        """The first visit opens a lesson. Later ones find it as it was left."""
        if state.choices.tab == cls.slug or steps.STEP in state.choices.options:
            return super().enter(state, query)
        lessons, options = read_lessons(), {**state.choices.options, **query}
        name = _chosen(lessons, options)
        steps.open_at(state, name, lessons[name], steps.step_in(options, lessons[name]))

    @property
    def lesson(self) -> Lesson:
        return self._lessons[self._name]

    @property
    def step(self) -> int:
        return steps.step_in(self.state.choices.options, self.lesson)

    def own_controls(self) -> list[Field]:
        return []

    def refresh(self) -> None:
        self.text.describe({"html": self.lesson.html, "step": self.step})
        try:
            super().refresh()
        finally:
            self._show_chooser()

    def chosen_view(self) -> type[View]:
        first = next(filter(None, map(steps.view_of, self.lesson.buttons)), STUDY_TABS[0].views[0])
        shown = fields.text(steps.view_option(self._name), "View", "", hint="")
        return next((view for view in VIEWS if view.name == self.value_of(shown)), first)

    def open(self, name: str, step: int = 0) -> None:
        steps.open_at(self.state, name, self._lessons[name], step)

    def press_button(self, index: int) -> None:
        if 0 <= index < len(self.lesson.buttons):
            steps.go_to(self.state, self._name, self.lesson, index + 1)

    def turn(self, onward: bool) -> None:
        """One step on or back, as through slides: past a lesson's end comes its neighbour."""
        names = list(self._lessons)
        place = names.index(self._name)
        if onward and self.step < self.lesson.last_step:
            steps.go_to(self.state, self._name, self.lesson, self.step + 1)
        elif onward and place + 1 < len(names):
            self.open(names[place + 1])
        elif not onward and self.step > 0:
            self.open(self._name, self.step - 1)
        elif not onward and place > 0:
            self.open(names[place - 1], self._lessons[names[place - 1]].last_step)

    @property
    def _name(self) -> str:
        return _chosen(self._lessons, self.state.choices.options)

    def _show_chooser(self) -> None:
        titles = {
            name: f"{i}. {each.title}" for i, (name, each) in enumerate(self._lessons.items(), 1)
        }
        onward = "Go to the next lesson. PageDown and PageUp go step by step."
        shown = [
            fields.select("lesson", "Lesson", self._name, titles, hint="Which lesson to read."),
            fields.button("onward", "Next", hint=onward),
        ]
        # A view that compares several α has its own list of them.
        if self.view and ALPHAS not in self.view.controls():
            alpha, hint = self.state.choices.alpha, "The order α, as in the controls."
            shown.append(
                fields.slider("alpha", "α", alpha, MIN_ALPHA, MAX_ALPHA, step=0.01, hint=hint)
            )
        self.chooser.show(shown)

    def _edit(self, name: str, value: Any) -> None:
        if name == "alpha":
            self.state.change(alpha=value)
        elif name == "lesson":
            self.open(value)
        else:
            names = list(self._lessons)
            self.open(names[(names.index(self._name) + 1) % len(names)])


def _chosen(lessons: Mapping[str, Lesson], options: Mapping[str, Any]) -> str:
    """The first lesson stands in for one that there is not."""
    name = str(options.get(steps.LESSON))
    return name if name in lessons else next(iter(lessons))
