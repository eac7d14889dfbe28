"""The walk. It knows nothing of f and g: it emits weighted source points and exit points.

A wave of walkers starts together and steps together, each stage a short loop over all of them
that LLVM can vectorise. Those that end are dropped without branches.
"""

import numpy as np

from .._arrays import Array, Floats
from .._jit import hot, inlined, inner
from .depth.program import measure_depth
from .directions import circle_points, divide_by_norms, normal_pairs, padded, signs, start_of
from .draws import draw, words_per_move
from .field import HAS_READ, read_field
from .launch import launch_wave, scores_at_launch
from .layout import (
    ALIVE,
    BUFFER_FULL,
    EXITS,
    FINISHED,
    LAUNCHED,
    MOVED,
    NEEDS_DEPTHS,
    PAUSED,
    SOURCES,
    STEP,
    Launch,
    Output,
    Rules,
    Wave,
)
from .tables import look_up, sample


@hot
def advance(rules: Rules, launch: Launch, wave: Wave, out: Output, turns: int) -> int:
    """Walk on until all is done, a buffer is full, depths are needed or the turns are up."""
    cursor, width = wave.cursor, len(wave.walks)
    for _ in range(turns):
        m = cursor[ALIVE]
        if cursor[MOVED]:
            measure_depth(
                rules.code,
                rules.reals,
                rules.ints,
                wave.supplied,
                m,
                wave.points,
                wave.stack,
                wave.ints,
            )
            cursor[ALIVE], cursor[MOVED] = _retire(rules, launch, wave, out, m), 0
            continue
        if m == 0:
            if cursor[LAUNCHED] == len(launch.starts) * launch.paths:
                return FINISHED
            if cursor[EXITS] + width > len(out.exit_walks):
                return BUFFER_FULL
            cursor[ALIVE], cursor[STEP] = launch_wave(rules, launch, wave, out, cursor[LAUNCHED]), 0
            cursor[LAUNCHED] += cursor[ALIVE]
            cursor[MOVED] = len(launch.spread) > 0
        else:
            if cursor[SOURCES] + m > len(out.source_walks):
                return BUFFER_FULL
            _score_balls(rules, launch, wave, out, m)
            _jump(rules, launch, wave, m)
            cursor[STEP] += 1
            cursor[MOVED] = 1
        if cursor[MOVED] and len(wave.supplied):
            return NEEDS_DEPTHS
    return PAUSED


@inlined
def _first_word(wave: Wave) -> int:
    """Sources have their own words, so a walk's path is the same whatever f is."""
    dim = len(wave.points)
    return wave.cursor[STEP] * (2 * words_per_move(dim) + (dim <= 2))


@inner
def _aim(
    dim: int,
    counter: int,
    m: int,
    keys: Array,
    net_rows: Array,
    net: Array,
    ints: Array,
    direction: Array,
) -> None:
    """For n ≤ 2 the uniforms in ints[1] give the direction; above, the words from `counter` on."""
    high, low = ints[0], ints[1]
    m = padded(m)
    if dim == 1:
        signs(m, low, direction[0])
    elif dim == 2:
        circle_points(m, low, direction[0], direction[1])
    else:
        # Many axes at once in a thin wave, which would otherwise wait for each logarithm.
        pairs, group = (dim + 1) // 2, len(high) // m
        for first in range(0, pairs, group):
            count, at = min(group, pairs - first), first * m
            for k in range(count):
                draw(counter + first + k, m, keys, net_rows, net, high[k * m :], low[k * m :])
            normal_pairs(count * m, high, low, direction[0][at:], direction[1][at:])


@inlined
def _jump(rules: Rules, launch: Launch, wave: Wave, m: int) -> None:
    dim, counter = len(wave.points), _first_word(wave)
    lengths, radii = wave.reals[0], wave.stack[0]
    draw(counter, m, wave.keys, wave.net_rows, launch.net, wave.ints[0], wave.ints[1])
    sample(rules.jump_table, m, wave.ints[0], wave.ints[2], lengths)
    for i in range(m):
        lengths[i] = radii[i] * (lengths[i] if lengths[i] > 1.0 else 1.0)
    _aim(dim, counter + 1, m, wave.keys, wave.net_rows, launch.net, wave.ints, wave.direction)
    divide_by_norms(dim, m, wave.direction, wave.reals[1], lengths)
    for axis in range(dim):
        row, direction = wave.points[axis], wave.direction[axis & 1][start_of(axis, m) :]
        for i in range(m):
            row[i] += lengths[i] * direction[i]


