"""What is recorded of a walk. The kernel knows nothing of f and g: it emits points for them."""

import numpy as np

from .._base.arrays import Array, Floats
from .jit import inlined, inner
from .layout import Output, Rules, Wave
from .random.directions import start_of

# The depth given to a walker that must stop and not be scored with g.
NO_EXIT = -1e300


@inlined
def weights(rules: Rules, wave: Wave, out: Output, powers: Floats, m: int) -> None:
    """Each ball's ζ·r^α: kept for its source point, or scored at once if f is constant."""
    walks, weight, scores, at = wave.walks, rules.weight, out.scores[0], wave.cursor.sources
    if rules.emits_sources:
        kept, owners = out.source_weights[at:], out.source_walks[at:]
        for i in range(m):
            kept[i], owners[i] = weight * powers[i], walks[i]
    else:
        for i in range(m):
            scores[walks[i]] += weight * powers[i]


@inlined
def sources(rules: Rules, wave: Wave, out: Output, m: int) -> None:
    """Emit point + length × direction for each walker, and its ball if that is traced."""
    dim, at, scale, lengths = len(wave.points), wave.cursor.sources, rules.scale, wave.lengths
    wave.cursor.sources += m
    for axis in range(dim):
        row, direction = wave.points[axis], wave.directions[axis & 1][start_of(axis, m) :]
        emitted, centre = out.sources[axis][at:], rules.centre[axis]
        for i in range(m):
            emitted[i] = centre + scale * (row[i] + lengths[i] * direction[i])
    if out.balls.shape[1]:
        for i in range(m):
            out.balls[dim, at + i] = scale * wave.depths[i]
            for axis in range(dim):
                out.balls[axis, at + i] = rules.centre[axis] + scale * wave.points[axis, i]


@inlined
def exits(rules: Rules, wave: Wave, out: Output, eps: float, m: int) -> None:
    """Emit the walkers that are no deeper than ε, unless they end without an exit."""
    depths, walks, chosen, scale = wave.depths, wave.walks, wave.indices, rules.scale
    at, ended = wave.cursor.exits, _between(NO_EXIT / 2, eps, m, depths, chosen)
    wave.cursor.exits += ended
    exit_depths, owners = out.exit_depths[at:], out.exit_walks[at:]
    for i in range(ended):
        exit_depths[i], owners[i] = depths[chosen[i]], walks[chosen[i]]
    for axis in range(len(wave.points)):
        row, emitted, centre = wave.points[axis], out.exits[axis][at:], rules.centre[axis]
        for i in range(ended):
            emitted[i] = centre + scale * row[chosen[i]]


@inner
def _between(low: float, high: float, m: int, depths: Floats, chosen: Array) -> int:
    """List the walkers with low < depth ≤ high."""
    count = np.uint64(0)
    for i in range(m):
        chosen[count] = i
        count += np.uint64((depths[i] > low) & (depths[i] <= high))
    return np.int64(count)  # type: ignore[return-value]
