"""Traces a set in the plane: a contour of its samples, refined until it follows the boundary."""

from typing import Any

import numpy as np

from ..._base.arrays import Array, Floats
from .samples import Samples

_MAX_VERTICES = 100_000
_MAX_ROUNDS = 40
# Where the boundary is looked for beside the middle of a side, in lengths of that side.
_LADDER = np.outer(4.0 ** np.arange(-3, 2), [1, -1]).ravel()


def traced_outline(samples: Samples, tolerance: float) -> Any:
    """A shapely geometry that is within about `tolerance` cells of the set."""
    import contourpy
    import shapely

    lines: Any = contourpy.contour_generator(z=samples.inside.T.astype(float)).lines(0.5)
    if not lines:
        return shapely.Polygon()
    middles, rings = np.vstack(lines), np.repeat(np.arange(len(lines)), list(map(len, lines)))
    _check_count(len(middles))
    starts = np.floor(middles + 0.25)
    ways = np.rint(2 * (middles - starts))
    corners = starts + samples.crossings(starts, ways, 36)[:, None] * ways
    corners, rings = _refined(samples, corners, rings, tolerance / 2)
    loops = shapely.simplify(shapely.linearrings(corners, indices=rings), tolerance / 2)
    area = shapely.build_area(shapely.node(shapely.multilinestrings(loops)))
    return shapely.transform(area, samples.points)


def _refined(samples: Samples, corners: Floats, rings: Array, gap: float) -> tuple[Floats, Array]:
    """Splits each side whose middle is over `gap` from the boundary. That also finds corners."""
    unsure = np.flatnonzero(rings[:-1] == rings[1:])
    for _ in range(_MAX_ROUNDS):
        along = corners[unsure + 1] - corners[unsure]
        middles, across = corners[unsure] + along / 2, along[:, ::-1] * [1, -1]
        probes = middles + _LADDER[:, None, None] * across
        beyond = samples.holds(probes.reshape(-1, 2)).reshape(len(_LADDER), -1)
        beyond ^= samples.holds(middles)
        ways = across * (_LADDER[beyond.argmax(axis=0)] * beyond.any(axis=0))[:, None]
        moves = ways * samples.crossings(middles, ways, 24)[:, None]
        split = np.hypot(*moves.T) > gap
        if not split.any():
            break
        corners = np.insert(corners, unsure[split] + 1, (middles + moves)[split], axis=0)
        rings = np.insert(rings, unsure[split] + 1, rings[unsure[split]])
        _check_count(len(corners))
        unsure = ((unsure[split] + np.arange(split.sum()))[:, None] + [0, 1]).ravel()
    return corners, rings


def _check_count(count: int) -> None:
    if count > _MAX_VERTICES:
        raise ValueError(
            f"The boundary is too intricate: its outline needs over {_MAX_VERTICES:,} vertices. "
            "Use a smaller box or a smoother formula."
        )
