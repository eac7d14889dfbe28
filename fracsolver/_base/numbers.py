"""Numbers and names as a reader expects them."""

from fractions import Fraction

import numpy as np

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


_SYMBOLS = {"alpha": "α", "beta": "β", "dim": "n"}
_SYMBOLS |= {"drift": "v", "diffusivity": "D", "at_infinity": "u(∞)"}


def signed(value: float, form: str = ".2f") -> str:
    return f"{value:{form}}".replace("-", "−")


def with_error(value: float, error: float) -> str:
    """The error in two digits, and the value to the same decimal place."""
    if not np.isfinite([value, error]).all() or error <= 1e-12 * abs(value):
        return signed(value, ".6g")
    place = int(f"{error:.1e}".partition("e")[2]) - 1
    power = int(f"{max(abs(value), error):.12e}".partition("e")[2])
    if -5 < power < 6 or (power > 0 and place <= 0):
        decimals = f"z.{max(-place, 0)}f"
        return " ± ".join(signed(round(float(each), -place), decimals) for each in (value, error))
    unit = Fraction(10) ** power
    parts = (float(Fraction(float(each)) / unit) for each in (value, error))
    return " ± ".join(f"{part:z.{power - place}f}e{power}" for part in parts).replace("-", "−")


def raised(power: int | str) -> str:
    return str(power).translate(_SUPERSCRIPTS)


def axis_name(axis: int) -> str:
    return "x" + str(axis + 1).translate(_SUBSCRIPTS)


def mode_name(index: int) -> str:
    return "λ" + str(index + 1).translate(_SUBSCRIPTS)


def symbol(name: str) -> str:
    """How the name of a number or a parameter is shown."""
    return _SYMBOLS.get(name, name)
