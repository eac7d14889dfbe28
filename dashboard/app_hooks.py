"""Bokeh runs this file before it opens its port, and calls the hooks in each server process."""

import gc
import sys
from typing import Any

from bokeh.application.application import ServerContext
from tornado.ioloop import IOLoop

from .compat import leave_collections_to_us, listen_on_loopback_by_default
from .runtime.cluster import shared_cluster
from .runtime.compiling import shared_compiler
from .runtime.leaving import (
    leave_quickly,
    server_has_stopped,
    stop_between_tasks,
    stop_children_too,
)
from .runtime.scheduler import shared_scheduler
from .shell.routes import install_routes, token_payload
from .shell.start_checks import refuse_bad_settings

refuse_bad_settings()
listen_on_loopback_by_default()
install_routes()
leave_collections_to_us()
leave_quickly()
_watch_parent = stop_children_too()


def process_request(request: Any) -> dict[str, Any]:
    return token_payload(request)


def on_server_loaded(server_context: ServerContext) -> None:
    # Pages live long, and runtime/memory.py collects them, so the older generations can wait.
    gc.set_threshold(50_000, 100)
    # A worker wants the interpreter's lock often and briefly; by default each wait lasts 5 ms.
    sys.setswitchinterval(0.0005)
    shared_compiler().start()
    shared_cluster()
    IOLoop.current().add_callback(stop_between_tasks)
    _watch_parent()


def on_server_unloaded(server_context: ServerContext) -> None:
    shared_scheduler().close()
    server_has_stopped.set()
