"""One step with a clock: out of a heat ball, then the subordinator's overshoot.

docs/method.md derives it. A step is planned, its positions at the output times that it passes are
emitted, and then it is taken. Output times do not change a walk unless it stops at them.
"""

import numpy as np

from ..._base.arrays import Floats
from ..jit import inlined, inner
from ..layout import Clock, Output, Rules, Timing, Wave
from ..random.directions import draw_directions, normalise, start_of
from ..random.draws import PACE_COUNTER, draw, words_per_timed_step
from ..random.tables import LARGEST_RADIUS, SMALLEST_RADIUS, look_up, sample

# The rows of `Clock.laws`. The first three are the factors of a Mittag-Leffler variable.
UNDERSHOOT, GAMMA, ANGLE, REST, SIZE, REACH, INNER, ALONG, ACROSS, WAIT = range(10)
# The rows of `Timing.plans`. A walker that stops early is RADIUS × (share of DURATION)^(1/α) away.
BEGAN, DURATION, ARRIVAL, RADIUS, LENGTH, GAP, FIRST, SECOND, THIRD = range(9)
PLAN_ROWS = 9
# Outside an obstacle, ever larger balls would let the jumps from them overflow.
_LARGEST_BALL = 1e30


@inlined
def first_word(wave: Wave) -> int:
    """The counter of this step's first random word."""
    return wave.cursor.step * words_per_timed_step(len(wave.points))


@inner
def start(clock: Clock, wave: Wave, timing: Timing, first: int, m: int) -> None:
    """Set the clocks of the walks from `first` on, which have just been launched."""
    paces, factors, streams = timing.plans[FIRST], timing.plans[SECOND], wave.streams
    for i in range(m):
        paces[i] = 1.0
    for law in range(len(clock.pace_laws)):
        draw(streams, PACE_COUNTER + law, m, 0)
        sample(clock.pace_laws[law], m, streams.high, wave.indices, factors)
        for i in range(m):
            paces[i] *= factors[i]
    last = clock.times[len(clock.times) - 2]
    for i in range(m):
        timing.paces[first + i], timing.horizons[first + i] = paces[i], paces[i] * last
        timing.clocks[first + i], timing.next_outputs[first + i] = 0.0, clock.first_output


@inner
def plan(rules: Rules, clock: Clock, wave: Wave, timing: Timing, m: int) -> None:
    """Draw each walker's move and the time that it takes."""
    plans, walks, counter = timing.plans, wave.walks, first_word(wave)
    leave_heat_ball(rules, clock, wave, plans, counter, m)
    if len(clock.overshoot_table):
        _overshoot(clock, wave, plans, counter, m)
    began, durations, arrivals = plans[BEGAN], plans[DURATION], plans[ARRIVAL]
    for i in range(m):
        began[i] = timing.clocks[walks[i]]
    for i in range(m):
        arrivals[i] = began[i] + durations[i]
    if rules.emits_sources or clock.stops_at_outputs:
        _stop_early(rules, clock, wave, timing, counter, m)
    if rules.emits_sources or clock.emits_positions:
        wave.cursor.passing = m
        for i in range(m):
            timing.passing[i] = i


@inlined
def leave_heat_ball(
    rules: Rules, clock: Clock, wave: Wave, plans: Floats, counter: int, m: int
) -> None:
    """The whole step at α = 2. It leaves √(2n·T) in FIRST, for the overshoot."""
    streams, pieces, laws, depths = wave.streams, wave.indices, clock.laws, wave.depths
    durations, lengths, radii, sizes = plans[DURATION], plans[LENGTH], plans[RADIUS], plans[FIRST]
    dim, units = len(wave.points), wave.lengths
    among_far = m if rules.obstacle.radius > 0.0 else 0
    for i in range(among_far):
        depths[i] = min(depths[i], _LARGEST_BALL)
    draw(streams, counter + 1, m, 0)
    if len(clock.overshoot_table):
        sample(laws[ACROSS], m, streams.high, pieces, plans[GAP])
    draw_directions(dim, streams, counter + 5, m, wave.directions)
    for i in range(m):
        units[i] = 1.0
    normalise(dim, m, wave.directions, wave.spare, units)

    draw(streams, counter, m, 0)
    sample(laws[SIZE], m, streams.high, pieces, sizes)
    sample(laws[REACH], m, streams.high, pieces, lengths)
    for i in range(m):
        lengths[i] = depths[i] * units[i] * (lengths[i] if lengths[i] < 1.0 else 1.0)
    for i in range(m):
        size = sizes[i] * depths[i]
        sizes[i] = size if size > SMALLEST_RADIUS else SMALLEST_RADIUS
    look_up(rules.power_table, m, sizes, pieces, durations)
    for i in range(among_far):
        if sizes[i] >= LARGEST_RADIUS:
            durations[i] = sizes[i] ** rules.alpha
    scale = clock.time_scale
    for i in range(m):
        durations[i] *= scale
    if rules.emits_sources or clock.emits_positions:
        # The overshoot can use the same uniform: no walker both stops early and overshoots.
        sample(laws[INNER], m, streams.low, pieces, radii)
        for i in range(m):
            radii[i] *= lengths[i]


