"""Particles that start together: a film of them leaving, their spread, and their heavy tail."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh.events import Tap

import fracsolver as fs
from fracsolver._solver.rings import typical_time

from ...model.choices import EVERY_EQUATION, MOMENTS
from ...model.scene import Scene, is_long, outline_of
from ...plots.drawing import FARTHEST, joined, positive, with_error
from ...plots.reel import Reel, moments
from ...runtime.field import Floats
from ...runtime.scheduler import TURN_SECONDS
from ...ui import INK, SERIES, Deck, compact
from ...ui.fields import Field
from ..beside import Beside, Main
from ..view import DATA, View

BESIDE = Beside(cloud=Main("Cloud", "a"), spread=Main("Spread", "b"), tail=Main("Tail", "c"))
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
    """What is drawn of a cloud. `places` and `inside` have a row for each moment."""

    places: Floats
    inside: np.ndarray
    radii: Floats
    farther: Floats
    early: Floats
    medians: Floats
    slope: tuple[float, float]
    particles: int
    progress: float


def film_times(domain: fs.Domain, alpha: float) -> tuple[float, ...]:
    end = float(f"{2 * typical_time(domain, alpha):.2g}")
    return tuple(np.linspace(0, end, MOMENTS).tolist())


def swarm_run(
    scene: Scene, alpha: float, start: Floats, particles: int, seed: int
) -> Iterator[Swarm | None]:
    """The film is large, so it is sent again only when there are many more particles."""
    domain, depth = scene.domain, float(scene.domain.distance(start))
    # By such a time about half of the particles have left a ball of that radius.
    early = math.log(2) * fs.ball_weight(alpha, domain.dim) * (depth * EARLY) ** alpha
    radii = np.geomspace(0.01, FARTHEST, 50) * (domain.upper - domain.lower).max()
    times, due = np.append(film_times(domain, alpha), early), FEWEST_DRAWN
    for cloud in fs.studies.particle_cloud(
        domain, alpha, start, times=times, particles=particles, seed=seed, every=TURN_SECONDS
    ):
        count = len(cloud.exits)
        if count < due and cloud.progress < 1:
            yield None
            continue
        due, inside = 3 * count, ~np.isnan(cloud.positions[..., 0])
        places = np.where(inside[..., None], cloud.positions, cloud.exits)
        distances = np.linalg.norm(np.clip(places - start, -1e100, 1e100), axis=-1)
        nearer = [np.searchsorted(row, radii) for row in np.sort(distances[:MOMENTS])]
        yield Swarm(
            places[:MOMENTS, :MOST_DRAWN][..., scene.axes],
            inside[:MOMENTS, :MOST_DRAWN],
            radii,
            1 - np.array(nearer) / count,
            early,
            positive(np.median(distances[MOMENTS:], axis=1)),
            _slope(early, distances[MOMENTS:]),
            count,
            cloud.progress,
        )


def _slope(times: Floats, distances: Floats) -> tuple[float, float]:
    """Of the median on logarithmic axes, with an error that allows for the shared particles.

    A median is off by the excess of particles beyond it, over their density there.
    """
    across = np.log(times) - np.log(times).mean()
    weights = across / (across @ across)
    low, middle, high = positive(np.quantile(distances, [0.4, 0.5, 0.6], axis=1))
    spread = np.std(weights @ (distances > middle[:, None])) / math.sqrt(distances.shape[1])
    return float(weights @ np.log(middle)), float(spread * np.log(high / low).mean() / 0.2)


class CloudView(View):
    name = "cloud"
    title = "Cloud"
    equations = EVERY_EQUATION
    unstated = DATA

    def build(self) -> Deck:
        self._reel = Reel()
        self._map = chart = self.chart("cloud", "x₁", "x₂", equal=True)
        chart.figure.grid.visible = False
        self._outline = chart.line("outline", INK)
        dots: dict[str, Any] = {"size": 5, "line_alpha": 0, "fill_alpha": 0.75}
        self._inside = self._reel.load(chart.points("inside", label="inside", **dots))
        self._left = self._reel.load(chart.points("left", SERIES[1], label="has left", **dots))
        self._start = chart.points("start", "#fff", size=8, line_color="#1b2230")
        chart.figure.on_event(Tap, self.move_start)

        logs = {"x_log": True, "y_log": True, "boxed": True}
        self._spread = spread = self.chart("spread", "t", "median distance", **logs)
        self._medians = spread.points("median", label="measured", size=8)
        self._law = spread.line("law", SERIES[4], label="slope 1/α", line_dash="dashed")
        self._brownian = spread.line("brownian", INK, label="slope ½", line_dash="dotted")
        self._tail = tail = self.chart("tail", "distance from the start", "share beyond", **logs)
        self._farther = self._reel.curves(tail, "farther", SERIES[0], label="measured")
        self._power = self._reel.curves(
            tail, "law", SERIES[4], label="slope −α", line_dash="dashed"
        )
        self._cards = (
            self.card("Particles", HINTS[2], chart),
            self.card("Spread", SPREAD_HINT, spread),
            self.card("Tail", TAIL_HINT, tail),
        )
        self._deck = Deck(*self._cards, areas="a b / a c")
        return self._deck

    def controls(self) -> list[Field]:
        is_still = self.narrow and self.value_of(BESIDE.choice) == "spread"
        return [*BESIDE.controls(self), *([] if is_still else [self._reel.player(self._times)])]

    def update(self) -> None:
        scene, choices, start = self.state.scene, self.state.choices, self.start()
        if self.in_one_row:
            self._deck.arrange("a b c", columns="4fr 3fr 3fr")
        elif is_long(scene.plane.extent):
            self._deck.arrange("a a / b c")
        else:
            self._deck.arrange("a b / a c", columns="3fr 2fr")
        self._deck.when_upright("a a / b c", rows="3fr 2fr")
        BESIDE.arrange(self, self._deck)
        moment = self._reel.stop_at(self.value_of(self._reel.player(self._times)))
        self._map.caption = self._tail.caption = f"t = {self._times[moment]:.3g}"
        self._cards[0].show(hint=HINTS.get(choices.dim, PROJECTED_HINT))
        count = min(self.effort(2, least=200), MOST_COORDINATES // max(choices.dim, 3))
        bare = fs.Problem(scene.domain, choices.alpha)
        work = functools.partial(swarm_run, scene, choices.alpha, start, count, choices.seed)
        key = (scene.key, choices.alpha, tuple(start), count, choices.seed)
        self.study("cloud", work, functools.partial(self._draw, start), key, self._cards, bare)

    @property
    def _times(self) -> tuple[float, ...]:
        return film_times(self.state.scene.domain, self.state.choices.alpha)

    def _draw(self, start: Floats, swarm: Swarm) -> None:
        self._draw_particles(start, swarm)
        alpha, t, medians = self.state.choices.alpha, swarm.early, swarm.medians
        self._medians.set(x=t, y=medians)
        if np.isfinite(swarm.slope).all():
            # Both pass through the middle of the measured points.
            ends, middle = t[[0, -1]] / t[len(t) // 2], np.exp(np.log(medians).mean())
            self._law.set(x=t[[0, -1]], y=middle * ends ** (1 / alpha))
            self._brownian.set(x=t[[0, -1]], y=middle * ends**0.5)
            self._spread.show_box(t[0], medians.min(), t[-1], medians.max())
            self._cards[1].show(readout=f"slope {with_error(*swarm.slope)}; 1/α = {1 / alpha:.3g}")

        radii, least = swarm.radii, 1 / swarm.particles
        self._farther.set(xs=[radii] * MOMENTS, ys=list(positive(swarm.farther)), moment=moments())
        if alpha < 2:
            # From twice the domain's size on, and a little above the measured curve.
            far = radii >= 2 * radii[-1] / FARTHEST
            lines = 1.6 * swarm.farther[:, far][:, :1] * (radii[far] / radii[far][0]) ** -alpha
            self._power.set(xs=[radii[far]] * MOMENTS, ys=list(positive(lines)), moment=moments())
        self._tail.show_box(radii[0], least, radii[-1], 1.5)
        self._cards[2].show(readout=f"{swarm.particles:,} particles")

    def _draw_particles(self, start: Floats, swarm: Swarm) -> None:
        scene, places, start = self.state.scene, swarm.places, start[self.state.scene.axes]
        lower, upper = np.reshape(scene.plane.extent, (2, -1))
        outline, sides = outline_of(scene.plane), upper - lower
        near = (np.abs(places - start) < FARTHEST * sides.max()).all(axis=-1)
        margin = max(0.3 * sides.min(), 0.1 * sides.max())
        lower, upper, count = lower - margin, upper + margin, places.shape[1]
        if scene.domain.dim == 1:
            places = np.dstack([places, np.tile(np.arange(1, count + 1), (MOMENTS, 1))])
            outline = [np.array([[x, 0], [x, count]]) for x in np.ravel(outline)]
            lower, upper, start = np.append(lower, 0), np.append(upper, count), np.append(start, 0)
        for layer, kept in ((self._inside, swarm.inside), (self._left, ~swarm.inside & near)):
            x, y = (compact(column) for column in places[kept].T)
            layer.set(x=x, y=y, moment=np.nonzero(kept)[0].astype(np.uint8))
        x, y = joined(outline).T
        self._outline.set(x=x, y=y)
        self._start.set(x=start[:1], y=start[1:])
        self._map.figure.match_aspect = scene.domain.dim > 1
        self._map.show_box(*lower, *upper)
        self._map.label_axes(*[*scene.labels, "particle"][:2])
        self._cards[0].show(readout=f"{count:,} exact paths")
