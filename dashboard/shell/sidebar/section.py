"""A part of the sidebar: its fields, and what editing them does."""

from typing import Any, ClassVar

from ...model.state import State
from ...ui import fields
from ...ui.fields import Field


class Section:
    """One with a `hint` folds away. Unless it says otherwise, a field is named as in Choices."""

    title: ClassVar[str]
    hint: ClassVar[str] = ""

    def __init__(self, state: State) -> None:
        self.state = state
        self.is_open = False

    def listed(self) -> list[Field]:
        raise NotImplementedError

    def edit(self, name: str, value: Any) -> None:
        self.state.change(**{name: value})

    def shown(self) -> list[Field]:
        if self.hint:
            fold = fields.fold(self.title, self.title, self.is_open, hint=self.hint)
            return [fold, *self.listed()] if self.is_open else [fold]
        listed = self.listed()
        return [fields.note(self.title, self.title, style="heading"), *listed] if listed else []