@inlined
def _overshoot(clock: Clock, wave: Wave, plans: Floats, counter: int, m: int) -> None:
    """Add a normal vector to the move. The sum is isotropic, so only its length is needed."""
    draw_overshoot(clock, wave, plans, counter, m)
    lengths, spreads, along, across = plans[LENGTH], plans[FIRST], plans[SECOND], plans[GAP]
    for i in range(m):
        forward, sideways = lengths[i] + spreads[i] * along[i], spreads[i] * across[i]
        lengths[i] = np.sqrt(forward * forward + sideways * sideways)


@inlined
def draw_overshoot(clock: Clock, wave: Wave, plans: Floats, counter: int, m: int) -> None:
    """Completes DURATION. The overshoot is FIRST × (SECOND along the move, GAP across it)."""
    streams, pieces, laws, units = wave.streams, wave.indices, clock.laws, wave.lengths
    durations = plans[DURATION]
    spreads, one, other = plans[FIRST], plans[SECOND], plans[THIRD]
    sample(clock.overshoot_table, m, streams.low, pieces, one)
    draw(streams, counter + 2, m, 0)
    sample(laws[REST], m, streams.high, pieces, other)
    for i in range(m):
        spreads[i] *= one[i] * other[i] * units[i]
    sample(laws[UNDERSHOOT], m, streams.high, pieces, one)
    sample(laws[GAMMA], m, streams.low, pieces, other)
    draw(streams, counter + 3, m, 0)
    sample(laws[ANGLE], m, streams.high, pieces, units)
    for i in range(m):
        durations[i] *= one[i] * other[i] * units[i]
    sample(laws[ALONG], m, streams.low, pieces, one)


@inlined
def _stop_early(
    rules: Rules, clock: Clock, wave: Wave, timing: Timing, counter: int, m: int
) -> None:
    """Cut steps short at an event or an output. GAP becomes the mean time between events, or 0."""
    plans, walks, streams = timing.plans, wave.walks, wave.streams
    began, durations, arrivals, gaps = plans[BEGAN], plans[DURATION], plans[ARRIVAL], plans[GAP]
    stops, shares, parts = plans[FIRST], plans[SECOND], plans[THIRD]
    for i in range(m):
        stops[i] = clock.times[timing.next_outputs[walks[i]]] * timing.paces[walks[i]]
    if rules.emits_sources:
        draw(streams, counter + 4, m, 0)
        sample(clock.laws[WAIT], m, streams.high, wave.indices, shares)
        rate, early = clock.rate, clock.early_events
        for i in range(m):
            gaps[i] = 1.0 / (rate + early / stops[i])
            stops[i] = began[i] + shares[i] * gaps[i]
    for i in range(m):
        shares[i] = (stops[i] - began[i]) / durations[i]
    root(clock, wave, shares, parts, m)
    lengths, radii = plans[LENGTH], plans[RADIUS]
    for i in range(m):
        lengths[i] = radii[i] * parts[i] if stops[i] < arrivals[i] else lengths[i]
    for i in range(m):
        gaps[i] = gaps[i] if stops[i] < arrivals[i] else 0.0
        arrivals[i] = stops[i] if stops[i] < arrivals[i] else arrivals[i]


