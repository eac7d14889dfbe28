"""Computes a domain's depth by running a postfix program on a stack of rows.

A leaf's line pushes its depth, or with sign −1 the depth of its complement. LEAST and GREATEST
combine the top two rows, for an intersection and a union.
"""

from ..._base.arrays import Array, Floats
from ..jit import hot
from .mesh import mesh_depth
from .polygon import indexed_polygon_depth, small_polygon_depth
from .shapes import ball_depth, box_depth, quadric_depth

BALL, BOX, SMALL_POLYGON, INDEXED_POLYGON, SUPPLIED, LEAST, GREATEST, QUADRIC, MESH = range(9)
# The columns of `code`. REFERENCE is where a leaf's integers start, or its row of `supplied`.
OPERATION, SIGN, FIRST_REAL, END_OF_REALS, REFERENCE = range(5)
SCRATCH_ROWS = 4


@hot
def measure_depth(
    code: Array,
    reals: Floats,
    ints: Array,
    supplied: Floats,
    m: int,
    points: Floats,
    stack: Floats,
    scratch: Array,
) -> None:
    """Put the depths of the first m columns of `points` in stack[0].

    `supplied` has the depths that Python computed.
    """
    top = 0
    for line in range(len(code)):
        operation, sign = code[line, OPERATION], float(code[line, SIGN])
        shape = reals[code[line, FIRST_REAL] : code[line, END_OF_REALS]]
        if operation in (LEAST, GREATEST):
            top -= 1
            out, other = stack[top - 1], stack[top]
            if operation == LEAST:
                for i in range(m):
                    out[i] = min(out[i], other[i])
            else:
                for i in range(m):
                    out[i] = max(out[i], other[i])
            continue
        out, spare = stack[top], stack[top + 1]
        top += 1
        if operation == BALL:
            ball_depth(shape, sign, m, points, out)
        elif operation == BOX:
            box_depth(shape, sign, m, points, spare, out)
        elif operation == SMALL_POLYGON:
            small_polygon_depth(shape, sign, m, points[0], points[1], spare, out)
        elif operation == INDEXED_POLYGON:
            tree = ints[code[line, REFERENCE] :]
            indexed_polygon_depth(shape, tree, sign, m, points[0], points[1], scratch, out)
        elif operation == QUADRIC:
            quadric_depth(shape, sign, m, points, out)
        elif operation == MESH:
            mesh_depth(shape, ints[code[line, REFERENCE] :], sign, m, points, scratch, out)
        elif operation == SUPPLIED:
            for i in range(m):
                out[i] = sign * supplied[code[line, REFERENCE], i]
        else:
            raise ValueError("The domain's program has an operation that the kernel does not know.")
