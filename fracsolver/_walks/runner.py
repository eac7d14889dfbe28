"""Makes the walks of one block: drives the kernel, has its points scored, and sums them up."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Array, Floats
from .._equations import Equation, field_of
from .._kernel import tally
from .._kernel.layout import Launch, Obstacle, Output, Wave
from .._kernel.plain.wave import advance
from .._kernel.random.draws import NO_NET, sobol_net
from .._laws import plain as laws
from .buffers import allocate
from .driver import Driver, renewed
from .motion import unit_exit_time
from .scoring import Recorder, Scorer

# From beyond this many radii of the ball around an obstacle, a walker returns or escapes at once.
_FAR = 1.2


class Block(NamedTuple):
    """Some milliseconds of walks, and the rows that their statistics belong to."""

    rows: Array
    launch: Launch
    ends_round: bool = False  # for whoever planned the block; it does not affect the walks


# A block with its statistics, a row for each output time and start; None while one is under way.
Outcome = tuple[Block, Floats] | None


class BlockRunner:
    """Runs blocks of walks on spheres, which have no clock, from any number of threads."""

    def __init__(
        self, problem: Equation, eps: float, max_steps: int, recorder: Recorder | None = None
    ) -> None:
        self._arguments = problem, eps, max_steps
        self._scorer = scorer = Scorer(problem, recorder)
        self._idle_buffers: list[tuple[Wave, Output]] = []
        alpha, emits_sources = problem.alpha, scorer.factor is None
        weight = unit_exit_time(problem) * scorer.unit.scaling.scale**alpha
        rules: dict[str, Any] = {
            "jump_table": laws.jump_table(alpha),
            "weight": weight if scorer.factor is None else weight * scorer.factor,
            "emits_sources": emits_sources,
            "emits_exits": scorer.needs_exits,
        }
        if emits_sources:
            rules["beta_table"] = laws.beta_table(alpha, problem.dim)
            rules["root_table"] = laws.root_table(alpha)
        if radius := scorer.unit.obstacle_radius:
            # Scores leave a constant g out.
            escape = getattr(problem, "at_infinity", 0.0) - (field_of(problem, "g").constant or 0.0)
            entries = laws.equilibrium_table(alpha, problem.dim)
            rules["obstacle"] = Obstacle(radius, _FAR, escape, entries)
        self._driver = Driver(problem.domain, alpha, eps, max_steps, **rules)
        self.stopped = self._driver.stopped

    def __reduce__(self) -> tuple[Any, ...]:
        return BlockRunner, self._arguments

    def run(self, block: Block, scorer: Scorer | None = None) -> Iterator[Outcome]:
        """Yields None after each slice of the work, and at last the block with its statistics."""
        launch, scorer, driver = block.launch, scorer or self._scorer, self._driver
        try:
            wave, out = self._idle_buffers.pop()
        except IndexError:
            wave, out = allocate(driver.unit, driver.rules, 1, scorer.tracing)
        net = sobol_net(len(wave.points)) if launch.replicates else NO_NET
        wave, out = renewed(wave, out, launch, net)
        at_seams: list[Array] = []

        def score() -> None:
            # Sources first, so that a walk's terms always add up in the order of its steps.
            if count := int(wave.cursor["sources"]):
                scorer.score_sources(out, count)
            if count := int(wave.cursor["exits"]):
                at_seams.append(scorer.score_exits(out, count))

        yield from driver.drive(advance, launch, (wave, out), score)
        if scorer.recorder is not None:
            walks = len(launch.starts) * launch.paths
            scorer.recorder.finish(out.scores[0, :walks], out.steps[:walks])
        rows = summarised(launch, out, at_seams)
        self._idle_buffers.append((wave, out))
        yield block, rows


def summarised(launch: Launch, out: Output, at_seams: list[Array]) -> Floats:
    """A row for each output time and start. `at_seams` lists the walks that ended at one."""
    # One replicate is all of the points, and needs no sum of its own.
    replicates, starts = launch.replicates if launch.replicates > 1 else 0, len(launch.starts)
    rows = np.zeros((len(out.scores), starts, tally.EXTRA + replicates))
    if out.cut_off.any():
        rows[..., tally.CUT_OFF] = out.cut_off
    for stuck in filter(len, at_seams):
        rows[..., tally.AT_SEAM] += np.bincount(stuck // launch.paths, None, starts)
    for scores, own in zip(out.scores, rows, strict=True):
        tally.summarise(scores, out.steps, launch.first, launch.paths, own)
    return rows
