"""A group of native HTML controls, which come with keyboard and screen-reader support.

Data flows one way: the browser proposes an edit, the handler accepts it or raises a ValueError, and
the form shows the fields that it is given next.
"""

import base64
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from .fields import Field

Handler = Callable[[str, Any], None]


@dataclass(frozen=True)
class Rejection:
    field: Field
    draft: Any
    error: ValueError


class Form:
    """`on_edit(name, value)` gets each edit, and each press with the value None.

    `after_edit` may show other fields once an edit is settled.
    """

    def __init__(self, on_edit: Handler, after_edit: Callable[[], None] = lambda: None) -> None:
        self._on_edit, self.show_afresh = on_edit, after_edit
        self.shown: dict[str, Field] = {}
        self.rejection: Rejection | None = None
        self._upload = bytearray()

    def show(self, fields: Iterable[Field]) -> None:
        self.shown = {field.name: field for field in fields}
        refused = self.rejection.field if self.rejection else None
        if refused and getattr(self.shown.get(refused.name), "value", ()) != refused.value:
            self.rejection = None

    def described(self) -> list[dict[str, Any]]:
        return [self._field_spec(field) for field in self.shown.values()]

    def edit(self, name: str, raw: Any = None) -> None:
        """Act as if the visitor had entered `raw` in this field, or pressed it."""
        field = self.shown.get(name)
        if field is not None:
            earlier = self.rejection
            try:
                if field.kind != "upload":
                    self._on_edit(name, field.clean(raw))
                elif file := self._take_piece(field, raw):
                    self._on_edit(name, file)
                # A refused text stays to be mended, whatever else is edited meanwhile.
                if (
                    earlier
                    and self.rejection is earlier
                    and (earlier.draft is None or earlier.field.name == name)
                ):
                    self.rejection = None
            except ValueError as error:
                draft = raw[:5000] if field.kind == "text" and isinstance(raw, str) else None
                self.rejection = Rejection(field, draft, error.with_traceback(None))
        self.show_afresh()

    def refuse(self, name: str, draft: str | None, error: ValueError) -> None:
        """Show an edit that was accepted at first, with the reason why it failed later."""
        if name in self.shown:
            self.rejection = Rejection(self.shown[name], draft, error)

    def _field_spec(self, field: Field) -> dict[str, Any]:
        described = {k: each for k, each in vars(field).items() if each not in (None, "", ())}
        described |= {"value": field.value}
        described.pop("check", None)
        if self.rejection and self.rejection.field.name == field.name:
            described["error"] = str(self.rejection.error)
            if self.rejection.draft is not None:
                described["value"] = self.rejection.draft
                described["position"] = getattr(self.rejection.error, "position", None)
        return described

    def _take_piece(self, field: Field, piece: Any) -> tuple[str, bytes] | None:
        """The file's name and content, once its last piece has come.

        Files come in pieces because Bokeh limits a message to 20 MB. The browser sends no content
        of a file that is too large.
        """
        assert field.high is not None
        content, self._upload = self._upload, bytearray()
        encoded = piece.get("base64") if isinstance(piece, dict) else None
        if isinstance(encoded, str):
            offset = piece.get("offset", 0)
            if offset not in (0, len(content)):
                raise ValueError("A part of that file was lost on the way. Choose it again.")
            content[offset:] = base64.b64decode(encoded)
        if not isinstance(encoded, str) or len(content) > field.high:
            raise ValueError(
                f"That file is too large. Choose one of up to {field.high / 1e6:.0f} MB."
            )
        if piece.get("more"):
            self._upload = content
            return None
        return str(piece.get("name"))[:200], bytes(content)
