"""One walk ball by ball, and the scores of many."""

import dataclasses
import weakref
from dataclasses import dataclass
from typing import Any

import numpy as np

import fracsolver as fs
from fracsolver._base.numbers import signed, with_error
from fracsolver._figures.panels import is_long
from fracsolver._figures.scores import histogram_plot, mean_plot

from ...model.state import State
from ...runtime.scheduler import TURN_SECONDS
from ...runtime.tasks import Results, Task, once_per_result, task
from ...ui import Field, Layout, fields
from ..view import Cards
from . import one_walk
from .one_walk import MOST_WALKS, NUMBER
from .start import StartView

SPEED = fields.select(
    "speed",
    "Speed",
    2,
    {speed: f"{speed}/s" for speed in (1, 2, 5, 20, 200)},
    hint="Balls per second in the replay.",
)
WIDE = fields.switch(
    "wide", "Wide ε", False, hint="Widen the ε-layer, in this view only, to see it stop walks."
)
COUNT = fields.number("count", "Walks", 100, hint="", low=1, high=MOST_WALKS, whole=True)
ADDITIONS = {"1 walk": 1, "100 walks": 100, "10,000 walks": 10_000}
WIDE_SHARE, USUAL_SHARE = 0.08, 1e-6  # of half the shortest side
HINTS = {
    1: "Click to move the start.",
    2: "Click to move the start.",
    3: "A projection: an exit can seem to lie inside.",
}
DEPTH_HINT = "Each ball's radius. A picture would show little in this dimension."
TERMS_HINT = "Each ball adds ζ rᵅ f; the exit adds g."
ENDINGS = {
    "jump": "left the domain",
    "layer": "stopped in the ε-layer",
    "cap": "cut off",
    "outside": "started outside",
    "escape": "escaped for ever",
}


@dataclass(frozen=True, eq=False)
class Position:
    """The stage of the walk from `task`, when the clock of `results` read `since`."""

    task: Task
    results: weakref.ref[Results]
    stage: float
    since: float
    plays: bool


