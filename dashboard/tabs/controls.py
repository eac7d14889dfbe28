"""Controls whose values live in the visitor's choices, and so in the link, as "tab.control"."""

import contextlib
import dataclasses
from typing import Any

from ..model.state import State
from ..ui import Form
from ..ui.fields import Field
from ..ui.form import Handler


class Controls:
    """What tabs and views have in common."""

    def __init__(self, state: State, slug: str) -> None:
        self.state, self._prefix = state, slug
        self.forms: list[Form] = []

    def press(self, name: str) -> None:
        """A button was pressed, or an option of a menu chosen."""

    def value_of(self, control: Field) -> Any:
        with contextlib.suppress(KeyError, ValueError):
            return control.clean(self.state.choices.options[f"{self._prefix}.{control.name}"])
        return control.value

    def choose(self, **options: Any) -> None:
        self.state.choose({f"{self._prefix}.{name}": value for name, value in options.items()})

    def form(self, style: str, on_press: Handler | None = None) -> Form:
        def on_edit(name: str, value: Any) -> None:
            control = form.shown[name]
            if control.check:
                control.check(value)
            if control.holds_a_value:
                self.choose(**{name: value})
            elif on_press:
                on_press(name, value)
            else:
                self.press(value if control.kind == "menu" else name)

        form = Form((), on_edit, style=style, fill=self._fill)
        self.forms.append(form)
        return form

    def _fill(self, control: Field) -> Field:
        if not control.holds_a_value:
            return control
        return dataclasses.replace(control, value=self.value_of(control))
