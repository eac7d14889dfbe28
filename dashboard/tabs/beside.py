"""Beside a lesson a view has room for one large plot, and for small ones at its side."""

from typing import NamedTuple

from ..ui import Deck, fields
from ..ui.fields import Field
from .view import View

# In a low window the small plots are scrolled to, rather than all being squeezed.
_STACKED_ROWS = "minmax(calc(27 * var(--size)), 3fr) minmax(calc(19 * var(--size)), 2fr)"


class Main(NamedTuple):
    """`cells` are letters of the view's deck, the large one first. `on_line` is for n = 1."""

    label: str
    cells: str
    on_line: str = ""


class Beside:
    """The plots that can be the large one, by the names that `main=` takes in a button's link."""

    def __init__(self, *, columns: str = "minmax(0, 5fr) minmax(0, 3fr)", **mains: Main) -> None:
        self._mains, self._columns = mains, columns
        labels = {name: main.label for name, main in mains.items()}
        hint = "Which plot is large beside the lesson."
        self.choice = fields.choice("main", "Main plot", next(iter(mains)), labels, hint=hint)

    def controls(self, view: View) -> list[Field]:
        return [self.choice] if view.narrow else []

    def arrange(self, view: View, deck: Deck) -> None:
        """Does nothing in the view's own tab."""
        if not view.narrow:
            return
        main = self._mains[view.value_of(self.choice)]
        cells = main.on_line if main.on_line and view.state.choices.dim == 1 else main.cells
        large, small = cells[0], cells[1:]
        if small:
            below = f"{' '.join(large * len(small))} / {' '.join(small)}"
            aside = " / ".join(f"{large} {cell}" for cell in small)
            deck.arrange(below, rows=_STACKED_ROWS)
            deck.when_upright(aside).when_wide(aside, columns=self._columns)
            deck.layout.styles = {**deck.layout.styles, "overflow": "hidden auto"}
        else:
            deck.arrange(large)
            deck.when_upright(large).when_wide(None)
