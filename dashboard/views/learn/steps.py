"""Where the reader is in a lesson, and the choices that belong there.

Step k is the k-th button, and the last one the answer. Step 0 is the top of a text without a
button. Each move is one change of the state, so that one Undo takes it back.
"""

import contextlib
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
# The visitor's own values of these wait in the options while a button's are in force.
BORROWED = {key: f"before-lesson.{key}" for key in ("paths", "resolution", "share", "plain")}


def view_of(button: Mapping[str, Any]) -> type[View] | None:
    """None for a button that names no view, or one that there is not."""
    with contextlib.suppress(ValueError):
        return _view_named_by(_spelt_out(button))
    return None


def _view_named_by(button: Mapping[str, Any]) -> type[View] | None:
    slug = button.get("tab")
    name = button.get(f"{slug}.view")
    if slug is None or (slug == SLUG and name is None):
        return None
    if slug != SLUG and slug not in TABS:
        raise ValueError(f"There is no tab {slug!r}. Use {', '.join(TABS)}.")
    views = OWN_VIEWS if slug == SLUG else {view.name: view for view in TABS[slug].views}
    if name is not None and name not in views:
        raise ValueError(f"The tab {slug} has no view {name!r}. Use {', '.join(views)}.")
    return views[name] if name else next(iter(views.values()))


def _spelt_out(button: Mapping[str, Any]) -> Mapping[str, Any]:
    """A link that was copied from the page has its tab and that tab's controls packed in `s`."""
    if "s" not in button:
        return button
    data = link.changes_in(button["s"])
    tab, options = data.get("tab"), data.get("options")
    if not (isinstance(tab, str) and tab in TABS and isinstance(options, dict)):
        return button
    return {"tab": tab, **{k: v for k, v in options.items() if k.startswith(f"{tab}.")}, **button}


def view_option(name: str) -> str:
    return f"view-of-{name}"


def step_in(options: Mapping[str, Any], lesson: Lesson) -> int:
    text = str(options.get(STEP, ""))
    step = int(text[:6]) if text.isdecimal() else 0
    return min(max(step, lesson.first_step), lesson.last_step)


def open_at(state: State, name: str, lesson: Lesson, step: int = 0) -> None:
    """The lesson's own problem, as its buttons up to this step leave it. The first opens it."""
    draft, step = State(), max(step, lesson.first_step)
    draft.adopt(state.choices)
    draft.change(options=_without_views(state.choices))
    if lesson.buttons and "example" in lesson.buttons[0]:
        usual = Choices()
        draft.change(example=usual.example, alpha=usual.alpha, set_aside=state.choices.set_aside)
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
    try:
        known = {*names_of_choices(), "domain", "s"}
        if unknown := [key for key in button if "." not in key and key not in known]:
            raise ValueError(f"There is no setting {unknown[0]!r}.")
        link.follow(state, _query(state.choices, name, {**_spelt_out(button), STEP: step}))
    except ValueError as error:
        return f"This button of the lesson does not work. {error}"
    return ""


def _query(choices: Choices, name: str, button: Mapping[str, Any]) -> dict[str, Any]:
    query, options = dict(button), dict(choices.options)
    if view := _view_named_by(button):
        prefix = f"{button['tab']}."
        query = {key.replace(prefix, f"{SLUG}."): value for key, value in query.items()}
        query[f"{SLUG}.{view_option(name)}"] = view.name
    if "s" in button or (view and "example" in button):
        options = _without_views(choices, LESSON, f"{SLUG}.{ALPHAS.name}")
    if "example" in button:
        own = {key: options.pop(kept) for key, kept in BORROWED.items() if kept in options}
        if button.keys() & BORROWED.keys():
            options |= {kept: own.get(key, getattr(choices, key)) for key, kept in BORROWED.items()}
        if button.keys() & {"share", "plain"}:  # of which each sets the other
            own = {key: own[key] for key in own.keys() - {"share", "plain"}}
        # What the visitor has typed for the other equation does not give way to a lesson's example.
        query = FRESH | own | {"set_aside": choices.set_aside} | query
    return query | {"tab": SLUG, "presenting": choices.presenting, "options": options}


def _without_views(choices: Choices, *kept: str) -> dict[str, Any]:
    """The options, less those that earlier buttons and their views have set."""
    options = choices.options
    return {key: options[key] for key in options if key in kept or not key.startswith(f"{SLUG}.")}
