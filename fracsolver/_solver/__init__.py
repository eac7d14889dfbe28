"""From a problem to an estimate: blocks of walks → scores → running statistics → snapshot."""

from .estimate import Estimate
from .settings import Settings
from .solve import solve, stream, warm_up
from .trace import Walk, WalkSample, sample_walks, trace

__all__ = [
    "Estimate",
    "Settings",
    "Walk",
    "WalkSample",
    "sample_walks",
    "solve",
    "stream",
    "trace",
    "warm_up",
]
