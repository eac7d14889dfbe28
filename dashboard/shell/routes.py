"""Requests that come before the page: a trailing slash, the login, and the session's token.

Redirects are relative, so they hold behind a proxy that strips a prefix. No header gets long:
by default nginx refuses a request's above 8 kB, and a response's above 4 kB.
"""

import posixpath
from typing import Any
from urllib.parse import urlencode

import panel as pn
from bokeh.server.urls import per_app_patterns
from panel.auth import BasicLoginHandler
from panel.io.server import DocHandler

from .. import compat
from ..model.link import MAX_QUERY
from .templates import template


class PageHandler(DocHandler):
    def get(self, *arguments: Any, **keywords: Any) -> Any:
        path, query = self.request.path, self.request.query
        self.set_header("Cache-Control", "no-store")  # each page holds the token of one session
        # The page's own addresses are relative, and would miss after a slash.
        has_slash = path.endswith("/") and self.application_context.url != "/"
        if len(query) > MAX_QUERY and (has_slash or not self.current_user):
            # Too long for a redirect, so the browser moves it behind a "#".
            self.write(template("forward.html").render())
        elif has_slash:
            self.redirect(f"../{posixpath.basename(path[:-1])}" + f"?{query}" * bool(query))
        else:
            return super().get(*arguments, **keywords)


class LoginHandler(BasicLoginHandler):
    def redirect(self, url: str, permanent: bool = False, status: int | None = None) -> None:
        path, _, query = url.partition("?")
        here = self.request.path
        if path in ("", here):
            # A wrong password must not lose the link.
            onward = {"error": "Wrong name or password.", "next": self.get_cookie("next_url", "/")}
            path, query = here, urlencode(onward)
        else:
            for prefix in (pn.state.base_url, self.request.headers.get("X-Forwarded-Prefix", "")):
                if path.startswith(prefix.rstrip("/") + "/"):
                    path = path.removeprefix(prefix.rstrip("/"))
        relative = posixpath.relpath(posixpath.join("/", path), posixpath.dirname(here))
        relative = f"./{relative}" + "/" * path.endswith("/") + f"?{query}" * bool(query)
        super().redirect(relative, permanent, status)


def install_routes() -> None:
    """Call before the server is made."""
    for place, (pattern, handler, *options) in enumerate(per_app_patterns):
        if handler is DocHandler:
            per_app_patterns[place] = (pattern, PageHandler, *options)
    compat.replace_login(LoginHandler, template("login.html"), template("logout.html"))


def token_payload(request: Any) -> dict[str, Any]:
    """What Bokeh puts in the token, which the browser sends back in one header."""
    # Only those of the login: other sites on the same host may have set large ones.
    ours = ("user", "is_guest", "id_token")
    cookies = {name: request.cookies[name].value for name in ours if name in request.cookies}
    return {"arguments": {}, "headers": {}, "cookies": cookies}
