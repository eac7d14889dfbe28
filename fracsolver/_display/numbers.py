"""Numbers and names as a reader expects them."""

import numpy as np

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def signed(value: float, form: str = ".2f") -> str:
    return f"{value:{form}}".replace("-", "−")


def with_error(value: float, error: float) -> str:
    """As many digits as the error leaves meaningful."""
    if not np.isfinite(error) or error <= 1e-12 * abs(value):
        return signed(value, ".6g")
    digits = int(np.clip(np.floor(np.log10(max(abs(value), error) / error)) + 2, 2, 14))
    parts = signed(value, f"#.{digits}g"), signed(error, "#.2g")
    return " ± ".join(part.removesuffix(".") for part in parts)


def raised(power: int | str) -> str:
    return str(power).translate(_SUPERSCRIPTS)


def axis_name(axis: int) -> str:
    return "x" + str(axis + 1).translate(_SUBSCRIPTS)


def symbol(name: str) -> str:
    """How the name of a number or a parameter is shown."""
    return {"alpha": "α", "beta": "β", "dim": "n"}.get(name, name)
