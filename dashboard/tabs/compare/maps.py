"""The solution for several α side by side, and their profiles along one line."""

import dataclasses

import numpy as np

from ...model.scene import is_long
from ...plots.drawing import Colouring, placed, signed, span_of
from ...plots.panels import Panels, end_ticks
from ...plots.profile import cut_text
from ...plots.scale import SteadyScale, colour_range
from ...plots.stretch import Shading, faint_switch
from ...runtime.field import Floats, Picture, field_run
from ...ui import DIVERGING, INK, SEQUENTIAL, Deck, compact, fields
from ...ui.fields import Field
from ..alphas import ALPHAS, alpha_label
from ..beside import Beside, Main
from ..view import NO_PIXEL, View
from .boundary import BoundaryCard

SCALES = fields.choice(
    "scales",
    "Colour scales",
    "shared",
    {"shared": "Shared scale", "separate": "Separate scales"},
    hint="One colour scale compares sizes; a scale for each α compares shapes.",
)
SHORT_SCALES = dataclasses.replace(SCALES, options=(("shared", "Shared"), ("separate", "Separate")))
BESIDE = Beside(maps=Main("Maps", "a", on_line="b"), profiles=Main("Profiles", "b"))
MAPS_HINT = "Point at a map to read u ± error."
PROFILES_HINT = "u across the start point. Dashed: exact."

Pictures = list[tuple[int, float, Picture]]


