"""The equation's functions as text, and a slider for each parameter that they use."""

import functools
from typing import Any

import fracsolver as fs
from fracsolver._equations import Slot, stated_functions
from fracsolver._files.tables.measurements import table_from

from ...model import limits
from ...model.choices import HEAT, MODES
from ...model.state import State
from ...runtime.runs import Runs
from ...ui import Form, fields
from ...ui.fields import Field
from .background_tasks import run_in_background
from .section import Section

LABELS = {
    "exact": "Exact u",
    "u0": "u₀",
    "beta": "β",
    "drift": "v",
    "diffusivity": "D",
    "at_infinity": "u at infinity",
}
HINT = "{}. Write it in {}x, y, z, x1…xn, the norm r, alpha and n. Enter applies it."
NUMBER_HINTS = {
    "beta": "The order in time, up to 1. Below 1 it is Caputo's derivative, with memory.",
    "diffusivity": "The diffusivity, or noise strength: the factor of the fractional Laplacian.",
    "at_infinity": "The score of a walker that never returns.",
}
# Terms that stay behind a button until they are wanted, with its name, label and hint.
EXTRAS = {
    "c": ("potential", "Add a potential c", "Add c u: absorption, or growth where c is negative."),
    "drift": ("add-drift", "Add a drift", "Push the walkers with a velocity v, such as -y, x."),
}
TABLE_HINT = "Upload a table (CSV, NPY, NPZ) or a picture, which is laid over the domain's box."
TABLE_ENDINGS = ".csv,.tsv,.txt,.npy,.npz,.gz,.png,.jpg,.jpeg,.gif,.bmp,.tif,.tiff,.webp,.pgm"
ONLY_G = "Outside an obstacle, the steady equation has no f, c or drift. Yours are kept for later."
NEW_PARAMETER = (1.0, 0.0, 2.0)
PARTS = ("value", "low", "high")


class FormulasSection(Section):
    title = "Formulas"
    hint = "Type your own f, g and exact solution."

    def __init__(self, state: State, tasks: Runs, form: Form) -> None:
        super().__init__(state)
        self._tasks, self._form = tasks, form
        self.is_open, self._wanted = True, set[str]()
        state.param.watch(lambda event: form.refuse(*event.new), "refusal")
        # Parameters declared for a formula that still has another unknown name.
        self._declared: dict[str, tuple[float, float, float]] = {}
        # The choices hold a table only while a formula names it.
        self._tables: dict[str, fs.Table] = {}

    def listed(self) -> list[Field]:
        choices, listed = self.state.choices, []
        texts, numbers = choices.formulas(), dict(choices.numbers)
        slots = [slot for slot in choices.slots if slot.name not in choices.unused]
        if choices.equation != MODES and choices.unused & choices.terms.keys():
            listed.append(fields.note("only-g", ONLY_G, style="hint"))
        hidden = [
            slot.name
            for slot in slots
            if slot.name in EXTRAS.keys() - self._wanted and texts[slot.name] in ("", "0")
        ]
        for slot in (slot for slot in slots if slot.name not in hidden):
            listed += self._formula_fields(slot, texts[slot.name])
        for name, label, hint in (EXTRAS[each] for each in hidden):
            listed.append(fields.button(name, label, hint=hint, style="quiet half"))
        if "drift" in (*hidden, *choices.unused) and numbers["diffusivity"] == 1:
            del numbers["diffusivity"]
        if not choices.outside:
            numbers.pop("at_infinity", None)
        for name, number in numbers.items() if choices.equation != MODES else ():
            hint = NUMBER_HINTS.get(name, "A number in the equation.")
            listed.append(fields.number(name, LABELS.get(name, name), number, hint=hint))
        idle = choices.names_in_use() - _names_of(self.state.problem)
        for name, (value, low, high) in choices.parameters.items():
            if name in idle:
                continue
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
        elif wanted := [key for key, (button, *_) in EXTRAS.items() if button == name]:
            self._wanted.update(wanted)
        elif name.startswith("table:"):
            self._upload(name.removeprefix("table:"), *value)
        elif name == "declare":
            self._declare()
        else:
            part, parameter = name.split(":")
            self._set_parameter(part, parameter, value)

    def _formula_fields(self, slot: Slot, text: str) -> list[Field]:
        name, takes_table = slot.name, slot.feeds_walks and not slot.vector
        latex = getattr(getattr(self.state.problem, name), "latex", "")
        has_time = self.state.choices.equation == HEAT and name not in ("u0", "drift")
        about = slot.description + ", with commas between its components" * slot.vector
        more = {"latex": "" if latex == text else latex, "style": "formula" * takes_table}
        hint, label = HINT.format(about, "t, " * has_time), LABELS.get(name, name)
        listed = [fields.text(name, label, text, hint=hint, **more)]
        if takes_table:
            limit: dict[str, Any] = {"most_bytes": limits.MAX_DOMAIN_BYTES, "style": "beside"}
            title = f"Upload {label}"
            listed.append(
                fields.upload(f"table:{name}", title, TABLE_ENDINGS, hint=TABLE_HINT, **limit)
            )
        if unknown := self._unknown_name(name):
            hint = "Give this name a slider."
            listed.append(fields.button("declare", f"Make {unknown} a parameter", hint=hint))
        return listed

    def _upload(self, name: str, file_name: str, content: bytes) -> None:
        """The formula becomes the table's name, and can then be edited."""
        # Outside an obstacle, g counts only on the obstacle.
        domain = self.state.choices.body() if name == "g" else self.state.problem.domain

        def adopt(table: fs.Table) -> None:
            key = f"{name}_table{'_t' * (self.state.choices.equation == HEAT)}"
            self.state.change(tables={**self.state.choices.tables, key: table}, **{name: key})

        read = functools.partial(table_from, content, (domain.lower, domain.upper))
        run_in_background(self.state, self._tasks, f"{file_name} cannot be used", read, adopt)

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
        self._tables |= choices.tables
        new = choices.changed(**{name: text}, parameters=parameters, tables=self._tables)
        used = _names_of(new.problem()) | new.names_in_use()
        kept = {key: numbers for key, numbers in parameters.items() if key in used}
        self.state.change(**{name: text}, parameters=kept, tables=new.tables)
        self._declared = {}

    def _set_parameter(self, part: str, name: str, number: float) -> None:
        parameters = self.state.choices.parameters
        value, low, high = (
            number if key == part else old for key, old in zip(PARTS, parameters[name], strict=True)
        )
        if low >= high:
            raise ValueError(f"The range of {name} must go from a lower to a higher number.")
        self.state.change(parameters={**parameters, name: (min(max(value, low), high), low, high)})


def _names_of(problem: Any) -> set[str]:
    return {name for function in stated_functions(problem).values() for name in function.names}
