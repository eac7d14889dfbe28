"""The life of a wave of walkers: launch it, step it, and retire the walkers that have ended.

A wave steps together. Each stage is a short loop over all its walkers, which LLVM can vectorise.
"""

import numpy as np

from .. import record
from ..depth.program import measure_depth
from ..jit import hot, inlined
from ..launch import launch_wave
from ..layout import BUFFER_FULL, FINISHED, NEEDS_DEPTHS, PAUSED, Launch, Output, Rules, Wave
from . import step as ball
from .exterior import end_escaped


@hot
def advance(rules: Rules, launch: Launch, wave: Wave, out: Output, turns: int) -> int:
    """Walk on until all is done, a buffer is full, depths are needed or the turns are up."""
    cursor = wave.cursor
    for _ in range(turns):
        m = cursor.alive
        if cursor.moved:
            measure(rules, wave, m)
            if rules.obstacle.radius > 0.0:
                end_escaped(wave, m)
            cursor.alive = retire(rules, launch, wave, out, m, ball.first_word(wave))
            cursor.moved = False
            continue
        if m == 0:
            if cursor.launched == len(launch.starts) * launch.paths:
                return FINISHED
            if cursor.exits + len(wave.walks) > len(out.exit_walks):
                return BUFFER_FULL
            cursor.alive, cursor.step = launch_wave(rules, launch, wave, out, cursor.launched), 0
            cursor.launched += cursor.alive
        else:
            if cursor.sources + m > len(out.source_walks):
                return BUFFER_FULL
            ball.step(rules, wave, out, m)
            cursor.step, cursor.moved = cursor.step + 1, True
        if cursor.moved and len(wave.supplied):
            return NEEDS_DEPTHS
    return PAUSED


@inlined
def measure(rules: Rules, wave: Wave, m: int) -> None:
    stack, scratch = wave.depth_stack, wave.depth_scratch
    measure_depth(
        rules.code, rules.reals, rules.ints, wave.supplied, m, wave.points, stack, scratch
    )


@inlined
def retire(rules: Rules, launch: Launch, wave: Wave, out: Output, m: int, next_word: int) -> int:
    """Drop the walkers that have ended, without branches, and return how many go on."""
    depths, walks, kept, eps = wave.depths, wave.walks, wave.indices, rules.eps
    steps, step, streams = out.steps, wave.cursor.step, wave.streams
    if step >= rules.max_steps:
        for i in range(m):
            out.cut_off[walks[i] // launch.paths] += depths[i] > eps
        eps = np.inf
    if rules.emits_exits:
        record.exits(rules, wave, out, eps, m)

    count = np.uint64(0)
    for i in range(m):
        steps[walks[i]], kept[count] = step, i
        count += np.uint64(depths[i] > eps)
    alive = np.int64(count)
    if alive == m:
        return m
    keys = streams.keys
    for i in range(alive):
        source = kept[i]
        walks[i], keys[i], depths[i] = walks[source], keys[source], depths[source]
    if next_word < len(streams.net):
        keys, places = streams.shift_keys, streams.net_places
        for i in range(alive):
            keys[i], places[i] = keys[kept[i]], places[kept[i]]
    for axis in range(len(wave.points)):
        row = wave.points[axis]
        for i in range(alive):
            row[i] = row[kept[i]]
    return alive  # type: ignore[return-value]
