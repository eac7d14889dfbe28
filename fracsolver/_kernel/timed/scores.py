"""The loops that turn what timed walks emit into scores. Arrays have a row for each output."""

import math

from ..._base.arrays import Array, Floats
from ..jit import hot, inlined
from ..layout import Output, Timing

# A smaller weight is raised to this or set to 0, at random and without bias: Russian roulette.
_LEAST_WEIGHT = 2.0**-7


@hot
def apply_events(
    out: Output, timing: Timing, first: int, last: int, events: Array, f: Floats, c: Floats
) -> None:
    """For the outputs from `first` to `last` − 1: gain w·f/κ, then multiply w by 1 − c/κ."""
    for k in range(len(events)):
        event = events[k]
        walk, gap = out.source_walks[event], out.source_weights[event]
        weights, gains = timing.weights[walk], timing.gains[walk]
        gain, factor = gap * f[k], 1.0 - gap * c[k]
        survives = timing.event_chances[event] * _LEAST_WEIGHT
        for output in range(max(first, timing.event_outputs[event]), last):
            gains[output] += weights[output] * gain
            weights[output] = _after_roulette(weights[output] * factor, survives)


@hot
def weigh_events(out: Output, timing: Timing, c: Floats) -> None:
    """Like `apply_events` for one output, but w/κ becomes the event's own weight."""
    for event in range(len(c)):
        walk, gap = out.source_walks[event], out.source_weights[event]
        weight, survives = timing.weights[walk, 0], timing.event_chances[event] * _LEAST_WEIGHT
        out.source_weights[event] = weight * gap
        timing.weights[walk, 0] = _after_roulette(weight * (1.0 - gap * c[event]), survives)


@inlined
def _after_roulette(weight: float, survives: float) -> float:
    raised = math.copysign(_LEAST_WEIGHT, weight) if abs(weight) > survives else 0.0
    return weight if abs(weight) >= _LEAST_WEIGHT else raised


@hot
def lower_horizons(times: Floats, timing: Timing, walks: Array) -> None:
    """A walk need not go on beyond the last output in which it still has weight."""
    for walk in walks:
        output = len(times) - 2
        while output >= 0 and timing.weights[walk, output] == 0.0:
            output -= 1
        timing.horizons[walk] = times[output] * timing.paces[walk] if output >= 0 else 0.0


@hot
def put(scores: Floats, outputs: Array, walks: Array, values: Floats) -> None:
    for k in range(len(values)):
        scores[outputs[k], walks[k]] = values[k]


@hot
def add_ends(
    scores: Floats, times: Floats, timing: Timing, walks: int, initial: float, exterior: Floats
) -> None:
    """Add `initial` where a walk outlives an output, and else its `exterior`; then weigh them."""
    clocks, paces = timing.clocks, timing.paces
    for output in range(len(times) - 1):
        row, time = scores[output], times[output]
        for i in range(walks):
            row[i] += initial if time * paces[i] <= clocks[i] else exterior[i]
        if len(timing.weights):
            for i in range(walks):
                row[i] = row[i] * timing.weights[i, output] + timing.gains[i, output]
