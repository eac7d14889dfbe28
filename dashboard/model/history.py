"""Addresses for the browser's history, which is what Undo, Redo, Back and Forward go through."""

import secrets

from . import link
from .choices import Choices
from .state import State

MOST_KEPT = 100
_KEPT = "#kept="


class History:
    """Choices too large for a link are kept here, under an address that lasts for this visit."""

    def __init__(self, state: State, prepare: link.Prepare = lambda state, query: None) -> None:
        self._state, self._prepare = state, prepare
        self._kept: dict[str, Choices] = {}

    def address(self) -> str:
        choices = self._state.choices
        try:
            return link.address_for(choices)
        except link.LinkTooLong:
            known = (address for address, kept in self._kept.items() if kept == choices)
            address = next(known, _KEPT + secrets.token_hex(4))
        self._kept[address] = choices
        if len(self._kept) > MOST_KEPT:
            del self._kept[next(iter(self._kept))]
        return address

    def read(self, address: str) -> tuple[Choices, str]:
        """The choices and a notice. It changes nothing, so any thread may call it."""
        if _KEPT not in address:
            return link.read(address, self._prepare)
        if kept := self._kept.get(address[address.index(_KEPT) :]):
            return kept, ""
        return self._state.choices, "That problem was too large for a link, and is gone."

    def adopt(self, choices: Choices, notice: str, *, going_back: bool) -> None:
        """Going back or forth does not end or begin a presentation."""
        state = self._state
        state.adopt(choices.changed(presenting=state.choices.presenting) if going_back else choices)
        state.notice = notice


def is_a_link(address: str) -> bool:
    return not address.startswith(_KEPT)
