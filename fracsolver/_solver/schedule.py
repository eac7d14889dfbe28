"""How a run is cut into rounds and blocks.

The cuts decide the last bits of a result, so they follow from a model of the cost, never from a
clock or the number of workers.
"""

from collections.abc import Iterator

from .._arrays import Array
from .._domains import unit_domain
from .._equations import Problem
from .._functions import constant_value
from .buffers import FULL_WAVE, MAX_BLOCK_WALKS

_BLOCK_NANOSECONDS = 6e6
_BLOCKS_PER_FRAME = 8
_MAX_BLOCK_POINTS = 8192


def power_of_two_below(number: float) -> int:
    """The largest that is at most `number`, and at least 1."""
    return 1 << max(int(number).bit_length() - 1, 0)


def walks_per_block(problem: Problem) -> int:
    alpha, dim, unit = problem.alpha, problem.dim, unit_domain(problem.domain)
    steps = (1 + min(1.4 * alpha / (2.001 - alpha), 19)) * max(dim / 2, 1) ** (alpha / 2)
    shapes = len(unit.code) / 2 + 15 * len(unit.supplied) + 15 * bool(len(unit.ints))
    step = 4 + dim * (1 + shapes / 2 + (5 if constant_value(problem.f) is None else 0))
    fills_vectors = min(max(32, 2 * dim), FULL_WAVE)
    walks = power_of_two_below(max(_BLOCK_NANOSECONDS / (steps * step), fills_vectors))
    return min(walks, MAX_BLOCK_WALKS)


def round_ends(paths: int, points: int, block_walks: int, *, fine: bool) -> list[int]:
    """The path counts at which all points are level. `fine` rounds let a tolerance stop early."""
    per_block = block_walks / max(points, 1)
    # The first round is small whatever the model says: the user's functions may be slow.
    early = max(8, min(FULL_WAVE, block_walks / 8) / max(points, 1))
    ends = [max(2, power_of_two_below(min(per_block, early, paths / 2)))]
    if fine:
        ends[0] = min(ends[0], 128)
    frame = 32 if fine else power_of_two_below(_BLOCKS_PER_FRAME * per_block)
    while ends[-1] < paths:
        done = power_of_two_below(ends[-1])
        ends.append(ends[-1] + min(done, max(frame, done // 4, 2)))
    return [*ends[:-1], paths]


def in_groups(rows: Array, paths: int, block_walks: int) -> Iterator[Array]:
    """As many rows at a time as fill a block."""
    size = min(max(block_walks // paths, 1), _MAX_BLOCK_POINTS)
    return (rows[first : first + size] for first in range(0, len(rows), size))
