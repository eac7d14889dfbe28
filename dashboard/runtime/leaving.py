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
from contextlib import suppress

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


def _leave() -> None:
    if server_has_stopped.is_set():
        with suppress(OSError, ValueError):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(1 if hasattr(sys, "last_value") else 0)  # set by an uncaught exception
