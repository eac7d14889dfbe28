"""For n = 3: the domain as a solid that can be turned, with the slice and the walks inside it."""

import dataclasses
import functools
from typing import Any

import numpy as np
from bokeh import models

import fracsolver as fs

from ...plots import turntable
from ...plots.cutaway import Cutaway
from ...plots.drawing import joined, route
from ...plots.turntable import TURN, Turntable, put
from ...runtime.facets import Facets, facets_run, half_side, inward
from ...ui import INK, SERIES, Deck, Layer, fields
from ...ui.fields import Field
from ..view import View
from .walks import MOST_BALLS, Traced, steps_text, walks_run

SOLID = fields.switch(
    "solid", "Solid", True, hint="Show the domain in space, with the slice in it."
)
TILT = dataclasses.replace(turntable.TILT, value=35)
HINT = "Drag it, or use the arrow keys, to turn it. What lies before the slice is glass."


class Solid:
    """The cell "v" of a deck, which is built when first shown.

    The slice is an image of `pictures`: the one that `row`, a filter, has as its group.
    """

    def __init__(
        self, view: View, deck: Deck, pictures: Layer, control: Field, row: Any = None
    ) -> None:
        self._view, self._deck, self._pictures = view, deck, pictures
        self._control, self._row = control, row
        self._card: SolidCard | None = None
        self._is_shown = False

    @property
    def is_wanted(self) -> bool:
        return bool(self.controls() and self._view.value_of(SOLID))

    def controls(self) -> list[Field]:
        return [SOLID] if self._view.state.choices.dim == 3 and not self._view.narrow else []

    def update(self, *, shown: bool, walks: int = 0, row: int = 0, caption: str = "") -> None:
        """Call this before the deck is arranged."""
        if self._card and self._is_shown and not shown:
            self._card.cutaway.remove_slice()  # or the browser would go on painting it
        self._is_shown = shown
        if not shown:
            for name in ("solid", "solid walks"):
                self._view.runs.stop(name)
            return
        if self._card is None:
            with self._deck.growing():
                self._own_row = models.GroupFilter(column_name="", group=0)
                self._card = SolidCard(
                    self._view, self._pictures, self._row or self._own_row, self._control
                )
                self._deck.fill(v=self._card.card)
                # In a phone's single column it comes second.
                self._card.card.layout.styles = {**self._card.card.layout.styles, "order": "-1"}
        self._own_row.group = row
        self._card.update(walks, caption)

    def place(self, grid: fs.Grid, title: str) -> None:
        """Say where the pictures lie, and what their colours mean."""
        if self._card and self._is_shown and grid.domain.dim == 3:
            self._card.place(grid, title)


class SolidCard:
    def __init__(self, view: View, pictures: Layer, row: Any, control: Field) -> None:
        self._view = view
        self._chart = chart = view.chart("solid", "", "", equal=True)
        self._table = table = Turntable(chart, view.choose)
        self.cutaway = Cutaway(table, pictures, row)
        self._creases = table.layer("creases", models.Line(line_color=INK, line_alpha=0.35))
        self._rim = table.layer("rim", models.Line(line_color="#414a5a", line_width=1.2))
        disc = models.Circle(radius="radius", fill_color=SERIES[1], line_color=SERIES[1])
        disc.update(fill_alpha=0.05, line_alpha=0.5)
        self._balls = table.layer("balls", disc, "radius")
        self._jumps = table.layer("jumps", models.Line(line_color=SERIES[1], line_width=1.8))
        self._start, self._exits = table.ends_of_walks()
        self.card = view.card("Solid", HINT, chart, control)

    def update(self, count: int, caption: str) -> None:
        view, scene, choices = self._view, self._view.state.scene, self._view.state.choices
        self._table.turn_to(view.value_of(TURN), view.value_of(TILT))
        self._chart.caption = caption
        # The same for every α, so that visitors share it.
        bare = fs.Problem(scene.domain, 1.0)
        work: Any = functools.partial(facets_run, scene.plane)
        view.run("solid", work, self._draw, scene.key, problem=bare, awaited=False)
        if count:
            bare = fs.Problem(scene.domain, choices.alpha)
            work = functools.partial(walks_run, bare, scene, count, choices.seed, choices.eps)
            key = (bare, tuple(scene.start), count, choices.seed, choices.eps)
            view.run("solid walks", work, self._draw_walks, key, problem=bare, awaited=False)

    def place(self, grid: fs.Grid, title: str) -> None:
        lower, upper = inward(grid.domain, grid.embed(np.reshape(grid.extent, (2, 2))))
        self.cutaway.place(list(grid.axes), lower, (upper - lower)[list(grid.axes)])
        self.cutaway.bar.title = title

    def _draw(self, facets: Facets) -> None:
        self.cutaway.show(facets.triangles, facets.above)
        put(self._creases, facets.creases)
        put(self._rim, joined(facets.rim))
        corners = facets.triangles.reshape(-1, 3)
        reach = float(np.linalg.norm(corners, axis=1).max(initial=1.0))
        lengths = np.minimum(corners.max(axis=0, initial=0.0) + 0.3, 1.15 * reach)
        self._table.show_axes([0, 1, 2], lengths, reach)

    def _draw_walks(self, traced: Traced) -> None:
        domain, walks = traced.scene.domain, traced.walks
        routes = [inward(domain, route(walk, domain)) for walk in walks]
        radii = np.concatenate([walk.radii[:MOST_BALLS] for walk in walks]) / half_side(domain)
        put(self._balls, np.concatenate([each[:-1][:MOST_BALLS] for each in routes]), radius=radii)
        put(self._jumps, joined(routes))
        put(self._start, routes[0][0])
        put(self._exits, np.array([each[-1] for each in routes]))
        self.card.show(readout=steps_text(walks))
