"""Which walk to show, its picture up to some ball, and the terms of its score so far.

Stage k shows k balls. The one after the last ball adds g at the exit.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import contourpy
import numpy as np

import fracsolver as fs
from fracsolver._base.arrays import Floats
from fracsolver._base.numbers import signed
from fracsolver._figures.colours import GREY, SERIES
from fracsolver._figures.drawing import (
    EXIT,
    balls_mark,
    bars,
    curve,
    dot_at,
    outline,
    outline_of,
    plane_plot,
)
from fracsolver._figures.plot_spec import Axis, Line, Mark, PlotSpec, Rule, Shapes
from fracsolver._figures.walks import FARTHEST, shortened

from ...model.scene import Scene
from ...ui import fields

MOST_WALKS = 1_000_000
# Kept in the link, with no control of its own. Walks count from 1; 0 leaves the choice open.
NUMBER = fields.number("walk", "Walk", 0, hint="", low=0, high=MOST_WALKS, whole=True)
BALLS_WORTH_SHOWING = 5
THINNEST_LAYER = 0.03  # of half the shortest side, as drawn
MOST_BALLS = 300  # on show at once: the first ones, which are large, and the newest


@dataclass(frozen=True)
class Replay:
    """`ground` is the domain with its ε-layer."""

    scene: Scene
    number: int
    walk: fs.Walk
    ground: list[Mark]


def pick_walk(problem: fs.Problem, start: Any, number: int, **how: Any) -> tuple[int, fs.Walk]:
    """The walk of this number; for 0, the first that has a few balls."""
    if number == 0:
        steps = fs.sample_walks(problem, start, walks=20 if problem.dim <= 10 else 3, **how).steps
        number = 1 + int(np.argmax(np.minimum(steps, BALLS_WORTH_SHOWING)))
    return number, fs.trace(problem, start, walks=1, first=number - 1, **how)[0]


def balls_text(count: int) -> str:
    return "1 ball" if count == 1 else f"{count:,} balls"


def drawable(walk: fs.Walk, domain: fs.Domain) -> tuple[Floats, Floats]:
    """The route and the radii. NaN where a walk around an obstacle is too far off to draw."""
    points = shortened(np.vstack([walk.centres, walk.exit]), domain)
    reach = FARTHEST * (domain.upper - domain.lower).max()
    is_far = np.abs(points - points[0]).max(axis=1) > 10 * reach
    points[is_far] = np.nan
    return points, np.where(is_far[:-1], np.nan, walk.radii)


def replay_run(
    problem: fs.Problem, scene: Scene, start: tuple[float, ...], number: int, seed: int, eps: float
) -> Iterator[Replay | None]:
    number, walk = pick_walk(problem, start, number, seed=seed, eps=eps)
    yield None
    label = f"ε = {signed(eps, '.2g')}"
    if (domain := problem.domain).dim > 3:
        rule = Rule(eps, upright=False, colour=SERIES[1], label=label)
        yield Replay(
            scene, number, walk, [rule] if eps > walk.radii.min(initial=np.inf) / 10 else []
        )
        return
    width = max(eps, THINNEST_LAYER * (domain.upper - domain.lower).min() / 2)
    lines = outline_of(scene.plane)
    if domain.dim == 1:
        height = np.array([-1, -1, walk.steps + 2, walk.steps + 2])
        ends = np.ravel(lines)
        inward = np.where(domain.contains(ends[:, None] + 1e-3 * width), width, -width)
        layer = [np.column_stack([(a, b, b, a), height]) for a, b in np.c_[ends, ends + inward]]
        lines = [np.column_stack([[x, x], height[1:3]]) for x in ends]
    else:
        grid = scene.grid(200, margin=0.02)
        depths: Any = contourpy.contour_generator(grid.x, grid.y, domain.distance(grid.points))
        # Each ring returns to the first point, so that one line goes round the holes too.
        rings = zip(*depths.filled(0, width), strict=True)
        layer = [np.insert(points, ends[1:].tolist(), points[0], axis=0) for points, ends in rings]
    label = "ε, drawn wider" if width > eps else label
    strip = Shapes(layer, fill=SERIES[1], fill_alpha=0.45, colour=None, label=label)
    yield Replay(scene, number, walk, [strip, outline(lines, width=1)])


def walk_plot(replay: Replay, stage: int) -> PlotSpec:
    scene, walk, is_line = replay.scene, replay.walk, replay.scene.domain.dim == 1
    points, radii = drawable(walk, scene.domain)
    points, sources = points[:, scene.axes], walk.sources[:, scene.axes]
    lower, upper = np.reshape(scene.plane.extent, (2, -1))
    margin = 0.12 * (upper - lower).min()
    box = [lower - margin, upper + margin]
    if is_line:
        points, sources = (np.c_[each, np.arange(len(each))] for each in (points, sources))
        box = [np.append(box[0], -0.5), np.append(box[1], walk.steps + 0.5)]
    shown = np.arange(min(stage, walk.steps))
    shown = shown[((shown < MOST_BALLS) | (shown == len(shown) - 1)) & np.isfinite(radii[shown])]
    source = {"marker": "x", "colour": SERIES[2], "name": "sources", "label": "source"}
    marks = [
        *replay.ground,
        balls_mark(points[shown], radii[shown], is_line, name="intervals" if is_line else "balls"),
        Line(*points[:stage].T, colour=GREY, width=1.5, name="jumps"),
        dot_at(points[shown], size=4, width=1, name="centres"),
        dot_at(sources[shown], **source),
    ]
    if walk.ending != "escape":
        marks.append(dot_at(points[walk.steps : stage], name="exit", label="exit", **EXIT))
    if not is_line:
        return plane_plot(scene.labels, box, marks)
    x, y = np.transpose(box).tolist()
    jumps = Axis("jumps", limits=tuple(y), whole=True)
    return PlotSpec(Axis(scene.labels[0], limits=tuple(x)), jumps, marks, grid=False)


def depth_plot(replay: Replay, stage: int) -> PlotSpec:
    """Above three dimensions, where a projection of the balls would be a blob."""
    radii = replay.walk.radii
    shown = radii[:stage]
    marks = [*replay.ground, *curve(np.arange(1, len(shown) + 1), shown, name="radii", width=1.5)]
    held = [*radii, *(mark.reach()[1][0] for mark in replay.ground)] or [1.0]
    depth = Axis("distance to the boundary", log=True, limits=(min(held) / 1.5, 1.5 * max(held)))
    return PlotSpec(_ball_axis(replay.walk), depth, marks)


def sums_of(walk: fs.Walk) -> Floats:
    """The score at each stage, from stage 0."""
    return np.cumsum([0, *walk.terms, walk.exit_value])


def terms_plot(walk: fs.Walk, stage: int) -> PlotSpec:
    sums = sums_of(walk)

    def steps(first: int, last: int, colour: str, **style: str) -> Mark:
        x = np.arange(first, last) + 1
        solid = {"colour": colour, "width": 1, "fill_alpha": 1}
        return bars(x - 0.4, x + 0.4, sums[x], colour, bottom=sums[x - 1], **solid, **style)

    term = "ζ rᵅ f" + " / D" * (walk.problem.diffusivity != 1)
    end = "u at infinity" if walk.ending == "escape" else "g(exit)"
    marks = [
        steps(0, min(stage, walk.steps), SERIES[2], name="terms", label=term),
        steps(walk.steps, stage, SERIES[4], name="g", label=end),
    ]
    low, high = sums.min(), sums.max() if np.ptp(sums) else 1.0
    room = 0.06 * (high - low)
    return PlotSpec(_ball_axis(walk), Axis("score so far", limits=(low - room, high + room)), marks)


def _ball_axis(walk: fs.Walk) -> Axis:
    return Axis("ball", limits=(0.4, 1.02 * max(walk.steps, 4) + 1.6), whole=True)
