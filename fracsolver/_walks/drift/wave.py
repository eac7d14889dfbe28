"""The loop of a wave whose walkers drift. docs/method.md derives the step.

With y = x + Δt·v(x)/2, a walker goes to x + Δt·[(1 − w)·v(y) + w·v(y + m)] + m + j, where m is its
move within a ball and j its jump after that.
"""

from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array, Floats
from ..._formula.machine import execute
from ..._kernel.jit import hot, inlined, inner
from ..._kernel.layout import (
    BUFFER_FULL,
    NEEDS_DEPTHS,
    NEEDS_DRIFT,
    PAUSED,
    Clock,
    Launch,
    Output,
    Rules,
    Timing,
    Wave,
)
from ..._kernel.random.directions import draw_directions, normalise, start_of
from ..._kernel.random.draws import DRIFT_COUNTER, draw
from ..._kernel.random.tables import sample
from ..._kernel.timed import step as timed
from ..._kernel.timed.wave import between_steps

# What a step does next.
_ASK, _PLAN, _MOVE, _RECORD = range(4)
# The shares of the depth that the ball and the drift may take.
_BALL_SHARE, _DRIFT_SHARE = 0.7, 0.3
# Who computes the drift.
CONSTANT, MACHINE, PYTHON = range(3)


class Drift(NamedTuple):
    """A drift, the limits of a step, and scratch. Velocities are in the user's units."""

    source: int
    longest_step: float  # δ, in unit coordinates
    longest_time: float
    steepness: float  # K, how fast v changes per unit length
    code: Array  # the machine's programs of all components
    constants: Floats
    starts: Array  # for each component, where its code and its constants start; then their ends
    places: Floats  # the points that await the drift, as columns in the user's coordinates
    velocities: Floats
    directions: Array  # those of the jumps
    rows: Floats  # each walker's time limit, |j| and w
    memory: Floats  # the rest is for the machine
    scratch: Array
    missed: Array


@hot
def advance_drifting(
    rules: Rules,
    launch: Launch,
    wave: Wave,
    out: Output,
    clock: Clock,
    timing: Timing,
    drift: Drift,
    turns: int,
) -> int:
    """Like `advance_timed`. After NEEDS_DRIFT, the caller fills in the velocities asked for."""
    cursor = wave.cursor
    for _ in range(turns):
        m = cursor.alive
        if cursor.moved or m == 0:
            status = between_steps(rules, launch, wave, out, clock, timing)
            if status != PAUSED:
                return status
        elif cursor.stage < _MOVE:
            if cursor.stage == _ASK:
                if cursor.sources + m > len(out.source_walks):
                    return BUFFER_FULL
                _place_walkers(rules, wave, drift, m)
            else:
                _plan(rules, clock, wave, timing, drift, m)
            cursor.stage += 1
            cursor.asked = cursor.stage * m
            if not _evaluate(drift, cursor.asked):
                return NEEDS_DRIFT
        else:
            if cursor.stage == _MOVE:
                _move(rules, clock, wave, timing, drift, m)
                cursor.stage = _RECORD
            if not timed.pass_outputs(rules, clock, wave, timing, m):
                return BUFFER_FULL
            timed.take(rules, wave, timing, out, m)
            cursor.step, cursor.moved, cursor.stage = cursor.step + 1, True, _ASK
            if len(wave.supplied):
                return NEEDS_DEPTHS
    return PAUSED


@inner
def _evaluate(drift: Drift, count: int) -> bool:
    """False if Python must do it, which also reports a value that is not finite."""
    if drift.source != MACHINE:
        return drift.source == CONSTANT
    points, starts, finite = drift.places[:, :count].T, drift.starts, True
    for axis in range(len(drift.places)):
        code, values = drift.code[starts[axis, 0] : starts[axis + 1, 0]], drift.velocities[axis]
        if len(code):  # a constant component is filled in already
            constants = drift.constants[starts[axis, 1] : starts[axis + 1, 1]]
            no_tables, memory = constants[:0], drift.memory
            execute(code, constants, no_tables, points, values, drift.missed, memory, drift.scratch)
            for i in range(count):
                finite &= abs(values[i]) < np.inf
    return finite


@inner
def _place_walkers(rules: Rules, wave: Wave, drift: Drift, m: int) -> None:
    scale = rules.scale
    for axis in range(len(wave.points)):
        row, places, centre = wave.points[axis], drift.places[axis], rules.centre[axis]
        for i in range(m):
            places[i] = centre + scale * row[i]


@inner
def _plan(rules: Rules, clock: Clock, wave: Wave, timing: Timing, drift: Drift, m: int) -> None:
    """Draw Δt, m, j and w, and ask for v at y and y + m."""
    plans, counter, dim = timing.plans, timed.first_word(wave), len(wave.points)
    jumps, weights, lengths = drift.rows[1], drift.rows[2], plans[timed.LENGTH]
    _limit_step(rules, wave, drift, m)
    timed.leave_heat_ball(rules, clock, wave, plans, counter, m)
    sample(clock.laws[timed.INNER], m, wave.streams.low, wave.indices, plans[timed.RADIUS])
    for i in range(m):
        jumps[i], weights[i] = 0.0, dim / (2 * dim + 4)
    if len(clock.overshoot_table):
        _plan_jump(clock, wave, plans, drift, counter, m)
    _stop_early(rules, clock, wave, timing, drift, counter, m)
    durations, scale = plans[timed.DURATION], rules.scale
    for axis in range(dim):
        places, velocities = drift.places[axis], drift.velocities[axis]
        moved, direction = places[m:], wave.directions[axis & 1][start_of(axis, m) :]
        for i in range(m):
            places[i] += 0.5 * durations[i] * velocities[i]
        for i in range(m):
            moved[i] = places[i] + scale * lengths[i] * direction[i]


