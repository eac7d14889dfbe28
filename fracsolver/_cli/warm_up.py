"""Compiling all loops ahead of their use."""

from collections.abc import Callable

from .. import _formula
from .._domains import Polygon
from .._estimators.modes.run import load_modes_loops
from .._estimators.points.run import (
    load_drift_loops,
    load_plain_loops,
    load_shared_loops,
    load_timed_loops,
)
from .._formula import Table
from .._laws.plain import source_radius


def _load_data_loops() -> None:
    _formula.warm_up()
    source_radius(1.0, 2, 0.5, 0.5)
    Polygon([(k, k * k) for k in range(50)]).distance([0.0, 0.0])
    Table([0, 1], [0, 1])([[0.5]])


# Groups that can be compiled side by side, in separate processes.
LOADERS: dict[str, Callable[[], None]] = {
    "plain": load_plain_loops,
    "data": _load_data_loops,
    "shared": load_shared_loops,
    "timed": load_timed_loops,
    "modes": load_modes_loops,
    "drift": load_drift_loops,
}


def warm_up(*, timed: bool = False) -> None:
    """Compile the kernels or load them from disk now, so that no later call has to wait.

    Compiling takes up to a minute, once after installing. Loading takes about a second.

    Args:
        timed: Also those of the heat equation, of c ≠ 0, of a drift and of exit times, which take
            as long again. Otherwise they are compiled when they are first used.
    """
    for name, load in LOADERS.items():
        if timed or name not in ("timed", "drift"):
            load()
