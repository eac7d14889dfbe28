"""The ball's Green function, Poisson kernel and mean exit time, for a point that can be moved."""

import functools
from collections.abc import Iterator

import numpy as np

import fracsolver as fs
from fracsolver._base.arrays import Floats
from fracsolver._base.numbers import axis_name, signed
from fracsolver._figures.colours import GREY, SEQUENTIAL, SERIES
from fracsolver._figures.drawing import START, dot_at, dots, outline, plane_plot, positive
from fracsolver._figures.plot_spec import Axis, Line, Mark, PlotSpec, Raster, Rule, Scale

from ...model.scene import point_text
from ...model.state import State
from ...runtime.tasks import Results, Task, task
from ...ui import Field, Layout, fields
from ..view import DATA, Cards, View
from .formula import FORMULA, formula_notes, formula_run

FARTHEST = 0.98
POINT = [
    fields.slider(name, label, value, -FARTHEST, FARTHEST, step=0.01, hint=hint)
    for name, label, value, hint in [
        ("x", "x across", 0.5, "The point x, in ball radii to the right of the centre."),
        ("y", "x up", 0.0, "The point x, in ball radii above the centre."),
    ]
]
GREEN_HINT = "The time spent near y. Click to move x."
POISSON_HINT = "The density of the exit z. Click to move x."
SPHERE_HINT = "At α = 2 every exit, and so P, is on the sphere."
TIME_HINT = "∫G dy on a diameter: u for f = 1, g = 0."
FORMULA_HINT = "Two ways to u(x) that share nothing but f and g."
OTHER_BALL_HINT = "Your f and g, on the largest ball in your domain."
OUTSIDE_HINT = "Your f and g, on a ball beside your obstacle."
PLAIN_KERNELS = "G, P and the exit time leave out your diffusivity."
TURNS = np.linspace(0, 2 * np.pi, 361)


