"""Removes the seams where parts of a union touch.

A union's depth is the greatest of its parts' depths. That is zero on a seam, so walks would stop
there as at the boundary. Parts with flat sides are therefore merged into one shape, after unions
have been distributed over intersections to bring those parts together. What cannot be merged stays
an `AnyOf`, and the solver then warns if walks stop at a seam.
"""

import itertools
import math
from collections.abc import Sequence

from .._base.arrays import Floats
from .flat import Brick, Outline
from .merging import merge_bricks, merge_outlines
from .surfaces.booleans import merge_solids
from .surfaces.solid import Solid
from .tree import AllOf, AnyOf, Leaf, Tree, bounds, complement, leaves

_EVERYTHING = AllOf(())
_MAX_CLAUSES = 256
_MAX_SEPARATE_HOLES = 100


def without_seams(tree: Tree, dim: int, gap: float) -> Tree:
    """The same set of points, with flat parts merged where they are less than `gap` apart."""
    if not isinstance(tree, AllOf | AnyOf):
        return tree
    parts = _flatten(tree)
    if isinstance(tree, AllOf):
        parts = _with_holes_merged(parts, dim, gap)
        return _joined(AllOf, [without_seams(part, dim, gap) for part in parts])

    if _cover_all_space(parts, gap):
        return _EVERYTHING
    boxes = {part: bounds(part, dim) for part in parts}
    choices = [_choices(part, boxes, gap) for part in parts]
    if 1 < math.prod(map(len, choices)) <= _MAX_CLAUSES:
        clauses = [AnyOf(clause) for clause in itertools.product(*choices)]
        return without_seams(AllOf(tuple(clauses)), dim, gap)

    flat = [part for part in parts if _is_flat(part)]
    has_mesh = any(isinstance(leaf, Solid) for part in flat for leaf in leaves(part))
    merge = merge_outlines if dim == 2 else merge_solids if has_mesh else merge_bricks
    merged = merge(AnyOf(tuple(flat)), dim, gap) if len(flat) > 1 else None
    rest = [without_seams(p, dim, gap) for p in parts if merged is None or not _is_flat(p)]
    united = rest if merged is None else [merged, *rest]
    if any(isinstance(part, AllOf) and not part.parts for part in united):
        return _EVERYTHING
    return _joined(AnyOf, united)


def _with_holes_merged(parts: list[Tree], dim: int, gap: float) -> list[Tree]:
    """Many removed polygons as one, since a step costs as much for each as for all together."""
    holes = [part for part in parts if isinstance(part, Outline) and part.sign < 0]
    if len(holes) <= _MAX_SEPARATE_HOLES:
        return parts
    merged = merge_outlines(AnyOf(tuple(map(complement, holes))), dim, gap)
    return [*(p for p in parts if not (isinstance(p, Outline) and p.sign < 0)), complement(merged)]


def _flatten(tree: AllOf | AnyOf) -> list[Tree]:
    nested = (_flatten(p) if isinstance(p, type(tree)) else [p] for p in tree.parts)
    return list(itertools.chain.from_iterable(nested))


def _joined(kind: type[AllOf] | type[AnyOf], parts: Sequence[Tree]) -> Tree:
    flat = _flatten(kind(tuple(parts)))
    return flat[0] if len(flat) == 1 else kind(tuple(flat))


def _is_flat(tree: Tree) -> bool:
    return all(isinstance(leaf, Brick | Outline | Solid) for leaf in leaves(tree))


def _cover_all_space(parts: Sequence[Tree], gap: float) -> bool:
    """Whether one part fills the hole that another leaves."""
    shapes = [part for part in parts if isinstance(part, Leaf)]
    holes = [shape for shape in shapes if shape.sign < 0]
    return any(solid.covers(hole, gap) for hole in holes for solid in shapes if solid.sign > 0)


def _choices(part: Tree, boxes: dict[Tree, tuple[Floats, Floats]], gap: float) -> list[Tree]:
    """The factors to distribute over, if this part may share a face with another of `boxes`."""
    if not isinstance(part, AllOf) or _is_flat(part):
        return [part]
    (lower, upper), own = boxes[part], list(leaves(part))
    for other, (other_lower, other_upper) in boxes.items():
        if other is part or (other_lower > upper + gap).any() or (other_upper < lower - gap).any():
            continue
        theirs = list(leaves(other))
        both_flat = any(map(_is_flat, own)) and any(map(_is_flat, theirs))
        if both_flat or any(_cover_all_space([a, b], gap) for a in own for b in theirs):
            factors = _flatten(part)
            flat = [factor for factor in factors if _is_flat(factor)]
            curved = [factor for factor in factors if factor not in flat]
            return [_joined(AllOf, flat), *curved] if flat else curved
    return [part]
