"""Raw pointers, for the two loops where numba's indexing costs more than the arithmetic."""

from typing import Any

from numba import types
from numba.extending import intrinsic


def _pointer_to(typing_context: Any, array: Any, index: Any) -> Any:
    """The address `index` items after the array's first. Nothing is checked."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        return builder.gep(data, [arguments[1]])

    return types.CPointer(array.dtype)(array, types.intp), emit


pointer_to: Any = intrinsic(_pointer_to)
