"""The life of a wave whose walkers carry clocks. It is compiled only when one is first needed."""

from ..jit import hot, inlined
from ..launch import launch_wave
from ..layout import (
    BUFFER_FULL,
    FINISHED,
    NEEDS_DEPTHS,
    PAUSED,
    Clock,
    Launch,
    Output,
    Rules,
    Timing,
    Wave,
)
from ..plain.wave import measure, retire
from ..record import NO_EXIT
from . import step as timed

# Events are scored at least this often, since only then can a walk of no weight be ended.
_STEPS_BETWEEN_SCORES = 16


@hot
def advance_timed(
    rules: Rules, launch: Launch, wave: Wave, out: Output, clock: Clock, timing: Timing, turns: int
) -> int:
    """Like `advance`. A walk also ends when its clock reaches its horizon."""
    cursor = wave.cursor
    for _ in range(turns):
        m = cursor.alive
        if cursor.moved or m == 0:
            status = between_steps(rules, launch, wave, out, clock, timing)
            if status != PAUSED:
                return status
        else:
            if cursor.sources + m > len(out.source_walks):
                return BUFFER_FULL
            if not cursor.passing:
                timed.plan(rules, clock, wave, timing, m)
            if not timed.pass_outputs(rules, clock, wave, timing, m):
                return BUFFER_FULL
            timed.take(rules, wave, timing, out, m)
            cursor.step, cursor.moved = cursor.step + 1, True
        if cursor.moved and len(wave.supplied):
            return NEEDS_DEPTHS
    return PAUSED


@inlined
def between_steps(
    rules: Rules, launch: Launch, wave: Wave, out: Output, clock: Clock, timing: Timing
) -> int:
    """Retire the walkers that have ended, or launch new ones. PAUSED means that work can go on."""
    cursor, m = wave.cursor, wave.cursor.alive
    if cursor.moved:
        measure(rules, wave, m)
        _end_outlived(wave, timing, m)
        cursor.alive = retire(rules, launch, wave, out, m, timed.first_word(wave))
        cursor.moved = False
        is_due = clock.loses_weight and cursor.sources and cursor.step % _STEPS_BETWEEN_SCORES == 0
        return BUFFER_FULL if is_due else PAUSED
    if cursor.launched == len(launch.starts) * launch.paths:
        return FINISHED
    if cursor.exits + len(wave.walks) > len(out.exit_walks):
        return BUFFER_FULL
    cursor.alive, cursor.step = launch_wave(rules, launch, wave, out, cursor.launched), 0
    timed.start(clock, wave, timing, cursor.launched, cursor.alive)
    cursor.launched += cursor.alive
    return PAUSED


@inlined
def _end_outlived(wave: Wave, timing: Timing, m: int) -> None:
    """They end without an exit."""
    walks, depths, clocks, horizons = wave.walks, wave.depths, timing.clocks, timing.horizons
    for i in range(m):
        depths[i] += NO_EXIT * (clocks[walks[i]] >= horizons[walks[i]])
