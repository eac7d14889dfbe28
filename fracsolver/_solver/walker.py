"""Walks one block and scores it: the kernel emits points, and f and g are applied in batches."""

import threading
import time
from collections.abc import Generator, Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from .. import _laws as laws
from .._arrays import Array, Floats
from .._domains import step_outside, unit_domain
from .._equations import Problem
from .._functions import constant_value, require_finite, values
from .._kernel import layout, tally
from .._kernel.draws import NO_NET, sobol_net
from .._kernel.layout import Launch, Output, Rules, Wave
from .._kernel.walk import advance
from .buffers import allocate

_NONE = np.zeros(0)
# The kernel returns about this often, so that even endless walks can be paused or cancelled.
_SLICE_SECONDS = 0.01


@dataclass(frozen=True, eq=False)
class Block:
    """Paths first, …, first + paths − 1 from each of some points, given in unit coordinates."""

    rows: Array  # where the results belong
    starts: Floats
    depths: Floats
    labels: Array  # with the key and the path's number, a label decides a walk's random numbers
    key: np.uint64
    first: int
    paths: int
    replicates: int = 0  # of Sobol points; 0 for random numbers
    spread: Floats = field(default_factory=lambda: _NONE)
    shared_field: Floats = field(default_factory=lambda: np.zeros((0, 4)))
    frame: Floats = field(default_factory=lambda: _NONE)


class Recorder(Protocol):
    """Sees what the scores are made of. The arrays are valid only during the call."""

    wants_balls: bool

    def balls(self, walks: Array, balls: Floats, sources: Floats, terms: Floats) -> None: ...

    def exits(self, walks: Array, points: Floats, depths: Floats, scores: Floats) -> None: ...


