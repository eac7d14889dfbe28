"""Above every tab: the typeset problem, the run's buttons and progress, and any notices."""

import dataclasses
from collections.abc import Callable
from typing import Any

from bokeh.models import Column

from fracsolver._equations.base import exteriors, has_potential, operator_latex, sources

from ..model.choices import HEAT, MODES
from ..model.state import State
from ..runtime.runs import Runs
from ..tabs.view import Status
from ..ui import Form, fields
from ..ui.fields import Field
from ..ui.resources import asset
from .sidebar.errands import send_problem
from .sidebar.run import alpha_slider

# Longer formulas are named here and typeset in the sidebar, to keep this to one line.
LONGEST_LATEX = 420


def statement(problem: Any, equation: str) -> list[Field]:
    """The problem in parts: typeset, and in words for a screen reader."""

    def side(name: str, room: int) -> tuple[str, str]:
        function = getattr(problem, name)
        latex = function.latex if len(function.latex) <= room else name.replace("0", "_0")
        return latex, function.text

    operator, words = operator_latex(problem), "(−Δ)^(α/2) u" + " + c u" * has_potential(problem)
    inside = side(sources(problem)[0][0], LONGEST_LATEX)
    outside = side(exteriors(problem)[0][0], LONGEST_LATEX // 2)
    if equation == MODES:
        operator, words = r"(-\Delta)^{\alpha/2}\,u", "(−Δ)^(α/2) u"
        inside, outside = (r"\lambda\,u", "λ u"), ("0", "0")
    elif equation == HEAT:
        rate = r"\partial_t u" if problem.beta == 1 else rf"\partial_t^{{{problem.beta:g}}} u"
        operator, words = f"{rate} + {operator}", f"∂u/∂t + {words}"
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
    # Not typeset: that would slow every move of the slider.
    return [*parts, fields.note("order", f"α = {problem.alpha:g}")]


class Banner:
    def __init__(self, state: State, errands: Runs, toggle: Callable[[], None]) -> None:
        self._state, self._errands, self._toggle = state, errands, toggle
        self._dismissed: tuple[str, ...] = ()
        self.problem = Form(style="problem")
        self.form = Form((), self._press, style="banner")
        self.layout = Column(
            children=[self.problem.layout, self.form.layout],
            sizing_mode="stretch_width",
            stylesheets=[asset("banner.css")],
        )

    def show(self, status: Status, busy: bool, errors: list[Exception], *, linkable: bool) -> None:
        state = self._state
        self.problem.show(statement(state.problem, state.choices.equation))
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
            # Shown only on a phone, where the controls would hide the plot.
            dataclasses.replace(alpha_slider(state.choices.alpha), style="pocket"),
        ]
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
                "This domain or formula is too large for a link, so the address does not hold "
                "it. Save the problem file to keep or share it."
            )
            notices.append(fields.note("unlinkable", words, style="warning"))
            notices.append(fields.button("save", "Save file", hint="Download the problem as TOML."))
        if state.notice:
            notices.append(fields.note("notice", state.notice, style="warning"))
            notices.append(fields.button("dismiss", "Dismiss", hint="Hide this notice."))
        self.form.show([*buttons, *notices])
        self.form.layout.css_classes = ["notices"] if notices else []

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
            send_problem(self._state, self._errands, self.form.send_file)


def _explain(error: Exception) -> str:
    if isinstance(error, ValueError | ConnectionError):
        return str(error)
    return f"The computation failed ({type(error).__name__}: {error}). Press Reset to try again."
