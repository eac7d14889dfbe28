"""Above every tab: the typeset problem, the run's buttons and progress, and any notices."""

import dataclasses
from collections.abc import Callable
from typing import Any

from fracsolver import Exterior, Formula
from fracsolver._equations.declarations import drift_of, has_potential, operator_latex

from ..model.choices import HEAT, MODES
from ..model.state import State
from ..runtime.runs import Runs
from ..ui import Form, fields
from ..ui.fields import Field
from ..views.alphas import ALPHAS
from ..views.progress import Status
from ..views.tab import Tab
from .sidebar.background_tasks import send_problem
from .sidebar.run import alpha_slider

# Longer formulas are named here and typeset in the sidebar, to keep this to one line.
LONGEST_LATEX = 420


def statement(problem: Any, equation: str) -> list[Field]:
    """The problem in parts: typeset, and in words for a screen reader."""

    def side(name: str, room: int) -> tuple[str, str]:
        function = getattr(problem, name)
        latex = function.latex if len(function.latex) <= room else name.replace("0", "_0")
        return latex, function.text

    potential, operator = has_potential(problem), operator_latex(problem)
    words = "D " * (problem.diffusivity != 1) + "(−Δ)^(α/2) u"
    words += " − v·∇u" * bool(drift_of(problem)) + " + c u" * potential
    inside = side("f", LONGEST_LATEX)
    outside = side("g", LONGEST_LATEX // 2)
    if equation == MODES:
        operator = r"(-\Delta)^{\alpha/2}\,u" + r" + c\,u" * potential
        words = "(−Δ)^(α/2) u" + " + c u" * potential
        inside, outside = (r"\lambda\,u", "λ u"), ("0", "0")
    elif equation == HEAT:
        rate = r"\partial_t u" if problem.beta == 1 else rf"\partial_t^{{{problem.beta:g}}} u"
        spoken = "∂u/∂t" if problem.beta == 1 else f"∂^{problem.beta:g} u/∂t^{problem.beta:g}"
        operator, words = f"{rate} + {operator}", f"{spoken} + {words}"
    space = r"\mathbb{R}" + (f"^{{{problem.dim}}}" if problem.dim > 1 else "")
    parts = [
        fields.typeset(
            "inside",
            rf"{operator} = {inside[0]} \quad\text{{in }}\Omega",
            f"{words} = {inside[1]} in Ω",
            hint="The integral fractional Laplacian, with Fourier symbol |ξ|^α.",
        ),
        fields.typeset(
            "outside",
            rf"u = {outside[0]} \quad\text{{in }}{space}\setminus\Omega",
            f"u = {outside[1]} outside Ω",
            hint="The process jumps, so u is given everywhere outside, not only on the boundary.",
        ),
    ]
    if equation == HEAT:
        latex, text = side("u0", LONGEST_LATEX // 2)
        latex = rf"u = {latex} \quad\text{{at }}t = 0"
        parts.append(
            fields.typeset("initial", latex, f"u = {text} at t = 0", hint="The initial data.")
        )
    elif isinstance(problem.domain, Exterior) and problem.alpha < problem.dim:
        far = Formula(f"{problem.at_infinity:g}", dim=problem.dim, alpha=problem.alpha)
        latex, text = rf"u = {far.latex} \quad\text{{at }}\infty", f"u = {far.text} at infinity"
        parts.append(fields.typeset("far", latex, text, hint="For α < n a walker may escape."))
    # Not typeset: that would slow every move of the slider.
    return [*parts, fields.note("order", f"α = {problem.alpha:g}")]


class Banner:
    def __init__(
        self, state: State, tasks: Runs, toggle: Callable[[], None], send: Callable[..., None]
    ) -> None:
        self._state, self._tasks, self._toggle, self._send_file = state, tasks, toggle, send
        self._dismissed: tuple[str, ...] = ()
        self._stated: tuple[Any, str] | None = None
        self.problem, self.form = Form(self._press), Form(self._press)

    def show(self, status: Status, tab: Tab, errors: list[Exception], *, linkable: bool) -> None:
        state, busy = self._state, tab.busy
        if self._stated != (stated := (state.problem, state.choices.equation)):
            self._stated = stated
            self.problem.show(statement(*stated))
        running = busy and not state.paused
        text, fraction = status.text, status.fraction
        if errors and not busy:
            text, fraction = "Stopped", 0.0
        elif state.paused:
            text, fraction = f"Paused · {text}".partition(" · Computing…")[0], fraction or 0.0
        hint = "Pause, go on, or run a finished problem again. Key: Space."
        buttons = [
            fields.button("run", "Pause" if running else "Run", hint=hint, style="primary"),
            fields.button("reset", "Reset", hint="Forget the paths and start again. Key: R."),
            fields.Field("progress", "progress", text, "How far the run has come.", fraction),
        ]
        # Shown only on a phone, where the controls would hide the plot.
        if "row" in tab.forms and ALPHAS.name not in tab.forms["row"].shown:
            buttons.append(dataclasses.replace(alpha_slider(state.choices.alpha), style="pocket"))
        notices = []
        for index, words in enumerate(dict.fromkeys(map(_explain, errors))):
            notices.append(fields.note(f"error{index}", words, style="error"))
        notes = state.choices.domain().notes
        for index, words in enumerate(
            words for words in status.warnings if not words.endswith(notes)
        ):
            notices.append(fields.note(f"warning{index}", words, style="warning"))
        if notes and notes != self._dismissed:
            notices.append(fields.note("notes", " ".join(notes), style="warning"))
            notices.append(fields.button("read", "Got it", hint="These notes stay under Shape."))
        if not linkable:
            words = (
                "This problem is too large for a link, so only this browser keeps it. "
                "Save the problem file to share it."
            )
            notices.append(fields.note("unlinkable", words, style="warning"))
            notices.append(fields.button("save", "Save file", hint="Download the problem as TOML."))
        if state.notice:
            notices.append(fields.note("notice", state.notice, style="warning"))
            notices.append(fields.button("dismiss", "Dismiss", hint="Hide this notice."))
        self.form.show([*buttons, *notices])

    def _press(self, name: str, value: Any) -> None:
        if name == "run":
            self._toggle()
        elif name == "reset":
            self._state.restart()
        elif name == "alpha":
            self._state.change(alpha=value)
        elif name == "read":
            self._dismissed, self._state.notice = self._state.choices.domain().notes, ""
        elif name == "dismiss":
            self._state.notice = ""
        elif name == "save":
            send_problem(self._state, self._tasks, self._send_file)


def _explain(error: Exception) -> str:
    if isinstance(error, ValueError | ConnectionError | ImportError):
        return str(error)
    return f"The computation failed ({type(error).__name__}: {error}). Press Reset to try again."