class MapsView(View):
    name = "maps"
    title = "Side by side"

    def build(self) -> Deck:
        maps = self._maps = self.chart("maps", "x₁", "x₂", equal=True)
        self._colouring = Colouring(maps)
        self._shading = Shading(self._colouring.mapper)
        self._images = self._colouring.image("u", "u", "stderr")
        self._panels = Panels(maps)
        maps.read_images(self._images, value="@u")

        profiles = self._profiles = self.chart("profiles", "x₁", "u", boxed=True)
        self._lines = self.alpha_lines(profiles, "u", label="")
        self._exact = [
            profiles.line(f"exact{i}", INK, line_dash="dashed", line_width=1)
            for i in range(len(self.colours))
        ]
        self._cards = (
            self.card("Solutions", MAPS_HINT, maps),
            self.card("Line profiles", PROFILES_HINT, profiles),
        )
        self._scales = [SteadyScale() for _ in self.colours]
        self._pictures: Pictures = []
        self._boundary = None if self.narrow else BoundaryCard(self, "layer", small=True)
        third = [self._boundary.card] if self._boundary else []
        self._deck = Deck(*self._cards, *third, areas="a")
        self._arrange_cards()
        return self._deck

    def controls(self) -> list[Field]:
        choices = self.state.choices
        if choices.dim == 1:
            return [ALPHAS]
        if self.narrow and self.value_of(BESIDE.choice) == "profiles":
            return [BESIDE.choice, ALPHAS]
        scales = SHORT_SCALES if self.narrow else SCALES
        return [*BESIDE.controls(self), ALPHAS, scales, faint_switch(choices.example)]

    def update(self) -> None:
        scene, choices = self.state.scene, self.state.choices
        resolution = min(choices.resolution, 256 if choices.dim <= 3 else 48)
        choices = dataclasses.replace(choices, resolution=resolution)
        self._arrange_cards()
        if self.study_each_alpha(
            "maps",
            lambda problem: field_run(problem, scene, choices, None),
            self._draw,
            (self.state.sampling_key, choices.paths, choices.tol),
            self._cards,
        ):
            self._pictures = []
            self.warn("solver")
            for scale in self._scales:
                scale.forget()
        self._draw(self._pictures)
        if self._boundary and self._shows_boundary:
            self._boundary.update()
        else:
            self.runs.stop("boundary")

    @property
    def _shows_boundary(self) -> bool:
        return not self.narrow and not self.in_one_row

    def _arrange_cards(self) -> None:
        if self.state.choices.dim == 1:
            areas, upright = ("b c", "b / c") if self._shows_boundary else ("b", "b")
        elif self._shows_boundary:
            areas, upright = "a b / a c", "a / a / b / c"
        else:
            areas, upright = "a b", "a / b"
        self._deck.arrange(areas)
        self._deck.when_upright(upright)
        BESIDE.arrange(self, self._deck)

    def _draw(self, pictures: Pictures) -> None:
        first, self._pictures = not self._pictures, pictures
        if not pictures:
            return
        warnings = [(a, words) for _, a, p in pictures for words in p.estimate.warnings]
        self.warn("solver", *(f"For {alpha_label(a)}: {words}" for a, words in warnings[-1:]))
        if not pictures[0][2].grid.inside.any():
            self.warn("solver", NO_PIXEL)
        self._draw_profiles(pictures)
        if self.state.choices.dim == 1:
            return
        if first:
            box, count = pictures[0][2].grid.extent, len(self.alphas())
            columns = 1 if is_long(box) else min(count, 2)
            self._panels.arrange(box, end_ticks(box), count, columns)
            self._panels.outline(pictures[0][2].outline)
            self._maps.label_axes(*self.state.scene.labels)
        self._draw_maps(pictures)

    def _draw_maps(self, pictures: Pictures) -> None:
        grid = pictures[0][2].grid
        fields_of_u = [np.where(grid.inside, p.values("mean"), np.nan) for *_, p in pictures]
        limits = np.array(
            [
                self._scales[i].limits(u, final=picture.estimate.finished)
                for (i, _, picture), u in zip(pictures, fields_of_u, strict=True)
            ]
        )
        titles, images = [alpha_label(alpha) for alpha in self.alphas()], fields_of_u
        faint = self.value_of(faint_switch(self.state.choices.example))
        levels = [_level(u) for u in fields_of_u]
        if self.value_of(SCALES) == "shared":
            # The limits of a flat picture are made up, so only its value counts beside the others.
            true = np.array(
                [own if at is None else (at, at) for own, at in zip(limits, levels, strict=True)]
            )
            limits = true if np.ptp(true) else limits
            self._shading.set(*colour_range(limits.min(), limits.max()), faint=faint)
            self._colouring.bar.title = "Solution u"
        else:
            for (i, *_), own, level in zip(pictures, limits, levels, strict=True):
                ends = own if level is None else [level]
                titles[i] += ": " + " to ".join(signed(end, ".3g") for end in ends)
            if any(colour_range(*own)[0] is DIVERGING for own in limits):
                self._shading.set(DIVERGING, -1, 1, faint=faint)
                self._colouring.bar.title = "share of own largest |u|"
                images = [u / np.abs(own).max() for u, own in zip(images, limits, strict=True)]
            else:
                self._shading.set(SEQUENTIAL, 0, 1, faint=faint)
                self._colouring.bar.title = "share of own range"
                images = [(u - lo) / (hi - lo) for u, (lo, hi) in zip(images, limits, strict=True)]
        self._panels.title(titles)
        self._images.set(
            image=[compact(image) for image in images],
            u=[compact(u) for u in fields_of_u],
            stderr=[compact(picture.values("stderr")) for *_, picture in pictures],
            **placed(*(grid.extent + np.tile(self._panels.shifts[i], 2) for i, *_ in pictures)),
        )

    def _draw_profiles(self, pictures: Pictures) -> None:
        scene, grid = self.state.scene, pictures[0][2].grid
        row: slice | int = slice(None)
        if len(grid.axes) == 2:
            row = int(np.argmin(np.abs(grid.y - scene.start[grid.axes[1]])))
            self._cards[1].show(readout=cut_text(grid.axes[1], grid.y[row], grid.cell[1]))
        self._profiles.label_axes(scene.labels[0], "u")
        for i, alpha, picture in pictures:
            gaps = np.where(grid.inside[row], 0, np.nan)
            u, stderr = (picture.values(name)[row] + gaps for name in ("mean", "stderr"))
            self._lines[i].set(x=grid.x, y=u, stderr=stderr)
            self._lines[i].relabel(alpha_label(alpha))
            if picture.exact is not None:
                self._exact[i].set(x=grid.x, y=picture.exact[row] + gaps)
                self._exact[i].name = f"exact, {alpha_label(alpha)}"
        low, high = span_of(*(line.source.data["y"] for line in (*self._lines, *self._exact)))
        self._profiles.show_box(grid.x[0], low, grid.x[-1], high)


def _level(u: Floats) -> float | None:
    """The one value of a flat picture."""
    values = u[np.isfinite(u)]
    return float(values[0]) if values.size and not np.ptp(values) else None
