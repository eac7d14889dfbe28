"""Compiling the solver while the server already answers."""

import functools
import gc
import sys
import threading

import fracsolver as fs


def _warm_up() -> None:
    fs.warm_up()
    # Numba leaves a million objects behind, and each full collection of them would stall the page.
    gc.freeze()
    gc.set_threshold(50_000)
    # A worker wants the interpreter's lock often and briefly; by default each wait lasts 5 ms.
    sys.setswitchinterval(0.0005)


@functools.cache
def compiling() -> threading.Thread:
    """The first call starts it."""
    thread = threading.Thread(target=_warm_up, name="fracsolver-compile", daemon=True)
    thread.start()
    return thread
