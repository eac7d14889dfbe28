"""The equation's functions as text, and a slider for each parameter that they use."""

from typing import Any

import fracsolver as fs

from ...model.state import State
from ...ui import Form, fields
from ...ui.fields import Field
from .section import Section

LABELS = {"exact": "Exact u"}
HINT = "{}. Write it in x, y, z, x1…xn, the norm r, alpha and n. Enter applies it."
NEW_PARAMETER = (1.0, 0.0, 2.0)
PARTS = ("value", "low", "high")


class FormulasSection(Section):
    title = "Formulas"
    hint = "Type your own f, g and exact solution."

    def __init__(self, state: State, form: Form) -> None:
        super().__init__(state)
        self._form = form
        self.is_open = True
        state.param.watch(lambda event: form.refuse(*event.new), "refusal")
        # Parameters declared for a formula that still has another unknown name.
        self._declared: dict[str, tuple[float, float, float]] = {}

    def listed(self) -> list[Field]:
        choices, listed = self.state.choices, []
        for slot, (name, text) in zip(choices.slots, choices.formulas().items(), strict=True):
            latex = getattr(getattr(self.state.problem, name), "latex", "")
            latex = "" if latex == text else latex
            label, hint = LABELS.get(name, name), HINT.format(slot.description)
            listed.append(fields.text(name, label, text, hint=hint, latex=latex))
            if unknown := self._unknown_name(name):
                hint = "Give this name a slider."
                listed.append(fields.button("declare", f"Make {unknown} a parameter", hint=hint))
        for name, number in choices.numbers.items():
            listed.append(fields.number(name, name, number, hint="A number in the equation."))
        for name, (value, low, high) in choices.parameters.items():
            listed += [
                fields.slider(f"value:{name}", name, value, low, high, hint="Your parameter."),
                fields.number(
                    f"low:{name}", f"{name} from", low, hint="Its least value.", style="half"
                ),
                fields.number(
                    f"high:{name}", f"{name} to", high, hint="Its greatest value.", style="half"
                ),
            ]
        return listed

    def edit(self, name: str, value: Any) -> None:
        if name in self.state.choices.formulas():
            self._set_formula(name, value)
        elif name in self.state.choices.numbers:
            super().edit(name, value)
        elif name == "declare":
            self._declare()
        else:
            part, parameter = name.split(":")
            self._set_parameter(part, parameter, value)

    def _unknown_name(self, name: str) -> str | None:
        rejection = self._form.rejection
        if rejection is None or rejection.field.name != name:
            return None
        return getattr(rejection.error, "unknown_name", None)

    def _declare(self) -> None:
        rejection = self._form.rejection
        if rejection and (unknown := self._unknown_name(rejection.field.name)):
            self._declared[unknown] = NEW_PARAMETER
            self._form.edit(rejection.field.name, rejection.draft)

    def _set_formula(self, name: str, text: str) -> None:
        choices = self.state.choices
        parameters = {**self._declared, **choices.parameters}
        values = {key: numbers[0] for key, numbers in parameters.items()}
        optional = any(slot.name == name and slot.default is None for slot in choices.slots)
        text = text.strip() or ("" if optional else "0")
        used: set[str] = set()
        for formula in (choices.formulas() | {name: text}).values():
            if formula:
                used |= fs.Formula(
                    formula, dim=choices.dim, alpha=choices.alpha, parameters=values
                ).names
        kept = {key: numbers for key, numbers in parameters.items() if key in used}
        self.state.change(**{name: text}, parameters=kept)
        self._declared = {}

    def _set_parameter(self, part: str, name: str, number: float) -> None:
        parameters = self.state.choices.parameters
        value, low, high = (
            number if key == part else old for key, old in zip(PARTS, parameters[name], strict=True)
        )
        if low >= high:
            raise ValueError(f"The range of {name} must go from a lower to a higher number.")
        self.state.change(parameters={**parameters, name: (min(max(value, low), high), low, high)})
