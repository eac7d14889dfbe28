"""Particles that start together: a film of them leaving, their spread, and their heavy tail."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

import fracsolver as fs
from fracsolver._base.arrays import Array, Floats
from fracsolver._base.numbers import with_error
from fracsolver._figures.colours import GREY, SERIES
from fracsolver._figures.drawing import (
    EXACT,
    START,
    dot_at,
    dots,
    outline,
    outline_of,
    plane_plot,
    positive,
)
from fracsolver._figures.panels import is_long
from fracsolver._figures.plot_spec import Axis, Line, Mark, PlotSpec
from fracsolver._figures.walks import FARTHEST
from fracsolver._walks.motion import typical_time

from ...model.choices import MOMENTS
from ...model.scene import Scene
from ...plots.marks import timed
from ...runtime.scheduler import TURN_SECONDS
from ...runtime.tasks import Results, Task, task
from ...ui import Field, Layout, fields
from ..view import Cards
from .start import BareView

HINTS = {
    1: "Each particle has a height of its own. Click to move the start.",
    2: "Those that leave stay where they land. Click to move the start.",
}
PROJECTED_HINT = "A projection, so many that have left seem to lie inside."
SPREAD_HINT = "Early on, before the boundary matters."
TAIL_HINT = "At the film's time. Those that left count where they landed."
FEWEST_DRAWN, MOST_DRAWN, MOST_COORDINATES = 60, 1000, 30_000
# The spread is measured while it grows through these shares of the start's depth.
EARLY = np.geomspace(0.002, 0.2, 9)


@dataclass(frozen=True)
class Swarm:
    """The particles, their spread and their tail. The spread's slope has a standard error."""

    plots: tuple[PlotSpec, PlotSpec, PlotSpec]
    slope: tuple[float, float]
    count: int
    progress: float


def swarm_run(
    scene: Scene, alpha: float, point: tuple[float, ...], times: tuple[float, ...], **how: int
) -> Iterator[Swarm | None]:
    """The film is large, so it is sent again only when there are many more particles."""
    domain, start, due = scene.domain, np.array(point), FEWEST_DRAWN
    # By such a time about half of the particles have left a ball of that radius.
    reaches = domain.distance(start) * EARLY
    early = math.log(2) * fs.ball_weight(alpha, domain.dim) * reaches**alpha
    for cloud in fs.studies.particle_cloud(
        domain, alpha, start, times=np.append(times, early), every=TURN_SECONDS, **how
    ):
        count = len(cloud.exits)
        if count < due and cloud.progress < 1:
            yield None
            continue
        due, inside = 3 * count, ~np.isnan(cloud.positions[..., 0])
        places = np.where(inside[..., None], cloud.positions, cloud.exits)
        distances = np.linalg.norm(np.clip(places - start, -1e100, 1e100), axis=-1)
        drawn = np.s_[:MOMENTS, :MOST_DRAWN]
        plots = (
            _particles_plot(scene, start, times, places[drawn], inside[drawn]),
            _spread_plot(alpha, early, positive(np.median(distances[MOMENTS:], axis=1))),
            _tail_plot(domain, alpha, times, distances[:MOMENTS]),
        )
        yield Swarm(plots, _slope(early, distances[MOMENTS:]), count, cloud.progress)


def _slope(times: Floats, distances: Floats) -> tuple[float, float]:
    """Of the median on logarithmic axes, with an error that allows for the shared particles.

    A median is off by the excess of particles beyond it, over their density there.
    """
    across = np.log(times) - np.log(times).mean()
    weights = across / (across @ across)
    low, middle, high = positive(np.quantile(distances, [0.4, 0.5, 0.6], axis=1))
    spread = np.std(weights @ (distances > middle[:, None])) / math.sqrt(distances.shape[1])
    return float(weights @ np.log(middle)), float(spread * np.log(high / low).mean() / 0.2)


def _particles_plot(
    scene: Scene, start: Floats, times: tuple[float, ...], places: Floats, inside: Array
) -> PlotSpec:
    places, start, count = places[..., scene.axes], start[scene.axes], places.shape[1]
    lower, upper = np.reshape(scene.plane.extent, (2, -1))
    lines, sides, is_line = outline_of(scene.plane), upper - lower, len(start) == 1
    near = (np.abs(places - start) < FARTHEST * sides.max()).all(axis=-1)
    margin = max(0.3 * sides.min(), 0.1 * sides.max())
    lower, upper = lower - margin, upper + margin
    if is_line:
        places = np.dstack([places, np.tile(np.arange(1, count + 1), (MOMENTS, 1))])
        lines = [np.array([[x, 0], [x, count]]) for x in np.ravel(lines)]
        lower, upper = np.append(lower, -0.03 * count), np.append(upper, 1.03 * count)
        start = np.append(start, 0)

    def film(kept: Array, **style: str) -> Mark:
        small = {"size": 5, "colour": None, "fill_alpha": 0.75}
        return timed(times, lambda at: dot_at(places[at][kept[at]], **small, **style))

    marks = [
        outline(lines),
        film(inside, name="inside", label="inside"),
        film(~inside & near, name="left", label="has left", fill=SERIES[1]),
        dot_at(start, **START),
    ]
    return plane_plot([*scene.labels, "particle"], [lower, upper], marks, equal=not is_line)


