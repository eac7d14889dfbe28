"""An image as a surface, seen from above at a slant. It is flat shapes, so any backend draws it."""

import itertools
from dataclasses import replace

import numpy as np
from matplotlib.ticker import MaxNLocator

from .._base.arrays import Floats
from .colours import GREY, TEXT
from .figure_spec import value_texts
from .plot_spec import Axis, Mark, Paths, PlotSpec, Raster, Shapes, Words

TILT = np.radians(28)
MOST_FACES = 48  # along a side
_HEIGHT, _LEAST_SIDE = 0.55, 0.35  # of the longer side


def surface_of(image: PlotSpec, degrees: float = 30) -> PlotSpec:
    """The axes and the height follow the image's limits and scale, so that a film holds still."""
    assert image.scale is not None
    lower, upper = np.transpose([*image.limits(), (image.scale.low, image.scale.high)])
    sides = (upper - lower)[:2]
    size = np.append(np.maximum(sides / sides.max(), _LEAST_SIDE), _HEIGHT)
    turn = np.radians(degrees)
    marks = _frame(lower, upper, size, [image.x.label, image.y.label], turn)
    for raster in (mark for mark in image.marks if isinstance(mark, Raster)):
        corners = _faces(raster)
        heights = corners[..., 2].mean(axis=1)
        corners = ((corners - lower) / (upper - lower)).clip(0, 1) * size
        far_first = np.argsort(-corners[:, 0, :2] @ [np.sin(turn), np.cos(turn)], kind="stable")
        faces, fill = list(_seen(turn, corners[far_first])), heights[far_first]
        marks.append(Shapes(faces, fill=fill, colour=TEXT, alpha=0.25, width=0.3, name="facets"))
    box = _seen(turn, np.array(list(itertools.product((0, 1), repeat=3))) * size)
    low, high = box.min(axis=0) - 0.2, box.max(axis=0) + np.array([0.13, 0.05])
    x, y = (Axis(limits=(low[k], high[k]), visible=False) for k in (0, 1))
    return replace(image, x=x, y=y, marks=marks)


def _seen(turn: float, points: Floats) -> Floats:
    x, y, z = np.moveaxis(points, -1, 0)
    away = np.sin(turn) * x + np.cos(turn) * y
    across, up = np.cos(turn) * x - np.sin(turn) * y, np.sin(TILT) * away + np.cos(TILT) * z
    return np.stack([across, up], axis=-1)


def _faces(raster: Raster) -> Floats:
    """Of shape (faces, 4, 3), between the centres of some of the pixels."""
    picks, places = [], []
    for count, (low, high) in zip(raster.values.shape[::-1], raster.reach(), strict=True):
        picks.append(np.linspace(0, count - 1, min(count, MOST_FACES + 1)).round().astype(int))
        places.append(low + (picks[-1] + 0.5) / count * (high - low))
    nodes = np.dstack([*np.meshgrid(*places), raster.values[np.ix_(*picks[::-1])]])
    rounds = [nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]]
    faces = np.stack(rounds, axis=2).reshape(-1, 4, 3)
    return faces[np.isfinite(faces).all(axis=(1, 2))]


def _frame(lower: Floats, upper: Floats, size: Floats, names: list[str], turn: float) -> list[Mark]:
    """The floor and the two far walls, with ticks along the near edges."""
    walls = [
        [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 0)],
        [(0, 1, 0), (0, 1, 1), (1, 1, 1), (1, 0, 1), (1, 0, 0)],
        [(1, 1, 0), (1, 1, 1)],
    ]
    lines = [_seen(turn, np.array(wall) * size) for wall in walls]
    places, texts = [], []
    edges = [((0, 0, 0), (0, -1, 0)), ((0, 0, 0), (-1, 0, 0)), ((0, 1, 0), (-0.87, 0.5, 0))]
    for axis, (start, outward) in enumerate(np.array(edges)):
        ticks = MaxNLocator(4 if axis == 2 else 3, steps=[1, 2, 5]).tick_values(
            lower[axis], upper[axis]
        )
        shares = (ticks - lower[axis]) / (upper[axis] - lower[axis])
        kept = np.abs(shares - 0.5) <= 0.5 + 1e-9
        for share in shares[kept]:
            foot = (start + share * np.eye(3)[axis]) * size
            lines.append(_seen(turn, np.array([foot, foot + 0.02 * outward])))
            places.append(foot + 0.1 * outward)
        texts += value_texts(np.where(np.abs(ticks) < 1e-9 * np.ptp(ticks), 0, ticks)[kept])
        if axis < 2:
            places.append((start + np.eye(3)[axis] / 2) * size + 0.25 * outward)
            texts.append(names[axis])
    x, y = _seen(turn, np.array(places)).T
    words = Words(x, y, texts, baseline="middle", colour=TEXT, sets_limits=False)
    return [Paths(lines, colour=GREY, width=1, sets_limits=False), words]
