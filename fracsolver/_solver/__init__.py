"""From a problem to an estimate: blocks of walks → scores → running statistics → snapshot."""

from .estimate import Estimate
from .particles import exit_times
from .settings import Settings
from .solve import solve, stream, warm_up
from .trace import Walk, WalkSample, sample_walks, trace

__all__ = [
    "Estimate",
    "Settings",
    "Walk",
    "WalkSample",
    "exit_times",
    "sample_walks",
    "solve",
    "stream",
    "trace",
    "warm_up",
]
