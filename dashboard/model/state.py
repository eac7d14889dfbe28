"""One visitor's state. It knows nothing of Panel, and it only ever holds valid choices."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import param

import fracsolver as fs

from .choices import Affects, Choices
from .scene import Scene, in_dimension

_MOVE_THE_START = {"sizes", "outline", "dim", "axes"}
_USUAL = Choices()


class State(param.Parameterized):
    """`problem` and `scene` always belong to `choices`."""

    choices = param.ClassSelector(class_=Choices, default=Choices(), instantiate=False)
    restarts = param.Integer(doc="Goes up when all runs must begin again.")
    paused = param.Boolean()
    notice = param.String(doc="Something to tell the visitor, until the next change.")

    refusal: Any = param.Parameter(
        doc="A formula's name and text that failed once it ran, with the reason."
    )

    transient: Any = param.Dict({}, doc="What no link holds, such as a pinned result.")

    problem: fs.Problem
    scene: Scene

    def __init__(self) -> None:
        super().__init__()
        # The newest field or modes, for downloads and so that a longer run can go on from it.
        self.estimate: Any = None
        self.is_resumed = False
        self._estimated: object = None
        self.taken_back = 0
        self.problem = self.choices.problem()
        self.scene = Scene.of(self.choices, self.problem.domain)

    def change(self, **changes: Any) -> None:
        """Set any fields of Choices at once. On a ValueError nothing has changed.

        Choosing an `example` also brings its domain and formulas, unless those are given too.
        """
        if changes.keys() == {"equation"}:
            self._change_equation(changes["equation"])
        elif changes.keys() & _MOVE_THE_START and not changes.keys() & {
            "example",
            "shape",
            "start",
        }:
            self.change_keeping_start(**changes)
        else:
            self.adopt(self.choices.changed(**changes))

    def change_keeping_start(self, **changes: Any) -> None:
        """As `change`. A start point or offset that was chosen stays if it is still inside."""
        old, new = self.choices, self.choices.changed(**changes)
        new.check_together()
        domain, point = new.domain(), in_dimension(self.scene.start, new.dim)
        if "offset" in changes and new.dim > 2:
            point = point[list(new.axes)]
        tries: list[dict[str, Any]] = [] if old.start is None else [{"start": point.tolist()}]
        if "offset" not in changes and (old.dim, old.axes) == (new.dim, new.axes):
            tries += [] if old.offset is None else [{"offset": old.offset}]
        kept = (new.changed(**each) for each in tries)
        self.adopt(next((k for k in kept if domain.contains(Scene.of(k, domain).start)), new))
        if old.start is not None and self.choices.start is None:
            self.notice = "The start point would lie outside the domain, so it has moved."

    def _change_equation(self, equation: str) -> None:
        try:
            self.adopt(self.choices.changed(equation=equation))
        except ValueError as error:
            # Its formulas may name a coordinate that the domain no longer has.
            self.adopt(self.choices.changed(equation=equation).with_usual_formulas())
            self.notice = f"This equation's formulas no longer fit, so they were reset. {error}"

    def choose(self, options: Mapping[str, Any]) -> None:
        """Set tabs' own controls, named "tab.control"."""
        self.change(options={**self.choices.options, **options})

    def remember(self, **values: Any) -> None:
        self.transient = {**self.transient, **values}

    def restart(self) -> None:
        self.estimate = None
        self.param.update(restarts=self.restarts + 1, paused=False, notice="")

    def keep(self, estimate: Any, choices: Choices, *, is_resumed: bool = False) -> None:
        self.estimate, self._estimated, self.is_resumed = estimate, _run_of(choices), is_resumed

    def open_result(self, estimate: fs.Estimate) -> None:
        """Go on from a saved field, whose choices have just been adopted."""
        self.restart()
        self.keep(estimate, self.choices)

    def current_estimate(self) -> Any:
        """That of the current choices, but for how far its run goes. None if there is none."""
        return self.estimate if self._estimated == _run_of(self.choices) else None

    def work_done(self) -> fs.Estimate | None:
        """The estimate that the current choices can go on from, if there is one."""
        if not isinstance(estimate := self.current_estimate(), fs.Estimate):
            return None
        before, now = estimate.settings, self.choices
        return estimate if now.paths >= before.paths and now.tol == before.tol else None

    def take_back(self, good: Choices, error: ValueError) -> None:
        """Return to choices that worked, because the current ones failed once they ran."""
        failed = self.choices
        self.taken_back += 1
        self.adopt(dataclasses.replace(good, tab=failed.tab, presenting=failed.presenting))
        self.notice = f"That change was taken back. {error}"
        for name, text in failed.formulas().items():
            if failed.example == good.example and failed.terms.get(name) != good.terms.get(name):
                self.refusal = (name, text, error)

    def adopt(self, choices: Choices) -> None:
        choices.check_together()
        affected = choices.affected_by(self.choices)
        problem = choices.problem() if Affects.PROBLEM in affected else self.problem
        if Affects.SCENE in affected:
            self.scene = Scene.of(choices, problem.domain)
        self.problem = problem
        if affected & (Affects.PROBLEM | Affects.RUN):
            self.param.update(choices=choices, paused=False, notice="")
        else:
            self.param.update(choices=choices, notice="")


def _run_of(choices: Choices) -> Choices:
    """Without what only decides how far the field's run goes, or how it is shown."""
    shown = ("paths", "tol", "start", "tab", "options", "presenting", "measured", "set_aside")
    return dataclasses.replace(choices, **{name: getattr(_USUAL, name) for name in shown})
