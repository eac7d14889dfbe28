"""Opening the dashboard on a problem, with a server that lasts as long as this process."""

import atexit
import functools
import html
import importlib
import importlib.util
import os
import socket
import subprocess
import sys
import tempfile
import threading
import time
import webbrowser
from pathlib import Path
from types import ModuleType

from .._equations import Equation, Problem, walk_functions
from .._files.problems.problem_data import problem_to_dict
from .main import main
from .serve import dashboard_folder, free_port

_LOOPBACK, _PATIENCE = "127.0.0.1", 120  # seconds
_PACKAGE = "_fracsolver_page"
_START = f"import sys; sys.path.insert(0, sys.argv[1]); from {__name__} import serve; serve()"
_lock = threading.Lock()
_running: tuple[subprocess.Popen[bytes], int] | None = None


class Link(str):
    """An address that can be clicked in a notebook."""

    def _repr_html_(self) -> str:
        return f'<a href="{html.escape(self)}" target="_blank">Open the dashboard</a>'


def explore(problem: Equation, *, show: bool) -> Link:
    address = address_of(problem)
    with _lock:
        link = Link(f"http://{_LOOPBACK}:{_port()}/{dashboard_folder().name}{address}")
    if show:
        webbrowser.open(link)
    return link


def address_of(problem: Equation) -> str:
    """What follows the page's path. A function that is only compared with is left behind."""
    for name, function in walk_functions(problem).items():
        if not function.is_data:
            raise ValueError(
                f"{name} is a Python function, and the dashboard runs no Python code. "
                'Write it as a formula, such as "exp(-r^2) x".'
            )
    link, choices, state = (_of_the_page(name) for name in ("link", "choices", "state"))
    try:
        problem_to_dict(Problem(problem.domain, 1.0))  # refuses a domain made of Python code
        visitor = state.State()
        visitor.change(**choices.changes_for(problem))
        return str(link.address_for(visitor.choices))
    except link.LinkTooLong:
        raise ValueError(
            'This problem is too large for a link. Call fs.save_problem(problem, "a.toml"), '
            "start `fracsolver serve`, and open that file in the sidebar."
        ) from None
    except ValueError as error:
        raise ValueError(f"The dashboard cannot show this problem. {error}") from None


def _of_the_page(name: str) -> ModuleType:
    _load_the_page()
    return importlib.import_module(f"{_PACKAGE}.model.{name}")


@functools.cache
def _load_the_page() -> None:
    """By its place, since the import name `dashboard` may be somebody else's."""
    spec = importlib.util.spec_from_file_location(_PACKAGE, dashboard_folder() / "__init__.py")
    assert spec is not None
    assert spec.loader is not None
    sys.modules[_PACKAGE] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[_PACKAGE])


def _port() -> int:
    global _running
    if _running is None or _running[0].poll() is not None:
        _running = _start()
    return _running[1]


def _start() -> tuple[subprocess.Popen[bytes], int]:
    port, root = free_port(_LOOPBACK), Path(__file__).resolve().parents[2]
    with tempfile.TemporaryFile() as log:
        # In a session of its own, the server outlives an interrupt of a notebook's cell.
        server = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, str(root), str(port)],
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
        atexit.register(_stop, server)
        deadline = time.monotonic() + _PATIENCE
        while server.poll() is None and time.monotonic() < deadline:
            with socket.socket() as probe:
                if probe.connect_ex((_LOOPBACK, port)) == 0:
                    return server, port
            time.sleep(0.1)
        _stop(server)
        log.seek(0)
        last_words = log.read().decode(errors="replace")[-1000:]
    raise RuntimeError(f"The dashboard did not start. Try `fracsolver serve`.\n{last_words}")


def _stop(server: subprocess.Popen[bytes]) -> None:
    server.kill()
    server.communicate()


def serve() -> None:
    """The server's process. Its input ends when its parent does, even one that is killed."""

    def end_with_the_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    threading.Thread(target=end_with_the_parent, daemon=True).start()
    sys.exit(main(["serve", "--address", _LOOPBACK, "--port", sys.argv[2], "--no-show"]))