@inner
def root(clock: Clock, wave: Wave, shares: Floats, out: Floats, m: int) -> None:
    """share^(1/α), for shares up to 1."""
    any_tiny = False
    for i in range(m):
        any_tiny |= shares[i] < SMALLEST_RADIUS
        shares[i] = shares[i] if shares[i] < 1.0 else 1.0
    look_up(clock.root_table, m, shares, wave.indices, out)
    for _ in range(clock.squarings):
        for i in range(m):
            out[i] *= out[i]
    for i in range(m if any_tiny else 0):
        if shares[i] < SMALLEST_RADIUS:
            out[i] = max(shares[i], 0.0) ** clock.root


@inner
def pass_outputs(rules: Rules, clock: Clock, wave: Wave, timing: Timing, m: int) -> bool:
    """Move on the next output of the walkers that pass one, and emit where they are at its time.

    False if the buffer is full before all are done.
    """
    cursor, plans, walks, chosen = wave.cursor, timing.plans, wave.walks, timing.passing
    began, durations, arrivals = plans[BEGAN], plans[DURATION], plans[ARRIVAL]
    shares, lengths, radii = plans[FIRST], plans[SECOND], plans[RADIUS]
    outputs = timing.next_outputs
    while cursor.passing:
        at, count = cursor.positions, np.uint64(0)
        if at + cursor.passing > len(timing.position_walks):
            return False
        owners, numbers = timing.position_walks[at:], timing.position_outputs[at:]
        for k in range(cursor.passing):
            i = chosen[k]
            walk = walks[i]
            output = outputs[walk]
            due = clock.times[output] * timing.paces[walk]
            chosen[count], owners[count], numbers[count] = i, walk, output
            shares[count] = (due - began[i]) / durations[i]
            passed = np.uint64(due <= arrivals[i])
            outputs[walk] = output + passed
            count += passed
        cursor.passing = count
        if clock.emits_positions:
            root(clock, wave, shares, lengths, cursor.passing)
            for k in range(cursor.passing):
                lengths[k] *= radii[chosen[k]]
            _emit(rules, wave, timing, lengths, timing.positions, at, cursor.passing, m)
            cursor.positions += cursor.passing
    return True


@inner
def take(rules: Rules, wave: Wave, timing: Timing, out: Output, m: int) -> None:
    """Make the planned moves, and emit the events."""
    walks, arrivals, lengths = wave.walks, timing.plans[ARRIVAL], timing.plans[LENGTH]
    if rules.emits_sources:
        _emit_events(rules, wave, timing, out, m)
    for i in range(m):
        timing.clocks[walks[i]] = arrivals[i]
    for axis in range(len(wave.points)):
        row, direction = wave.points[axis], wave.directions[axis & 1][start_of(axis, m) :]
        for i in range(m):
            row[i] += lengths[i] * direction[i]


@inlined
def _emit_events(rules: Rules, wave: Wave, timing: Timing, out: Output, m: int) -> None:
    plans, walks, chosen, at = timing.plans, wave.walks, timing.passing, wave.cursor.sources
    gaps, arrivals, lengths, count = plans[GAP], plans[ARRIVAL], plans[FIRST], np.uint64(0)
    for i in range(m):
        chosen[count] = i
        count += np.uint64((gaps[i] > 0.0) & (arrivals[i] < timing.horizons[walks[i]]))
    events, chances = np.int64(count), wave.streams.low  # the other half of the wait's word
    for k in range(events):
        i = chosen[k]
        out.source_walks[at + k], out.source_weights[at + k] = walks[i], gaps[i]
        timing.event_outputs[at + k], timing.event_clocks[at + k] = (
            timing.next_outputs[walks[i]],
            arrivals[i],
        )
        timing.event_chances[at + k], lengths[k] = chances[i] * 2.0**-32, plans[LENGTH, i]
    _emit(rules, wave, timing, lengths, out.sources, at, events, m)  # type: ignore[arg-type]
    wave.cursor.sources += events


@inner
def _emit(
    rules: Rules,
    wave: Wave,
    timing: Timing,
    lengths: Floats,
    to: Floats,
    at: int,
    count: int,
    m: int,
) -> None:
    """Point + length × direction for the first `count` walkers listed in `passing`."""
    chosen, scale = timing.passing, rules.scale
    for axis in range(len(wave.points)):
        row, direction = wave.points[axis], wave.directions[axis & 1][start_of(axis, m) :]
        emitted, centre = to[axis][at:], rules.centre[axis]
        for k in range(count):
            emitted[k] = centre + scale * (row[chosen[k]] + lengths[k] * direction[chosen[k]])
