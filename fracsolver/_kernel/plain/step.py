"""One step of the walk on spheres, for each of a wave's m walkers."""

from .. import record
from ..jit import inlined
from ..layout import Output, Rules, Wave
from ..random.directions import draw_directions, normalise, start_of
from ..random.draws import draw, words_per_move, words_per_step
from ..random.tables import look_up, sample
from .exterior import return_or_escape


@inlined
def step(rules: Rules, wave: Wave, out: Output, m: int) -> None:
    """At x, with r its depth: add ζ·r^α·f(x + r·ρ·θ′) to the score, then move to x + r·R·θ."""
    if rules.weight != 0.0 and (rules.emits_sources or wave.cursor.step > 0):
        look_up(rules.power_table, m, wave.depths, wave.indices, wave.lengths)
        record.weights(rules, wave, out, wave.lengths, m)
        if rules.emits_sources:
            _draw_source(rules, wave, m)
            record.sources(rules, wave, out, m)
    _draw_jump(rules, wave, m)
    if rules.obstacle.radius > 0.0:
        return_or_escape(rules, wave, out, first_word(wave), m)
    _move(wave, m)


@inlined
def first_word(wave: Wave) -> int:
    """The counter of this step's first random word."""
    return wave.cursor.step * words_per_step(len(wave.points))


@inlined
def _draw_source(rules: Rules, wave: Wave, m: int) -> None:
    """Set lengths × directions to r·ρ·θ′, where ρ = √V · U^(1/α).

    A source has words of its own, so that a walk's path is the same whatever f is.
    """
    dim, streams, radii, lengths, roots = (
        len(wave.points),
        wave.streams,
        wave.depths,
        wave.lengths,
        wave.spare,
    )
    counter = first_word(wave) + words_per_move(dim)
    draw(streams, counter, m, 0)
    sample(rules.root_table, m, streams.high, wave.indices, roots)
    sample(rules.beta_table, m, streams.low, wave.indices, lengths)
    for i in range(m):
        rho = lengths[i] * roots[i]
        lengths[i] = radii[i] * (rho if rho < 1.0 else 1.0)
    if dim <= 2:
        draw(streams, counter + 1, m, 0)
    _aim(wave, counter + 1, m)


@inlined
def _draw_jump(rules: Rules, wave: Wave, m: int) -> None:
    """Set lengths × directions to r·R·θ."""
    radii, lengths, counter = wave.depths, wave.lengths, first_word(wave)
    draw(wave.streams, counter, m, 0)
    sample(rules.jump_table, m, wave.streams.high, wave.indices, lengths)
    for i in range(m):
        lengths[i] = radii[i] * (lengths[i] if lengths[i] > 1.0 else 1.0)
    _aim(wave, counter + 1, m)


@inlined
def _aim(wave: Wave, counter: int, m: int) -> None:
    draw_directions(len(wave.points), wave.streams, counter, m, wave.directions)
    normalise(len(wave.points), m, wave.directions, wave.spare, wave.lengths)


@inlined
def _move(wave: Wave, m: int) -> None:
    lengths = wave.lengths
    for axis in range(len(wave.points)):
        row, direction = wave.points[axis], wave.directions[axis & 1][start_of(axis, m) :]
        for i in range(m):
            row[i] += lengths[i] * direction[i]
