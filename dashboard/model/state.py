"""One visitor's state. It knows nothing of Panel, and it only ever holds valid choices."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import param

import fracsolver as fs

from .choices import Affects, Choices
from .scene import Scene


class State(param.Parameterized):
    """`problem` and `scene` always belong to `choices`."""

    choices = param.ClassSelector(class_=Choices, default=Choices(), instantiate=False)
    restarts = param.Integer(doc="Goes up when all runs must begin again.")
    paused = param.Boolean()
    notice = param.String(doc="Something to tell the visitor, until the next change.")

    refusal: Any = param.Parameter(
        doc="A formula's name and text that failed once it ran, with the reason."
    )

    problem: fs.Problem
    scene: Scene

    def __init__(self) -> None:
        super().__init__()
        # The field's newest estimate, for downloads and so that a longer run can go on from it.
        self.estimate: fs.Estimate | None = None
        self._estimated: object = None
        self.taken_back = 0
        self.problem = self.choices.problem()
        self.scene = Scene.of(self.choices, self.problem.domain)

    def change(self, **changes: Any) -> None:
        """Set any fields of Choices at once. On a ValueError nothing has changed.

        Choosing an `example` also brings its domain and formulas, unless those are given too.
        """
        self.adopt(self.choices.changed(**changes))

    def choose(self, options: Mapping[str, Any]) -> None:
        """Set tabs' own controls, named "tab.control"."""
        self.change(options={**self.choices.options, **options})

    def restart(self) -> None:
        self.estimate = None
        self.param.update(restarts=self.restarts + 1, paused=False, notice="")

    @property
    def field_key(self) -> tuple[object, ...]:
        """Equal for runs of the field that differ at most in how far they go."""
        return self.problem, self.sampling_key, self.choices.window

    @property
    def sampling_key(self) -> tuple[object, ...]:
        run = self.choices
        return self.scene.key, run.resolution, run.seed, run.eps, *run.method().values()

    def keep(self, estimate: fs.Estimate) -> None:
        self.estimate, self._estimated = estimate, self.field_key

    def open_result(self, estimate: fs.Estimate) -> None:
        """Go on from a saved field, whose choices have just been adopted."""
        self.restart()
        self.keep(estimate)

    def work_done(self) -> fs.Estimate | None:
        """The estimate that the current choices can go on from, if there is one."""
        if self.estimate is None or self._estimated != self.field_key:
            return None
        before, now = self.estimate.settings, self.choices
        return self.estimate if now.paths >= before.paths and now.tol == before.tol else None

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
