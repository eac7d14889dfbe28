"""Starting a wave of walkers."""

import numpy as np

from .jit import inlined
from .layout import Launch, Output, Rules, Wave
from .random.draws import NET_SIZE, SHIFT_COUNTER, path_key, word
from .random.tables import look_up


@inlined
def launch_wave(rules: Rules, launch: Launch, wave: Wave, out: Output, launched: int) -> int:
    """Fill the wave with the next walks, and return how many there are."""
    m = min(len(wave.walks), len(launch.starts) * launch.paths - launched)
    walks, streams, bits = wave.walks, wave.streams, 0
    while 2 << bits <= launch.replicates:
        bits += 1
    for i in range(m):
        walks[i] = launched + i
    start, path = divmod(launched, launch.paths)
    starts, powers = (path + m - 1) // launch.paths + 1, wave.lengths
    look_up(rules.power_table, starts, launch.depths[start:], wave.indices, powers)
    # With a constant f, all walks from one point score the same in their first ball.
    weight = 0.0 if rules.emits_sources else rules.weight
    column, first_start = 0, start
    while column < m:
        run = min(m - column, launch.paths - path)
        key, first = word(launch.key, launch.labels[start]), launch.first + path
        keys, depths, depth = streams.keys[column:], wave.depths[column:], launch.depths[start]
        scores, score = out.scores[0][launched + column :], weight * powers[start - first_start]
        key_now = path_key(key, first)
        for i in range(run):
            keys[i], depths[i], scores[i] = key_now, depth, score
            key_now = path_key(key_now, 1)
        if launch.replicates:
            keys, places = streams.shift_keys[column:], streams.net_places[column:]
            # Paths go to the replicates in turn. A replicate's key changes when its net is used up.
            kept_bits, shift_key = ~((NET_SIZE - 1) << bits), word(key, SHIFT_COUNTER)
            for i in range(run):
                keys[i] = shift_key + np.uint64((first + i) & kept_bits)
                places[i] = ((first + i) >> bits) & (NET_SIZE - 1)
        for axis in range(len(wave.points)):
            row, coordinate = wave.points[axis][column:], launch.starts[start, axis]
            for i in range(run):
                row[i] = coordinate
        column, start, path = column + run, start + 1, 0
    out.scores[1:, launched : launched + m] = 0.0
    return m
