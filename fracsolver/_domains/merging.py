"""A union of shapes with flat sides as one shape with no inner faces."""

import numpy as np

from .._base.arrays import Floats
from .flat import Brick, Outline
from .tree import WORLD, AllOf, AnyOf, Plane, Tree, bounds, leaves

# Beyond this many coordinates of boxes, a merged union would be too slow to walk in.
_MAX_COORDINATES = 4_000_000
# Boxes that overlap by more than this walk well enough without being merged.
_THIN_OVERLAP = 0.02


def merge_outlines(union: AnyOf, dim: int, gap: float) -> Tree:
    """In the plane. Closing gaps removes the slivers that rounding leaves along slanted seams."""
    merged = Plane((0, 1), np.zeros(dim)).cut(union, gap)
    nothing = Brick(np.full(dim, -WORLD), np.full(dim, WORLD), sign=-1)
    return nothing if merged.is_empty else Outline(merged)


def merge_bricks(union: AnyOf, dim: int, gap: float) -> Tree | None:
    """In any dimension: the union's bounding box without the boxes that it leaves uncovered."""
    if not _have_facing_walls([leaf for leaf in leaves(union) if isinstance(leaf, Brick)]):
        return None
    box = np.array(bounds(union, dim))
    try:
        holes = _uncovered(box[None], union, gap)
    except MemoryError:
        return None
    # Extend holes through the bounding box's faces, so that no thin wall is left there.
    holes = np.where(holes == box, [[-np.inf], [np.inf]], holes)
    return AllOf((Brick(*box), *(Brick(lower, upper, sign=-1) for lower, upper in holes)))


def _have_facing_walls(bricks: list[Brick]) -> bool:
    ends = np.array([brick.upper if brick.sign > 0 else brick.lower for brick in bricks])
    starts = np.array([brick.lower if brick.sign > 0 else brick.upper for brick in bricks])
    return any(
        (np.abs(np.delete(starts, number, axis=0) - end) < _THIN_OVERLAP).any()
        for number, end in enumerate(ends)
    )


def _uncovered(boxes: Floats, tree: Tree, gap: float) -> Floats:
    """The parts of `boxes`, an array (box, lower or upper, axis), that lie outside the tree."""
    if isinstance(tree, AllOf):
        boxes = np.concatenate([_uncovered(boxes, part, gap) for part in tree.parts])
    elif isinstance(tree, AnyOf):
        for part in tree.parts:
            boxes = _uncovered(boxes, part, gap)
    else:
        assert isinstance(tree, Brick)
        common = np.clip(boxes, tree.lower, tree.upper)
        meets = (common[:, 1] - common[:, 0] > gap).all(axis=1)
        if tree.sign < 0:
            return common[meets]
        boxes = np.concatenate([boxes[~meets], *_slabs_around(boxes[meets], common[meets], gap)])
    if boxes.size > _MAX_COORDINATES:
        raise MemoryError
    return boxes


def _slabs_around(boxes: Floats, cores: Floats, gap: float) -> list[Floats]:
    """The boxes without their cores, as one slab for each face. Shrinks `boxes` in place."""
    sticks_out = np.abs(boxes - cores) > gap
    if sticks_out.sum() * 2 * boxes.shape[2] > _MAX_COORDINATES:
        raise MemoryError
    slabs = []
    for side, axis in np.argwhere(sticks_out.any(axis=0)):
        chosen = sticks_out[:, side, axis]
        slab = boxes[chosen]
        slab[:, 1 - side, axis] = boxes[chosen, side, axis] = cores[chosen, side, axis]
        slabs.append(slab)
    return slabs
