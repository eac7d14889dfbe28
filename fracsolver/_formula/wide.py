"""Constants with a far wider exponent than a float's, so that Γ(501)/Γ(500) is 500."""

import math
import sys
from typing import NamedTuple

import numpy as np

from .operations import OPERATIONS

_MAX_EXPONENT = 2**24  # beyond it, too few digits of a logarithm are left for the mantissa


class Wide(NamedTuple):
    """mantissa · 2^exponent. The exponent is 0 whenever the number is an ordinary float."""

    mantissa: float
    exponent: int = 0

    def __float__(self) -> float:
        try:
            return math.ldexp(self.mantissa, self.exponent)
        except OverflowError:
            return math.copysign(math.inf, self.mantissa)

    def split(self) -> tuple[float, int]:
        mantissa, exponent = math.frexp(self.mantissa)
        return mantissa, exponent + self.exponent

    def log(self) -> float:
        """Of the absolute value."""
        return math.log(abs(self.mantissa)) + self.exponent * math.log(2)


def fold(name: str, *arguments: Wide) -> Wide:
    """An operation on constants: as for floats, unless something over- or underflows."""
    with np.errstate(all="ignore"):
        value = float(OPERATIONS[name](*(np.array([float(a)]) for a in arguments))[0])
    all_floats = not any(argument.exponent for argument in arguments)
    if all_floats and sys.float_info.min <= abs(value) < math.inf:
        return Wide(value)
    if name == "negative":
        return Wide(-arguments[0].mantissa, arguments[0].exponent)
    if not all(math.isfinite(argument.mantissa) for argument in arguments):
        return Wide(value)
    return _beyond_floats(name, arguments[0], arguments[-1]) or Wide(value)


def _beyond_floats(name: str, first: Wide, last: Wide) -> Wide | None:
    (a, a_exponent), (b, b_exponent) = first.split(), last.split()
    if name == "*":
        return _scaled(a * b, a_exponent + b_exponent)
    if name == "/" and b:
        return _scaled(a / b, a_exponent - b_exponent)
    if name in ("+", "-"):
        top = max(a_exponent if a else b_exponent, b_exponent if b else a_exponent)
        b = b if name == "+" else -b
        return _scaled(math.ldexp(a, a_exponent - top) + math.ldexp(b, b_exponent - top), top)
    if name in ("<", "<=", "==", "min", "max"):
        difference = fold("-", first, last).mantissa
        if name in ("min", "max"):
            return first if (difference < 0) == (name == "min") else last
        return Wide(float(OPERATIONS[name](np.float64(difference), 0.0)))
    if name == "abs":
        return Wide(abs(first.mantissa), first.exponent)
    if name == "exp":
        return _from_log(float(first))
    if name == "gamma" and 171 < float(first) < 1e300:
        return _from_log(math.lgamma(float(first)))
    if name in ("log", "log2", "log10") and a > 0:
        return Wide(first.log() / math.log(float(name[3:] or math.e)))
    power = 0.5 if name == "sqrt" else float(last)
    if name in ("pow", "sqrt") and (a > 0 or (a < 0 and power.is_integer())):
        return _from_log(power * first.log(), -1.0 if a < 0 and power % 2 else 1.0)
    return None


def _from_log(logarithm: float, sign: float = 1.0) -> Wide | None:
    if not abs(logarithm) < _MAX_EXPONENT:
        return None
    exponent = round(logarithm / math.log(2))
    return _scaled(sign * math.exp(logarithm - exponent * math.log(2)), exponent)


def _scaled(mantissa: float, exponent: int) -> Wide:
    number = Wide(*Wide(mantissa, exponent).split())
    is_float = sys.float_info.min_exp <= number.exponent <= sys.float_info.max_exp
    return Wide(float(number)) if is_float or not mantissa else number
