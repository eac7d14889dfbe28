"""One walk ball by ball, and the scores of many."""

import functools
import time

from bokeh.events import Tap

import fracsolver as fs

from ...model.scene import is_long
from ...runtime.scheduler import TURN_SECONDS
from ...ui import Deck, fields
from ...ui.fields import Field
from ..beside import Beside, Main
from ..view import View
from .one_walk import OneWalk, Replay, replay_run
from .pick import MOST_WALKS, NUMBER
from .scores import Scores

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
BESIDE = Beside(walk=Main("Walk", "abc"), mean=Main("Mean", "dc"))
ADDITIONS = {"1 walk": 1, "100 walks": 100, "10,000 walks": 10_000}
WIDE_SHARE, USUAL_SHARE = 0.08, 1e-6  # of half the shortest side


class ReplayView(View):
    name = "replay"
    title = "One walk"
    uses_g = True

    def build(self) -> Deck:
        self._walk, self._scores = OneWalk(self), Scores(self)
        self._replay: Replay | None = None
        # Stage k shows k balls; the one after the last ball adds g at the exit.
        self._stage = 0
        self._play_next = False
        self._walk.chart.figure.on_event(Tap, self.move_start)
        cards = (*self._walk.cards, *self._scores.cards)
        cards[0].show(controls=[] if self.narrow else [WIDE])
        self._deck = Deck(*cards, areas="a b / c d")
        return self._deck

    def controls(self) -> list[Field]:
        play = "Stop" if self._playing else "Play"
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
            return [*replaying, *counting]
        if self.value_of(BESIDE.choice) == "walk":
            return [BESIDE.choice, *replaying, WIDE, counting[0]]
        return [BESIDE.choice, *counting]

    def update(self) -> None:
        long = is_long(self.state.scene.plane.extent)
        self._deck.when_upright("a a / b b / c d" if long else "a b / c d")
        if long:
            self._deck.arrange("a a a / b c d")
        elif self.in_one_row:
            self._deck.arrange("a b c d", columns="5fr 4fr 4fr 4fr")
        else:
            self._deck.arrange("a b b / a c d", columns="4fr 3fr 3fr", rows="4fr 5fr")
        BESIDE.arrange(self, self._deck)
        problem, scene, seed = self.state.problem, self.state.scene, self.state.choices.seed
        start, half_side = self.start(), (problem.domain.upper - problem.domain.lower).min() / 2
        eps = self.state.choices.eps or USUAL_SHARE * half_side
        eps = WIDE_SHARE * half_side if self.value_of(WIDE) else eps
        number, count = self.value_of(NUMBER), self.value_of(COUNT)
        key = (problem, tuple(start), seed, eps)
        one = functools.partial(replay_run, problem, scene, start, number, seed, eps)
        if self.study("replay", one, self._begin, (key, scene.key, number), self._walk.cards):
            self._replay = None
        many = functools.partial(
            fs.studies.running_mean,
            problem,
            start,
            walks=count,
            seed=seed,
            eps=eps,
            every=TURN_SECONDS,
        )
        draw = functools.partial(self._scores.draw, problem, start)
        self.study("scores", many, draw, (key, count), self._scores.cards)

    def press(self, name: str) -> None:
        if name in ADDITIONS:
            count = self.value_of(COUNT) + ADDITIONS[name]
            if count > MOST_WALKS:
                raise ValueError(f"This view keeps at most {MOST_WALKS:,} walks. Press Clear.")
            self._play_next = ADDITIONS[name] == 1
            self.choose(count=count, **({"walk": count} if self._play_next else {}))
        elif name == "clear":
            self.choose(count=1, walk=1)
        elif self._replay is not None:
            was_playing = self._playing
            self.runs.animations.pop("replay", None)
            if name == "step" or not was_playing:
                self._show(self._stage % (self._replay.walk.steps + 1) + 1)
            if name == "play" and not was_playing:
                self.state.paused = False
                self._play()

    @property
    def _playing(self) -> bool:
        return "replay" in self.runs.animations

    def _begin(self, replay: Replay) -> None:
        self._replay = replay
        self._walk.begin(replay)
        self._show(1 if self._play_next else replay.walk.steps + 1)
        if self._play_next:
            self._play_next = False
            self._play()

    def _show(self, stage: int) -> None:
        assert self._replay is not None
        self._stage = min(stage, self._replay.walk.steps + 1)
        self._walk.draw(self._replay, self._stage)

    def _play(self) -> None:
        last, owed = time.monotonic(), 0.0

        def step() -> bool:
            nonlocal last, owed
            now = time.monotonic()
            # A pause or a hidden tab is no reason to skip ahead.
            owed, last = owed + min(now - last, 0.5) * self.value_of(SPEED), now
            if owed >= 1:
                self._show(self._stage + int(owed))
                owed %= 1
            return self._replay is not None and self._stage <= self._replay.walk.steps

        self.animate("replay", step)
