"""How a run is cut into rounds and blocks.

The cuts decide the last bits of a result, so they follow from a model of the cost, never from a
clock or the number of workers. Changing a number here changes the bits of every seeded run.
"""

from collections.abc import Iterator

from .._base.arrays import Array
from .._domains import unit_domain
from .._equations import Equation, field_of
from .buffers import FULL_WAVE, MAX_BLOCK_WALKS
from .process import Process

# The cost model, in nanoseconds: a step, and for each coordinate its move, a shape and a source.
_BLOCK_COST, _STEP_COST, _MOVE_COST, _SHAPE_COST, _SOURCE_COST = 6e6, 4, 1, 0.5, 5
# A large polygon, or a depth that Python computes, counts as this many shapes.
_SLOW_SHAPE = 15
# A walk in the plane takes about 1 + 1.4 α / (2 − α) steps, and 20 as α reaches 2.
_STEPS_FACTOR, _MOST_STEPS = 1.4, 20
_FEWEST_BLOCK_WALKS, _MOST_BLOCK_POINTS = 32, 8192
# The first round fills an eighth of a block, or has 8 paths if that many fit into a whole one.
# A usual round fills 8 blocks.
_FIRST_ROUND_SHARE, _FIRST_ROUND_PATHS, _BLOCKS_PER_ROUND = 1 / 8, 8, 8
# With a tolerance, rounds are short so that points can stop early. These are their paths.
_FINE_FIRST_ROUND, _FINE_ROUND = 128, 32
# Timed walks: their steps, and what one costs beside a plain one; the cost of an output time's
# score; and the most scores of a block, which should stay in the CPU's cache.
_TIMED_STEPS, _TIMED_COST, _OUTPUT_COST, _MOST_SCORES = 2, 2, 8, 1 << 18
_DRIFT_COST = 4


def power_of_two_below(number: float) -> int:
    """The largest that is at most `number`, and at least 1."""
    return 1 << max(int(number).bit_length() - 1, 0)


def walks_per_block(problem: Equation, outputs: int = 1) -> int:
    alpha, dim, unit = problem.alpha, problem.dim, unit_domain(problem.domain)
    steps = min(1 + _STEPS_FACTOR * alpha / (2.001 - alpha), _MOST_STEPS)
    steps *= max(dim / 2, 1) ** (alpha / 2)
    shapes = len(unit.code) / 2 + _SLOW_SHAPE * (len(unit.supplied) + bool(len(unit.ints)))
    varying = field_of(problem, "f").constant is None
    step = _STEP_COST + dim * (_MOVE_COST + _SHAPE_COST * shapes + _SOURCE_COST * varying)
    fills_vectors = min(max(_FEWEST_BLOCK_WALKS, 2 * dim), FULL_WAVE)
    cost, most = steps * step, MAX_BLOCK_WALKS
    if Process(problem).timed:
        cost *= _DRIFT_COST if Process(problem).drifts else 1
        cost = cost * _TIMED_STEPS * _TIMED_COST + outputs * _OUTPUT_COST
        most = max(power_of_two_below(_MOST_SCORES / outputs), FULL_WAVE)
        # Each output time may need its own call of f, g and c.
        fills_vectors = max(fills_vectors, min(outputs, FULL_WAVE))
    return min(power_of_two_below(max(_BLOCK_COST / cost, fills_vectors)), most)


def round_ends(paths: int, points: int, block_walks: int, *, fine: bool) -> list[int]:
    """The path counts at which rounds end. `fine` rounds let a tolerance stop points early."""
    per_block = block_walks / max(points, 1)
    # The first round is small whatever the model says: the user's functions may be slow.
    early = min(FULL_WAVE, block_walks * _FIRST_ROUND_SHARE) / max(points, 1)
    first = max(2, power_of_two_below(min(per_block, max(_FIRST_ROUND_PATHS, early), paths / 2)))
    ends = [min(first, _FINE_FIRST_ROUND) if fine else first]
    usual = _FINE_ROUND if fine else power_of_two_below(_BLOCKS_PER_ROUND * per_block)
    while ends[-1] < paths:
        # Rounds double until they have the usual length, and add a quarter once that is more.
        done = power_of_two_below(ends[-1])
        ends.append(ends[-1] + min(done, max(usual, done // 4, 2)))
    return [*ends[:-1], paths]


def in_groups(rows: Array, paths: int, block_walks: int) -> Iterator[Array]:
    """As many rows at a time as fill a block."""
    size = min(max(block_walks // paths, 1), _MOST_BLOCK_POINTS)
    return (rows[first : first + size] for first in range(0, len(rows), size))
