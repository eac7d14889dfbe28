"""Files from a card or a result. This runs on the workers, also since its first import is slow."""

import dataclasses
from collections.abc import Iterator
from typing import Any

from fracsolver._figures.figure_spec import FigureSpec
from fracsolver._figures.plot_spec import PlotSpec

from ..plots.columns import csv_of
from ..plots.marks import still
from ..ui import Card, fields

FILM_MENU = fields.menu(
    "film",
    "Save film",
    {"gif": "GIF", "html": "HTML with a slider"},
    hint="The solution for each time or swept value, as a file for a slide or a course page.",
    style="",
)


def on_paper(card: Card, moment: int = 0, box: Any = None) -> PlotSpec:
    """The card's plot at this moment, zoomed to the box (x0, y0, x1, y1) if there is one."""
    plot = card.plot
    if plot is None:
        raise ValueError("There is no plot yet. Let it run for a moment.")
    x_limits, y_limits = plot.limits() if box is None else (box[::2], box[1::2])
    return dataclasses.replace(
        plot,
        x=dataclasses.replace(plot.x, limits=x_limits),
        y=dataclasses.replace(plot.y, limits=y_limits),
        marks=[mark for mark in still(plot.marks, moment, card.angles) if not mark.cursor],
    )


def card_file(card: Card, ending: str, moment: int, box: Any) -> Iterator[bytes]:
    from fracsolver._figures.matplotlib_figure import render

    plot = on_paper(card, moment, box)
    if ending == "csv" and card.plot:
        stated = dict(fact.split(" = ") for fact in card.facts if fact.startswith("t = "))
        # Without the byte-order mark, Excel would garble α.
        yield csv_of(card.plot, card.times, stated).encode("utf-8-sig")
    else:
        yield render([plot], card.heading(moment), ending)


def film_file(spec: FigureSpec, ending: str) -> Iterator[bytes | None]:
    from fracsolver._figures.film import filmed

    yield from filmed(spec, ending)
