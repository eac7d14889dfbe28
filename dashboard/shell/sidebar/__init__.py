"""The controls beside the plots: a form that is drawn afresh from the choices after each change."""

from collections.abc import Callable
from typing import Any

from ...model.state import State
from ...runtime.runs import Runs
from ...ui import Form
from .domain import DomainSection
from .files import FilesSection
from .formulas import FormulasSection
from .run import AdvancedSection, ProblemSection, RunSection, SliceSection
from .section import Section


class Sidebar:
    def __init__(self, state: State, errands: Runs, edit_polygon: Callable[..., None]) -> None:
        self.form = Form((), self._edit, style="stack", after_edit=self.show)
        self._sections: list[Section] = [
            ProblemSection(state),
            SliceSection(state),
            RunSection(state),
            FormulasSection(state, self.form),
            DomainSection(state, errands, self.form, edit_polygon),
            FilesSection(state, errands, self.form),
            AdvancedSection(state),
        ]
        self._owners: dict[str, Section] = {}

    def show(self) -> None:
        listed = [(field, section) for section in self._sections for field in section.shown()]
        self._owners = {field.name: section for field, section in listed}
        self.form.show(field for field, _ in listed)

    def _edit(self, name: str, value: Any) -> None:
        section = self._owners[name]
        if name == section.title:
            section.is_open = value
        else:
            section.edit(name, value)
