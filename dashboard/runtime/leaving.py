"""Ending the server's process without Python's last clean-up.

That clean-up takes a second for a class's pages. It also stops our threads wherever they are, which
aborts the process if one is inside a C++ library.
"""

import asyncio
import atexit
import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from types import FrameType

server_has_stopped = threading.Event()


def leave_quickly() -> None:
    """Call this early: the exit handlers that are registered later still run."""
    atexit.register(_leave)


def stop_between_tasks() -> None:
    """Ctrl-C stops the running loop. Raised within a task, it would end in a traceback."""
    loop = asyncio.get_running_loop()

    def stop() -> None:
        loop.remove_signal_handler(signal.SIGINT)
        print("\nInterrupted, shutting down")
        loop.stop()

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        with suppress(RuntimeError):  # on Windows, or away from the main thread
            loop.add_signal_handler(signal.SIGINT, stop)


def stop_children_too() -> Callable[[], None]:
    """With --num-procs, the first process only waits for its children, and forwards no signal.

    So each child watches a pipe, which closes when that process gets SIGTERM or is killed. Call
    this before the fork, and what it returns in each child.
    """
    if os.name != "posix" or not any(flag.startswith("--num-p") for flag in sys.orig_argv):
        return lambda: None
    parent, (watched, held) = os.getpid(), os.pipe()
    pipe, earlier = os.fdopen(held, "wb"), signal.getsignal(signal.SIGTERM)

    def close(number: int, frame: FrameType | None) -> None:
        pipe.close()
        if callable(earlier):  # Bokeh runs the hooks' file twice, and each run makes a pipe
            earlier(number, frame)

    def forward() -> None:
        os.read(watched, 1)
        while not server_has_stopped.wait(0.2):  # a server that is still starting ignores it
            os.kill(os.getpid(), signal.SIGTERM)

    def watch() -> None:
        if os.getpid() != parent:
            pipe.close()
        threading.Thread(target=forward, name="fracsolver-parent", daemon=True).start()

    signal.signal(signal.SIGTERM, close)
    return watch


def _leave() -> None:
    if server_has_stopped.is_set():
        with suppress(OSError, ValueError):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(1 if hasattr(sys, "last_value") else 0)  # set by an uncaught exception
