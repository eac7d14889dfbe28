"""Even sets of points about the centres of some balls, and sums over them.

A tile has k pairs of opposite points for each of n balls. Pair j of ball i has the place j·n + i,
and its second point comes k·n places later. So the loops run across the balls, and a ball's sum
has the same bits whichever others are in its tile.
"""

import numpy as np

from ..._base.arrays import Array, Floats
from ..jit import hot
from ..random.directions import circle_points
from ..random.draws import word

# The rows of `shifts`: of the jump's length, of the source radius's two factors, and of the turn.
JUMP, ROOT, BETA, _TURN, _SPIN, _TILT = range(6)
SHIFTS = 6


@hot
def randomise(keys: Array, shifts: Array, circles: Array, turns: Floats) -> None:
    """Give each ball uniform shifts, and a uniform rotation in `turns[:, :, ball]`."""
    n = len(keys)
    for row in range(0, SHIFTS, 2):
        high, low = shifts[row], shifts[row + 1]
        for i in range(n):
            bits = word(keys[i], row)
            high[i], low[i] = bits >> np.uint64(32), bits
    circle_points(n, shifts[_TURN], circles[0], circles[1])
    if len(turns) == 1:
        turns[:] = 1.0
    elif len(turns) == 2:
        for i in range(n):
            cosine, sine = np.float64(circles[0, i]), np.float64(circles[1, i])
            mend = 1.5 - 0.5 * (cosine * cosine + sine * sine)  # Newton's step for 1/√s at s ≈ 1
            turns[0, 0, i] = turns[1, 1, i] = cosine * mend
            turns[0, 1, i], turns[1, 0, i] = -sine * mend, sine * mend
    else:
        circle_points(n, shifts[_SPIN], circles[2], circles[3])
        for i in range(n):  # from a uniform quaternion
            tilt = (shifts[_TILT, i] + 0.5) * 2.0**-32
            p, q = np.sqrt(tilt), np.sqrt(1 - tilt)
            w, x, y, z = p * circles[0, i], p * circles[1, i], q * circles[2, i], q * circles[3, i]
            s = 2 / (w * w + x * x + y * y + z * z)
            turns[0, 0, i] = 1 - s * (y * y + z * z)
            turns[1, 1, i] = 1 - s * (x * x + z * z)
            turns[2, 2, i] = 1 - s * (x * x + y * y)
            turns[0, 1, i], turns[1, 0, i] = s * (x * y - w * z), s * (x * y + w * z)
            turns[0, 2, i], turns[2, 0, i] = s * (x * z + w * y), s * (x * z - w * y)
            turns[1, 2, i], turns[2, 1, i] = s * (y * z - w * x), s * (y * z + w * x)


@hot
def spread(
    n: int, shifts: Array, offsets: Array, slopes: Floats, uniforms: Array, weights: Floats
) -> None:
    """Each pair's number for a quantile table, and its weight.

    A shifted offset is folded, so that the rule sees no jump between 1 and 0. It then passes
    through the cubic from (0, 0) to (1, 1) with these two slopes. Points crowd where that is flat.
    """
    a, b, c = slopes[0], 3 - 2 * slopes[0] - slopes[1], slopes[0] + slopes[1] - 2
    for j in range(len(offsets)):
        offset, numbers, own = offsets[j], uniforms[j * n :], weights[j * n :]
        for i in range(n):
            s = abs(np.int32(shifts[i] + offset) + 0.5) * 2.0**-31
            share = s * (a + s * (b + s * c))
            numbers[i] = np.uint32(min(share * 2.0**32, 2.0**32 - 1))
            own[i] = a + s * (2 * b + s * 3 * c)


@hot
def scatter(
    centres: Floats,
    radii: Floats,
    turns: Floats,
    directions: Floats,
    lengths: Floats,
    points: Floats,
) -> None:
    """centre ± radius × length × the turned direction."""
    dim, n, k = len(centres), len(radii), len(directions)
    for axis in range(dim):
        centre, turn = centres[axis], turns[axis]
        first, second, third = turn[0], turn[min(1, dim - 1)], turn[dim - 1]
        for j in range(k):
            x, y, z = directions[j, 0], directions[j, 1], directions[j, 2]
            own, there, back = lengths[j * n :], points[axis][j * n :], points[axis][(k + j) * n :]
            if dim == 3:
                for i in range(n):
                    there[i] = radii[i] * own[i] * (x * first[i] + y * second[i] + z * third[i])
            else:
                for i in range(n):
                    there[i] = radii[i] * own[i] * (x * first[i] + y * second[i])
            for i in range(n):
                step = there[i]
                there[i], back[i] = centre[i] + step, centre[i] - step


@hot
def leave(m: int, depths: Floats, eps: float, values: Floats, places: Array) -> int:
    """Clear the values of the points that are no deeper than ε, and list those."""
    count = np.uint64(0)
    for i in range(m):
        places[count] = i
        count += np.uint64(not depths[i] > eps)
    for i in range(m):
        values[i] = values[i] if depths[i] > eps else 0.0
    return np.int64(count)  # type: ignore[return-value]


@hot
def pick(places: Array, points: Floats, centre: Floats, scale: float, picked: Floats) -> None:
    """Some of the points, in the user's coordinates."""
    for axis in range(len(points)):
        row, out, origin = points[axis], picked[axis], centre[axis]
        for i in range(len(places)):
            out[i] = origin + scale * row[places[i]]


@hot
def gather(k: int, values: Floats, weights: Floats, bases: Floats, sums: Floats) -> None:
    """Add each pair's weight × its two values about the ball's base."""
    n = len(sums)
    for j in range(k):
        there, back, own = values[j * n :], values[(k + j) * n :], weights[j * n :]
        for i in range(n):
            sums[i] += own[i] * ((there[i] - bases[i]) + (back[i] - bases[i]))
