"""The base of every tab. A tab is built when first opened, and computes only while visible."""

import contextlib
import dataclasses
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

from ..model.state import State
from ..runtime.cost import check_cost
from ..runtime.runs import Runs
from ..runtime.scheduler import Job
from ..ui import Card, Form
from ..ui.fields import Field
from ..ui.form import Handler

Result = TypeVar("Result")


@dataclass(frozen=True)
class Status:
    """The progress bar and its text, with the sentences to show as warnings."""

    fraction: float | None
    text: str
    warnings: tuple[str, ...] = ()


class Tab:
    """Subclasses give `slug`, `title`, `hint`, `build` and `update`."""

    slug: ClassVar[str]
    title: ClassVar[str]
    hint: ClassVar[str]

    def __init__(self, state: State, runs: Runs, request_frame: Callable[[], None]) -> None:
        self.state = state
        self.runs = runs
        self.request_frame = request_frame
        self._forms: list[Form] = []
        self._controls: dict[str, Field] = {}

    def build(self) -> Any:
        """The tab's Panel object, usually a Deck of cards. Called once."""
        raise NotImplementedError

    def update(self) -> None:
        """Bring the runs in line with `self.state`. Called on opening and after every change."""
        raise NotImplementedError

    def press(self, name: str) -> None:
        """One of the tab's buttons was pressed."""

    def status(self) -> Status:
        return Status(None, "Computing…") if self.runs.busy else Status(1.0, "Done")

    def refresh(self) -> None:
        for form in self._forms:
            form.show()
        self.update()

    def run(
        self,
        name: str,
        work: Callable[[], Iterator[Result | None]],
        draw: Callable[[Result], None],
        *,
        key: Any = None,
        when: Callable[[], bool] = lambda: True,
        awaited: bool = True,
        on_error: Callable[[Exception], None] | None = None,
    ) -> bool:
        """Replace the run of this name, unless its `key` is equal. Returns whether it started.

        `work()` makes a generator that worker threads advance, so it must not touch the page or
        read `self.state`. `draw` gets its newest result in the next frame. An error is shown.
        `when` can hold its turns back; the first result of an `awaited` run gets a frame at once.
        """
        problem = self.state.problem

        def affordable_work() -> Iterator[Result | None]:
            check_cost(problem)
            return work()

        return self.runs.start(name, Job(affordable_work, when, awaited), draw, key, on_error)

    def animate(self, name: str, step: Callable[[], bool]) -> None:
        """Call `step` in every frame, about twelve a second, for as long as it returns True."""
        self.runs.animations[name] = step
        self.request_frame()

    def card(self, title: str, hint: str, body: Any, *controls: Field) -> Card:
        """A card around a Chart or a Panel object, with its controls under the title."""
        return Card(
            title,
            hint,
            body,
            controls,
            lambda on_press: self._form(on_press, "card"),
            self.press,
        )

    def controls(self, *controls: Field, layout: str = "row") -> Form:
        """Controls outside any card."""
        form = self._form(lambda name, value: self.press(name), layout)
        form.show(controls)
        return form

    def option(self, name: str) -> Any:
        """The value of one of the tab's controls. It lives in the setting, and so in the link."""
        return self.value_of(self._controls[name])

    def value_of(self, control: Field) -> Any:
        """As `option`, for a control that may not be on show."""
        with contextlib.suppress(KeyError, ValueError):
            return control.clean(self.state.choices.options[f"{self.slug}.{control.name}"])
        return control.value

    def choose(self, **options: Any) -> None:
        self.state.choose({f"{self.slug}.{name}": value for name, value in options.items()})

    def check(self, name: str, value: Any) -> None:
        """Raise a ValueError to refuse an edit of a control. The message appears beneath it."""

    def _form(self, on_press: Handler, layout: str) -> Form:
        def on_edit(name: str, value: Any) -> None:
            if form.shown[name].holds_a_value:
                self.check(name, value)
                self.choose(**{name: value})
            else:
                on_press(name, value)

        form = Form((), on_edit, layout=layout, fill=self._fill)
        self._forms.append(form)
        return form

    def _fill(self, control: Field) -> Field:
        if not control.holds_a_value:
            return control
        self._controls[control.name] = control
        return dataclasses.replace(control, value=self.value_of(control))
