"""A domain in unit coordinates: all that the solver needs of it."""

from collections.abc import Callable, Iterator

import numpy as np

from .._base.arrays import Floats
from .._kernel.depth import program
from .scaling import Scaling
from .tree import AllOf, AnyOf, KernelArrays, Leaf, Tree


class UnitDomain:
    """A domain in unit coordinates, where its bounding box is centred and its longest side is 2.

    Attributes:
        scaling: Converts points between the user's coordinates and unit coordinates.
        nudge: How far outside a point must be for the user's own arithmetic to agree.
        reach: The radius of a ball about the origin that holds the domain.
        obstacle_radius: That of one that holds the obstacle of an `Exterior`; otherwise 0.
        may_have_seams: Whether a union is left whose parts could not be merged.
        code, reals, ints: The arguments of `measure_depth` that describe the domain.
        stack_rows: The rows that `measure_depth` needs in its stack.
        supplied: The depth function and sign of each leaf whose depth Python computes.
    """

    def __init__(
        self,
        tree: Tree,
        scaling: Scaling,
        nudge: float,
        reach: float,
        *,
        obstacle_radius: float = 0.0,
        subset: Leaf | None = None,
    ) -> None:
        """The depth in a `subset` of the domain is used wherever it is greater than the tree's."""
        self.scaling, self.nudge, self.reach = scaling, nudge, reach
        self.obstacle_radius = obstacle_radius
        self.supplied: list[tuple[Callable[[Floats], Floats], int]] = []
        lines, reals, ints = [], [], []
        real_count = int_count = 0
        self.stack_rows = 3 if obstacle_radius else 0  # two are scratch for far walkers' steps
        for height, sign, line in _postfix(tree if subset is None else AnyOf((tree, subset)), 0):
            self.stack_rows = max(self.stack_rows, height + 2)
            reference = len(self.supplied) if line.python_depth else int_count
            if line.python_depth:
                self.supplied.append((line.python_depth, sign))
            end = real_count + len(line.reals)
            lines.append([line.operation, sign, real_count, end, reference])
            real_count, int_count = end, int_count + len(line.ints)
            reals.append(line.reals)
            ints.append(line.ints)
        self.code = np.array(lines, dtype=np.int64)
        self.reals, self.ints = np.concatenate(reals), np.concatenate(ints)
        unions = np.count_nonzero(self.code[:, program.OPERATION] == program.GREATEST)
        self.may_have_seams = bool(unions > (subset is not None))

    def depth(self, points: Floats) -> Floats:
        """The depth of each row of an (m, n) array."""
        depths = np.empty(len(points))
        width = max(1, min(len(points), 2**18 // points.shape[1], 2**14))
        stack, supplied = np.empty((self.stack_rows, width)), np.empty((len(self.supplied), width))
        scratch = np.empty((program.SCRATCH_ROWS, width), np.uint32)
        for first in range(0, len(points), width):
            columns = np.array(points[first : first + width].T, order="C")
            m = columns.shape[1]
            self.supply(columns, supplied)
            program.measure_depth(
                self.code, self.reals, self.ints, supplied, m, columns, stack, scratch
            )
            depths[first : first + m] = stack[0, :m]
        return depths

    def supply(self, columns: Floats, supplied: Floats) -> None:
        """Fill the rows of `supplied` with the depths that Python computes. Points are columns."""
        if not self.supplied:
            return
        # The user's function is not called beyond the bounding box; those points get depth −1.
        near = np.flatnonzero((np.abs(columns) <= 1.01).all(axis=0))
        for row, (depth, sign) in zip(supplied, self.supplied, strict=True):
            row[: columns.shape[1]] = -sign
            if len(near):
                row[near] = depth(self.scaling.outward(columns[:, near].T)) / self.scaling.scale


def _postfix(tree: Tree, height: int) -> Iterator[tuple[int, int, KernelArrays]]:
    """The program's lines, each with the row of the stack that it writes and its sign."""
    if isinstance(tree, Leaf):
        yield height, tree.sign, tree.kernel_arrays()
    elif isinstance(tree, AllOf | AnyOf):
        yield from _postfix(tree.parts[0], height)
        for part in tree.parts[1:]:
            yield from _postfix(part, height + 1)
            operation = program.LEAST if isinstance(tree, AllOf) else program.GREATEST
            yield height, 1, KernelArrays(operation)
    else:
        raise TypeError(f"A domain's tree holds a {type(tree).__name__}, which is no Leaf.")
