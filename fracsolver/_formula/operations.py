"""The whitelist: everything that a formula can do, and what it means on arrays."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.arrays import Floats


def _special(name: str) -> Callable[..., Floats]:
    def apply(*arguments: Floats) -> Floats:
        from . import special  # imports SciPy, which most formulas never need

        return getattr(special, name)(*arguments)

    return apply


def _indicator(test: Callable[..., Any]) -> Callable[..., Floats]:
    return lambda *arguments: test(*arguments).astype(np.float64)


def _where(condition: Floats, chosen: Floats, other: Floats) -> Floats:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, chosen, other))


_OF_ONE_ARGUMENT = "sin cos tan sinh cosh tanh exp expm1 log log2 log10 log1p sqrt cbrt abs floor"
_SPECIAL = "gamma lgamma erf erfc besselj hyp1f1 hyp2f1"
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in _OF_ONE_ARGUMENT.split()},
    **{f"a{f}": getattr(np, f"arc{f}") for f in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name: _special(name) for name in _SPECIAL.split()},
    **{"round": np.rint, "atan2": np.arctan2, "hypot": np.hypot, "mod": np.remainder},
    **{"min": np.minimum, "max": np.maximum, "pow": np.power, "where": _where},
}
OPERATIONS: dict[str, Callable[..., Any]] = {
    **FUNCTIONS,
    **{"negative": np.negative, "+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide},
    **{"<": _indicator(np.less), "<=": _indicator(np.less_equal), "==": _indicator(np.equal)},
}

# Every function that can be typed, with its arguments as messages show them. Those that are not in
# FUNCTIONS are written out in terms of them, in `steps.py`.
SIGNATURES = {
    **dict.fromkeys(FUNCTIONS, "t"),
    **dict.fromkeys(("cot", "sec", "csc", "sech", "coth", "ceil", "sign", "j0", "j1"), "t"),
    **dict.fromkeys(("hypot", "min", "max", "mod", "frac"), "a, b"),
    **dict.fromkeys(("pow", "realpow"), "t, p"),
    "sinc": "t",
    "atan2": "y, x",
    "where": "condition, a, b",
    "heaviside": "t, value at 0",
    "clip": "t, low, high",
    "besselj": "order, t",
    "hyp1f1": "a, b, t",
    "hyp2f1": "a, b, c, t",
}
VARIADIC = ("min", "max", "hypot")
