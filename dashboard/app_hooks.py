"""Bokeh runs this file before it opens its port, and calls the hooks in each server process."""

import gc

from bokeh.application.application import ServerContext
from bokeh.server import server, util

# Without --address, `panel serve` would listen on every interface.
server.bind_sockets = lambda address, port: util.bind_sockets(address or "127.0.0.1", port)


def on_server_loaded(server_context: ServerContext) -> None:
    from .shell.admission import start_compiling

    start_compiling()


def on_server_unloaded(server_context: ServerContext) -> None:
    from .runtime.scheduler import shared_scheduler

    shared_scheduler().close()
    gc.freeze()  # or Python would spend a second taking the pages apart before it exits
