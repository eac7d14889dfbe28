"""What a tab shows where its view has no meaning for the chosen equation or dimension."""

from collections.abc import Sequence

from ..model.choices import EVERY_EQUATION, HEAT, MODES, STEADY, Choices
from ..plots.editor import NOT_A_PLANE
from ..ui import Deck, fields
from .view import Detour, View

NAMES = {STEADY: "the steady equation", HEAT: "the heat equation", MODES: "eigenmodes"}


def view_for(choices: Choices, views: Sequence[type[View]]) -> type[View] | None:
    # An equation without views of its own is shown like the steady one.
    equation = choices.equation if choices.equation in EVERY_EQUATION else STEADY
    return next((view for view in views if equation in view.equations), None)


class Elsewhere(View):
    name = title = ""
    equations = EVERY_EQUATION
    # Set by the tab: the views of the chosen name.
    instead_of: Sequence[type[View]] = ()

    def build(self) -> Deck:
        self._form = self.form("row")
        self._card = self.card("", "The domain and α stay as they are.", self._form)
        return Deck(self._card, areas="a", rows="max-content")

    @property
    def offers(self) -> list[str]:
        """The equations for which the view does have a meaning."""
        return [equation for view in self.instead_of for equation in view.equations]

    def update(self) -> None:
        choices = self.state.choices
        if detour := self._detour:
            title = f"Not in dimension {choices.dim}"
            words = f"Above dimension {detour.most_dim}, {detour.reason}"
            buttons = [fields.button("detour", detour.label, hint="Undo brings this view back.")]
        else:
            title = "Not for this equation"
            words = f"This view has no meaning for {NAMES[choices.equation]}."
            hint = "Undo brings this problem back."
            buttons = [
                fields.button(each, f"Show it for {NAMES[each]}", hint=hint) for each in self.offers
            ]
        self._card.show(title=title)
        self._form.show([fields.note("reason", words), *buttons])

    def press(self, name: str) -> None:
        if detour := self._detour:
            options = {**self.state.choices.options, f"{detour.tab}.view": detour.view}
            self.state.change(tab=detour.tab, options=options)
        else:
            self.state.change(equation=name)

    def edit_polygon(self, **how: object) -> None:
        raise ValueError(NOT_A_PLANE)

    @property
    def _detour(self) -> Detour | None:
        view = view_for(self.state.choices, self.instead_of)
        return view.detour if view else None
