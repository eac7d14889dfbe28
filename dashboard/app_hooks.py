"""Bokeh runs this file before it opens its port, and calls the hooks in each server process."""

from typing import Any

from bokeh.application.application import ServerContext
from tornado.ioloop import IOLoop

from .runtime.cluster import shared_cluster
from .runtime.leaving import leave_quickly, server_has_stopped, stop_between_tasks
from .runtime.scheduler import shared_scheduler
from .runtime.warm_up import compiling
from .shell.routes import install_routes, token_payload
from .ui.compat import leave_collections_to_us, listen_on_loopback_by_default, remember_defaults

listen_on_loopback_by_default()
install_routes()
remember_defaults()
leave_collections_to_us()
leave_quickly()


def process_request(request: Any) -> dict[str, Any]:
    return token_payload(request)


def on_server_loaded(server_context: ServerContext) -> None:
    compiling()
    shared_cluster()
    IOLoop.current().add_callback(stop_between_tasks)


def on_server_unloaded(server_context: ServerContext) -> None:
    shared_scheduler().close()
    server_has_stopped.set()
