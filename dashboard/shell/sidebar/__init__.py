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
    def __init__(self, state: State, tasks: Runs, send_file: Callable[..., None]) -> None:
        self.form = Form(self._edit, after_edit=self.show)
        self._sections: list[Section] = [
            ProblemSection(state),
            SliceSection(state),
            RunSection(state),
            FormulasSection(state, tasks, self.form),
            DomainSection(state, tasks, self.form),
            FilesSection(state, tasks, send_file),
            AdvancedSection(state),
        ]
        self._owners: dict[str, Section] = {}

    def show(self) -> None:
        listed = [(field, section) for section in self._sections for field in section.shown()]
        self._owners = {field.name: section for field, section in listed}
        self.form.show(field for field, _ in listed)

    def replay(self, edits: list[dict[str, Any]]) -> None:
        """Make the edits that a lost connection left unanswered."""
        for edit in edits:
            for section in self._sections:
                section.is_open |= any(field.name == edit["name"] for field in section.listed())
            self.show()
            self.form.edit(edit["name"], edit.get("value"))

    def _edit(self, name: str, value: Any) -> None:
        section = self._owners[name]
        if name == section.title:
            section.is_open = value
        else:
            section.edit(name, value)
