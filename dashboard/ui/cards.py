"""A card is a titled plot with its controls and downloads. A deck lays cards out on the screen."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from string import ascii_lowercase
from typing import Any

from bokeh.models import Column

from . import fields
from .chart import Chart
from .fields import Field
from .form import Form, Handler
from .resources import asset

_WIDE = "@media (min-width: 701px)"
_UPRIGHT = "@media (orientation: portrait) and (min-width: 701px)"
_CINEMA = "@media (min-aspect-ratio: 3/2) and (min-width: 1200px)"
_LOW = "@media (orientation: landscape) and (min-width: 701px) and (max-height: 840px)"


class Card:
    """`body` is a Chart, which brings buttons to enlarge and save it, or a Form."""

    def __init__(
        self,
        title: str,
        hint: str,
        body: Chart | Form,
        controls: Iterable[Field],
        make_form: Callable[[Handler], Form],
        on_press: Callable[[str], None],
        on_save: Callable[["Card", str], None],
    ) -> None:
        self.chart = body if isinstance(body, Chart) else None
        self.form = make_form(self._press)
        self.title, self._hint, self._readout = title, hint, ""
        self._controls, self._on_press, self._on_save = tuple(controls), on_press, on_save
        parts = [self.form.layout, body.figure if isinstance(body, Chart) else body.layout]
        self.layout = Column(
            children=parts, sizing_mode="stretch_both", stylesheets=[asset("card.css")]
        )
        self.show()

    def show(
        self,
        *,
        title: str | None = None,
        hint: str | None = None,
        readout: str | None = None,
        controls: Iterable[Field] | None = None,
    ) -> None:
        """Change any of these. The readout is a short live text beside the title."""
        self.title = self.title if title is None else title
        self._hint = self._hint if hint is None else hint
        self._readout = self._readout if readout is None else readout
        self._controls = self._controls if controls is None else tuple(controls)
        # A lone small choice shares the title's line, which leaves the plot more room.
        letters = sum(len(label) for control in self._controls for _, label in control.options)
        small = len(self._controls) == 1 and 0 < letters <= 12
        self.form.show(
            [
                Field("note", "title", self.title, self._hint, style="title"),
                Field("note", "readout", self._readout, self._readout, style="readout"),
                *(self._controls if small else ()),
                *self._buttons(),
                Field("note", "hint", self._hint, self._hint, style="hint"),
                *(() if small else self._controls),
            ]
        )

    def _buttons(self) -> list[Field]:
        if self.chart is None:
            return []
        formats = ["PNG", "SVG", "PDF"]
        if not any("image" in layer.source.data for layer in self.chart.layers):
            formats.append("CSV")
        alternative = f"{self.title}. {self._hint} {self._readout}"
        hint = "Fill the page with this plot. Esc goes back."
        return [
            fields.menu("save", "Save", formats, hint="Download this plot, or its numbers."),
            Field("enlarge", "enlarge", alternative, hint, self.chart.figure.id, style="quiet"),
        ]

    def _press(self, name: str, value: Any) -> None:
        if name != "save":
            self._on_press(name)
        elif value == "CSV" and self.chart:
            # Without the byte-order mark, Excel would garble α.
            self.form.send_file(f"{self.chart.name}.csv", self.chart.csv().encode("utf-8-sig"))
        else:
            self._on_save(self, value.lower())


class Deck:
    """A CSS grid that fills the screen; on a narrow one, a single scrolling column.

    The cells are named a, b, c… in order. `areas` places them, with a slash between rows:
    "a b / a c". `columns` and `rows` are CSS track sizes such as "3fr 2fr" or "auto 1fr".
    """

    def __init__(self, *cells: Any, areas: str, columns: str = "", rows: str = "") -> None:
        self.layout = Column(sizing_mode="stretch_both")
        # In this order, so that the narrower conditions win.
        self._rules = dict.fromkeys((_WIDE, _LOW, _CINEMA, _UPRIGHT), "")
        self._cells: dict[str, Any] = {}
        self.fill(**dict(zip(ascii_lowercase, cells, strict=False)))
        self.arrange(areas, columns=columns, rows=rows)

    def fill(self, **cells: Any) -> None:
        """Cards, forms or decks by their letters, in place of any before."""
        for letter, cell in cells.items():
            cell.layout.styles = {"grid-area": letter}
            self._cells[letter] = cell.layout
        self.layout.children = list(self._cells.values())

    def growing(self) -> AbstractContextManager[None]:
        """Add plots within this, or Bokeh walks the whole document for each new model."""
        doc = self.layout.document
        return doc.models.freeze() if doc else nullcontext()

    def arrange(self, areas: str, *, columns: str = "", rows: str = "") -> None:
        """Cells that `areas` leaves out are hidden."""
        self._set_rule(_WIDE, areas, columns, rows)
        for letter, cell in self._cells.items():
            cell.visible = letter in areas

    def when_upright(self, areas: str, *, rows: str = "") -> "Deck":
        """Another arrangement, for a tablet that is held upright."""
        self._set_rule(_UPRIGHT, areas, "", rows)
        return self

    def when_low(self, areas: str | None, *, columns: str = "") -> None:
        """Another arrangement, for a small laptop or projector. None removes it."""
        self._set_rule(_LOW, areas, columns, "")

    def when_wide(self, areas: str | None, *, columns: str = "") -> None:
        """Another arrangement, for a wide screen. None removes it."""
        self._set_rule(_CINEMA, areas, columns, "")

    def _set_rule(self, media: str, areas: str | None, columns: str, rows: str) -> None:
        self._rules[media] = ""
        if areas is not None:
            quoted = " ".join(f'"{row.strip()}"' for row in areas.split("/"))
            tracks = f"{rows or 'none'} / {columns or 'none'}"
            rule = f"grid-template: {tracks}; grid-template-areas: {quoted}"
            self._rules[media] = f"{media} {{ :host {{ {rule} }} }}"
        self.layout.stylesheets = ["".join([asset("deck.css"), *self._rules.values()])]
