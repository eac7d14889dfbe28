"""The equation's functions as text, and a slider for each parameter that they use."""

from typing import Any

from ...model.choices import HEAT, MODES
from ...model.state import State
from ...ui import Form, fields
from ...ui.fields import Field
from .section import Section

LABELS = {"exact": "Exact u", "u0": "u₀", "beta": "β"}
HINT = "{}. Write it in {}x, y, z, x1…xn, the norm r, alpha and n. Enter applies it."
NUMBER_HINTS = {
    "beta": "The order in time, up to 1. Below 1 it is Caputo's derivative, with memory."
}
NEW_PARAMETER = (1.0, 0.0, 2.0)
PARTS = ("value", "low", "high")


class FormulasSection(Section):
    title = "Formulas"
    hint = "Type your own f, g and exact solution."

    def __init__(self, state: State, form: Form) -> None:
        super().__init__(state)
        self._form = form
        self.is_open, self._wants_c = True, False
        state.param.watch(lambda event: form.refuse(*event.new), "refusal")
        # Parameters declared for a formula that still has another unknown name.
        self._declared: dict[str, tuple[float, float, float]] = {}

    def shown(self) -> list[Field]:
        return [] if self.state.choices.equation == MODES else super().shown()

    def listed(self) -> list[Field]:
        choices, listed = self.state.choices, []
        for slot, (name, text) in zip(choices.slots, choices.formulas().items(), strict=True):
            if name == "c" and not (self._wants_c or text != "0"):
                continue
            latex = getattr(getattr(self.state.problem, name), "latex", "")
            latex = "" if latex == text else latex
            label, hint = (
                LABELS.get(name, name),
                HINT.format(slot.description, "t, " * (choices.equation == HEAT and name != "u0")),
            )
            listed.append(fields.text(name, label, text, hint=hint, latex=latex))
            if unknown := self._unknown_name(name):
                hint = "Give this name a slider."
                listed.append(fields.button("declare", f"Make {unknown} a parameter", hint=hint))
        if not any(field.name == "c" for field in listed):
            hint = "Add a term c u to the equation: absorption, or growth where c is negative."
            listed.append(fields.button("potential", "Add a potential c", hint=hint, style="quiet"))
        for name, number in choices.numbers.items():
            hint = NUMBER_HINTS.get(name, "A number in the equation.")
            listed.append(fields.number(name, LABELS.get(name, name), number, hint=hint))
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
        elif name == "potential":
            self._wants_c = True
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
        optional = any(slot.name == name and slot.default is None for slot in choices.slots)
        text = text.strip() or ("" if optional else "0")
        # Built with all parameters first, since only the equation knows whether t is its time.
        problem = choices.changed(**{name: text}, parameters=parameters).problem()
        functions = (getattr(problem, slot.name) for slot in choices.slots)
        used = {key for function in functions for key in getattr(function, "names", ())}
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
