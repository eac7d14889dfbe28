"""Addresses for the browser's history, which is what Undo, Redo, Back and Forward go through.

Choices too large for a link get the address `#kept=<key>&s=<all but the large ones>`. The
browser stores the outline and the tables under that key, and appends them as
`&stored=<data>` when it sends the address.
"""

import json
import secrets
from typing import Any

import fracsolver as fs
from fracsolver._files.problems.table_data import table_to_dict

from . import checks, limits, link
from .choices import Choices
from .state import State

MOST_KEPT = 30
GONE = (
    "This problem is too large for a link, and this browser has not stored it. "
    "Open its problem file under Files."
)


# The choices "outline" and "tables".
Large = dict[str, Any]


class History:
    def __init__(self, state: State, prepare: link.Prepare = lambda state, query: None) -> None:
        self._state, self._prepare = state, prepare
        # The newest of this visit, by their keys.
        self._kept: dict[str, Large] = {}
        # Those that the browser has yet to be sent.
        self.unstored: dict[str, Large] = {}

    def address(self) -> str:
        choices = self._state.choices
        try:
            return link.address_for(choices)
        except link.LinkTooLong:
            large = {"outline": choices.outline, "tables": choices.tables}
            key = self._key_of(large) if any(large.values()) else ""
            return f"#kept={key}&s={link.VERSION}.{link.pack(link.data_of(choices))}"

    def is_slow(self, address: str) -> bool:
        return "&stored=" in address or link.may_be_slow(address)

    def read(self, address: str) -> tuple[Choices, str]:
        """The choices and a notice. It does not change the state, so any thread may call it."""
        query = link.query_of(address)
        if not (key := query.get("kept")):
            return link.read(address, self._prepare)
        large = self._kept.get(key)
        if "s" not in query or (large is None and "stored" not in query):
            return self._state.choices, GONE
        if large is None:
            data = link.unpack(query["stored"], limits.MAX_DOMAIN_BYTES)
            tables = {name: checks.values(each) for name, each in data["tables"].items()}
            large = {
                "outline": data["outline"] and link.domain_from(data["outline"]),
                "tables": tables,
            }
            self._kept = {**self._kept, key: large}
        return link.read(address.partition("&stored=")[0], self._prepare, large)

    def adopt(self, choices: Choices, notice: str, *, going_back: bool) -> None:
        """Going back or forth does not end or begin a presentation."""
        state = self._state
        state.adopt(choices.changed(presenting=state.choices.presenting) if going_back else choices)
        state.notice = notice

    def _key_of(self, large: Large) -> str:
        key = next((key for key, known in self._kept.items() if known == large), None)
        if key is None:
            key = secrets.token_hex(8)
            self.unstored[key] = large
        others = [item for item in self._kept.items() if item[0] != key]
        self._kept = dict([*others[1 - MOST_KEPT :], (key, large)])
        return key


def is_a_link(address: str) -> bool:
    return not address.startswith("#kept=")


def packed_for_storage(large: Large) -> str:
    """Raises a ValueError if they are too large even for that."""
    outline = large["outline"] and fs.problem_to_dict(fs.Problem(large["outline"], 1.0))["domain"]
    tables = {name: table_to_dict(each) for name, each in large["tables"].items()}
    data = {"outline": outline, "tables": tables}
    packed = link.pack(data)
    if len(packed) > limits.MAX_STORED_BYTES or len(json.dumps(data)) > limits.MAX_DOMAIN_BYTES:
        raise ValueError("It is too large.")
    return packed