def _spread_plot(alpha: float, times: Floats, medians: Floats) -> PlotSpec:
    # Both lines pass through the middle of the measured points.
    ends, middle = times[[0, -1]], np.exp(np.log(medians).mean())
    law, brownian = (middle * (ends / np.median(times)) ** power for power in (1 / alpha, 0.5))
    grey: Any = {"colour": GREY, "dash": "dotted", "sets_limits": False}
    marks = [
        dots(times, medians, name="median", label="measured", size=8),
        Line(ends, law, name="law", label="slope 1/α", **EXACT),
        Line(ends, brownian, name="brownian", label="slope ½", **grey),
    ]
    return PlotSpec(Axis("t", log=True), Axis("median distance", log=True), marks)


def _tail_plot(
    domain: fs.Domain, alpha: float, times: tuple[float, ...], distances: Floats
) -> PlotSpec:
    size, count = (domain.upper - domain.lower).max(), distances.shape[1]
    radii = np.geomspace(0.01, FARTHEST, 50) * size
    shares = positive([1 - np.searchsorted(row, radii) / count for row in np.sort(distances)])
    marks = [timed(times, lambda at: Line(radii, shares[at], name="farther", label="measured"))]
    if alpha < 2:
        # From twice the domain's size on, and a little above the measured curve.
        far = radii[radii >= 2 * size]
        laws = 1.6 * shares[:, [-len(far)]] * (far / far[0]) ** -alpha
        marks.append(
            timed(times, lambda at: Line(far, laws[at], name="law", label="slope −α", **EXACT))
        )
    x = Axis("distance from the start", log=True, limits=(radii[0], radii[-1]))
    return PlotSpec(x, Axis("share beyond", log=True, limits=(0.8 / count, 1.5)), marks)


class CloudView(BareView):
    name = "cloud"
    title = "Cloud"
    needs_bounded = True
    more_loops = ("timed",)
    mains = {"cloud": ("Cloud", "a"), "spread": ("Spread", "b"), "tail": ("Tail", "c")}

    @functools.cached_property
    def times(self) -> tuple[float, ...]:
        end = float(f"{2 * typical_time(self.scene.domain, self.choices.alpha):.2g}")
        return tuple(np.linspace(0, end, MOMENTS).tolist())

    def tasks(self) -> dict[str, Task]:
        choices = self.choices
        count = min(self.effort(2, least=200), MOST_COORDINATES // max(choices.dim, 3))
        where = (self.scene, choices.alpha, tuple(self.start), self.times)
        return {"cloud": task(swarm_run, *where, particles=count, seed=choices.seed)}

    def layout(self) -> Layout:
        areas = "a a / b c" if is_long(self.scene.plane.extent) else "a b / a c | 3fr 2fr"
        return Layout("a b c | 4fr 3fr 3fr" if self.in_one_row else areas, "a a / b c || 3fr 2fr")

    def controls(self, results: Results) -> list[Field]:
        is_still = self.narrow and self.value_of(self.main_choice()) == "spread"
        return [] if is_still else [fields.player(self.times)]

    def cards(self, results: Results) -> Cards:
        swarm, drawn, slope, count = results.get("cloud"), "", "", ""
        if swarm:
            drawn, count = (
                f"{min(swarm.count, MOST_DRAWN):,} exact paths",
                f"{swarm.count:,} particles",
            )
            if np.isfinite(swarm.slope).all():
                slope = f"slope {with_error(*swarm.slope)}; 1/α = {1 / self.choices.alpha:.3g}"
        hint = HINTS.get(self.choices.dim, PROJECTED_HINT)
        particles, spread, tail = swarm.plots if swarm else (None, None, None)
        film = {"times": self.times, "clicks": True}
        return {
            "a": self.card("cloud", "Particles", hint, particles, readout=drawn, **film),
            "b": self.card("spread", "Spread", SPREAD_HINT, spread, readout=slope),
            "c": self.card("tail", "Tail", TAIL_HINT, tail, readout=count, times=self.times),
        }
