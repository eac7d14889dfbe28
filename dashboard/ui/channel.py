"""The page's one line to the browser. Plots are built there, so the server holds a single model.

A message to the browser is the length of its JSON, that JSON, and then the bytes of the arrays and
files that it lists. It holds only the parts that have changed. ui/channel.js reads it.
"""

import json
from collections.abc import Callable, Mapping
from typing import Any

from bokeh.core.properties import Bytes, Nullable, String
from bokeh.document import Document
from bokeh.model import DataModel
from bokeh.models import CustomJS

from .encoding import Part


class Messages(DataModel):
    to_browser = Nullable(Bytes)
    to_server = String()


class Channel:
    """`hear` is called under the document's lock, but not always on the event loop's thread."""

    def __init__(self, doc: Document, hear: Callable[[str, Any], None]) -> None:
        self._model, self._hear = Messages(name="channel"), hear
        self._model.on_change("to_server", self._receive)
        self._sent: Mapping[str, Part] = {}
        self._files: list[tuple[str, bytes]] = []
        self._count = 0
        doc.add_root(self._model)
        # reconnect.js does that. Bokeh's own way would resume a session that the server has ended.
        doc.config.update(reconnect_session=False, notify_connection_status=False)
        for name in ("document_ready", "connection_lost"):
            code = f"dispatchEvent(new CustomEvent({name!r}, {{detail: model}}))"
            doc.js_on_event(name, CustomJS(args={"model": self._model}, code=code))

    def send_file(self, name: str, content: bytes | str) -> None:
        """The browser downloads it with the next message."""
        self._files.append((name, content.encode() if isinstance(content, str) else content))

    def send(self, parts: Mapping[str, Part], **more: Any) -> None:
        """`parts` is the whole page."""
        before, self._sent, files, self._files = self._sent, parts, self._files, []
        changed = {
            k: each for k, each in parts.items() if k not in before or before[k].text != each.text
        }
        held = {name for each in before.values() for name in each.arrays}
        arrays = {
            k: a for each in changed.values() for k, a in each.arrays.items() if k not in held
        }
        self._count += 1
        head = more | {
            "count": self._count,
            "removed": [name for name in before if name not in parts],
            "arrays": [(name, array.nbytes) for name, array in arrays.items()],
            "dropped": list(held - {name for each in parts.values() for name in each.arrays}),
            "files": [(name, len(content)) for name, content in files],
        }
        listed = ",".join(f'"{name}": {each.text}' for name, each in changed.items())
        text = f'{json.dumps(head)[:-1]}, "parts": {{{listed}}}}}'.encode()
        blocks = [*(each.tobytes() for each in arrays.values()), *(each for _, each in files)]
        self._model.to_browser = b"".join([len(text).to_bytes(4, "little"), text, *blocks])

    def _receive(self, attribute: str, old: str, new: str) -> None:
        message = json.loads(new)
        self._hear(str(message["kind"]), message.get("value"))
