"""A tab shows one view at a time. It is built when first opened, and computes only while open."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from ..model.state import State
from ..runtime.runs import Runs
from ..ui import Deck, fields
from ..ui.fields import Field
from .controls import Controls
from .elsewhere import Elsewhere, view_for
from .view import View


class Tab(Controls):
    """Subclasses give `slug`, `title`, `hint` and `views`."""

    slug: ClassVar[str]
    title: ClassVar[str]
    hint: ClassVar[str]
    views: ClassVar[tuple[type[View], ...]]
    # Whether its views have only a part of the page's width.
    narrow: ClassVar[bool] = False

    def __init__(self, state: State, runs: Runs, request_frame: Callable[[], None]) -> None:
        super().__init__(state, self.slug)
        self.runs, self._request_frame = runs, request_frame
        self.view: View | None = None
        self._row = self.form("row")
        self._stage = Deck(self._row, areas="a / b", rows="auto minmax(0, 1fr)")
        self.deck = self._stage

    @classmethod
    def view_named(cls, name: str | None) -> type[View]:
        """The first view stands in for one that there is not."""
        return next((view for view in cls.views if view.name == name), cls.views[0])

    @classmethod
    def enter(cls, state: State, query: Mapping[str, Any]) -> None:
        """Switch to this tab, in one change. `query` is the hand-written link that asks for it."""
        state.change(tab=cls.slug)

    @property
    def needs_building(self) -> bool:
        return not isinstance(self.view, self._view_for_equation()) or self.view.outgrown

    def chosen_view(self) -> type[View]:
        return self.view_named(self.value_of(self._view_choice()))

    def own_controls(self) -> list[Field]:
        return [self._view_choice()] if len({view.name for view in self.views}) > 1 else []

    def refresh(self) -> None:
        """Follow `self.state`. Called on opening and after every change."""
        if self.view is None or self.needs_building:
            # Dropped, not hidden: the browser would go on laying out hidden plots.
            self.runs.stop_all()
            kind = self._view_for_equation()
            self.view = kind(self.state, self.slug, self.runs, self._request_frame, self.narrow)
            cards = self.view.build()
            if self.own_controls() or self.view.controls():
                self._stage.arrange("a / b", rows="auto minmax(0, 1fr)")
            else:
                self._stage.arrange("b")
            self._stage.fill(b=cards)
        for form in (*self.forms, *self.view.forms):
            form.show()
        if isinstance(self.view, Elsewhere):
            self.view.instead_of = self._namesakes()
        self.view.refresh()

    def draw(self) -> None:
        try:
            self.runs.draw()
        finally:
            self._row.show([*self.own_controls(), *(self.view.controls() if self.view else ())])

    def press(self, name: str) -> None:
        if self.view:
            self.view.press(name)
            self._request_frame()

    def _namesakes(self) -> list[type[View]]:
        return [view for view in self.views if view.name == self.chosen_view().name]

    def _view_for_equation(self) -> type[View]:
        view = view_for(self.state.choices, self._namesakes())
        if view is None or (view.detour and self.state.choices.dim > view.detour.most_dim):
            return Elsewhere
        return view

    def _view_choice(self) -> Field:
        titles = {view.name: view.title for view in self.views}
        hint = "What to study. Only the view on show computes."
        return fields.choice("view", "View", self.views[0].name, titles, hint=hint)
