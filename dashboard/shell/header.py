"""The tab strip, and the page's line to the browser: link, keys, theme and frames seen."""

from collections.abc import Callable
from typing import Any

from ..ui.component import Component


class Header(Component):
    """`on_message(kind, value)` hears "link", "history", "tab",
    "presenting", "dark", "key" and "seen"."""

    scripts, stylesheet = ("history.js", "header.js"), "header.css"

    def __init__(self, on_message: Callable[[str, Any], None]) -> None:
        super().__init__("stretch_both")
        self._on_message = on_message

    def hear(self, message: Any) -> None:
        self._on_message(message["kind"], message["value"])
