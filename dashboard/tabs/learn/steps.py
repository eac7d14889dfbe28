"""Where the reader is in a lesson, and the choices that belong there.

Step 0 is the top of the text, step k the k-th button, and the last one the answer. Each move is
one change of the state, so that one Undo takes it back.
"""

from collections.abc import Mapping
from typing import Any

from ...model import link
from ...model.choices import Choices, names_of_choices
from ...model.state import State
from ..alphas import ALPHAS
from ..solve import SolveTab
from ..study_tabs import STUDY_TABS
from ..view import View
from .drums import DrumsView
from .lessons import Lesson

SLUG = "learn"
LESSON, STEP = f"{SLUG}.lesson", f"{SLUG}.step"
TABS = {tab.slug: tab for tab in (SolveTab, *STUDY_TABS)}
# Shown only beside a lesson, by `tab=learn&learn.view=NAME`.
OWN_VIEWS = {DrumsView.name: DrumsView}
# Reset by a button that names an example, so that earlier buttons do not change what it shows.
FRESH = {"dim": 2, "axes": (0, 1), "eps": None, "tol": None}


def view_of(button: Mapping[str, str]) -> type[View] | None:
    if button.get("tab") == SLUG:
        return OWN_VIEWS.get(button.get(f"{SLUG}.view", ""))
    tab = TABS.get(button.get("tab", ""))
    if tab is SolveTab and "solve.view" not in button:
        return None  # such a button leaves the lesson for the Solve tab
    return tab.view_named(button.get(f"{tab.slug}.view")) if tab else None


def view_option(name: str) -> str:
    return f"view-of-{name}"


def step_in(options: Mapping[str, Any], lesson: Lesson) -> int:
    text = str(options.get(STEP, ""))
    return min(int(text[:6]), lesson.last_step) if text.isdecimal() else 0


def open_at(state: State, name: str, lesson: Lesson, step: int = 0) -> None:
    """The lesson's own problem, as its buttons up to this step leave it. The first opens it."""
    draft = State()
    draft.adopt(state.choices)
    draft.change(options=_without_views(state.choices))
    if lesson.buttons and "example" in lesson.buttons[0]:
        draft.change(example=Choices().example, alpha=Choices().alpha)
    notice = ""
    for button in lesson.buttons[: max(step, 1)]:
        notice = _follow(draft, name, button, step)
    draft.change(tab=SLUG, options={**draft.choices.options, LESSON: name, STEP: step})
    state.change(**draft.choices.as_changes())
    state.notice = notice


def go_to(state: State, name: str, lesson: Lesson, step: int) -> None:
    """Press this step's button on the problem as it is, or open the answer."""
    notice = ""
    if step <= len(lesson.buttons):
        notice = _follow(state, name, lesson.buttons[step - 1], step)
    if step_in(state.choices.options, lesson) != step:
        state.choose({STEP: step})
    state.notice = notice


def _follow(state: State, name: str, button: Mapping[str, str], step: int) -> str:
    """Follow the button's link, but show its view beside the lesson. Returns any complaint."""
    query: dict[str, Any] = {**button, STEP: step}
    if view := view_of(button):
        prefix = query.pop("tab") + "."
        query = {key.replace(prefix, f"{SLUG}."): value for key, value in query.items()}
        query[f"{SLUG}.{view_option(name)}"] = view.name
    if "example" in button:
        query = FRESH | query
        if view:
            query["options"] = _without_views(state.choices, LESSON, f"{SLUG}.{ALPHAS.name}")
    try:
        known = {*names_of_choices(), "domain", "s"}
        if unknown := [key for key in button if "." not in key and key not in known]:
            raise ValueError(f"There is no setting {unknown[0]!r}.")
        link.follow(state, query)
    except ValueError as error:
        return f"This button of the lesson does not work. {error}"
    return ""


def _without_views(choices: Choices, *kept: str) -> dict[str, Any]:
    """The options, less those that earlier buttons and their views have set."""
    options = choices.options
    return {key: options[key] for key in options if key in kept or not key.startswith(f"{SLUG}.")}
