"""Makes the walks of one block: drives the kernel, has its points scored, and sums them up."""

import threading
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from typing import Any, NamedTuple

import numpy as np

from ... import _laws as laws
from ..._arrays import Array, Floats
from ..._domains import unit_domain
from ..._equations import Equation
from ..._kernel import layout, tally
from ..._kernel.layout import Launch, Output, Rules, Wave
from ..._kernel.random.draws import NO_NET, sobol_net
from ..._kernel.wave import advance
from .buffers import allocate
from .scoring import Recorder, Scorer, writable

# The kernel returns about this often, so that even endless walks can be paused or cancelled.
_SLICE_SECONDS = 0.01
_NO_TABLE = np.zeros(0)


class Block(NamedTuple):
    """Some milliseconds of walks, and the rows that their statistics belong to."""

    rows: Array
    launch: Launch
    purpose: int = 0  # for whoever planned the block; it does not affect the walks


# A block with its statistics, a row for each component and start; None while one is under way.
Outcome = tuple[Block, Floats] | None


class BlockRunner:
    """Runs blocks of one problem, from any number of threads."""

    def __init__(
        self, problem: Equation, eps: float, max_steps: int, recorder: Recorder | None = None
    ) -> None:
        self._arguments = problem, eps, max_steps
        self.stopped = threading.Event()
        self._unit = unit = unit_domain(problem.domain)
        self._scorer = scorer = Scorer(problem, recorder)
        self._idle_buffers: list[tuple[Wave, Output]] = []
        self._turns = 64
        alpha, scale, emits_sources = problem.alpha, unit.scaling.scale, scorer.factor is None
        weight = laws.ball_weight(alpha, problem.dim) * scale**alpha
        self._rules = Rules(
            code=unit.code,
            reals=unit.reals,
            ints=unit.ints,
            centre=unit.scaling.centre,
            scale=scale,
            jump_table=laws.jump_table(alpha),
            beta_table=laws.beta_table(alpha, problem.dim) if emits_sources else _NO_TABLE,
            root_table=laws.root_table(alpha) if emits_sources else _NO_TABLE,
            power_table=laws.power_table(alpha),
            weight=weight if scorer.factor is None else weight * scorer.factor,
            eps=eps / scale,
            max_steps=max_steps,
            emits_sources=emits_sources,
            emits_exits=scorer.needs_exits,
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return BlockRunner, self._arguments

    def run(self, block: Block, scorer: Scorer | None = None) -> Iterator[Outcome]:
        """Yields None after each slice of the work, and at last the block with its statistics."""
        launch, scorer = _writable(block.launch), scorer or self._scorer
        try:
            wave, out = self._idle_buffers.pop()
        except IndexError:
            wave, out = allocate(self._unit, self._rules, scorer.components, scorer.tracing)
        starts, walks = len(launch.starts), len(launch.starts) * launch.paths
        assert walks <= len(out.steps)
        net = sobol_net(len(wave.points)) if launch.replicates else NO_NET
        cursor = np.zeros(1, layout.CURSOR)[0]
        wave = wave._replace(cursor=cursor, streams=wave.streams._replace(net=net))
        out = out._replace(cut_off=np.zeros(starts, np.int64))
        # One replicate is all of the points, and needs no sum of its own.
        replicates = launch.replicates if launch.replicates > 1 else 0
        rows = np.zeros((scorer.components, starts, tally.EXTRA + replicates))
        while True:
            status = self._advance(launch, wave, out)
            if status == layout.NEEDS_DEPTHS:
                self._unit.supply(wave.points[:, : cursor["alive"]], wave.supplied)
            elif status != layout.PAUSED:
                # Sources first, so that a walk's terms always add up in the order of its steps.
                if count := int(cursor["sources"]):
                    scorer.score_sources(out, count)
                if (count := int(cursor["exits"])) and len(stuck := scorer.score_exits(out, count)):
                    rows[..., tally.AT_SEAM] += np.bincount(stuck // launch.paths, None, starts)
                cursor["sources"] = cursor["exits"] = 0
            if status == layout.FINISHED:
                break
            yield None
        if scorer.recorder is not None:
            scorer.recorder.finish(out.scores[0, :walks], out.steps[:walks])
        rows[..., tally.CUT_OFF] = out.cut_off
        for scores, own in zip(out.scores, rows, strict=True):
            tally.summarise(scores, out.steps, launch.first, launch.paths, own)
        self._idle_buffers.append((wave, out))
        yield block, rows

    def _advance(self, launch: Launch, wave: Wave, out: Output) -> int:
        """The clock may decide where the kernel pauses, since that changes no result."""
        if self.stopped.is_set():
            raise CancelledError
        turns, started = self._turns, time.perf_counter()
        status = advance(self._rules, launch, wave, out, turns)
        seconds = time.perf_counter() - started
        if status == layout.PAUSED or seconds > _SLICE_SECONDS:
            self._turns = int(turns * min(_SLICE_SECONDS / (seconds + 1e-9), 16)) + 1
        return status


def _writable(value: Any) -> Any:
    return type(value)(*map(_writable, value)) if hasattr(value, "_fields") else writable(value)
