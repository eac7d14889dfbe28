"""The heat equation for several α: films in step, with their profiles and u against t."""

import time

import numpy as np

from ...model.choices import HEAT, MOMENTS
from ...model.scene import point_text
from ...plots.drawing import Colouring, placed, span_of
from ...plots.panels import Panels, end_ticks
from ...plots.profile import line_through_start
from ...plots.reel import Reel, moments
from ...plots.scale import SteadyScale, colour_range
from ...plots.stretch import Shading, faint_switch
from ...runtime.film import SECONDS_BETWEEN_FILMS, Film, film_run
from ...ui import Deck, compact
from ...ui.fields import Field
from ..alphas import ALPHAS, alpha_label
from ..beside import Beside, Main
from ..view import View

BESIDE = Beside(
    maps=Main("Films", "a", on_line="b"),
    profiles=Main("Profiles", "b"),
    history=Main("Against t", "c"),
)
MOST_RESOLUTION = 64

Films = list[tuple[int, float, Film]]


class FilmsView(View):
    name = "maps"
    title = "Side by side"
    equations = (HEAT,)

    def build(self) -> Deck:
        self._reel, self._scale = Reel(), SteadyScale()
        maps = self._maps = self.chart("films", "x₁", "x₂", equal=True)
        colouring = Colouring(maps, "Solution u")
        self._shading = Shading(colouring.mapper)
        self._images = self._reel.load(colouring.image("u", "stderr"))
        self._panels = Panels(maps)
        maps.read_images(self._images)
        self._profiles = self.chart("film-profiles", "x₁", "u", boxed=True)
        self._rows = [
            self._reel.curves(self._profiles, f"u{i}", colour, label="")
            for i, colour in enumerate(self.colours)
        ]
        history = self.chart("histories", "t", "u")
        self._curves = self.alpha_lines(history, "u", label="")
        self._cards = (
            self.card(
                "Solutions", "The same data and times for each α, on one colour scale.", maps
            ),
            self.card(
                "Line profiles", "u across the start point, at the films' time.", self._profiles
            ),
            self.card("Against time", "u at the pixel of the start point.", history),
        )
        self._films: Films = []
        self._deck = Deck(*self._cards, areas="a b / a c")
        return self._deck

    def controls(self) -> list[Field]:
        player = self._reel.player(self.state.choices.times() or ())
        return [player, *BESIDE.controls(self), ALPHAS, faint_switch(self.state.choices.example)]

    def update(self) -> None:
        scene, choices = self.state.scene, self.state.choices
        self._deck.arrange("b c" if choices.dim == 1 else "a b / a c")
        self._deck.when_upright("b / c" if choices.dim == 1 else "a a / a a / b c")
        BESIDE.arrange(self, self._deck)
        times = choices.times() or ()
        moment = self._reel.stop_at(self.value_of(self._reel.player(times)))
        self._maps.caption = self._profiles.caption = f"t = {times[moment]:.3g}"
        resolution = min(choices.resolution, {1: 128, 2: MOST_RESOLUTION}.get(choices.dim, 32))
        if self.study_each_alpha(
            "films",
            lambda problem: film_run(problem, scene, choices, resolution),
            self._got,
            (self.state.sampling_key, choices.paths, choices.tol),
            self._cards,
        ):
            self._films, self._due = [], 0.0
            self._scale.forget()
        self._draw_curves()

    def _got(self, films: Films) -> None:
        is_new = [film.shown for *_, film in films] != [film.shown for *_, film in self._films]
        is_last = all(film.shown.finished for *_, film in films) or len(films) != len(self._films)
        if not films or not is_new or not (is_last or time.monotonic() >= self._due):
            return
        self._films, self._due = films, time.monotonic() + SECONDS_BETWEEN_FILMS
        warnings = [(a, words) for _, a, film in films for words in film.estimate.warnings]
        self.warn("solver", *(f"For {alpha_label(a)}: {words}" for a, words in warnings[-1:]))
        u, stderr = (
            compact([film.values(name) for *_, film in films]) for name in ("mean", "stderr")
        )
        self._limits = self._scale.limits(np.append(u[:, 1:], np.repeat(u[:, 0], 8)))
        self._draw_curves()
        grid, count = films[0][2].grid, len(self.alphas())
        if len(grid.axes) == 1:
            return
        self._panels.arrange(
            grid.extent,
            end_ticks(grid.extent),
            count,
            1 if grid.shape[1] > 2 * grid.shape[0] else min(count, 2),
        )
        self._panels.outline(films[0][2].outline)
        self._panels.title([alpha_label(alpha) for alpha in self.alphas()])
        self._maps.label_axes(*self.state.scene.labels)
        boxes = [grid.extent + np.tile(self._panels.shifts[i], 2) for i, *_ in films]
        self._images.set(
            image=list(np.concatenate(u)),
            stderr=list(np.concatenate(stderr)),
            moment=moments(len(films)),
            **placed(*np.repeat(boxes, MOMENTS, axis=0)),
        )

    def _draw_curves(self) -> None:
        if not self._films:
            return
        scene, grid = self.state.scene, self._films[0][2].grid
        self._shading.set(
            *colour_range(*self._limits),
            faint=self.value_of(faint_switch(self.state.choices.example)),
        )
        cut, _, x, where = line_through_start(grid, scene, vertical=False)
        column = int(np.argmin(np.abs(x - scene.start[scene.axes[0]])))
        for i, alpha, film in self._films:
            rows = film.values()[:, cut]
            self._rows[i].set(xs=[x] * MOMENTS, ys=list(rows), moment=moments())
            self._curves[i].set(
                x=list(film.shown.settings.times or ()), y=film.shown.mean[:, cut][:, column]
            )
            for layer in (self._rows[i], self._curves[i]):
                layer.relabel(alpha_label(alpha))
        low, high = span_of(self._limits, *(np.ravel(row.source.data["ys"]) for row in self._rows))
        self._profiles.show_box(x[0], low, x[-1], high)
        self._profiles.label_axes(scene.labels[0], "u")
        self._cards[1].show(readout=where)
        self._cards[2].show(readout=f"near {point_text(scene.start[scene.axes], scene.domain)}")
