"""How numba compiles our loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from .cache import cached

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    # Not fastmath=True, which makes isnan false; not reassoc, which undoes careful rounding.
    "fastmath": {"nsz", "contract"},
    "no_cfunc_wrapper": True,
}


def compiled(function: Function) -> Function:
    """A disk-cached loop that Python calls. It releases the GIL and may allocate."""
    return cast(Function, cached(function, _OPTIONS))


def hot(function: Function) -> Function:
    """Like `compiled`, without reference counting: views are free, allocation is impossible."""
    return cast(Function, cached(function, _OPTIONS | {"_nrt": False}))


def inner(function: Function) -> Function:
    """A `hot` function that only compiled code calls; it is cached as part of its callers."""
    return _callee(function)


def inlined(function: Function) -> Function:
    """An `inner` function that is always inlined, so that the loop around it can vectorise."""
    return _callee(function, forceinline=True)


def summing(function: Function) -> Function:
    """An `inner` function whose sums may be reordered, so that they vectorise."""
    return _callee(function, fastmath=_OPTIONS["fastmath"] | {"reassoc"})


def _callee(function: Function, **extras: Any) -> Function:
    options: dict[str, Any] = _OPTIONS | {"_nrt": False, "no_cpython_wrapper": True} | extras
    return cast(Function, numba.njit(**options)(function))
