"""Four table look-ups at once, in LLVM's portable vector types.

Left to itself LLVM loads the sixteen coefficients one by one. Loading each cubic whole and
transposing takes half the time.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 4
_INT = ir.IntType(32)
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


def _generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table, pieces, out = (
        context.make_array(kind)(context, builder, array).data
        for kind, array in zip(signature.args[:3], arguments[:3], strict=True)
    )
    first = arguments[3]

    def vector_at(data: Any, index: Any) -> Any:
        return builder.bitcast(builder.gep(data, [index]), _VECTOR.as_pointer())

    def shuffle(a: Any, b: Any, order: list[int]) -> Any:
        return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(_INT, LANES), order))

    rows = []
    for lane in range(LANES):
        piece = builder.load(builder.gep(pieces, [builder.add(first, first.type(lane))]))
        start = builder.mul(builder.zext(piece, first.type), first.type(4))
        rows.append(builder.load(vector_at(table, start), align=8))
    low = [shuffle(rows[k], rows[k + 2], [0, 1, 4, 5]) for k in (0, 1)]
    high = [shuffle(rows[k], rows[k + 2], [2, 3, 6, 7]) for k in (0, 1)]
    orders = [1, 5, 3, 7], [0, 4, 2, 6]
    value, *lower_terms = (shuffle(a, b, order) for a, b in (high, low) for order in orders)
    t = builder.load(vector_at(out, first), align=8)
    for coefficient in lower_terms:
        product = builder.fmul(value, t, flags=["contract"])
        value = builder.fadd(product, coefficient, flags=["contract"])
    builder.store(value, vector_at(out, first), align=8)
    return context.get_dummy_value()


def _type(context: Any, table: Any, pieces: Any, out: Any, first: Any) -> Any:
    """out[i] = cubic number pieces[i] at out[i], for four i from `first` on."""
    return types.void(table, pieces, out, types.intp), _generate


four_cubics: Any = intrinsic(_type)
