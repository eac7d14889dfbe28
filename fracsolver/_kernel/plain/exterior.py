"""One exact step for a walker far from an obstacle: it escapes, or enters the ball around it.

docs/method.md derives the laws. In this file the unit of length is that ball's radius.
"""

import numpy as np

from ..._base.arrays import Floats
from ..jit import inlined, inner
from ..layout import Output, Rules, Wave
from ..random.directions import start_of
from ..random.draws import draw, words_per_move
from ..random.tables import sample
from ..record import NO_EXIT

# The length of an escaped walker's move. It marks the walker until its depth has been measured.
_ESCAPED = -1.0


@inner
def return_or_escape(rules: Rules, wave: Wave, out: Output, counter: int, m: int) -> None:
    """Replace the drawn jumps of far walkers. One of infinite depth arrives from infinity."""
    obstacle, streams, dim = rules.obstacle, wave.streams, len(wave.points)
    squares, jumps, radii = wave.spare, wave.depth_stack[1], wave.depth_stack[2]
    if not _measure_far(rules, wave, squares, m):
        return
    draw(streams, counter, m, 0)
    sample(rules.jump_table, m, streams.high, wave.indices, jumps)
    # There is no f outside an obstacle, so the first word of the source point is free.
    draw(streams, counter + words_per_move(dim), m, 0)
    if rules.alpha > dim or wave.depths[0] == np.inf:
        sample(obstacle.equilibrium_table, m, streams.low, wave.indices, radii)
    for i in range(m):
        if squares[i] == 0.0:
            continue
        distance, excess = np.sqrt(squares[i]), max(jumps[i] * jumps[i] - 1.0, 0.0)
        chance, wave.lengths[i] = (streams.high[i] + 0.5) * 2.0**-32, 0.0
        if wave.depths[i] == np.inf:
            _place(wave, i, m, 0.0, obstacle.radius * min(radii[i], 1.0))
        elif rules.alpha > dim:
            # The first point below 1, if it is kept; otherwise one of the equilibrium measure.
            entry = 1.0 - (distance - 1.0) * excess
            if chance < (max(1.0 + entry, 0.0) / (1.0 + distance)) ** (1.0 - rules.alpha / 2):
                wave.points[0, i] *= entry / distance
            else:
                _place(wave, i, m, 0.0, obstacle.radius * min(radii[i], 1.0))
        else:
            # The mirror image of where a walker from the mirror image leaves the ball.
            entry = 1.0 / np.sqrt(1.0 + (1.0 - 1.0 / squares[i]) * excess)
            if chance < (entry / distance) ** (dim - rules.alpha):
                _enter(rules, wave, i, m, distance, entry)
            else:
                wave.lengths[i] = _ESCAPED
                out.scores[0, wave.walks[i]] += obstacle.escape_score


@inner
def end_escaped(wave: Wave, m: int) -> None:
    """They end without an exit."""
    for i in range(m):
        wave.depths[i] = NO_EXIT if wave.lengths[i] == _ESCAPED else wave.depths[i]


@inlined
def _measure_far(rules: Rules, wave: Wave, squares: Floats, m: int) -> bool:
    """The squared distance from the centre, or 0 for walkers that take a plain step."""
    per_square, least, any_far = rules.obstacle.radius**-2, rules.obstacle.far**2, False
    for i in range(m):
        squares[i] = np.inf if wave.depths[i] == np.inf else 0.0
    for axis in range(len(wave.points)):
        row = wave.points[axis]
        for i in range(m):
            squares[i] += per_square * row[i] * row[i]
    for i in range(m):
        any_far |= squares[i] > least
        squares[i] = squares[i] if squares[i] > least else 0.0
    return any_far


@inlined
def _enter(rules: Rules, wave: Wave, i: int, m: int, distance: float, entry: float) -> None:
    """Go to the radius `entry`, in a direction of the harmonic measure seen from a point a.

    a lies towards the walker, at entry / distance. By Malmheden's theorem that measure is one end
    of a chord through a in a uniform direction, each with a chance in inverse proportion to its
    distance from a.
    """
    along, norm = 0.0, 0.0
    for axis in range(len(wave.points)):
        direction = np.float64(wave.directions[axis & 1, start_of(axis, m) + i])
        along, norm = along + direction * wave.points[axis, i], norm + direction * direction
    shrinking = entry / (distance * distance)
    along *= shrinking / (rules.obstacle.radius * np.sqrt(norm))
    half_chord = np.sqrt(along * along + 1.0 - (entry / distance) ** 2)
    forwards = wave.streams.low[i] * 2.0**-31 * half_chord < half_chord + along
    reach = (half_chord if forwards else -half_chord) - along
    _place(wave, i, m, entry * shrinking, entry * reach * rules.obstacle.radius)


@inner
def _place(wave: Wave, i: int, m: int, factor: float, length: float) -> None:
    """Move a walker to factor × its position + length × its drawn direction."""
    norm = 0.0
    for axis in range(len(wave.points)):
        norm += np.float64(wave.directions[axis & 1, start_of(axis, m) + i]) ** 2
    length /= np.sqrt(norm)
    for axis in range(len(wave.points)):
        direction = wave.directions[axis & 1, start_of(axis, m) + i]
        wave.points[axis, i] = factor * wave.points[axis, i] + length * direction