@inlined
def _score_balls(rules: Rules, launch: Launch, wave: Wave, out: Output, m: int) -> None:
    if rules.weight == 0.0 or (wave.cursor[STEP] == 0 and scores_at_launch(rules, launch)):
        return
    radii, powers, walks, weight = wave.stack[0], wave.reals[0], wave.walks, rules.weight
    look_up(rules.power_table, m, radii, wave.ints[2], powers)
    if not rules.emits_sources:
        scores = out.scores
        for i in range(m):
            scores[walks[i]] += weight * powers[i]
        return

    dim, at = len(wave.points), wave.cursor[SOURCES]
    wave.cursor[SOURCES] += m
    weights, owners = out.source_weights[at:], out.source_walks[at:]
    for i in range(m):
        weights[i], owners[i] = weight * powers[i], walks[i]
    counter = _first_word(wave) + words_per_move(dim)
    lengths, roots, high, low = wave.reals[0], wave.reals[1], wave.ints[0], wave.ints[1]
    draw(counter, m, wave.keys, wave.net_rows, launch.net, high, low)
    sample(rules.root_table, m, high, wave.ints[2], roots)
    sample(rules.beta_table, m, low, wave.ints[2], lengths)
    for i in range(m):
        fraction = lengths[i] * roots[i]
        lengths[i] = radii[i] * (fraction if fraction < 1.0 else 1.0)
    if dim <= 2:
        draw(counter + 1, m, wave.keys, wave.net_rows, launch.net, high, low)
    _aim(dim, counter + 1, m, wave.keys, wave.net_rows, launch.net, wave.ints, wave.direction)
    divide_by_norms(dim, m, wave.direction, roots, lengths)
    scale = rules.scale
    for axis in range(dim):
        row, direction = wave.points[axis], wave.direction[axis & 1][start_of(axis, m) :]
        sources, centre = out.sources[axis][at:], rules.centre[axis]
        for i in range(m):
            sources[i] = centre + scale * (row[i] + lengths[i] * direction[i])
    if out.balls.shape[1]:
        for i in range(m):
            out.balls[dim, at + i] = scale * radii[i]
            for axis in range(dim):
                out.balls[axis, at + i] = rules.centre[axis] + scale * wave.points[axis, i]


@inner
def _between(low: float, high: float, m: int, depths: Floats, chosen: Array) -> int:
    """List the walkers with low < depth ≤ high."""
    count = np.uint64(0)
    for i in range(m):
        chosen[count] = i
        count += np.uint64((depths[i] > low) & (depths[i] <= high))
    return np.int64(count)  # type: ignore[return-value]


@inlined
def _retire(rules: Rules, launch: Launch, wave: Wave, out: Output, m: int) -> int:
    """Drop the walkers that have ended, and return how many go on."""
    depths, walks, chosen, eps = wave.stack[0], wave.walks, wave.ints[2], rules.eps
    steps, step = out.steps, wave.cursor[STEP]
    if len(launch.field):
        read_field(
            launch.field,
            launch.frame,
            m,
            wave.points,
            walks,
            depths,
            out.scores,
            chosen,
            wave.reals,
        )
    if step >= rules.max_steps:
        for i in range(m):
            out.cut_off[walks[i] // launch.paths] += depths[i] > eps
        eps = np.inf

    if rules.emits_exits:
        at, ended = wave.cursor[EXITS], _between(HAS_READ / 2, eps, m, depths, chosen)
        wave.cursor[EXITS] += ended
        exit_depths, owners, scale = out.exit_depths[at:], out.exit_walks[at:], rules.scale
        for i in range(ended):
            exit_depths[i], owners[i] = depths[chosen[i]], walks[chosen[i]]
        for axis in range(len(wave.points)):
            row, exits, centre = wave.points[axis], out.exits[axis][at:], rules.centre[axis]
            for i in range(ended):
                exits[i] = centre + scale * row[chosen[i]]

    count = np.uint64(0)
    for i in range(m):
        steps[walks[i]], chosen[count] = step, i
        count += np.uint64(depths[i] > eps)
    alive = np.int64(count)
    if alive == m:
        return m
    keys = wave.keys[0]
    for i in range(alive):
        source = chosen[i]
        walks[i], keys[i], depths[i] = walks[source], keys[source], depths[source]
    if _first_word(wave) < len(launch.net):
        keys, rows = wave.keys[1], wave.net_rows
        for i in range(alive):
            keys[i], rows[i] = keys[chosen[i]], rows[chosen[i]]
    for axis in range(len(wave.points)):
        row = wave.points[axis]
        for i in range(alive):
            row[i] = row[chosen[i]]
    return alive  # type: ignore[return-value]
