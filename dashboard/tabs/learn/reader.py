"""A lesson's text, beside the live view that its buttons choose."""

from collections.abc import Callable
from typing import Any

from ...model import link
from ...model.choices import names_of_choices
from ...ui import Deck, fields
from ...ui.component import Component
from ...ui.fields import Field
from ..base import Tab
from ..study_tabs import STUDY_TABS
from ..view import View
from .lessons import Lesson, read_lessons

TABS = {tab.slug: tab for tab in STUDY_TABS}
VIEWS = {view.name: view for tab in STUDY_TABS for view in tab.views}
# Reset by a button that names an example, so that earlier buttons do not change what it shows.
FRESH = {"dim": 2, "eps": None, "tol": None}


class LessonText(Component):
    script, stylesheet = "text.js", "lesson.css"

    def __init__(self, on_press: Callable[[int], None]) -> None:
        super().__init__("stretch_both")
        self._on_press = on_press

    def hear(self, message: Any) -> None:
        self._on_press(int(message))


def view_of(button: dict[str, str]) -> type[View] | None:
    tab = TABS.get(button.get("tab", ""))
    return tab.view_named(button.get(f"{tab.slug}.view")) if tab else None


class LearnTab(Tab):
    slug = "learn"
    title = "Learn"
    hint = "Short lessons with buttons that set the live controls."
    narrow = True
    views = tuple(VIEWS.values())

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._lessons = read_lessons()
        titles = {
            name: f"{i}. {each.title}" for i, (name, each) in enumerate(self._lessons.items(), 1)
        }
        hint = "Which lesson to read."
        self._choice = fields.select("lesson", "Lesson", next(iter(titles)), titles, hint=hint)
        self.text = LessonText(self.press_button)
        onward = fields.button("onward", "Next", hint="Go to the next lesson.")
        chooser = self.form("lessons")
        chooser.show([self._choice, onward])
        self.deck = Deck(
            chooser,
            self.text,
            self.deck,
            areas="a c / b c",
            columns="minmax(0, 3fr) minmax(0, 5fr)",
            rows="auto minmax(0, 1fr)",
        )
        self.deck.when_upright("a / b / c", rows="auto minmax(0, 1fr) minmax(0, 2fr)")

    @property
    def lesson(self) -> Lesson:
        return self._lessons[self.value_of(self._choice)]

    def own_controls(self) -> list[Field]:
        return []

    def refresh(self) -> None:
        self.text.describe({"html": self.lesson.html})
        super().refresh()

    def chosen_view(self) -> type[View]:
        first = next(filter(None, map(view_of, self.lesson.buttons)), STUDY_TABS[0].views[0])
        return VIEWS.get(self.value_of(self._shown()), first)

    def press(self, name: str) -> None:
        if name != "onward":
            return super().press(name)
        names = list(self._lessons)
        self.choose(lesson=names[(names.index(self.value_of(self._choice)) + 1) % len(names)])

    def press_button(self, index: int) -> None:
        """Follow the button's link, but show the view that it names here, beside the lesson."""
        if not 0 <= index < len(self.lesson.buttons):
            return
        button = self.lesson.buttons[index]
        query: dict[str, Any] = FRESH | button if "example" in button else dict(button)
        if view := view_of(button):
            prefix = query.pop("tab") + "."
            query = {name.replace(prefix, f"{self.slug}."): value for name, value in query.items()}
            query[f"{self.slug}.{self._shown().name}"] = view.name
        try:
            known = {*names_of_choices(), "domain", "s"}
            if unknown := [name for name in button if "." not in name and name not in known]:
                raise ValueError(f"There is no setting {unknown[0]!r}.")
            link.follow(self.state, query)
        except ValueError as error:
            self.state.notice = f"This button of the lesson does not work. {error}"

    def _shown(self) -> Field:
        """Each lesson remembers its own view."""
        return fields.text(f"view-of-{self.value_of(self._choice)}", "View", "", hint="")
