"""A sweep as a table: a row for each combination of values and each point."""

import math
from collections.abc import Iterator

import numpy as np

from ..._arrays import Floats
from ..._grid import Grid
from ..._sweep import Sweep


def sweep_text(sweep: Sweep) -> Iterator[str]:
    """The header and the rows, in pieces. A coordinate that a row does not have is nan."""
    over = sweep.over
    indices = list(np.ndindex(*map(len, over.values())))
    places = [sweep.where_at(*at) for at in indices]
    model = next((_points(place) for place in places if place is not None), np.zeros((1, 0)))
    dim = max((_dimension(place) for place in places if place is not None), default=0)
    times = [] if sweep.times is None else sweep.times.tolist()
    components = math.prod(sweep.mean.shape[len(over) :]) // len(model) // max(len(times), 1)
    numbers = range(1, components + 1) if components > 1 else [""]
    quantity = "u" if dim else "integral"
    names = [f"{name}{number}" for name in (quantity, "stderr") for number in numbers]
    yield (
        ",".join([*over, *["t"] * bool(times), *(f"x{axis}" for axis in range(1, dim + 1)), *names])
        + "\n"
    )
    for at, place in zip(indices, places, strict=True):
        points = np.full((len(model), dim), np.nan)
        if place is not None:
            points[:, : _dimension(place)] = _points(place)
        shape = -1, components, len(model)
        means, errors = (each[at].reshape(shape) for each in (sweep.mean, sweep.stderr))
        values = [axis[i].item() for axis, i in zip(over.values(), at, strict=True)]
        head = "".join(f"{value!r}".removesuffix(".0") + "," for value in values)
        for time, mean, error in zip(
            [f"{t!r}," for t in times] or [""], means, errors, strict=True
        ):
            rows = np.column_stack([points, mean.T, error.T]).tolist()
            yield "".join(head + time + ",".join(map(repr, row)) + "\n" for row in rows)


def _dimension(place: Grid | Floats) -> int:
    return place.domain.dim if isinstance(place, Grid) else place.shape[-1]


def _points(place: Grid | Floats) -> Floats:
    return (place.points if isinstance(place, Grid) else place).reshape(-1, _dimension(place))
