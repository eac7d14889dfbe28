"""A card is a titled plot with its controls, as plain data. A layout places cards on the screen."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from fracsolver._figures.figure_spec import Heading, heading_of
from fracsolver._figures.plot_spec import PlotSpec

from . import fields
from .fields import Field

_MEDIA = {
    "areas": "(min-width: 701px)",
    "low": "(orientation: landscape) and (min-width: 701px) and (max-height: 840px)",
    "wide": "(min-aspect-ratio: 3/2) and (min-width: 1200px)",
    "upright": "(orientation: portrait) and (min-width: 701px)",
}


@dataclass(frozen=True, eq=False)
class Card:
    """It shows a `plot`, or `notes`. With neither yet, it goes on showing what it showed before.

    Attributes:
        name: That of its files.
        readout: A short live text beside the title.
        problem: What made the plot. Its files state that, except for what is `unstated`, and add
            the `facts`.
        clicks: Whether the view hears of clicks.
        zooms: If the view hears of zooms: whether the plot's limits follow the visitor's own one.
        angles: For a plot in space, its turn and tilt.
        times: Those of a film.
        reads: What the value under the pointer is called.
    """

    name: str
    title: str
    hint: str = ""
    plot: PlotSpec | None = None
    readout: str = ""
    controls: Sequence[Field] = ()
    notes: Sequence[Field] = ()
    problem: Any = None
    unstated: Collection[str] = ()
    facts: Sequence[str] = ()
    clicks: bool = False
    zooms: bool | None = None
    angles: tuple[int, int] | None = None
    times: Sequence[float] | None = None
    reads: str = ""
    is_stale: bool = False

    def heading(self, moment: int | None = None) -> Heading:
        stated = heading_of(self.title, self.problem, self.unstated)
        time = [f"t = {self.times[moment]:.3g}"] if self.times and moment is not None else []
        return Heading(self.title, stated.statement, [*stated.facts, *self.facts, *time])

    def head(self) -> list[Field]:
        """The title's line, the hint and the controls."""
        # A lone small choice shares the title's line, which leaves the plot more room.
        letters = sum(len(label) for control in self.controls for _, label in control.options)
        is_small = len(self.controls) == 1 and 0 < letters <= 12
        return [
            Field("note", "title", self.title, self.hint, style="title"),
            Field("note", "readout", self.readout, self.readout, style="readout"),
            *(self.controls if is_small else ()),
            *([] if self.notes else self._buttons()),
            Field("note", "hint", self.hint, self.hint, style="hint"),
            *(() if is_small else self.controls),
        ]

    def _buttons(self) -> list[Field]:
        formats, hint = ["PNG", "SVG", "PDF", "CSV"], "Fill the page with this plot. Esc goes back."
        return [
            Field("unzoom", "unzoom", "End the zoom", "End the zoom.", style="quiet"),
            fields.menu("save", "Save", formats, hint="Download this plot, or its numbers."),
            Field("enlarge", "enlarge", "Enlarge", hint, style="quiet"),
        ]


@dataclass(frozen=True)
class Layout:
    """CSS grid templates for the cards a, b, c…, such as "a b / a c | 3fr 2fr | 1fr 1fr".

    Areas have a slash between their rows. After the bars may follow the sizes of the columns and
    of the rows. The others replace `areas` in a low window, a wide one, and an upright one. A phone
    shows one column. Cards that `areas` leaves out are not shown.
    """

    areas: str
    upright: str = ""
    low: str = ""
    wide: str = ""

    @property
    def letters(self) -> list[str]:
        return list(dict.fromkeys(self.areas.partition("|")[0].replace("/", " ").split()))

    def css(self) -> str:
        rules = []
        for name, media in _MEDIA.items():
            if template := getattr(self, name):
                areas, columns, rows, *_ = [each.strip() for each in f"{template}||".split("|")]
                quoted = " ".join(f'"{row}"' for row in areas.split("/"))
                tracks = f"grid-template: {rows or 'none'} / {columns or 'none'}"
                rules.append(
                    f"@media {media} {{ #cards {{ {tracks}; grid-template-areas: {quoted} }} }}"
                )
        return "".join(rules)
