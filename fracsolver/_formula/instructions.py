"""The machine's arithmetic instructions."""

import enum
import math
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._kernel.jit import inlined, inner
from .elementary import MAX_ANGLE, exponential, logarithm, sine

# Those from TAN on call the C library, one number at a time.
Op: Any = enum.IntEnum(  # type: ignore[misc]
    "Op",
    "COORDINATE RADIUS2 TABLE ADD SUBTRACT MULTIPLY DIVIDE LESS AT_MOST EQUAL MIN MAX WHERE "
    "NEGATIVE ABS SQRT FLOOR EXP LOG SIN COS TAN ASIN ACOS ATAN SINH COSH TANH ASINH ACOSH ATANH "
    "EXPM1 LOG1P LOG2 LOG10 ERF ERFC LGAMMA GAMMA ROUND CBRT ATAN2 HYPOT MOD POW",
)
_UNKNOWN = "The formula's program has an instruction that the machine does not know."


@inner
def on_vectors(opcode: int, out: Floats, a: Floats, b: Floats, c: Floats) -> None:
    lanes = range(len(out))
    if opcode == Op.ADD:
        for i in lanes:
            out[i] = a[i] + b[i]
    elif opcode == Op.SUBTRACT:
        for i in lanes:
            out[i] = a[i] - b[i]
    elif opcode == Op.MULTIPLY:
        for i in lanes:
            out[i] = a[i] * b[i]
    elif opcode == Op.DIVIDE:
        for i in lanes:
            out[i] = a[i] / b[i]
    elif opcode == Op.LESS:
        for i in lanes:
            out[i] = 1.0 if a[i] < b[i] else 0.0
    elif opcode == Op.AT_MOST:
        for i in lanes:
            out[i] = 1.0 if a[i] <= b[i] else 0.0
    elif opcode == Op.EQUAL:
        for i in lanes:
            out[i] = 1.0 if a[i] == b[i] else 0.0
    elif opcode == Op.MIN:
        for i in lanes:
            out[i] = _pick((a[i] < b[i]) | math.isnan(a[i]), a[i], b[i])
    elif opcode == Op.MAX:
        for i in lanes:
            out[i] = _pick((a[i] > b[i]) | math.isnan(a[i]), a[i], b[i])
    elif opcode == Op.WHERE:
        for i in lanes:
            out[i] = _pick(math.isnan(a[i]), a[i], _pick(a[i] != 0, b[i], c[i]))
    elif opcode == Op.NEGATIVE:
        for i in lanes:
            out[i] = -a[i]
    elif opcode == Op.ABS:
        for i in lanes:
            out[i] = abs(a[i])
    elif opcode == Op.SQRT:
        for i in lanes:
            out[i] = math.sqrt(a[i])
    elif opcode == Op.FLOOR:
        for i in lanes:
            out[i] = np.floor(a[i])
    elif opcode == Op.EXP:
        for i in lanes:
            out[i] = exponential(a[i])
    elif opcode == Op.LOG:
        for i in lanes:
            out[i] = logarithm(a[i])
    elif opcode == Op.SIN or opcode == Op.COS:
        _sine_or_cosine(opcode == Op.COS, out, a)
    else:
        raise ValueError(_UNKNOWN)


@inlined
def _pick(condition: bool, chosen: float, other: float) -> float:
    """A choice between values that are both loaded already, which needs no branch."""
    return chosen if condition else other


@inlined
def _sine_or_cosine(is_cosine: bool, out: Floats, angles: Floats) -> None:
    huge = 0
    for i in range(len(out)):
        out[i] = sine(angles[i], 1 if is_cosine else 0)
        huge += abs(angles[i]) > MAX_ANGLE
    for i in range(len(out) if huge else 0):
        if abs(angles[i]) > MAX_ANGLE:
            out[i] = math.cos(angles[i]) if is_cosine else math.sin(angles[i])


@inner
def on_numbers(opcode: int, a: float, b: float) -> float:
    if opcode == Op.TAN:
        return math.tan(a)
    if opcode == Op.ASIN:
        return math.asin(a)
    if opcode == Op.ACOS:
        return math.acos(a)
    if opcode == Op.ATAN:
        return math.atan(a)
    if opcode == Op.SINH:
        return math.sinh(a)
    if opcode == Op.COSH:
        return math.cosh(a)
    if opcode == Op.TANH:
        return math.tanh(a)
    if opcode == Op.ASINH:
        return math.asinh(a)
    if opcode == Op.ACOSH:
        return math.acosh(a)
    if opcode == Op.ATANH:
        return math.atanh(a)
    if opcode == Op.EXPM1:
        return math.expm1(a)
    if opcode == Op.LOG1P:
        return math.log1p(a)
    if opcode == Op.LOG2:
        return math.log2(a)
    if opcode == Op.LOG10:
        return math.log10(a)
    if opcode == Op.ERF:
        return math.erf(a)
    if opcode == Op.ERFC:
        return math.erfc(a)
    if opcode == Op.LGAMMA:
        return math.lgamma(a)
    if opcode == Op.GAMMA:
        return math.gamma(a)
    if opcode == Op.ROUND:
        return np.rint(a)
    if opcode == Op.CBRT:
        return _cube_root(a)
    if opcode == Op.ATAN2:
        return math.atan2(a, b)
    if opcode == Op.HYPOT:
        return math.hypot(a, b)
    if opcode == Op.MOD:
        return np.remainder(a, b)
    if opcode == Op.POW:
        return a**b
    raise ValueError(_UNKNOWN)


@inlined
def _cube_root(t: float) -> float:
    root = math.copysign(abs(t) ** (1 / 3), t)
    # One Newton step makes the roots of cubes exact.
    return root - (root - t / (root * root)) / 3 if 0 < abs(t) < math.inf else t
