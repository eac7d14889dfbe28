"""Traces a set, checks the shape against the set's own test, and traces again where they differ."""

import contextlib
import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..._base.arrays import Array, Floats
from ..surfaces.surface import joined
from .outline import traced_outline
from .samples import Samples, Test
from .surface import traced_surface

# The cells along a side of the first grid, and of the finest.
_CELLS, _MOST_CELLS = {2: 512, 3: 64}, {2: 2048, 3: 128}
_TOLERANCE_IN_PLANE = 1e-6  # as a share of the box's side
# The search for missed parts starts from this many cells a side, and halves the hopeful ones.
_SEARCH_CELLS, _HALVINGS, _MOST_SEARCHED = {2: 64, 3: 24}, 14, 1 << 14
# What is this near to a part that was found, as a share of the grid, counts as a detail of it.
_DETAIL = 1 / 16
_PROBES, _TOLERATED_SHARE, _MOST_BOXES = 1 << 16, 0.02, 16
_MANY_GROUPS, _TINY_GROUP = 100, 16


class Traced(NamedTuple):
    """A shapely geometry or a `Surface`, and some points inside.

    Attributes:
        was_retraced: Whether the first grid gave a wrong shape.
        lost_width: Parts thinner than this may be wrong; 0 if no fault is left.
    """

    shape: Any
    points: Floats
    was_retraced: bool
    lost_width: float


def traced(test: Test, margin: Callable[[Floats], Floats], box: Floats) -> Traced | None:
    """None if no point of the box passes the test."""
    dim = box.shape[1]
    samples = Samples(test, box[0], box[1], _CELLS[dim])
    missed = _missed_points(samples, margin, box)
    points = np.vstack([samples.points(np.argwhere(samples.inside).astype(float)), missed]).clip(
        *box
    )
    if not len(points):
        return None
    if not len(missed) and not _is_crumbled(samples) and _agrees(shape := _shape(samples), samples):
        return Traced(shape, points[:: 1 + len(points) // 256], False, 0.0)
    shapes: list[Any] = []
    lost = 0.0
    for own in _boxes_around(points, box):
        shape, width = _finely_traced(test, margin, own)
        shapes, lost = shapes + [shape] * (shape is not None), max(lost, width)
    if not shapes:
        raise ValueError(
            f"The region is too intricate to trace, or thinner than {lost:.2g}. Build it from "
            "balls and boxes, or from regions in smaller boxes."
        )
    import shapely

    whole = shapely.union_all(shapes) if dim == 2 else joined(shapes)
    return Traced(whole, points[:: 1 + len(points) // 256], True, lost)


def _finely_traced(
    test: Test, margin: Callable[[Floats], Floats], box: Floats
) -> tuple[Any, float]:
    """The shape on the first grid that resolves it; or else on the finest, with a cell's side."""
    dim, shape = box.shape[1], None
    cells = _CELLS[dim]
    while cells <= _MOST_CELLS[dim]:
        samples = Samples(test, box[0], box[1], cells)
        cells *= 2
        if not samples.inside.any() or _is_crumbled(samples):
            continue
        with contextlib.suppress(ValueError):  # too intricate for this grid
            shape = _shape(samples)
            if not len(_missed_points(samples, margin, box)) and _agrees(shape, samples):
                return shape, 0.0
    return shape, float(np.ptp(box, axis=0).max()) / _MOST_CELLS[dim]


def _is_crumbled(samples: Samples) -> bool:
    """Whether the samples inside form many tiny groups, as those of too thin a band do."""
    from scipy import ndimage

    groups = ndimage.label(samples.inside)[1]
    return bool(groups > _MANY_GROUPS and samples.inside.sum() < _TINY_GROUP * groups)


def _shape(samples: Samples) -> Any:
    if samples.inside.ndim == 3:
        return traced_surface(samples)
    return traced_outline(samples, _TOLERANCE_IN_PLANE * (len(samples.inside) - 4))


def _agrees(shape: Any, samples: Samples) -> bool:
    """Whether the shape has the set's area or volume, and in the plane its very points."""
    import shapely

    dim, last = samples.inside.ndim, len(samples.inside) - 1
    positions = np.random.default_rng(0).uniform(0, last, (_PROBES, dim))
    inside = samples.holds(positions)
    if dim == 2:
        wrong = np.sum(inside != shapely.contains_xy(shape, *samples.points(positions).T))
        return bool(wrong <= _TOLERATED_SHARE * inside.sum())
    corners = shape.vertices[shape.faces[:, 0]] - shape.vertices[0]
    whole = np.prod(np.ptp(samples.points(np.array([[0], [last]])), axis=0))
    expected = _PROBES * np.vecdot(corners, shape.normals()).sum() / 3 / whole
    return bool(
        abs(expected - inside.sum()) <= _TOLERATED_SHARE * expected + 4 * inside.sum() ** 0.5
    )


@np.errstate(all="ignore")
def _missed_points(samples: Samples, margin: Callable[[Floats], Floats], box: Floats) -> Floats:
    """Points of the set that are far from all samples inside it.

    A cell is halved while the margin changes enough across it to reach 0.
    """
    from scipy import ndimage

    dim, count = box.shape[1], _SEARCH_CELLS[box.shape[1]]
    is_near = ndimage.maximum_filter(samples.inside, 1 + int(2 * _DETAIL * len(samples.inside)))
    sides, corners = (
        np.ptp(box, axis=0) / count,
        np.array([*itertools.product((-1, 1), repeat=dim)]),
    )
    centres = box[0] + (np.indices((count,) * dim).reshape(dim, -1).T + 0.5) * sides
    found = [centres[:0]]
    for _ in range(_HALVINGS):
        halves = (centres[:, None] + corners * sides / 4).reshape(-1, dim)
        values, sides = margin(halves).reshape(len(centres), len(corners)), sides / 2
        spread = np.fmax.reduce(values, axis=1) - np.fmin.reduce(values, axis=1)
        nearness, is_far = (values / spread[:, None]).ravel(), ~samples.look_up(is_near, halves)
        is_inside = values.ravel() < 0
        found.append(halves[is_far & is_inside])
        hopeful = np.flatnonzero(is_far & ~is_inside & (nearness < 1.5))
        centres = halves[hopeful[np.argsort(nearness[hopeful])[:_MOST_SEARCHED]]]
        if not len(centres):
            break
    return np.vstack(found)


def _boxes_around(points: Floats, box: Floats) -> list[Floats]:
    """Boxes that do not overlap, each with some room around a group of the points."""
    from scipy import ndimage

    count = _SEARCH_CELLS[box.shape[1]] * 2
    sides = np.ptp(box, axis=0) / count
    filled: Array = np.zeros((count,) * box.shape[1], bool)
    filled[tuple(((points - box[0]) / sides).astype(int).clip(0, count - 1).T)] = True
    filled, size = ndimage.maximum_filter(filled, 3), 0
    while size < (size := filled.sum()):
        groups = ndimage.find_objects(ndimage.label(filled)[0])
        for group in groups:
            filled[group] = True
    if len(groups) > _MOST_BOXES:
        groups = ndimage.find_objects(filled.astype(int))
    ends = [np.array([(each.start, each.stop) for each in group]).T for group in groups]
    return [(box[0] + each * sides).clip(*box) for each in ends]