def kernels_run(
    ball: fs.Ball, axes: tuple[int, ...], point: tuple[float, ...], alpha: float
) -> Iterator[list[PlotSpec] | None]:
    plots, x, size = [], np.array(point), {1: 800, 2: 140}.get(ball.dim, 80)
    for symbol, kernel, margin in (("G", fs.green_function, 0.0), ("P", fs.poisson_kernel, 0.4)):
        grid = fs.Grid(ball, size, axes=[*axes, 1][:2], offset=ball.center, margin=margin)
        unit = np.column_stack([np.cos(TURNS), np.sin(TURNS)]) if ball.dim > 1 else [[-1], [1]]
        sphere = ball.center[list(axes)] + ball.radius * np.array(unit)
        is_on_sphere = alpha == 2 and symbol == "P"
        points, parts = grid.embed(sphere) if is_on_sphere else grid.points, []
        for part in np.array_split(points - ball.center, min(2 + ball.dim // 10, len(points))):
            yield None
            parts.append(kernel(x - ball.center, part, alpha, radius=ball.radius, log=True))
        logs = np.concatenate(parts) / np.log(10)
        logs[~np.isfinite(logs)] = np.nan
        draw = _kernel_line if ball.dim == 1 else _kernel_map
        plots.append(draw(symbol, grid, sphere, logs, x[list(axes)], is_on_sphere))
    yield plots


def _kernel_line(
    symbol: str, grid: fs.Grid, sphere: Floats, logs: Floats, x: Floats, is_on_sphere: bool
) -> PlotSpec:
    kernel: Mark
    if is_on_sphere:
        kernel = dots(sphere[:, 0], 10**logs, size=10, name="sphere")
    else:
        kernel = Line(grid.x, positive(10**logs), name="kernel")
    marks = [kernel, Rule(x[0], colour=GREY, dash="dashed", width=1)]
    return PlotSpec(Axis(axis_name(0)), Axis(symbol, log=symbol == "P"), marks)


def _kernel_map(
    symbol: str, grid: fs.Grid, sphere: Floats, logs: Floats, x: Floats, is_on_sphere: bool
) -> PlotSpec:
    marks: list[Mark] = [
        outline([sphere], name="ball", width=1),
        dot_at(x, **START | {"name": "x"}),
    ]
    if is_on_sphere:
        marks.insert(1, dot_at(sphere, fill=logs, colour=None, size=8, name="sphere"))
    else:
        marks.insert(0, Raster(logs, grid.extent, name="kernel"))
    low, high = np.nanquantile(logs, [0.02, 0.999]).tolist()
    scale = Scale(f"log₁₀ {symbol}", SEQUENTIAL, low, max(high, low + 0.1))
    return plane_plot([*map(axis_name, grid.axes)], grid.extent, marks, scale)


class BallView(View):
    name = "ball"
    title = "One ball"
    unstated = DATA
    uses_g = is_plain = True
    mains = {"green": ("G", "ad"), "poisson": ("P", "bd"), "time": ("Time", "cd")}
    aside_width = 1.6

    @functools.cached_property
    def ball(self) -> fs.Ball:
        if isinstance(domain := self.scene.domain, fs.Ball):
            return domain
        centre = domain.deep_point()
        return fs.Ball(domain.dim, float(domain.distance(centre)), centre)

    @functools.cached_property
    def point(self) -> Floats:
        share = np.array([self.value_of(slider) for slider in POINT[: self.choices.dim]])
        point = self.ball.center.copy()
        point[self.scene.axes] += self.ball.radius * _held(share)
        return point

    def tasks(self) -> dict[str, Task]:
        x, how = tuple(self.point), {"paths": self.effort(40), "seed": self.choices.seed}
        return {
            "kernels": task(kernels_run, self.ball, tuple(self.scene.axes), x, self.choices.alpha),
            "formula": task(formula_run, self.problem, self.ball, x, **how),
        }

    def layout(self) -> Layout:
        if self.in_one_row:
            return Layout("a b c / a b d")
        return Layout("a b / c d || minmax(0, 4fr) minmax(0, 3fr)")

    def controls(self, results: Results) -> list[Field]:
        return POINT[: self.choices.dim]

    def warnings(self, results: Results) -> list[str]:
        return [] if self.problem.diffusivity == 1 else [PLAIN_KERNELS]

    def click(self, state: State, letter: str, x: float, y: float) -> None:
        axes = self.scene.axes
        share = (np.array([x, y])[: len(axes)] - self.ball.center[axes]) / self.ball.radius
        self.choose(state, **dict(zip("xy", _held(share).round(2).tolist(), strict=False)))

    def cards(self, results: Results) -> Cards:
        ball, x, alpha = self.ball, self.point, self.choices.alpha
        green, poisson = results.get("kernels", (None, None))
        place = f"x = {point_text(x[self.scene.axes], self.scene.domain)}"
        cut = "A slice. " * (ball.dim > 2)
        facts = [place, *["slice through the centre"] * (ball.dim > 2)]
        about = {"problem": fs.Problem(ball, alpha), "facts": facts}
        green_card = self.card(
            "green",
            "Green function G(x, y)",
            cut + GREEN_HINT,
            green,
            readout=place,
            clicks=True,
            **about,
        )
        hint = cut + (SPHERE_HINT if alpha == 2 else POISSON_HINT)
        poisson_card = self.card(
            "poisson", "Poisson kernel P(x, z)", hint, poisson, clicks=True, **about
        )

        along = np.append(-ball.radius * np.cos(TURNS / 2), np.linalg.norm(x - ball.center))
        times = fs.mean_exit_time(along[:, None] * np.eye(ball.dim)[0], alpha, radius=ball.radius)
        marks = [
            Line(along[:-1], times[:-1], name="time"),
            dots(along[-1], times[-1], SERIES[4], size=9, name="x"),
        ]
        plot = PlotSpec(Axis("from the centre, towards x"), Axis("time"), marks)
        readout = f"{signed(times[-1], '.4g')} from x"
        time_card = self.card(
            "exit-time", "Mean exit time", TIME_HINT, plot, readout=readout, **about
        )

        # Beside a lesson the formula would be too small to read.
        title, formula = (
            ("u(x), two ways", []) if self.narrow else ("The one-ball formula", [FORMULA])
        )
        notes = formula + formula_notes(self.problem, ball, x, results.get("formula"))
        other = OUTSIDE_HINT if self.choices.outside else OTHER_BALL_HINT
        hint = FORMULA_HINT if ball == self.scene.domain else other
        formula_card = self.card("formula", title, hint, None, notes=notes)
        return {"a": green_card, "b": poisson_card, "c": time_card, "d": formula_card}


def _held(share: Floats) -> Floats:
    """Pulled back inside the ball."""
    return share * (FARTHEST / max(float(np.linalg.norm(share)), FARTHEST))
