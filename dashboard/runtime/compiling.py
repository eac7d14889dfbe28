"""Compiling the solver's loops in other processes, while the server already answers."""

import contextlib
import functools
import gc
import subprocess
import sys
import threading
import time
from collections.abc import Iterable
from typing import Any, NamedTuple

from numba.core import event

import fracsolver as fs
from fracsolver._cli.warm_up import LOADERS
from fracsolver._walks.process import Process

from .scheduler import CORES, lower_priority


class Group(NamedTuple):
    """It takes about `seconds` to compile."""

    title: str
    seconds: float


LOOPS = {
    "plain": Group("walks on spheres", 26),
    "data": Group("formulas and shapes", 14),
    "shared": Group("shared walks", 16),
    "timed": Group("walks with a clock", 22),
    "modes": Group("eigenmodes", 10),
    "drift": Group("walks with a drift", 18),
}
# No page opens before these are there, so the others wait for them.
FIRST = ("plain", "data")
# It ends with the server, which holds the other end of its input.
_COMPILE = """
import os, sys, threading
threading.Thread(target=lambda: (os.read(0, 1), os._exit(0)), daemon=True).start()
sys.path[:] = sys.argv[2:]
from fracsolver._cli.warm_up import LOADERS
LOADERS[sys.argv[1]]()
os._exit(0)
"""


def loops_for(problem: Any) -> list[str]:
    process = Process(problem)
    return ["timed"] * process.timed + ["drift"] * process.drifts


class Compiler:
    """Until it is started, it lets each loop be compiled where it is first used."""

    def __init__(self) -> None:
        self.missing: frozenset[str] = frozenset()
        self._began: dict[str, float] = {}
        self._waiting: list[str] = []
        self._changed = threading.Condition()

    def start(self) -> None:
        self.missing, self._waiting = frozenset(LOOPS), list(LOOPS)
        event.register("numba:compile", _RefuseToCompile())
        for _ in range(min(CORES, 3)):
            threading.Thread(target=self._work, name="fracsolver-compile", daemon=True).start()

    def awaited(self, names: Iterable[str]) -> tuple[float, str] | None:
        """How far those are that are still missing, and what they are. They go next."""
        if not (missing := [name for name in names if name in self.missing]):
            return None
        with self._changed:
            self._waiting.sort(key=lambda name: name not in (*FIRST, *missing))
        now = time.monotonic()
        share = min((now - self._began.get(name, now)) / LOOPS[name].seconds for name in missing)
        # It slows down rather than stop short on a slow machine.
        share = share if share < 0.8 else 1 - 0.16 / share
        titles = " and ".join(LOOPS[name].title for name in missing)
        return share, f"Compiling {titles}: {share:.0%}. This happens once."

    def _work(self) -> None:
        lower_priority()
        while name := self._next():
            try:
                if not _loads_from_disk(name):
                    command = [sys.executable, "-c", _COMPILE, name, *sys.path]
                    with subprocess.Popen(command, stdin=subprocess.PIPE) as compiling:
                        compiling.wait()
                    LOADERS[name]()  # which compiles after all, if no folder could be written
            finally:
                # Numba leaves many objects behind, and each full collection would stall the page.
                gc.freeze()
                with self._changed:
                    self.missing -= {name}
                    is_last = not self.missing
                    self._changed.notify_all()
            if is_last:
                fs.example("knot", 1.0)  # whose mesh is slow to build, and then cached

    def _next(self) -> str | None:
        with self._changed:
            while self._waiting:
                for name in self._waiting:
                    if name in FIRST or self.missing.isdisjoint(FIRST):
                        self._waiting.remove(name)
                        self._began[name] = time.monotonic()
                        return name
                self._changed.wait()
        return None


class _NotOnDisk(BaseException):
    pass


_loading = threading.local()


class _RefuseToCompile(event.Listener):
    def on_start(self, happening: Any) -> None:
        if getattr(_loading, "only", False):
            raise _NotOnDisk

    def on_end(self, happening: Any) -> None:
        pass


def _loads_from_disk(name: str) -> bool:
    _loading.only = True
    try:
        with contextlib.suppress(_NotOnDisk):
            LOADERS[name]()
            return True
        return False
    finally:
        _loading.only = False


@functools.cache
def shared_compiler() -> Compiler:
    return Compiler()
