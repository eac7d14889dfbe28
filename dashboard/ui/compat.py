"""Every use of Bokeh's and Panel's internals.

Each one checks for what it expects, and otherwise leaves the work to their public interfaces.
"""

import asyncio
import contextlib
import logging
import sys
from collections.abc import Awaitable
from typing import Any

import jinja2
import panel.auth
import panel.io.document
from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.document import Document
from bokeh.document.events import DocumentPatchedEvent
from bokeh.server import server

LOOPBACK = "127.0.0.1"


def send_held_changes(doc: Document) -> Awaitable[Any]:
    """End `doc.hold()`. Await the result before giving up the document's lock.

    Bokeh would send a message for each change. That doubles the cost of a frame, and the browser
    might paint half of one.
    """
    sending = []
    try:
        held = doc.callbacks._held_events
        patches = [event for event in held if isinstance(event, DocumentPatchedEvent)]
        routes = [
            # From Bokeh 3.10 on, a connection sends messages itself.
            (each.protocol.create, getattr(each, "send_message", None) or each._socket.send_message)
            for each in doc.session_context.session._subscribed_connections
        ]
    except AttributeError:
        routes = []
    if routes and patches:
        held[:] = [event for event in held if not isinstance(event, DocumentPatchedEvent)]
        message = routes[0][0]("PATCH-DOC", patches)
        sending = [send(message) for _, send in routes]
    doc.unhold()
    return asyncio.gather(*sending)


def remember_defaults() -> None:
    """Bokeh works out and checks a property's default anew each time that it is read.

    That is nearly half the cost of building a page. A default that is not made for each model, and
    that no theme sets, depends only on the model's class.
    """
    names = ("has_unstable_default", "_get_default")
    if not all(hasattr(PropertyDescriptor, name) for name in names):
        return
    has_unstable_default, get_default = (getattr(PropertyDescriptor, name) for name in names)
    unstable: dict[Any, bool] = {}
    defaults: dict[Any, Any] = {}

    def is_unstable(descriptor: Any, model: Any) -> bool:
        key = descriptor, type(model)
        if key not in unstable:
            unstable[key] = has_unstable_default(descriptor, model)
        return unstable[key]

    def default(descriptor: Any, model: Any) -> Any:
        key, is_themed = (descriptor, type(model)), descriptor.name in (model.themed_values() or ())
        if key in defaults and not is_themed:
            return defaults[key]
        value = get_default(descriptor, model)
        if not (is_themed or descriptor.has_unstable_default(model)):
            defaults[key] = value
        return value

    PropertyDescriptor.has_unstable_default, PropertyDescriptor._get_default = is_unstable, default
    # Bokeh finds out that a model has no theme yet through an exception, which costs a fifth more.
    if "__themed_values__" in HasProps.themed_values.__code__.co_consts:
        HasProps.themed_values = lambda model: model.__dict__.get("__themed_values__")


def leave_collections_to_us() -> None:
    """Panel collects all garbage whenever a visitor leaves. `runtime/memory.py` waits for more."""
    if hasattr(panel.io.document, "_garbage_collect"):
        # It does nothing. Panel refuses to schedule a function that the app itself defines.
        panel.io.document._garbage_collect = contextlib.nullcontext


def listen_on_loopback_by_default() -> None:
    """Without --address, `panel serve` would listen on every interface."""
    bind = getattr(server, "bind_sockets", None)
    if bind is not None and not any(flag.startswith("--server") for flag in sys.argv):
        server.bind_sockets = lambda address, port: bind(address or LOOPBACK, port)
    elif not any(flag.startswith(("--address", "--unix-socket")) for flag in sys.argv):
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
