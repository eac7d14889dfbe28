"""Every use of Bokeh's and Panel's internals.

Each one checks for what it expects, and otherwise leaves the work to their public interfaces.
"""

import contextlib
import logging
import sys

import jinja2
import panel.auth
import panel.io.document
from bokeh.server import server

LOOPBACK = "127.0.0.1"


def leave_collections_to_us() -> None:
    """Panel collects all garbage whenever a visitor leaves. `runtime/memory.py` waits for more."""
    if hasattr(panel.io.document, "_garbage_collect"):
        # It does nothing. Panel refuses to schedule a function that the app itself defines.
        panel.io.document._garbage_collect = contextlib.nullcontext


def listen_on_loopback_by_default() -> None:
    """Without --address, `panel serve` would listen on every interface."""
    bind = getattr(server, "bind_sockets", None)
    if bind is not None and not any(flag.startswith("--server") for flag in sys.orig_argv):
        server.bind_sockets = lambda address, port: bind(address or LOOPBACK, port)
    elif not any(flag.startswith(("--address", "--unix-socket")) for flag in sys.orig_argv):
        # An Exception here would only be logged, and the server would start all the same.
        sys.exit(f"Add --address {LOOPBACK}, or start with `fracsolver serve`.")


def replace_login(handler: type, login: jinja2.Template, logout: jinja2.Template) -> None:
    """Only the defaults: the flags for other templates still win."""
    ours = {"BasicLoginHandler": handler, "BASIC_LOGIN_TEMPLATE": login, "LOGOUT_TEMPLATE": logout}
    for name, replacement in ours.items():
        if hasattr(panel.auth, name):
            setattr(panel.auth, name, replacement)
        else:
            logging.getLogger(__name__).warning("Using Panel's own login: it has no %s", name)
