"""Equations that exist only in the tests, to show that nothing else lists an equation's parts."""

from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass
from unittest import mock

import fracsolver as fs
from fracsolver._equations import EQUATIONS, Equation
from fracsolver._equations.base import function, parameters


@dataclass(frozen=True)
class Throwaway(fs.Problem):
    """The steady equation with one more function and one more number. Its source is h, not f."""

    _: KW_ONLY
    h: object = function(1, "The source that is used")
    beta: float = 1.0

    _components = (("h", "g"),)


@dataclass(frozen=True)
class Pair(Equation):
    """Two steady equations that the same walks solve, so a point's result has two components."""

    domain: fs.Domain
    alpha: float
    _: KW_ONLY
    f1: object = function(0, "The first source")
    g1: object = function(0, "The first exterior data")
    f2: object = function(0, "The second source")
    g2: object = function(0, "The second exterior data")
    parameters: object = parameters()

    _components = (("f1", "g1"), ("f2", "g2"))


@contextmanager
def registered():
    """Within this block, `EQUATIONS` has "throwaway" and "pair", and fracsolver exports them."""
    with (
        mock.patch.dict(EQUATIONS, throwaway=Throwaway, pair=Pair),
        mock.patch.multiple(fs, create=True, Throwaway=Throwaway, Pair=Pair),
    ):
        yield
