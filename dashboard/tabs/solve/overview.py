"""Starts the first screen's runs, and lays its cards out to suit the domain."""

import dataclasses
import functools
import math
import time
from typing import Any

import numpy as np
from bokeh.events import Tap

import fracsolver as fs
from fracsolver._equations import needs_clock

from ...model.choices import Choices
from ...model.scene import is_long, point_text
from ...runtime.field import Picture, field_run
from ...ui import Deck, fields
from ...ui.fields import Field
from ..progress import paths_so_far
from ..view import Status, View
from .numbers import Numbers
from .pinned import Pinned
from .solid import Solid
from .solution import Solution
from .steps import Steps, steps_run
from .surface import Surface
from .walks import WALK_COUNT, Traced, Walks, walks_run

WALKS_HINT = "Walks jump from ball to ball until outside. Click to set the start."
PROJECTED_HINT = "Click to choose the start. Projected: an exit can seem to lie inside."
STEPS_HINT = "Balls per plain walk, along the ray through the start point."
SURFACE = fields.switch(
    "surface", "Surface", False, hint="Show u as a surface, in place of the walks."
)
SECONDS_BETWEEN_WALKS = 0.4


class Overview(View):
    name = "overview"
    title = "Overview"

    def build(self) -> Deck:
        self.solution, self._walks, self._steps = Solution(self), Walks(), Steps()
        self._walks_card = self.card("Walks", WALKS_HINT, self._walks.chart, WALK_COUNT)
        self._deck = Deck(
            self.solution.heatmap_card,
            self._walks_card,
            self.solution.profile_card,
            self.card("Steps", STEPS_HINT, self._steps.chart),
            areas="a b / c d",
        )
        self._numbers = Numbers(self)
        self.solution.solid = Solid(self, self._deck, self.solution.heatmap.field, WALK_COUNT)
        self.solution.update_controls()
        self._last_good: Choices | None = None
        for chart in (self.solution.heatmap.chart, self._walks.chart):
            chart.figure.on_event(Tap, self._clicked)
        self.solution.profile.chart.figure.on_event(Tap, self._clicked_profile)
        return self._deck

    def update(self) -> None:
        state = self.state
        problem, scene, choices = state.problem, state.scene, state.choices
        self._arrange()
        done = state.work_done()
        zoomed = dataclasses.replace(scene, window=choices.window)
        work: Any = functools.partial(field_run, problem, zoomed, choices, done)
        key: Any = (state.field_key, choices.paths, choices.tol)
        # A run that goes on from fewer paths differs from a fresh one within its noise.
        afresh = self.run(
            "field", work, self._draw_field, key, shared=done is None, on_error=self._field_failed
        )
        if afresh:
            # The old picture stays on screen for the moment, but is never drawn again.
            self.solution.picture = None
            self.speed.forget()
        self.solution.update()
        self._numbers.update()

        walk_key = (scene.key, tuple(scene.start), choices.seed, choices.eps)
        count = self.value_of(WALK_COUNT)
        # A walk with a potential carries a clock, and cannot be drawn ball by ball.
        traced = fs.Problem(scene.domain, problem.alpha, f=1) if needs_clock(problem) else problem
        work = functools.partial(walks_run, traced, scene, count, choices.seed, choices.eps)
        key = (walk_key, problem, count)
        self.run(
            "walks",
            work,
            self._reveal,
            key=key,
            awaited=not afresh,
            on_error=lambda _: self._walks.chart.clear(),
        )

        paths = choices.paths
        work = functools.partial(steps_run, scene, problem.alpha, paths, choices.seed, choices.eps)
        self.run(
            "steps",
            work,
            self._steps.draw,
            key=(walk_key, problem.alpha, paths),
            when=self._steps_are_behind,
            awaited=not afresh,
            on_error=lambda _: self._steps.chart.clear(),
        )

    def controls(self) -> list[Field]:
        zoom = "Solve the part around the start point, at full resolution."
        pin = "Keep this result, to see the next ones beside it with their difference."
        return [
            *self._numbers.shown(),
            *([] if self._is_pinned else self.solution.solid.controls()),
            *([SURFACE] if self.state.choices.dim > 1 and not self._is_pinned else []),
            fields.button("zoom", "Zoom in", hint=zoom),
            fields.button("whole", "Whole domain", hint="End the zoom."),
            fields.button("pin", "Unpin" if self._is_pinned else "Pin", hint=pin),
        ]

    def press(self, name: str) -> None:
        if name == "zoom":
            self.solution.zoom_in()
        elif name == "whole":
            self.solution.show_whole_domain()
        elif name == "pin":
            self._toggle_pin()
        else:
            self.solution.editing.end()
        self._arrange()
        self.solution.update()

    def edit_polygon(self, *, afresh: bool, place: str = "") -> None:
        self.solution.editing.begin(afresh=afresh, place=place)

    def status(self) -> Status:
        if self.solution.picture is None:
            return Status(None, "Starting…")
        estimate = self.solution.picture.estimate
        if estimate.finished and self.runs.busy:
            return Status(1.0, "Finishing the numbers and curves…", estimate.warnings)
        text = self.speed.describe(
            paths_so_far(estimate), estimate.progress, paused=self.state.paused
        )
        return Status(estimate.progress, text, estimate.warnings)

    @property
    def _is_pinned(self) -> bool:
        return self.solution.pinned is not None and self.solution.pinned.picture is not None

    def _toggle_pin(self) -> None:
        solution = self.solution
        if solution.picture is None and not self._is_pinned:
            raise ValueError("There is no picture to pin yet.")
        if solution.pinned is None:
            with self._deck.growing():
                solution.pinned = Pinned(self, solution.profile, solution.redraw)
                self._deck.fill(**solution.pinned.cards)
        solution.pinned.pin(None if self._is_pinned else solution.picture)

    def _arrange(self) -> None:
        """Cards: a heatmap, b walks, c profile, d steps, e to g pinned, s surface, v solid."""
        if self.solution.editing.active:
            return
        extent, presenting = self.state.scene.plane.extent, self.state.choices.presenting
        sides, second = np.diff(np.reshape(extent, (2, -1)), axis=0)[0], "b"
        has_solid = self.solution.solid.is_wanted and not (
            self.value_of(SURFACE) or self._is_pinned
        )
        self.solution.solid.update(shown=has_solid, walks=self.value_of(WALK_COUNT))
        if has_solid:
            second = "v"
        elif len(sides) == 2 and self.value_of(SURFACE):
            second = "s"
            if self.solution.surface is None:
                with self._deck.growing():
                    self.solution.surface = Surface(self)
                    self._deck.fill(s=self.solution.surface.card)
        low, columns, rows = None, "6fr 5fr", ""
        if self._is_pinned:
            areas = upright = "c / g" if len(sides) == 1 else "e a / c f"
            columns = ""
        elif len(sides) == 1:
            areas, upright = "c b / c d", "c c / b d"
        else:
            upright = "a a / b b / c d" if sides[0] > 1.3 * sides[1] else "a b / c d"
            if is_long(extent) and not has_solid:
                # Three rows need more height than large type or a low window leaves.
                low = "a c / b d"
                areas, columns = (low, "5fr 3fr") if presenting else ("a a / b b / c d", "")
            elif presenting:
                areas, columns = "a b c / a b d", "" if has_solid else "11fr 9fr 10fr"
            else:
                areas, rows = "a b / c d", "5fr 3fr"
                columns = "" if has_solid else columns
        self._deck.arrange(areas.replace("b", second), columns=columns, rows=rows)
        self._deck.when_low(low and low.replace("b", second), columns="5fr 3fr")
        self._deck.when_upright(upright.replace("b", second))

    def _draw_field(self, picture: Picture) -> None:
        self._last_good = self.state.choices
        self.state.keep(picture.estimate)
        self.speed.record(picture.estimate.progress, picture.estimate.walks)
        first_or_last = self.solution.picture is None or picture.estimate.finished
        self.solution.draw(picture, hurried=not (first_or_last or self.state.paused))

    def _field_failed(self, error: Exception) -> None:
        good, self._last_good = self._last_good, None
        if self.solution.picture is not None:
            return
        if isinstance(error, ValueError) and good is not None and good != self.state.choices:
            self.state.take_back(good, error)
        else:
            self.solution.clear()

    def _steps_are_behind(self) -> bool:
        """The step curves keep a little ahead of the field, so most of the time goes to it."""
        field, steps = self.runs.job("field"), self.runs.job("steps")
        if field is None or steps is None or field.done:
            return True
        if field.latest is None or steps.latest is None:
            return field.latest is not None
        ahead = steps.latest.progress > max(math.sqrt(field.latest.estimate.progress), 0.1)
        return steps.seconds < (0.02 if ahead else 0.3) * field.seconds

    def _reveal(self, traced: Traced) -> None:
        """One walk after another while the field runs; all at once when it has stopped."""
        began, shown, total = time.monotonic(), 0, len(traced.walks)
        pace = SECONDS_BETWEEN_WALKS * min(1, 8 / total)
        self._walks.begin(traced)
        start = point_text(traced.scene.start[traced.scene.axes], traced.scene.domain)
        hint = PROJECTED_HINT if traced.scene.domain.dim > 2 else WALKS_HINT

        def step() -> bool:
            nonlocal shown
            field = self.runs.job("field")
            running = field is not None and not field.done and not self.state.paused
            due = min(1 + int((time.monotonic() - began) / pace), total) if running else total
            if due > shown:
                shown = due
                outcome = self._walks.draw(traced, shown)
                self._walks_card.show(readout=f"{outcome}, from {start}", hint=hint)
            return shown < total

        if step():
            self.animate("walks", step)

    def _clicked(self, event: Any) -> None:
        if not self.solution.editing.active:
            self.move_start(event)

    def _clicked_profile(self, event: Any) -> None:
        if self.state.choices.dim == 1:
            self._clicked(event)
