"""A few whole walks from the start point: balls, jumps, source points and exits."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

import fracsolver as fs
from fracsolver._equations import field_of
from fracsolver._figures.drawing import outline_of
from fracsolver._figures.plot_spec import PlotSpec
from fracsolver._figures.walks import (
    MOST_POINTS,
    Route,
    depths_plot,
    route_of,
    routes_plot,
)
from fracsolver._walks.motion import motion_of, probes, typical_time
from fracsolver._walks.particles import Particles
from fracsolver._walks.process import Process

from ...model.scene import Scene, point_text
from ...runtime.tasks import Task, once_per_result, task
from ...ui import Card, fields
from ..view import View

WALK_COUNT = fields.choice("walks", "Walks", 5, (1, 5, 20), hint="How many walks to draw.")
HINT = "Walks jump from ball to ball until outside. Click to set the start."
DRIFT_HINT = "Paths that the drift bends between their jumps. Click to set the start."
OUTSIDE_HINT = "A walk ends on the obstacle, or escapes for ever. Click to set the start."
PROJECTED_HINT = "Click to choose the start. Projected: an exit can seem to lie inside."
DEPTH_HINT = "Each ball reaches the nearest boundary. A walk ends by a jump, or within ε."


@dataclass(frozen=True, eq=False)
class Traced:
    scene: Scene
    routes: list[Route]
    drifts: bool

    def text(self, count: int | None = None) -> str:
        routes = self.routes[:count]
        steps = [len(each.radii) for each in routes]
        if self.drifts:
            return f"{sum(each.has_left for each in routes)} of {len(routes)} have left"
        if isinstance(self.scene.domain, fs.Exterior):
            arrived = sum(each.has_left for each in routes)
            return f"{arrived} of {len(routes)} arrived, {len(routes) - arrived} escaped"
        if len(steps) > 5:
            return f"{min(steps):,} to {max(steps):,} steps"
        return ", ".join(map(str, steps)) + (" step" if steps == [1] else " steps")


def walks_task(view: View) -> Task:
    process, choices = Process(view.problem), view.choices
    # A walk with a clock cannot be drawn ball by ball, so a plain one stands in.
    plain = fs.Problem(view.scene.domain, choices.alpha, f=int(not choices.outside))
    problem = view.problem if process.drifts or process.supports("trace") else plain
    how = (view.value_of(WALK_COUNT), choices.seed, choices.eps)
    return task(_walks_run, problem, view.scene, *how).secondary(0.1)


def _walks_run(problem: Any, scene: Scene, count: int, seed: int, eps: Any) -> Iterator[Traced]:
    if drifts := Process(problem).drifts and bool(scene.domain.contains(scene.start)):
        end = _time_to_show(problem)
        particles = Particles(scene.domain, problem.alpha, scene.start, seed, motion_of(problem))
        paths, none = (
            particles.paths(np.linspace(0, end, MOST_POINTS), 0, count)[0],
            np.zeros((0, problem.dim)),
        )
        pairs = zip(paths.positions.swapaxes(0, 1), paths.exits, strict=True)
        found = [(places, left, none[:, 0], none) for places, left in pairs]
    else:
        problem = (
            problem
            if Process(problem).supports("trace")
            else fs.Problem(scene.domain, problem.alpha)
        )
        walks = fs.trace(problem, scene.start, walks=count, seed=seed, eps=eps)
        found = [(walk.centres, walk.exit, walk.radii, walk.sources) for walk in walks]
    yield Traced(scene, [route_of(scene.domain, *each) for each in found], drifts)


def _time_to_show(problem: Any) -> float:
    """Long enough for most to leave, but short enough that the samples follow a strong drift."""
    domain, drift = problem.domain, field_of(problem, "drift")
    speed = np.linalg.norm(drift.finite(probes(domain)[:256]), axis=1).mean() + 1e-300
    by_jumps = 6 * typical_time(domain, problem.alpha) / problem.diffusivity
    return float(min(by_jumps, 10 * (domain.upper - domain.lower).max() / speed))


def walks_card(view: View, traced: Traced | None, count: int) -> Card:
    """The first `count` walks."""
    dim, scene = view.choices.dim, view.scene
    hint = DEPTH_HINT if dim > 3 else PROJECTED_HINT if dim == 3 else HINT
    hint = OUTSIDE_HINT if view.choices.outside and dim < 3 else hint
    hint = DRIFT_HINT if traced and traced.drifts and dim < 3 else hint
    start = f"from {point_text(scene.start, scene.domain)}"
    more: dict[str, Any] = {"controls": [WALK_COUNT], "clicks": dim <= 3, "facts": [start]}
    if traced is None:
        return view.card("walks", "Walks", hint, None, **more)
    plot = _plot(traced, count)
    return view.card("walks", "Walks", hint, plot, readout=f"{traced.text(count)}, {start}", **more)


@once_per_result
def _plot(traced: Traced, count: int) -> PlotSpec:
    scene, routes = traced.scene, traced.routes[:count]
    if scene.domain.dim <= 3:
        return routes_plot(routes, scene.plane, outline_of(scene.plane), drifts=traced.drifts)
    if traced.drifts:
        return depths_plot([scene.domain.distance(each.points[:-1]) for each in routes])
    return depths_plot([each.radii for each in routes])
