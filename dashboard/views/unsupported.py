"""What a tab shows where its view has no meaning for the chosen equation, dimension or domain."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..model.choices import EVERY_EQUATION, HEAT, MODES, STEADY, Choices
from ..model.state import State
from ..runtime.tasks import Results
from ..ui import Layout, fields
from .view import Cards, DimensionLimit, View

NAMES = {STEADY: "the steady equation", HEAT: "the heat equation", MODES: "eigenmodes"}


def view_for(choices: Choices, views: Sequence[type[View]]) -> type[View] | None:
    view = _for_equation(choices, views)
    is_unbounded = view and view.needs_bounded and choices.outside
    return None if is_unbounded or _passed_limit(choices, view) else view


def _passed_limit(choices: Choices, view: type[View] | None) -> DimensionLimit | None:
    limit = view.dimension_limit if view else None
    return limit if limit and choices.dim > limit.most_dim else None


def _for_equation(choices: Choices, views: Sequence[type[View]]) -> type[View] | None:
    # An equation without views of its own is shown like the steady one.
    equation = choices.equation if choices.equation in EVERY_EQUATION else STEADY
    return next((view for view in views if equation in view.equations), None)


@dataclass(frozen=True, eq=False)
class UnsupportedView(View):
    instead_of: Sequence[type[View]] = ()

    def layout(self) -> Layout:
        return Layout("a || max-content")

    def cards(self, results: Results) -> Cards:
        if limit := self._limit:
            title = f"Not in dimension {self.choices.dim}"
            words = f"Above dimension {limit.most_dim}, {limit.reason}"
            buttons = [fields.button("instead", limit.label, hint="Undo brings this view back.")]
        elif _for_equation(self.choices, self.instead_of):
            title, words = "Not outside an obstacle", "This view needs a bounded domain."
            hint = "Undo brings this problem back."
            buttons = [fields.button("inside", "Show it inside the shape", hint=hint)]
        else:
            title, hint = "Not for this equation", "Undo brings this problem back."
            words = f"This view has no meaning for {NAMES[self.choices.equation]}."
            offers = [equation for view in self.instead_of for equation in view.equations]
            buttons = [fields.button(k, f"Show it for {NAMES[k]}", hint=hint) for k in offers]
        notes = [fields.note("reason", words), *buttons]
        return {
            "a": self.card("none", title, "The shape and α stay as they are.", None, notes=notes)
        }

    def press(self, state: State, name: str, value: Any, results: Results) -> None:
        if limit := self._limit:
            options = {**self.choices.options, f"{limit.tab}.view": limit.view}
            state.change(tab=limit.tab, options=options)
        elif name == "inside":
            state.change(outside=False)
        else:
            state.change(equation=name)

    @property
    def _limit(self) -> DimensionLimit | None:
        return _passed_limit(self.choices, _for_equation(self.choices, self.instead_of))
