"""The ball's Green function, Poisson kernel and mean exit time, for a point that can be moved."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh import models
from bokeh.events import Tap
from bokeh.transform import transform

import fracsolver as fs

from ...model.scene import point_text
from ...plots.drawing import Colouring, placed, positive, signed
from ...runtime.field import Floats
from ...ui import INK, SERIES, Deck, compact, fields
from ...ui.fields import Field
from ..beside import Beside, Main
from ..view import View
from .formula import FormulaCard, ball_of

FARTHEST = 0.98
POINT = [
    fields.slider(name, label, value, -FARTHEST, FARTHEST, step=0.01, hint=hint)
    for name, label, value, hint in [
        ("x", "x across", 0.5, "The point x, in ball radii to the right of the centre."),
        ("y", "x up", 0.0, "The point x, in ball radii above the centre."),
    ]
]
BESIDE = Beside(
    green=Main("G", "af", on_line="bf"),
    poisson=Main("P", "cf", on_line="df"),
    time=Main("Time", "ef"),
    columns="minmax(0, 5fr) minmax(0, 2fr)",
)
GREEN_HINT = "The time spent near y. Click to move x."
POISSON_HINT = "The density of the exit z. Click to move x."
SPHERE_HINT = "At α = 2 every exit, and so P, is on the sphere."
TIME_HINT = "∫G dy on a diameter: u for f = 1, g = 0."
TURNS = np.linspace(0, 2 * np.pi, 361)


@dataclass(frozen=True)
class Kernel:
    """log₁₀ of a kernel on a grid, or at `points` of the sphere."""

    grid: fs.Grid
    values: Floats
    points: Floats | None = None


def kernels_run(ball: fs.Ball, axes: list[int], x: Floats, alpha: float) -> Iterator[Any]:
    kernels, size = [], {1: 800, 2: 140}.get(ball.dim, 80)
    for function, margin in ((fs.green_function, 0.0), (fs.poisson_kernel, 0.4)):
        grid = fs.Grid(ball, size, axes=[*axes, 1][:2], offset=ball.center, margin=margin)
        points, sphere = grid.points, None
        if alpha == 2 and function is fs.poisson_kernel:
            sphere = _sphere(ball, axes)
            points = grid.embed(sphere)
        parts = []
        for part in np.array_split(points, min(2 + ball.dim // 10, len(points))):
            yield None
            centred = (x - ball.center, part - ball.center)
            parts.append(function(*centred, alpha, radius=ball.radius, log=True))
        values = np.concatenate(parts) / np.log(10)
        kernels.append(Kernel(grid, np.where(np.isfinite(values), values, np.nan), sphere))
    yield kernels


def _sphere(ball: fs.Ball, axes: list[int]) -> Floats:
    unit = (
        np.array([[-1], [1]]) if ball.dim == 1 else np.column_stack([np.cos(TURNS), np.sin(TURNS)])
    )
    return ball.center[axes] + ball.radius * unit


class KernelCards:
    """One kernel: as an image in the plane, and as a curve on the line."""

    def __init__(self, view: "BallView", name: str, title: str, symbol: str) -> None:
        self._plane = plane = view.chart(name, "", "", equal=True)
        plane.figure.grid.visible = False
        self._colouring = Colouring(plane, f"log₁₀ {symbol}")
        self._image = self._colouring.image("kernel")
        self._circle = plane.line("ball", INK, line_width=1)
        colour = transform("value", self._colouring.mapper)
        dots = models.Scatter(x="x", y="y", size=8, fill_color=colour, line_color=None)
        self._ring = plane.add("sphere", dots, "x", "y", "value")
        self._point = plane.points("x", "#fff", size=8, line_color="#1b2230")
        line = view.chart(f"{name}-line", "x₁", symbol, y_log=symbol == "P")
        self._curve, self._masses = line.line("kernel"), line.points("sphere", size=10)
        self._mark = models.Span(dimension="height", line_color=INK, line_dash="dashed")
        line.figure.add_layout(self._mark)
        for chart in (plane, line):
            chart.figure.on_event(Tap, view.move_point)
        self.cards = [view.card(title, "", chart) for chart in (plane, line)]

    def draw(self, kernel: Kernel, ball: fs.Ball, x: Floats, labels: list[str]) -> None:
        grid, values, axes = kernel.grid, kernel.values, list(kernel.grid.axes)
        if ball.dim == 1:
            self._mark.location = x[0]
            if kernel.points is None:
                self._curve.set(x=grid.x, y=positive(10**values))
            else:
                self._masses.set(x=kernel.points[:, 0], y=10**values)
            return
        if kernel.points is None:
            self._image.set(image=[compact(values)], **placed(grid.extent))
        else:
            self._ring.set(x=kernel.points[:, 0], y=kernel.points[:, 1], value=values)
        low, high = np.nanquantile(values, [0.02, 0.999])
        self._colouring.mapper.update(low=low, high=max(high, low + 0.1))
        self._circle.set(**dict(zip("xy", _sphere(ball, axes).T.copy(), strict=True)))
        self._point.set(x=x[axes[:1]], y=x[axes[1:]])
        self._plane.show_box(*grid.extent)
        self._plane.label_axes(*labels)


class BallView(View):
    name = "ball"
    title = "One ball"
    unstated = ("domain", "f", "g")
    uses_g = True

    def build(self) -> Deck:
        self._green = KernelCards(self, "green", "Green function G(x, y)", "G")
        self._poisson = KernelCards(self, "poisson", "Poisson kernel P(x, z)", "P")
        chart = self.chart("exit-time", "from the centre, towards x", "time")
        self._times, self._time = chart.line("time"), chart.points("x", SERIES[4], size=9)
        self._time_card = self.card("Mean exit time", TIME_HINT, chart)
        self._formula = FormulaCard(self)
        self._cards = [*self._green.cards, *self._poisson.cards, self._time_card]
        self._deck = Deck(*self._cards, self._formula.card, areas="a c / e f", rows="3fr 2fr")
        return self._deck

    def controls(self) -> list[Field]:
        return [*BESIDE.controls(self), *POINT[: self.state.choices.dim]]

    def update(self) -> None:
        problem, axes = self.state.problem, self.state.scene.axes
        ball = ball_of(problem.domain)
        share = np.array([self.value_of(slider) for slider in POINT[: problem.dim]])
        x = ball.center.copy()
        x[axes] += ball.radius * _held(share)
        kernels = "b d" if problem.dim == 1 else "a c"
        if self.in_one_row:
            self._deck.arrange(f"{kernels} e / {kernels} f")
        else:
            self._deck.arrange(f"{kernels} / e f", rows="minmax(0, 4fr) minmax(0, 3fr)")
        BESIDE.arrange(self, self._deck)
        cut = "A slice. " if problem.dim > 2 else ""
        for card in self._green.cards:
            card.show(hint=cut + GREEN_HINT)
        for card in self._poisson.cards:
            card.show(hint=cut + (SPHERE_HINT if problem.alpha == 2 else POISSON_HINT))
        work = functools.partial(kernels_run, ball, axes, x, problem.alpha)
        draw = functools.partial(self._draw, ball, x)
        key = (ball, tuple(axes), tuple(x), problem.alpha)
        self.study("kernels", work, draw, key, self._cards)
        self._formula.update(ball, x)

    def move_point(self, click: Any) -> None:
        if click.x is not None and click.y is not None:
            ball, axes = ball_of(self.state.problem.domain), self.state.scene.axes
            share = (np.array([click.x, click.y])[: len(axes)] - ball.center[axes]) / ball.radius
            self.choose(**dict(zip("xy", _held(share).round(2).tolist(), strict=False)))

    def _draw(self, ball: fs.Ball, x: Floats, kernels: list[Kernel]) -> None:
        alpha, scene = self.state.problem.alpha, self.state.scene
        for cards, kernel in zip((self._green, self._poisson), kernels, strict=True):
            cards.draw(kernel, ball, x, scene.labels)
        for card in self._green.cards:
            card.show(readout=f"x = {point_text(x[scene.axes], scene.domain)}")
        along = np.append(-ball.radius * np.cos(TURNS / 2), np.linalg.norm(x - ball.center))
        times = fs.mean_exit_time(along[:, None] * np.eye(ball.dim)[0], alpha, radius=ball.radius)
        self._times.set(x=along[:-1], y=times[:-1])
        self._time.set(x=along[-1:], y=times[-1:])
        self._time_card.show(readout=f"{signed(times[-1], '.4g')} from x")


def _held(share: Floats) -> Floats:
    """Pulled back inside the ball."""
    return share * (FARTHEST / max(float(np.linalg.norm(share)), FARTHEST))
