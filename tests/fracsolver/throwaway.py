"""An equation that exists only in the tests, to show that nothing else lists its parts."""

from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass
from unittest import mock

import fracsolver as fs
from fracsolver._equations import EQUATIONS
from fracsolver._equations.declarations import function


@dataclass(frozen=True)
class Throwaway(fs.Problem):
    """The steady equation with one more function and one more number."""

    _: KW_ONLY
    h: object = function(1, "A further function")
    beta: float = 1.0


@contextmanager
def registered():
    """Within this block, `EQUATIONS` has "throwaway", and fracsolver exports it."""
    with (
        mock.patch.dict(EQUATIONS, throwaway=Throwaway),
        mock.patch.multiple(fs, create=True, Throwaway=Throwaway),
    ):
        yield
