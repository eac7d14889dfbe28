"""A register machine: each instruction is a short loop over a chunk of points.

Programs are data, so this one compiled function serves every formula.
"""

import threading
from typing import Any, NamedTuple

import numpy as np
from numba import types

from .._base.arrays import Array, Floats
from .._kernel.jit import hot, inlined
from .instructions import Op, on_numbers, on_vectors
from .pointers import pointer_to
from .tables import look_up

CHUNK = 512  # the registers of a usual formula fit the first-level cache
ROW = CHUNK + 8  # the spare places keep registers from falling on the same cache sets
_LANES = 32  # chunks are padded to whole vectors, so that every point takes the same instructions
OPCODE, RESULT, A, B, C, DETAIL = range(6)  # the columns of `Assembly.code`

_VECTOR, _POINTS = types.float64[::1], types.Array(types.float64, 2, "A", readonly=True)
_SIGNATURE = (
    *(types.int64[:, ::1], _VECTOR, _VECTOR, _POINTS),
    *(_VECTOR, types.boolean[::1], _VECTOR, types.int64[::1]),
)
_compiling, _is_compiled = threading.Lock(), threading.Event()


class Assembly(NamedTuple):
    """Each row of `code` is (opcode, result, a, b, c, detail).

    The middle four are registers; the detail is a coordinate's index, a table's start, or how
    many of the last columns a radius leaves out.
    `constants` fill the first registers, and the last row's result is the formula's value.
    """

    code: Array
    constants: Floats
    tables: Floats
    registers: int


def run(assembly: Assembly, points: Floats) -> tuple[Floats, Array | None]:
    """The values, and a mask of the points that a table does not cover, if there are any."""
    if not _is_compiled.is_set():
        compile_once()
    code, constants, tables, registers = assembly
    values, missed = np.empty(len(points)), np.zeros(len(points), dtype=bool)
    memory, scratch = np.empty(registers * ROW + 8), np.empty(CHUNK, dtype=np.int64)
    misses = execute(code, constants, tables, points, values, missed, memory, scratch)
    return values, missed if misses else None


def compile_once() -> None:
    """Compile once for points of any layout, so that no layout compiles again."""
    dispatcher: Any = execute
    with _compiling:
        if not _is_compiled.is_set() and hasattr(dispatcher, "compile"):
            dispatcher.compile(_SIGNATURE)
            dispatcher.disable_compile()
        _is_compiled.set()


@hot
def execute(
    code: Array,
    constants: Floats,
    tables: Floats,
    points: Floats,
    values: Floats,
    missed: Array,
    memory: Floats,
    scratch: Array,
) -> int:
    memory = memory[-(np.int64(memory.ctypes.data) // 8) % 8 :]  # from the start of a cache line
    for row in range(len(constants)):
        register = memory[row * ROW :]
        for i in range(CHUNK):
            register[i] = constants[row]
    misses = 0
    for start in range(0, len(points), CHUNK):
        chunk = points[start : start + CHUNK]
        count = len(chunk)
        padded = (count + _LANES - 1) // _LANES * _LANES
        for line in range(len(code)):
            opcode, detail = code[line, OPCODE], code[line, DETAIL]
            out, a = memory[code[line, RESULT] * ROW :][:padded], memory[code[line, A] * ROW :]
            b, c = memory[code[line, B] * ROW :], memory[code[line, C] * ROW :]
            if opcode == Op.COORDINATE:
                _load(chunk[:, detail], out)
            elif opcode == Op.RADIUS2:
                _load_radius2(chunk, chunk.shape[1] - detail, out)
            elif opcode == Op.TABLE:
                misses += look_up(tables[detail:], a, out, scratch, missed[start : start + count])
            elif opcode < Op.TAN:
                on_vectors(opcode, out, a, b, c)
            else:
                for i in range(padded):
                    out[i] = on_numbers(opcode, a[i], b[i])
        result, target = memory[code[-1, RESULT] * ROW :], values[start:]
        for i in range(count):
            target[i] = result[i]
    return misses


@inlined
def _load(column: Floats, out: Floats) -> None:
    source, stride = pointer_to(column, 0), column.strides[0] // 8
    for i in range(len(column)):
        out[i] = source[i * stride]  # LLVM adds a vector version for a stride of 1
    padding = out[len(column) :]
    for i in range(len(padding)):
        padding[i] = 0.0


@inlined
def _load_radius2(chunk: Floats, dim: int, out: Floats) -> None:
    for i in range(len(out)):
        out[i] = 0.0
    for axis in range(dim):
        source, stride = pointer_to(chunk[:, axis], 0), chunk.strides[0] // 8
        for i in range(len(chunk)):
            out[i] += source[i * stride] * source[i * stride]