@inlined
def _limit_step(rules: Rules, wave: Wave, drift: Drift, m: int) -> None:
    """Shrink the ball and limit the time, so that ball and drift together stay inside."""
    limits, depths, step, per_scale = (
        drift.rows[0],
        wave.depths,
        drift.longest_step,
        1 / rules.scale,
    )
    steepness, longest = drift.steepness, drift.longest_time
    for i in range(m):
        limits[i] = 0.0
    for axis in range(len(wave.points)):
        velocities = drift.velocities[axis]
        for i in range(m):
            limits[i] += velocities[i] * velocities[i]
    for i in range(m):
        fastest = np.sqrt(limits[i]) * per_scale + steepness * min(step, depths[i])
        limits[i] = min(min(step, _DRIFT_SHARE * depths[i]) / fastest, longest)
        depths[i] = min(step, _BALL_SHARE * depths[i])


@inlined
def _plan_jump(clock: Clock, wave: Wave, plans: Floats, drift: Drift, counter: int, m: int) -> None:
    jumps, weights, units, dim = drift.rows[1], drift.rows[2], wave.lengths, len(wave.points)
    spreads, along, across = plans[timed.FIRST], plans[timed.SECOND], plans[timed.GAP]
    for i in range(m):
        units[i] = 1.0  # the jump gets a direction of its own, which is normalised below
    timed.draw_overshoot(clock, wave, plans, counter, m)
    for i in range(m):
        jumps[i] = spreads[i] * np.sqrt(along[i] * along[i] + across[i] * across[i])
    draw(wave.streams, counter + 2, m, 0)
    sample(clock.laws[timed.REST], m, wave.streams.high, wave.indices, along)
    for i in range(m):
        weights[i] *= 1.0 - along[i] * along[i]
    draw(wave.streams, DRIFT_COUNTER + counter, m, 0)
    draw_directions(dim, wave.streams, DRIFT_COUNTER + counter + 1, m, drift.directions)
    normalise(dim, m, drift.directions, wave.spare, jumps)


@inlined
def _stop_early(
    rules: Rules, clock: Clock, wave: Wave, timing: Timing, drift: Drift, counter: int, m: int
) -> None:
    """Cut steps short at their time limit, at an output time or at an event."""
    plans, walks, limits = timing.plans, wave.walks, drift.rows[0]
    began, durations, arrivals = plans[timed.BEGAN], plans[timed.DURATION], plans[timed.ARRIVAL]
    dues, shares, parts = plans[timed.FIRST], plans[timed.SECOND], plans[timed.THIRD]
    gaps, rate, early = plans[timed.GAP], clock.rate, clock.early_events
    for i in range(m):
        began[i] = timing.clocks[walks[i]]
    for i in range(m if rules.emits_sources or clock.emits_positions else 0):
        dues[i] = clock.times[timing.next_outputs[walks[i]]] * timing.paces[walks[i]]
    for i in range(m if clock.emits_positions else 0):
        limits[i] = min(limits[i], dues[i] - began[i])
    if rules.emits_sources:
        draw(wave.streams, counter + 4, m, 0)
        sample(clock.laws[timed.WAIT], m, wave.streams.high, wave.indices, shares)
        for i in range(m):
            gap = 1.0 / (rate + early / dues[i])
            gaps[i] = gap if shares[i] * gap < min(limits[i], durations[i]) else 0.0
            limits[i] = min(limits[i], shares[i] * gap)
    for i in range(m):
        shares[i] = limits[i] / durations[i]
    timed.root(clock, wave, shares, parts, m)
    lengths, radii = plans[timed.LENGTH], plans[timed.RADIUS]
    jumps, weights = drift.rows[1], drift.rows[2]
    for i in range(m):
        lengths[i] *= radii[i] * parts[i] if limits[i] < durations[i] else 1.0
    for i in range(m):
        jumps[i] = 0.0 if limits[i] < durations[i] else jumps[i]
        weights[i] = 0.5 if limits[i] < durations[i] else weights[i]
    for i in range(m):
        durations[i] = min(durations[i], limits[i])
        arrivals[i] = began[i] + durations[i]
    for i in range(m if clock.emits_positions else 0):  # so that rounding passes the output
        arrivals[i] = dues[i] if durations[i] >= dues[i] - began[i] else arrivals[i]


@inner
def _move(rules: Rules, clock: Clock, wave: Wave, timing: Timing, drift: Drift, m: int) -> None:
    """Make the whole move, and leave one of length 0 for the recording of a timed step."""
    plans, jumps, weights, per_scale = timing.plans, drift.rows[1], drift.rows[2], 1 / rules.scale
    durations, lengths, radii = plans[timed.DURATION], plans[timed.LENGTH], plans[timed.RADIUS]
    for axis in range(len(wave.points)):
        row, first = wave.points[axis], start_of(axis, m)
        move, jump = wave.directions[axis & 1][first:], drift.directions[axis & 1][first:]
        before, after = drift.velocities[axis], drift.velocities[axis][m:]
        for i in range(m):
            velocity = per_scale * (before[i] + weights[i] * (after[i] - before[i]))
            row[i] += durations[i] * velocity + lengths[i] * move[i] + jumps[i] * jump[i]
    for i in range(m):
        lengths[i] = radii[i] = 0.0
    if rules.emits_sources or clock.emits_positions:
        wave.cursor.passing = m
        for i in range(m):
            timing.passing[i] = i
