"""The first screen of the steady equation: the field, its profile, some walks and their steps."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

import fracsolver as fs
from fracsolver._figures.arrows import arrows
from fracsolver._figures.drawing import plane_plot
from fracsolver._figures.panels import is_long
from fracsolver._figures.plot_spec import Mark, Paths, PlotSpec, Raster, Scale
from fracsolver._walks.process import Process

from ...model.choices import STEADY, Choices
from ...plots.pictures import colour_scale, limits_of, line_through_start, raster
from ...runtime.field import (
    SECONDS_BETWEEN_CURVES,
    Picture,
    Surroundings,
    exact_values,
    field_grid,
    on_pixels,
    surroundings,
)
from ...runtime.scheduler import TURN_SECONDS
from ...runtime.tasks import Results, Task, once_per_result, task
from ...ui import Card, Field, Layout, fields
from ..view import Cards, option_of
from . import numbers, pinned
from .field_view import FieldView, accuracy, profile_plot
from .solid import shows_solid, solid_card, solid_switch, solid_task
from .steps import steps_plot, steps_run
from .walks import WALK_COUNT, walks_card, walks_task

QUANTITIES = {
    "mean": "u",
    "stderr": "Standard error",
    "error": "True error",
    "steps": "Mean steps",
    "gradient": "|∇u|",
}
HEATMAP_HINT = "Point to read u ± error. Scroll to zoom: what is in view is solved again."
PROFILE_HINT = "The estimate along the dashed line, with its 95% interval."
NETWORK_HINT = "From the network, which has one error for all points."
LINE_HINT = "Each point is the mean score of its walks. Click to move the start point."
STEPS_HINT = "Balls per plain walk, along the ray through the start point."
DIRECTION = fields.choice(
    "along",
    "Direction",
    "across",
    {"across": "Across", "up": "Up"},
    hint="The direction of the profile through the start point.",
)
SURFACE = fields.switch(
    "surface", "Surface", False, hint="Show u as a surface, in place of the walks."
)
NETWORK = fields.switch(
    "network", "Network", False, hint="Train a network on walks. Then any slice needs no new ones."
)
LOG = fields.choice("log", "Axis", 0, {0: "Linear", 1: "Log"}, hint="The scale of the step counts.")
TURN = dataclasses.replace(fields.TURN, low=5, high=85)
SECONDS_BETWEEN_WALKS = 0.4
# The gradient's walks are not shared between pixels, so it has fewer of them.
MOST_GRADIENT_PIXELS = 64


class Overview(FieldView):
    mains = {"solution": ("u", "a"), "walks": ("Walks", "b"), "steps": ("Steps", "d")}

    @property
    def is_solution(self) -> bool:  # type: ignore[override]
        return not self._uses_network

    def tasks(self) -> dict[str, Task]:
        problem, scene, choices = self.problem, self.scene, self.choices
        how = {"seed": choices.seed, "eps": choices.eps}
        tasks = self.field_tasks()
        if self._uses_network:
            tasks["field"] = task(
                _network_run, problem, walks=max(400 * choices.paths, 10_000), **how
            )
        tasks["walks"] = walks_task(self)
        tasks["steps"] = task(
            steps_run, scene, choices.alpha, paths=choices.paths, **how
        ).secondary(0.1)
        if self._second == "v":
            tasks["solid"] = solid_task(self)
        if self.value_of(self._around_switch):
            tasks["around"] = task(
                surroundings, problem.g, dataclasses.replace(scene, start=scene.plane.offset)
            )
        if self._quantity == "gradient":
            grid = scene.picture_grid(min(choices.resolution, MOST_GRADIENT_PIXELS), choices.window)
            how |= {"paths": max(choices.paths, 2), "workers": 1, "every": TURN_SECONDS}
            tasks["gradient"] = task(fs.gradient.stream, problem, grid, **how)
        return tasks | {name: numbers.number_task(self, name) for name in numbers.names_for(self)}

    def readouts(self, results: Results) -> list[Field]:
        return [numbers.readout(self, results, name) for name in numbers.names_for(self)]

    def controls(self, results: Results) -> list[Field]:
        dim, is_free = self.choices.dim, not (pinned.pin_of(self) or self.narrow)
        switches = [*solid_switch(self), *[SURFACE] * (dim > 1), *[NETWORK] * self._may_use_network]
        return [*switches * is_free, *self.field_buttons()[: -1 if self._uses_network else None]]

    def warnings(self, results: Results) -> list[str]:
        if self._uses_network:
            return list(getattr(results.get("field"), "warnings", ()))
        return super().warnings(results)

    def layout(self) -> Layout:
        """Cards: a u, b walks, c profile, d steps, e pinned, f difference, s surface, v solid."""
        sides, presenting = (
            np.diff(np.reshape(self.extent, (2, -1)), axis=0)[0],
            self.choices.presenting,
        )
        if pinned.pin_of(self):
            return Layout("a / f") if len(sides) == 1 else self.pinned_layout("e a / c f")
        if len(sides) == 1:
            return Layout("a b / a d | 6fr 5fr", upright="a a / b d")
        low, is_even = "", self._second == "v"
        if is_long(self.extent) and not is_even:
            # Three rows need more height than large type or a low window leaves.
            low = "a c / b d | 5fr 3fr"
            areas = low if presenting else "a a / b b / c d"
        elif presenting:
            areas = "a b c / a b d | " + "11fr 9fr 10fr" * (not is_even)
        else:
            areas = f"a b / c d | {'6fr 5fr' * (not is_even)} | 5fr 3fr"
        upright = "a a / b b / c d" if sides[0] > 1.3 * sides[1] else "a b / c d"
        return Layout(*(each.replace("b", self._second) for each in (areas, upright, low)))

    def cards(self, results: Results) -> Cards:
        solved, picture, slower = results.get("field"), None, None
        if solved and self._uses_network:
            picture = slower = _network_picture(solved, field_grid(self.choices, self.scene))
        elif solved:
            picture, slower = solved.picture, solved.for_curves
            # The first picture is painted sooner if it comes alone.
            slower = slower if slower.estimate or solved.seconds > SECONDS_BETWEEN_CURVES else None
        # While the field runs, one walk comes after another, unless a number was asked for.
        count, is_asked = self.value_of(WALK_COUNT), f"{self.slug}.walks" in self.choices.options
        if solved and picture and not (is_asked or self._uses_network or picture.finished):
            count = min(1 + int(solved.seconds / SECONDS_BETWEEN_WALKS), count)
        steps = results.get("steps") and steps_plot(results["steps"], bool(self.value_of(LOG)))
        return {
            "b": walks_card(self, results.get("walks"), count),
            "d": self.card(
                "steps",
                "Steps",
                STEPS_HINT + " The drift is left out." * Process(self.problem).drifts,
                steps,
                controls=[LOG],
                unstated=("alpha", "f", "g", "c", "drift"),
            ),
            **self._field_cards(results, picture, slower),
            **self.pinned_cards(results, slower),
        }

    def _field_cards(self, results: Results, picture: Any, slower: Any) -> Cards:
        quantity, scene, vertical = self._quantity, self.scene, self.value_of(DIRECTION) == "up"
        around = results.get("around") if quantity == "mean" else None
        before, readout = pinned.picture_in(self, results, "compared"), slower and accuracy(slower)
        map_hint, profile_hint, facts = HEATMAP_HINT, PROFILE_HINT, scene.slice_facts
        if slower and self._uses_network:
            error = f"measured error {results['field'].error:.1%}"
            readout, facts = f"Network, {error}", [*facts, f"from a network, {error}"]
            map_hint = profile_hint = NETWORK_HINT
        more: dict[str, Any] = {
            "facts": facts,
            "readout": readout or "",
            "controls": [self._quantity_choice, self._around_switch],
        }
        gradient = results.get("gradient")
        if quantity == "gradient":
            picture = picture and gradient and _with_gradient(gradient, picture.grid, self.problem)
        if picture and {"error": "exact"}.get(quantity, quantity) not in picture.columns:
            picture = None  # a preview has no exact values yet
        if self.choices.dim == 1:
            shown = picture and profile_plot(
                picture, scene, False, quantity, QUANTITIES[quantity], before, around
            )
            more |= {"clicks": True, "zooms": self.follows_own_zoom}
            return {"a": self.card("profile", "Solution", LINE_HINT, shown, **more)}
        images, scale = self._images(picture, around) if picture else ([], None)
        more |= {"box": around and around.box, "vertical": vertical}
        more["reads"] = QUANTITIES["gradient" if quantity == "gradient" else "mean"]
        cards = {"a": self.heatmap_card("solution", map_hint, picture, images, scale, **more)}
        profile = slower and profile_plot(slower, scene, vertical, "mean", "u", before, None)
        where = line_through_start(slower.grid, scene, vertical=vertical).where if slower else ""
        more = {"readout": where, "controls": [DIRECTION], "facts": [*facts, where]}
        cards["c"] = self.card("profile", "Profile", profile_hint, profile, **more)
        if self._second == "v":
            image = picture and raster(picture, quantity)
            cards["v"] = solid_card(
                self, results, image, picture and picture.grid, scale, controls=[WALK_COUNT]
            )
        elif self._second == "s":
            cards["s"] = self._surface_card(slower)
        return cards

    def _images(self, picture: Picture, around: Surroundings | None) -> tuple[list[Mark], Scale]:
        quantity, faint = self._quantity, self.value_of(self.faint)
        images, (low, high) = [raster(picture, quantity)], limits_of(picture, quantity)
        if quantity == "gradient":
            # It grows without bound at the boundary for α < 2, so the largest tenth is cut off.
            scale = colour_scale("|∇u| (cut off above)", (0, picture.scales["cap"]), faint=faint)
            return [*images, picture.scales["arrows"]], scale
        if quantity != "mean":
            return images, colour_scale(QUANTITIES[quantity], (low, high), faint=faint)
        if around is None or not np.isfinite(around.values).any():
            return images, self.scale_of_u(picture)
        # g joins the scale only so far that u keeps at least half of the colours.
        slack, g_low, g_high = (high - low) / 2, np.nanmin(around.values), np.nanmax(around.values)
        low = min(low, g_low) if g_low >= low - slack else low
        high = max(high, g_high) if g_high <= high + slack else high
        scale = self.scale_of_u(picture, (low, high))
        if max(low - g_low, g_high - high) > 0.05 * (high - low):
            scale = dataclasses.replace(scale, label=f"{scale.label} (g is off the scale)")
        # g on the field's own pixels closes the gaps between the two grids.
        edge = Raster(picture.columns["mean"], picture.grid.extent)
        return [_around_image(around), edge, *images], scale

    def _surface_card(self, picture: Picture | None) -> Card:
        plot = picture and _surface(picture, tuple(self.scene.labels), self.value_of(TURN))
        return self.field_card("surface", "Surface", "The height is u.", plot, controls=[TURN])

    @property
    def _second(self) -> str:
        """The letter of the card beside the solution."""
        if self.choices.dim == 1 or pinned.pin_of(self) or self.narrow:
            return "b"
        return "s" if self.value_of(SURFACE) else "v" if shows_solid(self) else "b"

    @property
    def _may_use_network(self) -> bool:
        return _allows_network(self.choices) and not pinned.pin_of(self)

    @property
    def _uses_network(self) -> bool:
        return not pinned.pin_of(self) and asks_for_network(self.choices, self.slug)

    @property
    def _quantity(self) -> str:
        return str(self.value_of(self._quantity_choice))

    @property
    def _quantity_choice(self) -> Field:
        applies = dict.fromkeys(("stderr", "steps"), not self._uses_network)
        applies["error"] = self.problem.exact is not None
        applies["gradient"] = Process(self.problem).supports("gradient") and not self._uses_network
        shown = {name: label for name, label in QUANTITIES.items() if applies.get(name, True)}
        hint = "u, its noise, its distance from the exact u, balls per walk, or its gradient."
        return fields.choice("show", "Show", "mean", shown, hint=hint)

    @property
    def _around_switch(self) -> Field:
        hint = "Show g around the domain. A g far beyond u's range gets the end colours."
        return fields.switch("around", "g outside", self.choices.example == "far-source", hint=hint)


def _allows_network(choices: Choices) -> bool:
    return choices.equation == STEADY and choices.dim > 3 and not choices.outside


def asks_for_network(choices: Choices, slug: str = "solve") -> bool:
    return _allows_network(choices) and bool(option_of(choices, slug, NETWORK))


def _network_run(problem: fs.Problem, **how: Any) -> Iterator[Any]:
    for network in fs.approximate.stream(problem, **how, workers=1, every=TURN_SECONDS):
        yield network if np.isfinite(network.error) or network.finished else None


@once_per_result
def _network_picture(network: Any, grid: fs.Grid) -> Picture:
    columns = {"mean": network(grid)}
    if network.problem.exact is not None:
        columns["exact"] = exact_values(network.problem, grid.points, None)
    return Picture(network.problem, grid, columns)


@once_per_result
def _with_gradient(gradient: Any, grid: fs.Grid, problem: fs.Problem) -> Picture:
    # The noise would lengthen it on average.
    lengths = np.sqrt(np.maximum(np.sum(gradient.mean**2 - gradient.stderr**2, axis=-1), 0))
    known = lengths[gradient.where.inside & np.isfinite(lengths)]
    cap = float(f"{np.quantile(known, 0.9):.2g}") if known.any() else 1.0
    lines = (
        arrows(gradient.where, np.nan_to_num(gradient.mean), cap / 20)
        if len(grid.axes) == 2
        else []
    )
    scales = {"cap": cap or 1.0, "arrows": Paths(lines, name="arrows", colour="#fff", width=1.4)}
    return Picture(problem, grid, {"gradient": on_pixels(lengths, grid)}, scales=scales)


@once_per_result
def _around_image(around: Surroundings) -> Mark:
    return Raster(around.values, around.grid.extent, name="around")


@once_per_result
def _surface(picture: Picture, labels: tuple[str, ...], turn: float) -> PlotSpec:
    from fracsolver._figures.surface import surface_of

    image = Raster(picture.values(), picture.grid.extent)
    scale = colour_scale("Solution u", limits_of(picture))
    return surface_of(plane_plot(labels, image.extent, [image], scale), turn)
