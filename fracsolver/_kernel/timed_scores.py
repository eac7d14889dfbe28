"""The loops that turn what timed walks emit into scores. Arrays have a row for each frame."""

import math

from .._arrays import Array, Floats
from .._jit import hot
from .layout import Output, Timing

# A smaller weight is raised to this or set to 0, at random and without bias: Russian roulette.
_LEAST_WEIGHT = 2.0**-7


@hot
def apply_rings(
    out: Output, timing: Timing, first: int, last: int, rings: Array, f: Floats, c: Floats
) -> None:
    """For the frames from `first` to `last` − 1: gain w·f/κ, then multiply w by 1 − c/κ."""
    for k in range(len(rings)):
        ring = rings[k]
        walk, gap = out.source_walks[ring], out.source_weights[ring]
        weights, gains = timing.weights[walk], timing.gains[walk]
        gain, factor = gap * f[k], 1.0 - gap * c[k]
        survives = timing.ring_chances[ring] * _LEAST_WEIGHT
        for frame in range(max(first, timing.ring_frames[ring]), last):
            gains[frame] += weights[frame] * gain
            weight = weights[frame] * factor
            raised = math.copysign(_LEAST_WEIGHT, weight) if abs(weight) > survives else 0.0
            weights[frame] = weight if abs(weight) >= _LEAST_WEIGHT else raised


@hot
def lower_horizons(times: Floats, timing: Timing, walks: Array) -> None:
    """A walk need not go on beyond the last frame in which it still has weight."""
    for walk in walks:
        frame = len(times) - 2
        while frame >= 0 and timing.weights[walk, frame] == 0.0:
            frame -= 1
        timing.horizons[walk] = times[frame] * timing.paces[walk] if frame >= 0 else 0.0


@hot
def put(scores: Floats, frames: Array, walks: Array, values: Floats) -> None:
    for k in range(len(values)):
        scores[frames[k], walks[k]] = values[k]


@hot
def add_ends(
    scores: Floats, times: Floats, timing: Timing, walks: int, initial: float, exterior: Floats
) -> None:
    """Add `initial` where a walk outlives a frame, and else its `exterior`; then weigh them."""
    clocks, paces = timing.clocks, timing.paces
    for frame in range(len(times) - 1):
        row, time = scores[frame], times[frame]
        for i in range(walks):
            row[i] += initial if time * paces[i] <= clocks[i] else exterior[i]
        if len(timing.weights):
            for i in range(walks):
                row[i] = row[i] * timing.weights[i, frame] + timing.gains[i, frame]
