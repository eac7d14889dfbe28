"""Tabs that show one view at a time. A view is built when chosen, and ends when left."""

from typing import Any, ClassVar

import panel as pn

from ..ui import Deck, Form, fields
from ..ui.fields import Field
from .alphas import ALPHAS, read_alphas
from .base import Status, Tab
from .view import View


class Host(Tab):
    narrow: ClassVar[bool] = False

    def build(self) -> Deck:
        self.view: View | None = None
        self._forms_of_view: list[Form] = []
        self._row = self.controls()
        self._stage = pn.Column(sizing_mode="stretch_both", styles={"min-height": "0"})
        return Deck(self._row, self._stage, areas="a / b", rows="auto minmax(0, 1fr)")

    def show_view(self, kind: type[View]) -> None:
        if not isinstance(self.view, kind):
            # Dropped, not hidden: the browser would go on laying out hidden plots.
            self.runs.stop_all()
            self._forms = [form for form in self._forms if form not in self._forms_of_view]
            own = len(self._forms)
            self.view = kind(self, narrow=self.narrow)
            self._stage.objects = [self.view.build().layout]
            self._forms_of_view = self._forms[own:]
        self.show_controls()
        self.view.refresh()

    def show_controls(self) -> None:
        self._row.show([*self.own_controls(), *(self.view.controls() if self.view else ())])

    def own_controls(self) -> list[Field]:
        return []

    def press(self, name: str) -> None:
        if self.view:
            self.view.press(name)

    def check(self, name: str, value: Any) -> None:
        if name == ALPHAS.name:
            read_alphas(value)

    def status(self) -> Status:
        if self.view is None:
            return super().status()
        if not self.runs.busy:
            return Status(1.0, "Done", self.view.warnings())
        return Status(self.view.progress(), "Computing…", self.view.warnings())


class StudyTab(Host):
    views: ClassVar[tuple[type[View], ...]]

    @classmethod
    def view_named(cls, name: str | None) -> type[View]:
        """The first view stands in for one that there is not."""
        return next((view for view in cls.views if view.name == name), cls.views[0])

    def own_controls(self) -> list[Field]:
        titles = {view.name: view.title for view in self.views}
        hint = "What to study. Only the view on show computes."
        return [fields.choice("view", "View", self.views[0].name, titles, hint=hint)]

    def update(self) -> None:
        self.show_view(self.view_named(self.value_of(self.own_controls()[0])))
