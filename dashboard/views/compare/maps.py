"""The solution for several α side by side, with their profiles. For heat they are films in step."""

import dataclasses
from typing import Any

import numpy as np

from fracsolver._base.numbers import signed
from fracsolver._figures.colours import DIVERGING, GREY
from fracsolver._figures.drawing import errors, outline_of
from fracsolver._figures.panels import Panels, end_ticks, is_long
from fracsolver._figures.plot_spec import Axis, Line, Mark, PlotSpec, Raster

from ...model.choices import HEAT, STEADY
from ...model.scene import point_text
from ...plots.drawing import ALPHA_COLOURS
from ...plots.pictures import colour_scale, limits_of, line_through_start, raster
from ...runtime.field import Picture, Sampling, field_run
from ...runtime.tasks import Results, Task
from ...ui import Card, Field, Layout, fields
from ..alphas import ALPHAS, alpha_label
from ..view import NO_PIXEL, Cards, View
from .boundary import boundary_card, boundary_task

SCALES = fields.choice(
    "scales",
    "Colour scales",
    "shared",
    {"shared": "Shared scale", "separate": "Separate scales"},
    hint="One colour scale compares sizes; a scale for each α compares shapes.",
)
Pictures = list[tuple[int, float, Picture]]


class MapsView(View):
    name = "maps"
    title = "Side by side"
    equations = (STEADY, HEAT)
    unstated = ("alpha",)

    @property
    def mains(self) -> Any:  # type: ignore[override]
        mains = {
            "maps": ("Maps", "a" if self.choices.dim > 1 else "b"),
            "profiles": ("Profiles", "b"),
        }
        return mains | ({"history": ("Against t", "c")} if self._is_film else {})

    def tasks(self) -> dict[str, Task]:
        dim, sampling = self.choices.dim, Sampling.of(self.choices, self.uncompiled)
        most = {1: 128, 2: 64}.get(dim, 32) if self._is_film else 256 if dim <= 3 else 48
        grid = self.scene.picture_grid(min(self.choices.resolution, most))
        tasks = {"maps": self.each_alpha(field_run, self.problem, grid, sampling)}
        if self._has_third and not self._is_film and not self.narrow:
            tasks["boundary"] = boundary_task(self).secondary(0.5)
        return tasks

    def layout(self) -> Layout:
        if self.choices.dim == 1:
            return Layout("b c", upright="b / c") if self._has_third else Layout("b")
        if self._has_third:
            return Layout("a b / a c", upright="a a / a a / b c")
        return Layout("a b", upright="a / b")

    def controls(self, results: Results) -> list[Field]:
        listed = [fields.player(self.choices.times() or ())] if self._is_film else []
        if self.choices.dim == 1 or "a" not in self.arranged().letters:
            return [*listed, ALPHAS]
        return [*listed, ALPHAS, *[SCALES] * (not self._is_film), self._faint]

    def warnings(self, results: Results) -> list[str]:
        found = [
            f"For {alpha_label(alpha)}: {words}"
            for _, alpha, solved in self.by_alpha(results.get("maps"))
            for words in (solved.estimate.warnings if solved.estimate else ())
        ]
        is_empty = any(
            not each.picture.grid.inside.any() for *_, each in self.by_alpha(results.get("maps"))
        )
        return [NO_PIXEL] if is_empty else found[-1:]

    def cards(self, results: Results) -> Cards:
        several = results.get("maps")
        solved = self.by_alpha(several)
        # All come at once, so that none of the old pictures gives way to a gap.
        solved = (
            solved if several and len(solved) + len(several.refusals) == len(self.alphas) else []
        )
        pictures = [(i, alpha, each.picture) for i, alpha, each in solved]
        curves = [(i, alpha, each.for_curves) for i, alpha, each in solved]
        more: dict[str, Any] = {"times": self.choices.times(), "facts": self.scene.slice_facts}
        maps = self._maps(pictures) if pictures and self.choices.dim > 1 else None
        profiles, where = self._profiles(curves) if curves else (None, "")
        hint = self.scene.hint_with_slice("Point at a map to read u ± error.")
        across = "u across the start point. Dashed: exact."
        third = (
            self._history(curves)
            if self._is_film
            else boundary_card(self, results, "layer", small=True)
        )
        return {
            "a": self.card("maps", "Solutions", hint, maps, reads="u", **more),
            "b": self.card("profiles", "Line profiles", across, profiles, readout=where, **more),
            "c": third,
        }

    @property
    def _is_film(self) -> bool:
        return self.choices.equation == HEAT

    @property
    def _has_third(self) -> bool:
        return self._is_film or not (self.in_one_row or self.choices.outside)

    @property
    def _faint(self) -> Field:
        return fields.faint_switch(self.choices.example)

    def _maps(self, pictures: Pictures) -> PlotSpec:
        grid, count, faint = pictures[0][2].grid, len(self.alphas), self.value_of(self._faint)
        panels = Panels(grid.extent, count, 1 if is_long(grid.extent) else min(count, 2))
        titles = [alpha_label(alpha) for alpha in self.alphas]
        limits = np.array([limits_of(picture) for *_, picture in pictures])
        levels = [_level(picture) for *_, picture in pictures]
        marks: list[Any] = [raster(p, "mean", f"u{i}", panels.origin(i)) for i, _, p in pictures]
        if self._is_film or self.value_of(SCALES) == "shared":
            # The limits of a flat picture are made up, so only its value counts beside the others.
            true = [own if at is None else (at, at) for own, at in zip(limits, levels, strict=True)]
            ends = np.array(true) if np.ptp(true) else limits
            scale = colour_scale("Solution u", (ends.min(), ends.max()), faint=faint)
        else:
            has_signs = any(colour_scale("", own).palette is DIVERGING for own in limits)
            label = "share of own largest |u|" if has_signs else "share of own range"
            scale = colour_scale(label, (-1 * has_signs, 1), faint=faint)
            for k, ((i, *_), own, level) in enumerate(zip(pictures, limits, levels, strict=True)):
                shown = own if level is None else [level]
                titles[i] += ": " + " to ".join(signed(end, ".3g") for end in shown)
                marks[k] = _rescaled(marks[k], *((0, np.abs(own).max()) if has_signs else own))
        marks.append(panels.in_each(outline_of(grid)))
        return panels.plot(marks, titles, self.scene.labels, end_ticks(grid.extent), scale)

    def _profiles(self, pictures: Pictures) -> tuple[PlotSpec, str]:
        marks: list[Mark] = []
        for i, alpha, picture in pictures:
            cut, label = line_through_start(picture.grid, self.scene), alpha_label(alpha)
            style: dict[str, Any] = {"name": f"u{i}", "label": label, "colour": ALPHA_COLOURS[i]}
            if not picture.times:
                style["extras"] = errors(picture.values("stderr")[cut.index])
            marks.append(cut.line(picture.values(), picture.times, **style))
            if "exact" in picture.columns:
                style = {"name": f"exact, {label}", "colour": GREY, "dash": "dashed", "width": 1}
                marks.append(cut.line(picture.values("exact"), picture.times, **style))
        return PlotSpec(Axis(cut.label, padded=False), Axis("u"), marks), cut.where

    def _history(self, pictures: Pictures) -> Card:
        scene, marks = self.scene, []
        for i, alpha, picture in pictures:
            cut = line_through_start(picture.grid, scene)
            u = picture.columns["mean"][:, cut.index][
                :, np.abs(cut.x - scene.start[scene.axes[0]]).argmin()
            ]
            style: dict[str, Any] = {"label": alpha_label(alpha), "colour": ALPHA_COLOURS[i]}
            marks.append(Line(np.array(picture.times), u, name=f"u{i}", **style))
        plot = PlotSpec(Axis("t"), Axis("u"), marks) if marks else None
        near, hint = (
            f"near {point_text(scene.start, scene.domain)}",
            "u at the start point's pixel.",
        )
        return self.card("histories", "Against time", hint, plot, readout=near, facts=[near])


def _rescaled(image: Raster, zero: float, one: float) -> Raster:
    extras = {**image.extras, ("read", "u"): image.values}
    return dataclasses.replace(image, values=(image.values - zero) / (one - zero), extras=extras)


def _level(picture: Picture) -> float | None:
    """The one value of a flat picture."""
    values = picture.columns["mean"][..., picture.grid.inside]
    return float(values.flat[0]) if values.size and not np.ptp(values) else None