class ReplayView(StartView):
    name = "replay"
    title = "One walk"
    is_plain = True
    uses_g = True
    mains = {"walk": ("Walk", "abc"), "mean": ("Mean", "dc")}

    def tasks(self) -> dict[str, Task]:
        problem, domain, start = self.problem, self.scene.domain, tuple(self.start)
        half_side = (domain.upper - domain.lower).min() / 2
        eps = self.choices.eps or USUAL_SHARE * half_side
        how = {
            "seed": self.choices.seed,
            "eps": WIDE_SHARE * half_side if self.value_of(WIDE) else eps,
        }
        many = {"walks": self.value_of(COUNT), "every": TURN_SECONDS}
        number = self.value_of(NUMBER)
        tasks = {"replay": task(one_walk.replay_run, problem, self.scene, start, number, **how)}
        if not self.choices.outside:
            tasks["scores"] = task(fs.studies.running_mean, problem, start, **many, **how)
        return tasks

    def layout(self) -> Layout:
        if is_long(self.scene.plane.extent):
            return Layout("a a a / b c d", upright="a a / b b / c d")
        areas = "a b b / a c d | 4fr 3fr 3fr | 4fr 5fr"
        return Layout("a b c d | 5fr 4fr 4fr 4fr" if self.in_one_row else areas, "a b / c d")

    def controls(self, results: Results) -> list[Field]:
        play = "Stop" if self._plays(results) else "Play"
        adding = "Add this to the histogram and the mean."
        replaying = [
            fields.button("step", "Step", hint="Show the next ball of this walk."),
            fields.button("play", play, hint="Replay this walk ball by ball, or stop the replay."),
            SPEED,
        ]
        counting = [
            *(fields.button(name, name, hint=adding) for name in ADDITIONS),
            fields.button("clear", "Clear", hint="Go back to the first walk alone."),
        ]
        if not self.narrow:
            return replaying + counting
        is_walk = self.value_of(self.main_choice()) == "walk"
        return [*replaying, WIDE, counting[0]] if is_walk else counting

    def cards(self, results: Results) -> Cards:
        return self._walk_cards(results) | self._score_cards(results)

    def is_animated(self, results: Results) -> bool:
        # A second longer than it plays, so that the last stage is drawn.
        return self._plays(results, seconds_ago=1.0)

    def press(self, state: State, name: str, value: Any, results: Results) -> None:
        if name in ADDITIONS:
            if (count := self.value_of(COUNT) + ADDITIONS[name]) > MOST_WALKS:
                raise ValueError(f"This view keeps at most {MOST_WALKS:,} walks. Press Clear.")
            is_one = ADDITIONS[name] == 1
            self.choose(state, count=count, **({"walk": count} if is_one else {}))
            if is_one:
                dataclasses.replace(self, choices=state.choices)._move(
                    state, results, 1, plays=True
                )
        elif name == "clear":
            self.choose(state, count=1, walk=1)
        elif name in ("step", "play") and "replay" in results:
            stage, last = self._stage(results), results["replay"].walk.steps + 1
            if name == "play" and self._plays(results):
                self._move(state, results, stage, plays=False)
            else:
                self._move(state, results, stage % last + 1, plays=name == "play")
                state.paused &= name != "play"

    def choose(self, state: State, **options: Any) -> None:
        """A new speed applies from the stage that has been reached."""
        position = self.transient.get("replay")
        results = position.results() if position and "speed" in options else None
        if results and self._plays(results):
            self._move(state, results, self._stage(results), plays=True)
        super().choose(state, **options)

    def _move(self, state: State, results: Results, stage: int, *, plays: bool) -> None:
        walk = self.tasks()["replay"]
        state.remember(replay=Position(walk, weakref.ref(results), stage, results.clock, plays))

    def _position(self, results: Results) -> Position | None:
        position: Position | None = self.transient.get("replay")
        if position and position.results() is results and position.task == self.tasks()["replay"]:
            return position
        return None

    def _stage(self, results: Results, seconds_ago: float = 0.0) -> int:
        last: int = results["replay"].walk.steps + 1
        if (position := self._position(results)) is None:
            return last
        seconds = max(results.clock - seconds_ago - position.since, 0) * position.plays
        return min(int(position.stage + seconds * self.value_of(SPEED)), last)

    def _plays(self, results: Results, seconds_ago: float = 0.0) -> bool:
        position, replay = self._position(results), results.get("replay")
        if not (position and position.plays and replay):
            return False
        return bool(self._stage(results, seconds_ago) <= replay.walk.steps)

    def _walk_cards(self, results: Results) -> Cards:
        picture, terms, place, score, dim = None, None, "", "", self.choices.dim
        if replay := results.get("replay"):
            walk, stage = replay.walk, self._stage(results)
            picture = (one_walk.walk_plot if dim <= 3 else one_walk.depth_plot)(replay, stage)
            terms, sums = one_walk.terms_plot(walk, stage), one_walk.sums_of(walk)
            before, total = sums[stage - 1 : stage + 1]
            score = "{} = {} + {}".format(
                *(signed(v, ".4g") for v in (total, before, total - before))
            )
            place = f"ball {stage}"
            if stage > walk.steps:
                place = f"{one_walk.balls_text(walk.steps)}, {ENDINGS[walk.ending]}"
                score += " (at infinity)" if walk.ending == "escape" else " (g)"
            place = f"no. {replay.number:,}: {place}"
        hint, controls = HINTS.get(dim, DEPTH_HINT), [] if self.narrow else [WIDE]
        about = {"readout": place, "controls": controls, "clicks": dim <= 3}
        return {
            "a": self.card("replay", "One walk", hint, picture, **about),
            "b": self.card("terms", "Its score", TERMS_HINT, terms, readout=score),
        }

    def _score_cards(self, results: Results) -> Cards:
        histogram, mean, beyond, count, estimate = None, None, 0, "", ""
        if study := results.get("scores"):
            exact = self.problem.exact
            histogram, beyond = once_per_result(histogram_plot)(study)
            known = None if exact is None else exact(np.array([self.start]))[0]
            mean = once_per_result(mean_plot)(study, known)
            count = f"{len(study.scores):,} walk{'s' * (len(study.scores) > 1)}"
            estimate = with_error(study.mean[-1], study.stderr[-1])
        hint = f"{beyond:,} more lie beyond the axis." if beyond else "More walks do not narrow it."
        notes = [fields.note("reason", "This plot needs a bounded domain.")] * self.choices.outside
        band = "Band: ± 2 standard errors."
        return {
            "c": self.card("scores", "Scores", hint, histogram, readout=count, notes=notes),
            "d": self.card("mean", "Mean", band, mean, readout=estimate, notes=notes),
        }
