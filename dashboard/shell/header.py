"""The tab strip, and the page's line to the browser: keys, theme, address bar, frames seen."""

import json
from collections.abc import Callable
from typing import Any

import param

from ..ui.component import Component
from ..ui.resources import asset


class Shell(Component):
    """`on_message(kind, value)` hears "tab", "presenting", "dark", "key" and "seen"."""

    spec = param.String(default="{}")
    frame = param.Integer(doc="The number of the newest frame, echoed once it is on screen.")

    _esm = "header.js"

    def __init__(self, on_message: Callable[[str, Any], None]) -> None:
        super().__init__(sizing_mode="stretch_both", margin=0, stylesheets=[asset("shell.css")])
        self._on_message = on_message

    def describe(
        self, *, tabs: list[tuple[str, str, str]], tab: str, query: str, presenting: bool
    ) -> None:
        spec = {"tabs": tabs, "tab": tab, "query": query, "presenting": presenting}
        self.push("spec", json.dumps(spec))

    def _handle_msg(self, data: Any) -> None:
        self._on_message(data["kind"], data["value"])
