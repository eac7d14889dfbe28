"""Compiling the solver while the server already answers."""

import functools
import gc
import sys
import threading

import fracsolver as fs

from .scheduler import lower_priority


def _warm_up() -> None:
    fs.warm_up()
    # Numba leaves a million objects behind, and each full collection of them would stall the page.
    gc.freeze()
    # Pages live long, and `memory.py` collects them, so the older generations can wait.
    gc.set_threshold(50_000, 100)
    # A worker wants the interpreter's lock often and briefly; by default each wait lasts 5 ms.
    sys.setswitchinterval(0.0005)
    threading.Thread(target=_warm_up_the_rest, name="fracsolver-compile", daemon=True).start()


def _warm_up_the_rest() -> None:
    """Visitors are let in meanwhile, since the first screen needs none of this."""
    lower_priority()
    fs.solve(fs.example("spot", 1.0), [0.0, 0.0], times=[0.1], paths=256, workers=1)
    fs.eigenmodes(fs.Ball(), 1.0, count=1, walks=1, workers=1)
    fs.example("knot", 1.0)


@functools.cache
def compiling() -> threading.Thread:
    """The first call starts it."""
    thread = threading.Thread(target=_warm_up, name="fracsolver-compile", daemon=True)
    thread.start()
    return thread
