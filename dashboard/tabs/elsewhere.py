"""What a tab shows where its view has no meaning for the chosen equation."""

from ..model.choices import EVERY_EQUATION, HEAT, MODES, STEADY
from ..ui import Deck, fields
from .view import View

NAMES = {STEADY: "the steady equation", HEAT: "the heat equation", MODES: "eigenmodes"}


class Elsewhere(View):
    name = title = ""
    equations = EVERY_EQUATION
    # Set by the tab: the equations for which its view does have a meaning.
    offers: tuple[str, ...] = ()

    def build(self) -> Deck:
        self._form = self.form("row")
        hint = "The domain and α stay as they are."
        return Deck(
            self.card("Not for this equation", hint, self._form), areas="a", rows="max-content"
        )

    def update(self) -> None:
        words = f"This view has no meaning for {NAMES[self.state.choices.equation]}."
        buttons = [
            fields.button(each, f"Show it for {NAMES[each]}", hint="Undo brings this problem back.")
            for each in self.offers
        ]
        self._form.show([fields.note("reason", words), *buttons])

    def press(self, name: str) -> None:
        self.state.change(equation=name)