class Walker:
    """Runs blocks of one problem, from any number of threads.

    Scores leave out a constant g, which is added to the mean and so costs no digits.
    """

    def __init__(
        self, problem: Problem, eps: float, max_steps: int, recorder: Recorder | None = None
    ) -> None:
        self.problem, self.eps, self.max_steps, self.recorder = problem, eps, max_steps, recorder
        self.unit = unit = unit_domain(problem.domain)
        self.stopped = threading.Event()
        self._idle_buffers: list[tuple[Wave, Output]] = []
        self._turns = 64
        self._tracing = recorder is not None and recorder.wants_balls
        alpha, scaling = problem.alpha, unit.scaling
        self._constant_g = constant_value(problem.g) is not None
        constant_f = None if self._tracing else constant_value(problem.f)
        weight = laws.ball_weight(alpha, problem.dim) * scaling.scale**alpha
        self._rules = Rules(
            code=unit.code,
            reals=unit.reals,
            ints=unit.ints,
            centre=scaling.centre,
            scale=scaling.scale,
            jump_table=laws.jump_table(alpha),
            beta_table=laws.beta_table(alpha, problem.dim) if constant_f is None else _NONE,
            root_table=laws.root_table(alpha) if constant_f is None else _NONE,
            power_table=laws.power_table(alpha),
            weight=weight * (1.0 if constant_f is None else constant_f),
            eps=layer_width(problem, eps),
            max_steps=max_steps,
            emits_sources=constant_f is None,
            emits_exits=not self._constant_g or unit.may_have_seams or recorder is not None,
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Walker, (self.problem, self.eps, self.max_steps)

    def summarise(self, block: Block) -> Floats:
        """A row of statistics for each of the block's points."""
        slices = self.summarise_in_slices(block)
        while True:
            try:
                next(slices)
            except StopIteration as finished:
                return finished.value

    def summarise_in_slices(self, block: Block) -> Generator[None, None, Floats]:
        try:
            wave, out = self._idle_buffers.pop()
        except IndexError:
            wave, out = allocate(self.unit, self._rules, tracing=self._tracing)
        # One replicate is all of the points, and needs no sum of its own.
        replicates = block.replicates if block.replicates > 1 else 0
        rows = np.zeros((len(block.starts), tally.EXTRA + replicates))
        yield from self._walk(block, wave, out, rows)
        tally.summarise(out.scores, out.steps, block.first, block.paths, rows)
        self._idle_buffers.append((wave, out))
        return rows

    def each_walk(self, block: Block) -> tuple[Floats, Array]:
        """The score and step count of every walk."""
        wave, out = allocate(self.unit, self._rules, tracing=self._tracing)
        for _ in self._walk(block, wave, out, np.zeros((len(block.starts), tally.EXTRA))):
            pass
        count = len(block.starts) * block.paths
        return out.scores[:count].copy(), out.steps[:count].astype(np.int64)

    def _walk(self, block: Block, wave: Wave, out: Output, rows: Floats) -> Iterator[None]:
        assert len(block.starts) * block.paths <= len(out.scores)
        launch = Launch(
            starts=block.starts,
            depths=block.depths,
            labels=block.labels,
            key=block.key,
            first=block.first,
            paths=block.paths,
            net=sobol_net(self.problem.dim) if block.replicates else NO_NET,
            replicate_bits=max(block.replicates.bit_length() - 1, 0),
            spread=block.spread,
            field=block.shared_field,
            frame=block.frame,
        )
        launch = Launch(*map(_plain, launch))
        out = out._replace(cut_off=np.zeros(len(block.starts), np.int64))
        wave.cursor[:] = 0
        while True:
            if self.stopped.is_set():
                raise CancelledError
            status = self._advance(launch, wave, out)
            if status == layout.NEEDS_DEPTHS:
                self.unit.supply(wave.points[:, : wave.cursor[layout.ALIVE]], wave.supplied)
            elif status != layout.PAUSED:
                # Sources first, so that a walk's terms always add up in the order of its steps.
                self._score_sources(wave, out)
                self._score_exits(wave, out, block.paths, rows)
            if status == layout.FINISHED:
                break
            yield
        rows[:, tally.CUT_OFF] = out.cut_off

    def _advance(self, launch: Launch, wave: Wave, out: Output) -> int:
        """The clock may decide where the kernel pauses, since that changes no result."""
        turns, started = self._turns, time.perf_counter()
        status = advance(self._rules, launch, wave, out, turns)
        seconds = time.perf_counter() - started
        if status == layout.PAUSED or seconds > _SLICE_SECONDS:
            self._turns = int(turns * min(_SLICE_SECONDS / (seconds + 1e-9), 16)) + 1
        return status

    def _score_sources(self, wave: Wave, out: Output) -> None:
        count, wave.cursor[layout.SOURCES] = wave.cursor[layout.SOURCES], 0
        if not count:
            return
        points, weights = out.sources[:, :count].T, out.source_weights[:count]
        found = _plain(values(self.problem.f, "f", points))
        if not tally.add_terms(out.scores, out.source_walks, weights, found):
            require_finite("f", points, found)
        if self.recorder is not None and self._tracing:
            balls = out.balls[:, :count].T
            self.recorder.balls(out.source_walks[:count], balls, points, weights * found)

    def _score_exits(self, wave: Wave, out: Output, paths: int, rows: Floats) -> None:
        count, wave.cursor[layout.EXITS] = wave.cursor[layout.EXITS], 0
        if not count:
            return
        points, walks = out.exits[:, :count].T, out.exit_walks[:count]
        scaling, nudge = self.unit.scaling, self.unit.nudge
        near = np.flatnonzero(out.exit_depths[:count] > -nudge / 2)
        if len(near):
            outside, at_seam = step_outside(self.unit, scaling.inward(points[near]))
            points[near] = scaling.outward(outside)
            np.add.at(rows[:, tally.AT_SEAM], walks[near[at_seam]] // paths, 1)
        if self._constant_g and self.recorder is None:
            return
        found = _plain(values(self.problem.g, "g", points))
        if not self._constant_g and not tally.add_terms(out.scores, walks, _NONE, found):
            require_finite("g", points, found)
        if self.recorder is not None:
            self.recorder.exits(walks, points, out.exit_depths[:count], found)


def _plain(value: Any) -> Any:
    """A read-only or strided array, as a pickle may give, would make numba compile anew."""
    is_odd = isinstance(value, np.ndarray) and not value.flags.carray
    return value.copy(order="C") if is_odd else value


def layer_width(problem: Problem, eps: float) -> float:
    """ε in unit coordinates."""
    return eps / unit_domain(problem.domain).scaling.scale
