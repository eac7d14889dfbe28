"""One visitor's state. It knows nothing of Panel, and it only ever holds a valid setting."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import param

import fracsolver as fs

from .choices import VIEW_FIELDS, Choices
from .limits import check_together, checked
from .scene import Scene

_PROBLEM_FIELDS = ("example", "alpha", "dim", "shape", "sizes", "outline", "f", "g", "exact")


class State(param.Parameterized):
    """`problem` and `scene` always belong to `setting`."""

    choices = param.ClassSelector(class_=Choices, default=Choices(), instantiate=False)
    restarts = param.Integer(doc="Goes up when all runs must begin again.")
    paused = param.Boolean()
    notice = param.String(doc="Something to tell the visitor, until the next change.")

    refusal: Any = param.Parameter(
        doc="A formula's name and text that failed once it ran, with the reason."
    )

    problem: fs.Problem
    scene: Scene

    def __init__(self, choices: Choices | None = None) -> None:
        super().__init__(choices=choices or Choices())
        # The field's newest estimate, for downloads and so that a longer run can go on from it.
        self.estimate: fs.Estimate | None = None
        self._estimated: object = None
        check_together(self.choices)
        self.problem = self.choices.problem()
        self.scene = Scene.of(self.choices, self.problem.domain)

    def change(self, **changes: Any) -> None:
        """Set any fields of Choices at once. On a ValueError nothing has changed.

        Choosing an `example` also brings its domain and formulas, unless those are given too.
        """
        self.adopt(self.choices.changed(**checked(changes)))

    def choose(self, options: Mapping[str, Any]) -> None:
        """Set tabs' own controls, named "tab.control"."""
        self.change(options={**self.choices.options, **options})

    def restart(self) -> None:
        self.estimate = None
        self.param.update(restarts=self.restarts + 1, paused=False, notice="")

    @property
    def field_key(self) -> tuple[object, ...]:
        """Equal for runs of the field that differ at most in how far they go."""
        run = self.choices
        return (
            self.problem,
            self.scene.key,
            run.resolution,
            run.seed,
            run.eps,
            *run.method().values(),
        )

    def keep(self, estimate: fs.Estimate) -> None:
        self.estimate, self._estimated = estimate, self.field_key

    def open_result(self, estimate: fs.Estimate) -> None:
        """Go on from a saved field, whose setting has just been adopted."""
        self.restart()
        self.keep(estimate)

    def work_done(self) -> fs.Estimate | None:
        """The estimate that the current setting can go on from, if there is one."""
        if self.estimate is None or self._estimated != self.field_key:
            return None
        before, now = self.estimate.settings, self.choices
        return self.estimate if now.paths >= before.paths and now.tol == before.tol else None

    def take_back(self, good: Choices, error: ValueError) -> None:
        """Return to a setting that worked, because the current one failed once it ran."""
        failed = self.choices
        self.adopt(dataclasses.replace(good, tab=failed.tab, presenting=failed.presenting))
        self.notice = f"That change was taken back. {error}"
        for name in ("f", "g"):
            if failed.example == good.example and getattr(failed, name) != getattr(good, name):
                self.refusal = (name, failed.formula(name), error)

    def adopt(self, choices: Choices) -> None:
        check_together(choices)
        old = self.choices
        differs = {name for name, value in vars(choices).items() if getattr(old, name) != value}
        problem = choices.problem() if differs & {*_PROBLEM_FIELDS, "parameters"} else self.problem
        if differs & {"dim", "shape", "sizes", "outline", "axes", "offset", "start"}:
            self.scene = Scene.of(choices, problem.domain)
        self.problem = problem
        if differs - set(VIEW_FIELDS):
            self.param.update(choices=choices, paused=False, notice="")
        else:
            self.choices = choices
