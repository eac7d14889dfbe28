"""A lesson's text, beside the live view that its buttons choose."""

from collections.abc import Mapping
from typing import Any

from ...model.limits import MAX_ALPHA, MIN_ALPHA
from ...model.state import State
from ...ui import fields
from ...ui.fields import Field
from ..alphas import ALPHAS
from ..progress import Status
from ..study_tabs import STUDY_TABS
from ..tab import Tab
from ..view import View
from . import steps
from .lessons import Lesson, read_lessons

VIEWS = (*(view for tab in steps.TABS.values() for view in tab.views), *steps.OWN_VIEWS.values())


class LearnTab(Tab):
    slug = steps.SLUG
    title = "Learn"
    hint = "Short lessons with buttons that set the live controls."
    narrow = True
    views = VIEWS

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._lessons = read_lessons()

    @classmethod
    def enter(cls, state: State, query: Mapping[str, Any]) -> None:
        """The first visit opens a lesson. Later ones find it as it was left."""
        if state.choices.tab == cls.slug or steps.STEP in state.choices.options:
            return super().enter(state, query)
        lessons, options = read_lessons(), {**state.choices.options, **query}
        name, view = _chosen(lessons, options), query.get(f"{cls.slug}.view")
        places = [
            (each, step)
            for each in ([name] if steps.LESSON in options else lessons)
            for step, button in enumerate(lessons[each].buttons, 1)
            if view and getattr(steps.view_of(button), "name", None) == view
        ]
        name, step = places[0] if places else (name, 0)
        step = steps.step_in({steps.STEP: step, **options}, lessons[name])
        steps.open_at(state, name, lessons[name], step)
        if view and not places:
            state.notice = f"No button of this lesson shows a view {view[:40]!r}."

    def status(self) -> Status:
        status, asked = super().status(), self.state.choices.options.get(steps.LESSON, self._name)
        if asked in self._lessons:
            return status
        words = f"There is no lesson {str(asked)[:40]!r}, so you see the first one."
        return status._replace(warnings=(words, *status.warnings))

    @property
    def lesson(self) -> Lesson:
        return self._lessons[self._name]

    @property
    def step(self) -> int:
        return steps.step_in(self.state.choices.options, self.lesson)

    def own_controls(self) -> list[Field]:
        return []

    def own_parts(self) -> dict[str, Any]:
        return {"lesson": {"html": self.lesson.html, "step": self.step}}

    def own_forms(self) -> dict[str, list[Field]]:
        titles = {
            name: f"{i}. {each.title}" for i, (name, each) in enumerate(self._lessons.items(), 1)
        }
        onward = "Go to the next lesson. PageDown and PageUp go step by step."
        shown = [
            fields.select("lesson", "Lesson", self._name, titles, hint="Which lesson to read."),
            fields.button("onward", "Next", hint=onward),
        ]
        # A view that compares several α has its own list of them.
        if ALPHAS not in self.view.controls(self.results):
            alpha, hint = self.state.choices.alpha, "The order α, as in the controls."
            shown.append(
                fields.slider("alpha", "α", alpha, MIN_ALPHA, MAX_ALPHA, step=0.01, hint=hint)
            )
        return {"lessons": shown}

    def hear(self, message: Any) -> None:
        """A button's number, or a key with the step at which it was pressed."""
        if not isinstance(message, list):
            self.press_button(int(message))
        # A second press that overtook the answer to the first would skip text.
        elif message[0] == "PageUp" or message[1] == self.step:
            self.turn(message[0] == "PageDown")

    def chosen_view(self) -> type[View]:
        first = next(filter(None, map(steps.view_of, self.lesson.buttons)), STUDY_TABS[0].views[0])
        shown = self.state.choices.options.get(f"{self.slug}.{steps.view_option(self._name)}")
        return next((view for view in VIEWS if view.name == shown), first)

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
        elif not onward and self.step > self.lesson.first_step:
            self.open(self._name, self.step - 1)
        elif not onward and place > 0:
            self.open(names[place - 1], self._lessons[names[place - 1]].last_step)

    @property
    def _name(self) -> str:
        return _chosen(self._lessons, self.state.choices.options)

    def edit(self, name: str, value: Any) -> None:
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
